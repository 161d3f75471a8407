// Zones list one provider's mail servers with a server more or less. Those that all have are then written once.
import { commonest, groupBy } from '../../base/collections';
import { factKey, item, mappingOf, withAllComments, type Fact, type ZoneOutline } from './fact';
import { providerLabel, type UniqueNames } from './naming';
import { serverNames } from './subjects';

const OUTSIDE_SERVER = /^(\d+) ([\w.-]+\.)$/;
const FEWEST_SHARED = 2;
/** A shorter list takes one line where it stands. */
const FEWEST_PLACED = 3;
/** A name with a number may be one of a series, which `generate` writes better. */
const SUBDOMAIN = /^[a-z-]+(?:\.[a-z-]+)*$/;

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

/** A list of servers that stands under a subdomain and elsewhere too becomes a base, which `subdomains` places. */
export function withMailPlaced(definitions: readonly ZoneOutline[], names: UniqueNames): ZoneOutline[] {
  const all = definitions.flatMap(({ facts }) => facts);
  // A machine's MX may go into a block, and a `null` under `records` would not remove a subdomain.
  const unfit = new Set(
    all.flatMap(({ path, items }) =>
      path[0] === 'machines' || items[0]?.value === null ? path.slice(1, 2) : [],
    ),
  );
  const isBelow = ({ path: [section, owner = '', type, last] }: Fact): boolean =>
    section === 'records' && type === 'MX' && last === 'values' && SUBDOMAIN.test(owner) && !unfit.has(owner);
  const lists = all.filter(
    (fact) => (fact.path[0] === 'mail' || isBelow(fact)) && (serversOf(fact)?.size ?? 0) >= FEWEST_PLACED,
  );
  const bare = new Map(definitions.filter(isBareMail).map(({ name, facts }) => [facts[0], name]));

  const bases: ZoneOutline[] = [];
  const baseNames = new Map<Fact, string>();
  for (const same of groupBy(lists, (fact) => factKey({ ...fact, path: ['mail'] })).values()) {
    const [first, second] = same;
    if (!first || !second || !same.some(isBelow)) continue;
    const above = [...new Set(same.flatMap((fact) => (isBelow(fact) ? [] : (fact.above ?? []))))];
    const mail: Fact = { ...withAllComments(first, same), path: ['mail'], topic: 'mail', above };
    const [existing] = same.flatMap((fact) => bare.get(fact) ?? []);
    const name = existing ?? names.take([...serverNames(mail, 'mail'), ...serverNames(mail, 'mail-servers')]);
    if (existing === undefined) bases.push({ name, inherits: [], domains: [], facts: [mail] });
    for (const fact of same) if (bare.get(fact) !== name) baseNames.set(fact, name);
  }
  const placed = definitions.map((definition): ZoneOutline => {
    const inherits = [...definition.inherits];
    const facts = definition.facts.flatMap((fact): Fact | [] => {
      const [name, [section, owner = '']] = [baseNames.get(fact), fact.path];
      if (name === undefined) return fact;
      if (section !== 'mail') return { ...fact, path: ['subdomains', owner], items: [item(name)] };
      inherits.push(name);
      return [];
    });
    return { ...definition, inherits, facts };
  });
  return [...placed, ...bases];
}

function isBareMail({ domains, inherits, facts }: ZoneOutline): boolean {
  return domains.length + inherits.length === 0 && facts.length === 1 && facts[0]?.path[0] === 'mail';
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

    const isBase = isBareMail(model.definition) && shared.length === model.servers.size;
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
  const servers = fact && serversOf(fact);
  return servers && servers.size >= FEWEST_SHARED ? { definition, fact, servers } : undefined;
}

/** Undefined unless each is outside the zone, and stands once. */
function serversOf({ items }: Fact): MailVariant['servers'] | undefined {
  const servers = new Map(
    items.flatMap(({ value, comments }) => {
      const [, priority, server] = (typeof value === 'string' ? OUTSIDE_SERVER.exec(value) : null) ?? [];
      return server === undefined ? [] : [[server, { priority: Number(priority), comments }]];
    }),
  );
  return servers.size === items.length ? servers : undefined;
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
