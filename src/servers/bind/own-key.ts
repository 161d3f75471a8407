// The key with which `deploy` updates dynamic zones. named's session key may be off, and cannot choose a view.
import { shortDigest } from '../../base/digest';
import type { Place } from '../../base/file';
import type { Zone } from '../../pipeline/model/zone';
import type { Layout, ServedProject } from '../../pipeline/target';
import { isNone } from '../../syntax/named-conf/address-match';
import { statementAt } from '../../syntax/named-conf/phrase';
import { oneLine } from '../../syntax/named-conf/print';
import {
  bodyOf,
  keywordOf,
  optionNamed,
  withBody,
  wordOf,
  type ConfStatement,
} from '../../syntax/named-conf/syntax';

export const OWN_KEY_ALGORITHM = 'hmac-sha256';
export const OWN_KEY_PREFIX = 'nozone-deploy-';
/** What a view matches that does not say. The braces tell it from a list that the user wrote. */
const EVERY_CLIENT = '{ any; }';

const NAME_DIGITS = 8;

/** Each view has a key of its own, and so has each folder that one server includes. */
export function ownKeyName({ confdir }: Pick<Layout, 'confdir'>, view: string | undefined): string {
  return `${OWN_KEY_PREFIX}${shortDigest(confdir, NAME_DIGITS)}-${shortDigest(view ?? '', NAME_DIGITS)}`;
}

export function newSecret(): string {
  return require('node:crypto').randomBytes(32).toString('base64');
}

/** All the keys of `ownKeysText` have the one secret. */
export function secretIn(keys: Buffer | undefined): string | undefined {
  return /secret "([\w+/]{43}=)";/.exec(keys?.toString() ?? '')?.[1];
}

/** The name of the key that `ownKeysText` has for a view. */
export function keyNameIn(keys: Buffer | undefined, view: string | undefined): string | undefined {
  return new RegExp(`${OWN_KEY_PREFIX}\\w+-${shortDigest(view ?? '', NAME_DIGITS)}`).exec(
    keys?.toString() ?? '',
  )?.[0];
}

/** The key that leads to a zone and may change it, if the output has one. */
export function ownKeyOf({ options, view }: Zone, layout: Layout): string | undefined {
  const isNeeded = layout.updateSecret !== undefined && layout.role === 'primary' && options.isDynamic;
  return isNeeded ? ownKeyName(layout, view) : undefined;
}

export function ownKeysOf({ namespaces }: ServedProject, layout: Layout): string[] {
  return namespaces.flatMap(({ zones }) => {
    const zone = zones.find(({ options }) => options.isDynamic);
    return (zone && ownKeyOf(zone, layout)) ?? [];
  });
}

export function ownKeysText(keys: readonly string[], secret: string): string {
  const definitions = keys.map(
    (key) => `key "${key}" { algorithm ${OWN_KEY_ALGORITHM}; secret "${secret}"; };\n`,
  );
  return `# Written by nozone deploy, which updates dynamic zones with these keys.\n${definitions.join('')}`;
}

/** The keys come first, since an earlier denial would win. `allow-query` guards updates too. */
export function admitting(
  keys: readonly string[],
  options: readonly ConfStatement[],
): readonly ConfStatement[] {
  if (keys.length === 0) return options;
  return options.map((option) => {
    const keyword = keywordOf(option);
    const isList = keyword === 'allow-query' || (keyword === 'allow-update' && !isNone(option));
    if (!isList && keyword !== 'update-policy') return option;
    const elements = keys.map((key) => (isList ? `key "${key}"` : `grant "${key}" zonesub ANY`));
    return startingWith(elements, option);
  });
}

/** The options of a view, such that its own key reaches it and the others' keys do not. */
export function routing(
  keys: readonly string[],
  own: string,
  options: readonly ConfStatement[],
  at: Place,
): readonly ConfStatement[] {
  if (keys.length === 0) return options;
  const written = optionNamed(options, 'match-clients');
  const clients = startingWith(
    keys.map((key) => `${key === own ? '' : '!'}key "${key}"`),
    written ?? statementAt(`match-clients { ${EVERY_CLIENT}; }`, at),
  );
  return [
    clients,
    ...admitting(
      keys.includes(own) ? [own] : [],
      options.filter((option) => option !== written),
    ),
  ];
}

function startingWith(elements: readonly string[], list: ConfStatement): ConfStatement {
  return withBody(list, [...elements.map((element) => statementAt(element, list)), ...bodyOf(list)]);
}

/** The statements as `render` writes them, so that a deployed folder compares equal to its project. */
export function withoutOwnKeys(statements: readonly ConfStatement[]): ConfStatement[] {
  return statements.flatMap((statement) => {
    const body = bodyOf(statement);
    if (body.length === 0) return namesOwnKey(statement) ? [] : statement;
    const rest = withoutOwnKeys(body);
    const isAllOwn = keywordOf(statement) === 'match-clients' && rest.length < body.length;
    if (isAllOwn && rest.map(oneLine).join() === `${EVERY_CLIENT};`) return [];
    return withBody(statement, rest);
  });
}

function namesOwnKey(statement: ConfStatement): boolean {
  return wordOf(statement, keywordOf(statement) === '!' ? 2 : 1)?.startsWith(OWN_KEY_PREFIX) ?? false;
}
