// The inheritance graph, cut down to what a person can take in.
import { groupBy } from '../../base/collections';
import { count } from '../../base/diagnostics/wording';
import { must } from '../../base/invariant';
import { withoutFinalDot } from '../../dns/name';
import { given } from '../../pipeline/entries/entry';
import type { InheritanceGraph } from '../../pipeline/merge/graph';
import { subdomainsOf } from '../../pipeline/merge/subdomains';
import type { Project } from '../../pipeline/read/project';
import { parentsOf, type ZoneDefinition } from '../../pipeline/read/zone';

/** A zone, or a crowd of zones that have the same parents and no children. */
export interface GraphNode {
  readonly title: string;
  /** One item for each domain that is shown, and one for the rest. */
  readonly domains: readonly string[];
  readonly parents: readonly GraphNode[];
  /** The zones that its own `subdomains` name, each with the owner. */
  readonly subdomains: readonly { readonly owner: string; readonly node: GraphNode }[];
  readonly isCrowd: boolean;
}

interface GraphZone {
  readonly name: string;
  /** Such as ` [view internal]`; empty for a zone that is not kept to some views. */
  readonly viewLabel: string;
  readonly domains: readonly string[];
  readonly parents: readonly string[];
  readonly subdomains: readonly { readonly owner: string; readonly zone: string }[];
}

const MOST_DOMAINS = 4;
const MOST_SIBLINGS = 12;
const SHOWN_OF_CROWD = 3;

/** In the order of their names, with crowds last. The project has no cycle and no unknown parent. */
export function outline(project: Project, graph: InheritanceGraph, showAll: boolean): GraphNode[] {
  const members = membersOf(project, graph);
  const crowds = showAll ? [] : crowdsAmong(members);
  const hidden = new Set(crowds.flat());
  const groups = [...members.filter((member) => !hidden.has(member)).map((member) => [member]), ...crowds];

  const byName = new Map<string, GraphNode>();
  const linked = groups.map((group) => {
    const parents: GraphNode[] = [];
    const subdomains: GraphNode['subdomains'][number][] = [];
    const first = must(group[0], 'a member');
    const isCrowd = group.length > 1;
    const name = isCrowd ? `${group.length} more zones` : first.name;
    const domains = group.flatMap((member) => member.domains);
    const shown = isCrowd ? [count(domains.length, 'domain')] : showAll ? domains : firstDomains(domains);
    const node = { title: name + first.viewLabel, domains: shown, parents, subdomains, isCrowd };
    if (!isCrowd) byName.set(name, node);
    return { node, parents, subdomains, first };
  });
  for (const { parents, subdomains, first } of linked) {
    parents.push(...first.parents.flatMap((name) => byName.get(name) ?? []));
    for (const { owner, zone } of first.subdomains)
      subdomains.push({ owner, node: must(byName.get(zone), 'the zone of a subdomain') });
  }
  return linked.map(({ node }) => node);
}

function membersOf({ zones, server }: Project, graph: InheritanceGraph): GraphZone[] {
  const { compare } = new Intl.Collator('en', { numeric: true });
  return Array.from(zones, ([name, zone]) => ({
    name,
    viewLabel: server.views.length > 0 ? viewLabel(graph.lineage(zone)) : '',
    // The name of a catalog has its domain in it.
    domains: zone.isCatalog
      ? []
      : zone.domains.map(({ parsed }) => withoutFinalDot(must(parsed, 'a domain'))),
    parents: [...new Set(parentsOf(zone).map(({ text }) => text))],
    subdomains: subdomainsOf([zone]).flatMap(({ key, value }) =>
      value.map(({ parsed }) => ({ owner: key.text, zone: must(parsed, 'the name of a zone') })),
    ),
  })).sort((a, b) => compare(a.name, b.name));
}

function viewLabel(lineage: readonly ZoneDefinition[]): string {
  const views = given(lineage.findLast(({ view }) => view)?.view)?.value.map(({ parsed }) => parsed);
  return views ? ` [${views.length === 1 ? 'view' : 'views'} ${views.join(', ')}]` : '';
}

function crowdsAmong(members: readonly GraphZone[]): GraphZone[][] {
  const inherited = new Set(
    members.flatMap(({ parents, subdomains }) => [...parents, ...subdomains.map(({ zone }) => zone)]),
  );
  const leaves = members.filter(({ name }) => !inherited.has(name));
  const siblings = groupBy(leaves, ({ parents, subdomains, viewLabel }) =>
    JSON.stringify([parents, subdomains, viewLabel]),
  );
  return [...siblings.values()]
    .filter(({ length }) => length > MOST_SIBLINGS)
    .map((all) => all.slice(SHOWN_OF_CROWD));
}

function firstDomains(domains: readonly string[]): readonly string[] {
  if (domains.length <= MOST_DOMAINS) return domains;
  return [...domains.slice(0, MOST_DOMAINS - 1), `and ${domains.length - MOST_DOMAINS + 1} more`];
}
