// Zones list one provider's mail servers with a server more or less. Those that all have are then written once.
import { groupBy } from '../../base/collections';
import { mappingOf, type Fact, type ZoneOutline } from './fact';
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
}

/** The others are compared with a provider's first variant, which is its most used. */
export function withMailShared(definitions: readonly ZoneOutline[], names: UniqueNames): ZoneOutline[] {
  const variants = definitions.flatMap((definition) => variantOf(definition) ?? []);
  const byProvider = groupBy(variants, ({ servers }) => commonest([...servers.keys()].map(providerLabel)));

  const replacements = new Map<ZoneOutline, ZoneOutline[]>();
  for (const [provider, [model, ...others]] of byProvider) {
    if (!model || provider === undefined) continue;
    const family = [model];
    let shared = [...model.servers.keys()];
    for (const other of others) {
      const both = shared.filter(
        (server) => other.servers.get(server)?.priority === model.servers.get(server)?.priority,
      );
      // A list that differs in more than it shares is plainer written out.
      const longest = Math.max(model.servers.size, other.servers.size);
      if (both.length < Math.max(FEWEST_SHARED, longest / 2)) continue;
      family.push(other);
      shared = both;
    }
    if (family.length === 1) continue;

    const { domains, facts, inherits } = model.definition;
    const isBase =
      domains.length + inherits.length === 0 && facts.length === 1 && shared.length === model.servers.size;
    const name = isBase
      ? model.definition.name
      : names.take([`${provider}-mail`, `${provider}-mail-servers`, `${provider}-mail-in-common`]);
    const common = { name, model, shared };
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

function baseOf({ name, model, shared }: MailFamily, family: readonly MailVariant[]): ZoneOutline {
  const items = shared.map((server) => {
    const comments = new Set(family.flatMap(({ servers }) => servers.get(server)?.comments ?? []));
    return { value: `${String(model.servers.get(server)?.priority)} ${server}`, comments: [...comments] };
  });
  const above = [...new Set(family.flatMap(({ fact }) => fact.above ?? []))];
  return { name, inherits: [], domains: [], facts: [{ ...model.fact, items, above }] };
}

function childOf({ name, shared }: MailFamily, { definition, fact, servers }: MailVariant): ZoneOutline {
  const further = [...servers]
    .filter(([server]) => !shared.includes(server))
    .map(([server, { priority, comments }]): Fact => ({
      path: ['mail', server],
      items: [{ value: mappingOf({ priority }), comments }],
      topic: 'mail',
    }));
  const facts = [...definition.facts.filter((other) => other !== fact), ...further];
  return { ...definition, inherits: [...definition.inherits, name], facts };
}
