// Zones list one provider's mail servers with priorities of their own, or with a server more. The servers
// are then written once, in a base whose priorities are variables where the zones disagree.
import { groupBy } from '../../base/collections';
import { item, mappingOf, type Fact, type ZoneOutline } from './fact';
import { providerLabel, type UniqueNames } from './naming';
import { commonest } from './rrsets';

const OUTSIDE_SERVER = /^(\d+) ([\w.-]+\.)$/;
const FEWEST_SHARED = 2;

interface MailVariant {
  readonly definition: ZoneOutline;
  readonly fact: Fact;
  readonly servers: ReadonlyMap<string, { readonly priority: number; readonly comments: readonly string[] }>;
}

/** The variants of one provider, and what their base holds. */
interface MailFamily {
  readonly name: string;
  readonly model: MailVariant;
  readonly shared: readonly string[];
  readonly variables: ReadonlyMap<string, string>;
}

/** The first variant of a provider, which is its most used, gives the base its priorities. */
export function withMailShared(definitions: readonly ZoneOutline[], names: UniqueNames): ZoneOutline[] {
  const variants = definitions.flatMap((definition) => variantOf(definition) ?? []);
  const byProvider = groupBy(variants, ({ servers }) => commonest([...servers.keys()].map(providerLabel)));

  const replacements = new Map<ZoneOutline, ZoneOutline[]>();
  for (const [provider, [model, ...others]] of byProvider) {
    if (!model || provider === undefined) continue;
    const family = [model];
    let shared = [...model.servers.keys()];
    for (const other of others) {
      const both = shared.filter((server) => other.servers.has(server));
      if (both.length < FEWEST_SHARED) continue;
      family.push(other);
      shared = both;
    }
    if (family.length === 1) continue;

    const { domains, facts, inherits } = model.definition;
    const isBase =
      domains.length + inherits.length === 0 && facts.length === 1 && shared.length === model.servers.size;
    const name = isBase
      ? model.definition.name
      : names.take([`${provider}-mail`, `${provider}-mail-servers`]);
    const common = { name, model, shared, variables: variablesFor(shared, family) };
    const base = baseOf(common, family);
    for (const variant of family) replacements.set(variant.definition, [childOf(common, variant)]);
    if (isBase) replacements.set(model.definition, [base]);
    else replacements.get(model.definition)?.unshift(base);
  }
  const all = definitions.flatMap((definition) => replacements.get(definition) ?? definition);
  return all.sort((a, b) => Math.sign(a.domains.length) - Math.sign(b.domains.length));
}

function variantOf(definition: ZoneOutline): MailVariant | undefined {
  const fact = definition.facts.find(({ path }) => path[0] === 'mail');
  const servers = new Map(
    fact?.items.flatMap(({ value, comments }) => {
      const [, priority, server] = (typeof value === 'string' ? OUTSIDE_SERVER.exec(value) : null) ?? [];
      return server === undefined ? [] : [[server, { priority: Number(priority), comments }]];
    }),
  );
  const isOutside = servers.size === fact?.items.length && servers.size >= FEWEST_SHARED;
  return isOutside ? { definition, fact, servers } : undefined;
}

/** By server. Servers whose priorities are equal in every variant share a variable. */
function variablesFor(shared: readonly string[], family: readonly MailVariant[]): Map<string, string> {
  const byPriorities = new Map<string, string>();
  const variables = new Map<string, string>();
  for (const server of shared) {
    const priorities = family.map(({ servers }) => servers.get(server)?.priority);
    if (new Set(priorities).size === 1) continue;
    const variable = byPriorities.get(priorities.join()) ?? `priority${byPriorities.size + 1}`;
    byPriorities.set(priorities.join(), variable);
    variables.set(server, variable);
  }
  return variables;
}

function baseOf({ name, model, shared, variables }: MailFamily, family: readonly MailVariant[]): ZoneOutline {
  const items = shared.map((server) => {
    const variable = variables.get(server);
    const priority = variable === undefined ? String(model.servers.get(server)?.priority) : `\${${variable}}`;
    const comments = new Set(family.flatMap(({ servers }) => servers.get(server)?.comments ?? []));
    return { value: `${priority} ${server}`, comments: [...comments] };
  });
  return { name, inherits: [], domains: [], facts: [...varsOf(model, variables), { ...model.fact, items }] };
}

function childOf({ name, model, shared, variables }: MailFamily, variant: MailVariant): ZoneOutline {
  const { definition, fact, servers } = variant;
  const further = [...servers]
    .filter(([server]) => !shared.includes(server))
    .map(([server, { priority, comments }]): Fact => ({
      ...fact,
      path: ['mail', server],
      items: [{ value: mappingOf({ priority }), comments }],
    }));
  const others = definition.facts.filter((other) => other !== fact);
  const facts = [...others, ...varsOf(variant, variables, model), ...further];
  return { ...definition, inherits: [...definition.inherits, name], facts };
}

/** The variables that a variant sets otherwise than the one that it inherits them from. */
function varsOf(
  { servers }: MailVariant,
  variables: ReadonlyMap<string, string>,
  inherited?: MailVariant,
): Fact[] {
  const values = new Map<string, number>();
  for (const [server, { priority }] of servers) {
    const variable = variables.get(server);
    if (variable !== undefined && priority !== inherited?.servers.get(server)?.priority)
      values.set(variable, priority);
  }
  return values.size === 0 ? [] : [{ path: ['vars'], items: [item(values)], topic: 'mail' }];
}
