// A name can be written short, whole, or with `${domain}`. The spelling that most zones can share wins.
import { ROOT, withoutFinalDot, type Name } from '../../dns/name';
import { BUILT_IN_VARIABLES } from '../../pipeline/entries/variables';
import { factKey, mapText, type Fact } from './fact';

/** Ways to write one fact, the plainest first. */
export type Spellings<F extends Fact = Fact> = readonly [F, ...F[]];

/** They hold only addresses, durations, and names that the project declares. */
const LITERAL_SECTIONS = new Set([
  'machines',
  'default',
  'wildcard',
  'names',
  'lifetimes',
  'transfer',
  'dnssec',
  'catalog',
]);

/** For each zone, its facts by their keys, each in the spelling that the most zones have too. */
export function chooseSpellings<F extends Fact>(
  zones: readonly { readonly domain: Name; readonly facts: readonly Spellings<F>[] }[],
): Map<string, F>[] {
  if (zones.length === 1)
    return zones.map(({ facts }) => new Map(facts.map(([plainest]) => [factKey(plainest), plainest])));
  const counts = new Map<string, number>();
  const offers = zones.map(({ domain, facts }) =>
    facts.map((spellings) => {
      const general = withVariables(spellings[0], domain);
      const byKey = new Map(
        [...spellings, ...(general ? [general] : [])].map((fact) => [factKey(fact), fact]),
      );
      for (const key of byKey.keys()) counts.set(key, (counts.get(key) ?? 0) + 1);
      return [...byKey];
    }),
  );
  const countOf = ([key]: [string, F]): number => counts.get(key) ?? 0;
  return offers.map(
    (facts) =>
      new Map(facts.map((all) => all.reduce((best, next) => (countOf(next) > countOf(best) ? next : best)))),
  );
}

/** Undefined if the fact does not mention the domain. */
function withVariables<F extends Fact>(fact: F, domain: Name): F | undefined {
  if (domain === ROOT || LITERAL_SECTIONS.has(fact.path[0] ?? '')) return undefined;
  const generalize = (text: string): string => generalizeText(text, withoutFinalDot(domain));
  const items = fact.items.map(({ value, comments }) => ({ value: mapText(value, generalize), comments }));
  return items.some(({ value }, index) => value !== fact.items[index]?.value)
    ? { ...fact, items }
    : undefined;
}

function generalizeText(text: string, domain: string): string {
  for (const [name, valueFor] of Object.entries(BUILT_IN_VARIABLES)) {
    // A "$" in front of a variable would escape it.
    if (text.includes(valueFor(domain)) && !text.includes('$'))
      return text.replaceAll(valueFor(domain), () => `\${${name}}`);
  }
  return text;
}
