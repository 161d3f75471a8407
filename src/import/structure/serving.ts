// `transfer` and `dnssec`, where they give the very options that a zone has.
import { statementsOfZone } from '../../servers/bind/zone-statement';
import { referencesIn } from '../../syntax/named-conf/address-match';
import { optionNamed } from '../../syntax/named-conf/outer-options';
import { bodyOf, keywordOf, wordOf, type ConfStatement } from '../../syntax/named-conf/syntax';
import { meaningOfAll } from '../meaning';
import { item, mappingOf, oneOrList, type Fact, type Tree } from './fact';
import { BLANK_ZONE, zonesOfTrial } from './trial';

interface Shorthand {
  readonly section: string;
  /** The options that it stands for. */
  readonly keywords: readonly string[];
  /** The one value that could give them. */
  readonly guess: (options: readonly ConfStatement[]) => Tree | undefined;
}

const SHORTHANDS: readonly Shorthand[] = [
  { section: 'transfer', keywords: ['allow-transfer', 'also-notify'], guess: guessTransfer },
  { section: 'dnssec', keywords: ['dnssec-policy', 'inline-signing'], guess: guessSigning },
];

/** By the meaning of the options, which many zones share. */
const verdicts = new Map<string, Tree | undefined>();

/** The facts, and the options that are left for `named`. */
export function servingFacts(options: readonly ConfStatement[]): { facts: Fact[]; rest: ConfStatement[] } {
  const facts: Fact[] = [];
  const taken = new Set<ConfStatement>();
  for (const shorthand of SHORTHANDS) {
    const own = options.filter((option) => shorthand.keywords.includes(keywordOf(option)));
    if (own.length === 0) continue;
    const meaning = meaningOfAll(own);
    if (!verdicts.has(meaning)) verdicts.set(meaning, valueGiving(own, shorthand));
    const value = verdicts.get(meaning);
    if (value === undefined) continue;
    facts.push({ path: [shorthand.section], items: [item(value)], topic: 'options' });
    for (const option of own) taken.add(option);
  }
  return { facts, rest: options.filter((option) => !taken.has(option)) };
}

function valueGiving(options: readonly ConfStatement[], { section, guess }: Shorthand): Tree | undefined {
  const value = guess(options);
  if (value === undefined) return undefined;
  const keys = new Map(referencesIn(options).map(({ name }) => [name, {}]));
  const [zone] = zonesOfTrial({ keys, zones: { trial: { ...BLANK_ZONE, [section]: value } } });
  const isSame = zone && meaningOfAll([...statementsOfZone(zone).values()]) === meaningOfAll(options);
  return isSame ? value : undefined;
}

function guessTransfer(options: readonly ConfStatement[]): Tree | undefined {
  const notified = options.filter((option) => keywordOf(option) === 'also-notify').flatMap(bodyOf);
  const secondaries = notified.map((peer) => {
    const address = keywordOf(peer);
    return wordOf(peer, 1) === 'port' ? mappingOf({ address, port: Number(wordOf(peer, 2)) }) : address;
  });
  const key = referencesIn(options).find(({ kind }) => kind === 'key')?.name;
  const transfer = mappingOf({ secondaries: oneOrList(secondaries), key });
  return transfer.size > 0 ? transfer : undefined;
}

function guessSigning(options: readonly ConfStatement[]): Tree | undefined {
  const statement = optionNamed(options, 'dnssec-policy');
  const policy = statement && wordOf(statement, 1);
  return policy === 'default' ? true : policy;
}
