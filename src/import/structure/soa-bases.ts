// What the SOA shares goes with the name servers. Where several sets of those have the same, it gets a base of its own.
import { append } from '../../pipeline/model/content';
import { factKey, type Definition, type Fact } from './fact';
import type { UniqueNames } from './naming';

/** Definitions that agree in these are taken to have one keeper. */
const TELLING_SECTIONS = ['hostmaster', 'lifetimes'];
const SOA_SECTIONS = [...TELLING_SECTIONS, 'serial'];
/** With fewer values, the name of a base would take as much room. */
const FEWEST_VALUES = 3;

export function withSoaShared(definitions: readonly Definition[], names: UniqueNames): Definition[] {
  const byValues = new Map<string, Definition[]>();
  // The others inherit their name servers, and state only what they override.
  for (const definition of definitions.filter((one) => factsIn(one, ['dns']).length > 0)) {
    const values = factsIn(definition, TELLING_SECTIONS).filter(({ path }) => path[1] !== 'ttl');
    if (values.length >= FEWEST_VALUES) append(byValues, values.map(factKey).sort().join('\0'), definition);
  }

  const baseOf = new Map<Definition, Definition>();
  for (const heirs of byValues.values()) {
    const [first, ...others] = heirs.map((heir) => factsIn(heir, SOA_SECTIONS));
    if (!first || others.length === 0) continue;
    const facts = first.filter((fact) => others.every((theirs) => has(theirs, fact)));
    const base = { name: names.take(['soa']), inherits: [], domains: [], facts };
    for (const heir of heirs) baseOf.set(heir, base);
  }
  return [...new Set(baseOf.values()), ...definitions.map((one) => inheriting(one, baseOf.get(one)))];
}

function inheriting(definition: Definition, base: Definition | undefined): Definition {
  if (!base) return definition;
  const facts = definition.facts.filter((fact) => !has(base.facts, fact));
  return { ...definition, inherits: [base.name, ...definition.inherits], facts };
}

function factsIn({ facts }: Definition, sections: readonly string[]): Fact[] {
  return facts.filter(({ path: [section = ''] }) => sections.includes(section));
}

function has(facts: readonly Fact[], wanted: Fact): boolean {
  return facts.some((fact) => fact.path[0] === wanted.path[0] && factKey(fact) === factKey(wanted));
}
