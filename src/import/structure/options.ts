// A zone's options as facts: `transfer` and `dnssec` where those give the very same statements, and
// entries of `named` for the rest.
import { commonest } from '../../base/collections';
import { must } from '../../base/invariant';
import { memorySource } from '../../base/source';
import { relative, withoutFinalDot } from '../../dns/name';
import { checkHostNames } from '../../pipeline/check/names';
import { checkSizes } from '../../pipeline/check/sizes';
import { compile } from '../../pipeline/compile';
import { Content } from '../../pipeline/model/content';
import { heldRecord } from '../../pipeline/model/record';
import { isNetwork } from '../../pipeline/model/transfer';
import type { Zone } from '../../pipeline/model/zone';
import { statementsOfZone } from '../../servers/common/named-options';
import { TARGETS } from '../../servers/targets';
import { referencesIn } from '../../syntax/named-conf/address-match';
import { meaningOfAll } from '../../syntax/named-conf/meaning';
import { bodyOf, keywordOf, optionNamed, wordOf, type ConfStatement } from '../../syntax/named-conf/syntax';
import { looksLikeAddress } from '../../syntax/named-conf/values';
import type { ImportedZone } from '../imported';
import { item, mappingOf, oneOrList, type Fact, type FactValue } from './fact';
import { entryOf } from './statements';

/** Each lifts the rule of the same name. */
export const RELAXED_OPTIONS: ReadonlyMap<string, FactValue> = new Map<string, FactValue>([
  ['check-names', 'warn'],
  ['max-records-per-type', 0],
  ['max-types-per-name', 0],
]);

const RELAXED_COMMENT = 'named refuses the zone without this';

export function optionFacts(zone: ImportedZone): Fact[] {
  const own = new Set(zone.options.map(keywordOf));
  const broken = rulesBrokenBy(zone);
  const relaxed = [...RELAXED_OPTIONS].filter(([keyword]) => broken.has(keyword) && !own.has(keyword));
  const { facts, rest } = servingFacts(
    zone.options.filter((option) => !zone.grants || keywordOf(option) !== 'update-policy'),
  );
  facts.push(...grantFacts(zone));
  if (zone.catalog !== undefined)
    facts.push({ path: ['catalog'], items: [item(withoutFinalDot(zone.catalog))], topic: 'options' });
  return [
    ...facts,
    ...rest.map((option) => namedFact(...entryOf(option))),
    ...relaxed.map(([keyword, value]) => namedFact(keyword, value, RELAXED_COMMENT)),
  ];
}

/** One fact for all, since their order is that of the policy. */
function grantFacts({ domain, grants }: ImportedZone): Fact[] {
  if (!grants) return [];
  const entries = grants.map(({ key, names = [], types = [] }): [string, FactValue] => [
    key,
    mappingOf({ names: oneOrList(names.map((name) => relative(name, domain))), types: oneOrList(types) }),
  ]);
  return [{ path: ['updates'], items: [item(new Map(entries))], topic: 'options' }];
}

function namedFact(key: string, value: FactValue, comment?: string): Fact {
  return { path: ['named', key], items: [item(value, comment)], topic: 'options' };
}

let blankZone: Zone | undefined;

/** The real checks decide. They get the source's records, in a zone that is otherwise blank. */
function rulesBrokenBy({ domain, records }: ImportedZone): Set<string> {
  blankZone ??= must(compileTrial({ zones: { blank: BLANK_ZONE } })[0], 'the blank zone');
  const rules = new Set<string>();

  const held = records.map((record) => heldRecord(record, domain));
  const zone: Zone = {
    ...blankZone,
    domain,
    content: new Content(held, 0),
    report: ({ rule }) => void rules.add(rule),
  };
  checkHostNames(zone);
  checkSizes(zone);
  return rules;
}

interface Shorthand {
  readonly section: string;
  /** The options that it stands for. */
  readonly keywords: readonly string[];
  /** The one value that could give them. */
  readonly guess: (options: readonly ConfStatement[]) => FactValue | undefined;
}

const SHORTHANDS: readonly Shorthand[] = [
  { section: 'transfer', keywords: ['allow-transfer', 'also-notify', 'notify'], guess: guessTransfer },
  { section: 'transfer', keywords: ['allow-transfer', 'also-notify'], guess: guessTransfer },
  { section: 'dnssec', keywords: ['dnssec-policy', 'inline-signing'], guess: guessSigning },
];

/** By the meaning of the options, which many zones share. */
const shorthandValues = new Map<string, FactValue | undefined>();

/** The facts, and the options that are left for `named`. */
function servingFacts(options: readonly ConfStatement[]): { facts: Fact[]; rest: ConfStatement[] } {
  const facts: Fact[] = [];
  const taken = new Set<ConfStatement>();
  for (const shorthand of SHORTHANDS) {
    const own = options.filter(
      (option) => !taken.has(option) && shorthand.keywords.includes(keywordOf(option)),
    );
    if (own.length === 0) continue;
    const meaning = meaningOfAll(own);
    if (!shorthandValues.has(meaning)) shorthandValues.set(meaning, valueGiving(own, shorthand));
    const value = shorthandValues.get(meaning);
    if (value === undefined) continue;
    facts.push({ path: [shorthand.section], items: [item(value)], topic: 'options' });
    for (const option of own) taken.add(option);
  }
  return { facts, rest: options.filter((option) => !taken.has(option)) };
}

function valueGiving(
  options: readonly ConfStatement[],
  { section, guess }: Shorthand,
): FactValue | undefined {
  const value = guess(options);
  if (value === undefined) return undefined;
  const keys = new Map(referencesIn(options).map(({ name }) => [name, {}]));
  const [zone] = compileTrial({ keys, zones: { trial: { ...BLANK_ZONE, [section]: value } } });
  const isSame = zone && meaningOfAll([...statementsOfZone(zone).values()]) === meaningOfAll(options);
  return isSame ? value : undefined;
}

interface GuessedSecondary {
  readonly address: string;
  readonly key: string | undefined;
  readonly port?: number | undefined;
  readonly notify?: false | undefined;
}

function guessTransfer(options: readonly ConfStatement[]): FactValue | undefined {
  const listIn = (keyword: string): ConfStatement[] =>
    options.filter((option) => keywordOf(option) === keyword).flatMap(bodyOf);
  const notified = listIn('also-notify').map((peer): GuessedSecondary => ({
    address: keywordOf(peer),
    port: wordOf(peer, 1) === 'port' ? Number(wordOf(peer, 2)) : undefined,
    key: wordOf(peer, wordOf(peer, 1) === 'port' ? 4 : 2),
  }));
  const others = admittedBy(listIn('allow-transfer')).filter(
    (one) => !notified.some(({ address, key }) => address === one.address && key === one.key),
  );
  const all = [...notified, ...others];
  const key =
    all.length > 0
      ? commonest(all.map((one) => one.key))
      : referencesIn(options).find(({ kind }) => kind === 'key')?.name;
  const secondaries = all.map(({ address, port, key: own, notify }) => {
    const fields = mappingOf({ address, port, key: own === key ? undefined : (own ?? null), notify });
    return fields.size > 1 ? fields : address;
  });
  const transfer = mappingOf({ secondaries: oneOrList(secondaries), key });
  return transfer.size > 0 ? transfer : undefined;
}

/** The addresses in a list of the shape that `transfer` gives, each with the key that stands beside it. */
function admittedBy(elements: readonly ConfStatement[]): GuessedSecondary[] {
  const signed = optionNamed(elements, 'key');
  const key = signed && wordOf(signed, 1);
  const listed = (address = ''): GuessedSecondary[] =>
    looksLikeAddress(address) ? [{ address, key, notify: isNetwork(address) ? undefined : false }] : [];
  return elements.flatMap((element) => {
    if (keywordOf(element) === '!') return bodyOf(element).flatMap((refused) => listed(wordOf(refused, 1)));
    return bodyOf(element).length > 0 ? admittedBy(bodyOf(element)) : listed(keywordOf(element));
  });
}

function guessSigning(options: readonly ConfStatement[]): FactValue | undefined {
  const statement = optionNamed(options, 'dnssec-policy');
  const policy = statement && wordOf(statement, 1);
  return policy === 'default' ? true : policy;
}

export const BLANK_ZONE = { domains: 'invalid', dns: 'ns.test.' };

/** The zones of a small project, so that the real pipeline says what a key gives. None after an error. */
export function compileTrial(project: object): readonly Zone[] {
  const text = JSON.stringify(project, (_, value: unknown): unknown =>
    value instanceof Map ? Object.fromEntries(value) : value,
  );
  const { zones, collector } = compile(
    memorySource([['trial.yaml', text]]),
    { configs: ['trial.yaml'] },
    TARGETS,
  );
  return collector.hasErrors() ? [] : zones;
}
