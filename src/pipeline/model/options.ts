// The options that are in force for a zone, and whether they have it signed.
import type { Place } from '../../base/file';
import type { Name } from '../../dns/name';
import { isNone } from '../../syntax/named-conf/address-match';
import { canonicalWord } from '../../syntax/named-conf/meaning';
import { printStatement } from '../../syntax/named-conf/print';
import { withWords, bodyOf, keywordOf, wordOf, type ConfStatement } from '../../syntax/named-conf/syntax';
import { isYes } from '../../syntax/named-conf/values';

/** What the statements round a zone, those of its view and of the whole server, give it. */
export interface Enclosure {
  /** By keyword, the view's first, as a primary zone's own statement would have them. */
  readonly outer: ReadonlyMap<string, ConfStatement>;
  /** The `dnssec-policy` definitions, by name. named tells capitals from small letters in it. */
  readonly policies: ReadonlyMap<string | undefined, ConfStatement>;
}

export interface ZoneOptions extends Enclosure {
  /** Those of the zone's own `named`, by keyword, in its order. Their places are those in the project. */
  readonly statements: ReadonlyMap<string, ConfStatement>;
  /** What the zone's `dnssec` key asks for. */
  readonly dnssec?: { readonly policy: string; readonly at: Place } | undefined;
  /** The grants of its `updates` key, if it has any. */
  readonly updates?: readonly Grant[] | undefined;
  /** An option was wrong, and may be the very one that another needs. */
  readonly isInDoubt?: boolean;
  /** It takes dynamic updates, so named may hold records that the project lacks. */
  readonly isDynamic: boolean;
}

/** An entry of `updates`. Undefined stands for every owner, or every type. */
export interface Grant {
  readonly key: string;
  readonly at: Place;
  /** Relative. `*.NAME` is any depth below NAME. */
  readonly names: readonly Name[] | undefined;
  readonly types: readonly string[] | undefined;
}

export interface Signing {
  /** Undefined under `auto-dnssec`, where the operator makes the keys. */
  readonly policy: string | undefined;
  /** The policy's definition, where that is known. */
  readonly definition: ConfStatement | undefined;
  /** What turns signing on. */
  readonly at: Place;
}

const NO_ENCLOSURE: Enclosure = { outer: new Map(), policies: new Map() };
export const NO_OPTIONS: ZoneOptions = { ...NO_ENCLOSURE, statements: new Map(), isDynamic: false };

/** `top` are the statements at the top of named.conf, and `view` those in the zone's view. */
export function enclosureOf(top: readonly ConfStatement[], view: readonly ConfStatement[] = []): Enclosure {
  const atTop = (keyword: string): ConfStatement[] => top.filter((one) => keywordOf(one) === keyword);
  const outer = new Map<string, ConfStatement>();
  for (const option of [...view, ...atTop('options').flatMap(bodyOf)].flatMap(asInPrimaryZone))
    if (!outer.has(keywordOf(option))) outer.set(keywordOf(option), option);
  return { outer, policies: new Map(atTop('dnssec-policy').map((policy) => [wordOf(policy, 1), policy])) };
}

/** Outside a zone, two options say which type of zone they are for, and forwarding is the resolver's. */
function asInPrimaryZone(option: ConfStatement): ConfStatement[] {
  const keyword = keywordOf(option);
  if (keyword.startsWith('forward')) return [];
  const word = wordOf(option, 1);
  const value = word && canonicalWord(word);
  const isForPrimaries = value === 'primary';
  if (keyword === 'check-names')
    return isForPrimaries ? [{ ...option, parts: option.parts.toSpliced(1, 1) }] : [];
  if (keyword !== 'ixfr-from-differences') return [option];
  if (isForPrimaries) return [withWords(option, keyword, 'yes')];
  return value === 'secondary' ? [] : [option];
}

/** A zone's own options come before its view's, and those before the server's. */
export function optionsInForce(
  own: Iterable<ConfStatement>,
  { outer, policies } = NO_ENCLOSURE,
  updates?: readonly Grant[],
): ZoneOptions {
  const statements = new Map(Array.from(own, (option) => [keywordOf(option), option]));
  const updaters = statements.get('allow-update') ?? outer.get('allow-update');
  const isDynamic =
    updates !== undefined || statements.has('update-policy') || (updaters !== undefined && !isNone(updaters));
  return { statements, outer, policies, updates, isDynamic };
}

/** The statement that is in force for the zone. */
export function optionOf({ statements, outer }: ZoneOptions, keyword: string): ConfStatement | undefined {
  return statements.get(keyword) ?? outer.get(keyword);
}

export function hasOptions({ statements, outer, dnssec, updates }: ZoneOptions): boolean {
  return statements.size + outer.size > 0 || dnssec !== undefined || updates !== undefined;
}

/** The value of an option that is one word, in lower case. */
export function settingOf(options: ZoneOptions, keyword: string): string | undefined {
  const statement = optionOf(options, keyword);
  return statement && wordOf(statement, 1)?.toLowerCase();
}

/** Undefined if the server does not sign the zone. */
export function signingOf(options: ZoneOptions): Signing | undefined {
  const { dnssec, policies } = options;
  if (dnssec) return { ...dnssec, definition: policies.get(dnssec.policy) };
  const [byPolicy, byHand] = [optionOf(options, 'dnssec-policy'), optionOf(options, 'auto-dnssec')];
  const policy = byPolicy && wordOf(byPolicy, 1);
  if (byPolicy && policy !== undefined && policy.toLowerCase() !== 'none')
    return { policy, definition: policies.get(policy), at: byPolicy };
  if (byHand && settingOf(options, 'auto-dnssec') !== 'off')
    return { policy: undefined, definition: undefined, at: byHand };
  return undefined;
}

/** The policy `insecure` runs the signer only to take the keys and the signatures away. */
export function staysSigned(options: ZoneOptions): boolean {
  const signing = signingOf(options);
  return signing !== undefined && signing.policy !== 'insecure';
}

/** Whether the server keeps a signed copy beside the zone file. */
export function isSignedInline(options: ZoneOptions): boolean {
  return options.dnssec !== undefined || isYes(settingOf(options, 'inline-signing'));
}

/** Differs between two states of a zone if other keys may sign it. Undefined if it is not signed. */
export function signingFingerprint(options: ZoneOptions): string | undefined {
  const signing = signingOf(options);
  if (!signing) return undefined;
  const folder = optionOf(options, 'key-directory');
  return JSON.stringify([
    signing.definition ? printStatement(signing.definition) : signing.policy,
    settingOf(options, 'auto-dnssec'),
    isSignedInline(options),
    folder && wordOf(folder, 1),
  ]);
}
