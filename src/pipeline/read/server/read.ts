import { dirname, resolve } from 'node:path';
import type { Collector } from '../../../base/diagnostics/collector';
import type { Report } from '../../../base/diagnostics/problem';
import { quote } from '../../../base/diagnostics/wording';
import { Invalid, type Parser } from '../../../base/errors';
import { sortedBy } from '../../../base/order';
import { withoutFinalDot } from '../../../dns/name';
import { parseDomain } from '../../../dns/typed-name';
import { BUILT_IN_ACLS } from '../../../syntax/named-conf/address-match';
import type { Grammar } from '../../../syntax/named-conf/grammar';
import { fitsConfString } from '../../../syntax/named-conf/print';
import { canonicalName, keywordOf, type ConfStatement } from '../../../syntax/named-conf/syntax';
import { keyWrittenTwice, pairOf, pairsOf, type Pair } from '../../../syntax/tree';
import { parsePath } from '../../entries/parsers';
import { Reader } from '../../entries/reader';
import { readStatement, statementOf, type NamedValue } from '../../sections/named';
import { parseLabel } from '../../sections/settings';
import type { ProjectFile } from '../files';
import { readZone, type ZoneDefinition } from '../zone';
import { inOrderOfUse } from './references';
import type { Declaration, ServerSettings, View } from './settings';
import { checkOptionValue, checkStatement, checkTopLevel, withChannels } from './statements';

/** An entry of a top-level section, and the file that has it. */
export interface Item extends Pair {
  readonly path: string;
}

export function readServerSettings(
  files: readonly ProjectFile[],
  grammar: Grammar,
  report: Report,
): ServerSettings {
  const reader = Reader.topLevel(report);
  const acls = itemsIn(files, 'acls', report).flatMap((item) => readAcl(item, grammar, reader) ?? []);
  const readKey = (item: Item): Declaration | [] => readDeclaration(item, parseKeyName, reader) ?? [];
  return {
    acls: inOrderOfUse(byName(acls), report),
    keys: byName(itemsIn(files, 'keys', report).flatMap(readKey)),
    views: readViews(files, grammar, reader),
    named: readTopLevelNamed(files, grammar, reader),
  };
}

function byName(declarations: readonly Declaration[]): Map<string, Declaration> {
  const sorted = sortedBy(declarations, ({ name }) => canonicalName(name));
  return new Map(sorted.map((one) => [canonicalName(one.name), one]));
}

/** A section's entries, from all files. */
export function itemsIn(files: readonly ProjectFile[], section: string, report: Report): Item[] {
  const items = new Map<string, Item>();
  for (const { path, root } of files) {
    for (const pair of pairsOf(pairOf(root, section)?.value)) {
      const spelling = canonicalName(pair.key.text).replaceAll('"', '');
      const first = items.get(spelling);
      if (first) report(keyWrittenTwice(pair.key, first.key));
      else items.set(spelling, { ...pair, path });
    }
  }
  return [...items.values()];
}

function readDeclaration(item: Item, parseName: Parser<string>, reader: Reader): Declaration | undefined {
  const { key, value, path } = item;
  const name = reader.value(key, parseName).parsed;
  const file = reader.part(value, 'file', (text) => {
    const whole = resolve(dirname(path), parsePath(text));
    if (fitsConfString(whole)) return whole;
    throw new Invalid(
      `the path ${quote(whole)} cannot be written in named.conf`,
      'give the file a plainer name',
    );
  });
  return name === undefined ? undefined : { name, at: key, file: file?.parsed };
}

function readAcl(item: Item, grammar: Grammar, reader: Reader): Declaration | undefined {
  const { key, value } = item;
  const declaration = readDeclaration(item, parseAclName, reader);
  if (!declaration || (value.kind !== 'list' && value.kind !== 'scalar')) return declaration;
  const [statement] = toStatements([{ key: { ...key, text: `acl "${declaration.name}"` }, value }], reader);
  return {
    ...declaration,
    statement: statement && checkOptionValue(statement, grammar, reader.report) ? statement : undefined,
  };
}

/** On the wire, the name of a key is a domain name. */
function parseKeyName(text: string): string {
  if (!/\.\.|[^.]{64}/.test(parseLabel(text))) return text;
  throw new Invalid(`${quote(text)} cannot name a key`, 'put 1 to 63 characters between its dots');
}

function parseAclName(text: string): string {
  if (!BUILT_IN_ACLS.includes(text.toLowerCase()) && !/^[\d.]+$/.test(text)) return parseLabel(text);
  throw new Invalid(`${quote(text)} already means something in a list of addresses`, 'use another name');
}

function readViews(files: readonly ProjectFile[], grammar: Grammar, reader: Reader): View[] {
  const sections = files.flatMap(({ root }) => pairOf(root, 'views') ?? []);
  const [first, second] = sections.filter(({ value }) => value.kind === 'mapping' && value.pairs.size > 0);
  if (first && second) {
    reader.report({
      ...keyWrittenTwice(second.key, first.key),
      hint: 'keep all views in one file: their order counts, and files have none',
    });
  }
  return itemsIn(files, 'views', reader.report).flatMap(({ key: at, value }) => {
    const name = reader.value(at, parseViewName).parsed;
    const key = reader.part(value, 'key', parseLabel);
    const options = [...pairsOf(value)].filter((pair) => pair.key.text !== 'key');
    const statements = toStatements(options, reader);
    if (name === undefined) return [];
    return {
      name,
      at,
      key: key?.parsed === undefined ? undefined : { name: key.parsed, at: key.at },
      statements: statements.filter((statement) => checkStatement(statement, 'view', grammar, reader.report)),
    };
  });
}

function parseViewName(text: string): string {
  if (!/^_(?:default|bind)$|\.(?:conf|data)$/i.test(text)) return parseLabel(text);
  throw new Invalid(
    `${quote(text)} is taken, by BIND or by the files beside the view's folder`,
    'use another name',
  );
}

function readTopLevelNamed(
  files: readonly ProjectFile[],
  grammar: Grammar,
  reader: Reader,
): ServerSettings['named'] {
  const section = files
    .map(({ root }) => pairOf(root, 'named'))
    .find((pair) => pair?.value.kind === 'mapping');
  if (!section) return undefined;
  const statements = toStatements(itemsIn(files, 'named', reader.report), reader).map(withChannels);
  // Relative paths in later statements start from the `directory` of `options`.
  const ordered = sortedBy(statements, (statement) => (keywordOf(statement) === 'options' ? '' : 'later'));
  return {
    at: section.key,
    statements: ordered.filter((statement) => checkTopLevel(statement, grammar, reader.report)),
  };
}

function toStatements(pairs: readonly Pair[], reader: Reader): ConfStatement[] {
  return sortedBy(pairs, ({ key }) => key.text)
    .flatMap((pair) => withSingleIncludes(readStatement(pair, reader)))
    .flatMap((value) => statementOf(value, { get: ({ parsed }) => parsed, report: reader.report }) ?? []);
}

/** A mapping can have `include` only once, so a list there stands for a statement each. */
function withSingleIncludes({ key, value }: NamedValue): NamedValue[] {
  if (value.kind === 'block')
    return [{ key, value: { ...value, pairs: value.pairs.flatMap(withSingleIncludes) } }];
  const isList = key.parsed === 'include' && value.kind === 'list';
  return (isList ? value.items : [value]).map((one) => ({ key, value: one }));
}

/** A catalog is a zone of one domain, under a name that sets it apart from the user's zones. */
export function readCatalogs(files: readonly ProjectFile[], collector: Collector): ZoneDefinition[] {
  return itemsIn(files, 'catalogs', collector.report).map(({ key, value }) => {
    const domain = Reader.topLevel(collector.report).value(key, parseDomain);
    const name = { ...key, text: `catalog ${withoutFinalDot(domain.parsed ?? key.text)}` };
    const definition = readZone({ key: name, value }, collector.within({ zone: name.text }));
    return { ...definition, domains: [domain], isCatalog: true };
  });
}
