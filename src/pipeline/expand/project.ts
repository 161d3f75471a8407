import { append, memoize } from '../../base/collections';
import type { Collector, Reach } from '../../base/diagnostics/collector';
import type { Report } from '../../base/diagnostics/problem';
import { closest, quote } from '../../base/diagnostics/wording';
import type { Place } from '../../base/file';
import type { Progress } from '../../base/source';
import { withoutFinalDot, type Name } from '../../dns/name';
import { isReverseName } from '../../dns/reverse';
import { batchesOf } from '../batch';
import { given } from '../entries/entry';
import { Removals } from '../entries/merger';
import { Allowance } from '../generate/allowance';
import { Filters } from '../generate/filters';
import { InheritanceGraph } from '../merge/graph';
import { SubdomainGraph } from '../merge/subdomains';
import { Namespace } from '../model/namespace';
import type { Zone } from '../model/zone';
import type { Project } from '../read/project';
import type { ZoneDefinition } from '../read/zone';
import { viewsOf } from '../sections/settings';
import { expandZone, expandZones, standsAlone, type Expanded } from './expand';
import { foresee } from './foresee';
import type { KeptExpansions } from './kept';
import type { Surroundings } from './parts';
import { sizeProblem } from './size';

export interface ViewZones {
  readonly namespace: Namespace;
  /** Zones for every view whose domain this one has a zone of its own for. Their reverse zones still count. */
  readonly shadowed: readonly Zone[];
}

/** Makes a zone of every domain whose ancestry is sound: once for each view, or once if there are none. */
export function expandProject(
  project: Project,
  collector: Collector,
  progress: Progress,
  kept?: KeptExpansions,
): ViewZones[] {
  const graph = new InheritanceGraph(project, collector);
  const subdomains = new SubdomainGraph(project, graph, collector);
  const tooLarge = sizeProblem(project, graph, subdomains);
  if (tooLarge) collector.report(tooLarge);
  const listed = tooLarge ? [] : listedZones(project, graph, collector);
  const hasReverse = [...project.zones.values()].some(({ reverse }) => given(reverse)?.value.length);
  const allowance = new Allowance();
  const [removals, filters] = [new Removals(), new Filters()];
  const surroundings = { project, graph, allowance, filters, subdomains, removals, hasReverse };
  const copiesOf = ({ domains, views }: Listed): number =>
    domains.length * (views?.length ?? Math.max(project.server.views.length, 1));
  const hasBlocks = [...project.zones.values()].some(({ generate }) => generate);
  if (hasBlocks) {
    const firsts = listed
      .filter(({ lineage }) => graph.isSound(lineage))
      .flatMap((one) =>
        one.domains
          .slice(0, 1)
          .map(({ domain }) => ({ lineage: one.lineage, domain, copies: copiesOf(one) })),
      );
    foresee(firsts, allowance, surroundings);
  }
  const zones: Zone[] = [];
  const unbuilt = new Set<Name>();
  const heirs = new Map<string, Reach[]>();
  collector.domainsReachedBy = (zone) => heirs.get(zone) ?? [];

  const expand = kept?.expand ?? expandZone;
  // An editor has kept most expansions, so it has nothing to batch.
  const isBatched = ({ lineage }: Listed): boolean => !kept && standsAlone(lineage) && graph.isSound(lineage);

  for (const { one, early } of withFirstExpansions(listed, isBatched, surroundings, progress)) {
    const { definition, lineage, views, domains } = one;
    const isSound = graph.isSound(lineage);
    const first = domains.find(({ domain }) => !isReverseName(domain));
    let shared: Expanded | undefined;
    for (const [position, { domain, at }] of domains.entries()) {
      if (isSound && !shared?.scope.servesAlso(domain)) {
        // Only the first expansion shows that each further domain needs its own.
        if (hasBlocks && position === 1 && shared?.scope.usesDomain()) {
          const rest = domains.slice(1).map((next) => ({ lineage, domain: next.domain, copies: 0 }));
          foresee(rest, allowance, surroundings);
        }
        // The first domain is counted for all, since the others may share its records.
        allowance.countFor(shared ? 0 : copiesOf(one));
        shared = !shared && early ? early : expand({ definition, lineage, domain }, surroundings);
      }
      const reach = {
        zone: definition.name.text,
        domain: withoutFinalDot(domain),
        levels: shared?.expansion.levels,
      };
      for (const { name } of lineage) append(heirs, name.text, reach);
      if (!shared) {
        unbuilt.add(domain);
        continue;
      }
      for (const name of zonesBelow(shared.expansion.subdomains)) append(heirs, name, reach);
      const report = collector.within(reach);
      shared.scope.problems.forEach(report);
      // V8 gives a literal that starts with a spread and goes on a shape of its own, which slows every check.
      zones.push({
        domain,
        view: undefined,
        views,
        at,
        isFirst: domain === (first ?? domains[0])?.domain,
        definition: definition.name,
        report,
        ...shared.expansion,
        pointers: first ? shared.expansion.pointers : [],
      });
    }
  }

  kept?.endRun(project.complete);
  for (const { zone, problem } of [...removals.idle(), ...filters.idle()]) {
    for (const reach of collector.domainsReachedBy(zone)) collector.within(reach)(problem);
  }
  const { views } = project.server;
  if (views.length > 0 && !tooLarge) return views.map(({ name }) => zonesOfView(name, zones, unbuilt));
  // A zone that names a view all the same has been reported, and may share its domain with another.
  const common = zones.filter((zone) => !zone.views);
  return [{ namespace: new Namespace(undefined, common, unbuilt), shadowed: [] }];
}

/** Each zone, with the expansion for its first domain if that can be made in a batch. */
function* withFirstExpansions(
  listed: readonly Listed[],
  isBatched: (one: Listed) => boolean,
  surroundings: Surroundings,
  progress: Progress,
): Generator<{ readonly one: Listed; readonly early: Expanded | undefined }> {
  for (const batch of batchesOf(listed, 'Merging zones', progress)) {
    const instances = batch
      .filter(isBatched)
      .map(
        ({ definition, lineage, domains }) =>
          domains[0] && { definition, lineage, domain: domains[0].domain },
      )
      .filter((instance) => instance !== undefined);
    const expanded = expandZones(instances, surroundings);
    const early = new Map(instances.map(({ definition }, index) => [definition, expanded[index]]));
    for (const one of batch) yield { one, early: early.get(one.definition) };
  }
}

/** The names of the zones that these subdomains are made from, at any depth. */
const zonesBelow = memoize((subdomains: Zone['subdomains']): ReadonlySet<string> => {
  const names = [...subdomains.values()].flatMap(({ part }) => [
    ...part.ancestry.lineage.map(({ name }) => name.text),
    ...zonesBelow(part.subdomains),
  ]);
  return new Set(names);
});

function zonesOfView(view: string, zones: readonly Zone[], unbuilt: ReadonlySet<Name>): ViewZones {
  const own = zones.filter(({ views }) => views?.includes(view)).map((zone) => ({ ...zone, view }));
  const common = zones.filter(({ views }) => !views).map((zone) => ({ ...zone, view }));
  const taken = new Set(own.map(({ domain }) => domain));
  return {
    namespace: new Namespace(view, [...own, ...common.filter(({ domain }) => !taken.has(domain))], unbuilt),
    shadowed: common.filter(({ domain }) => taken.has(domain)),
  };
}

/** Which domains a definition gives, and in which views. */
interface Listed {
  readonly definition: ZoneDefinition;
  readonly lineage: readonly ZoneDefinition[];
  /** Undefined for every view that has no zone of its own for the domain. */
  readonly views: readonly string[] | undefined;
  readonly domains: readonly { readonly domain: Name; readonly at: Place }[];
}

function listedZones(project: Project, graph: InheritanceGraph, collector: Collector): Listed[] {
  const listed: Listed[] = [];
  const firstListed = new Map<string, { readonly zone: string; readonly at: Place }>();
  for (const [zone, definition] of project.zones) {
    checkByItself(definition, project, collector.within({ zone }));
    if (definition.domains.length === 0) continue;
    const lineage = graph.lineage(definition);
    const views = definition.isCatalog ? undefined : viewsOf(lineage);
    const domains = definition.domains.flatMap(({ at, parsed: domain }) => {
      if (domain === undefined) return [];
      const slots = views?.map((view) => `${domain} ${view}`) ?? [domain];
      const first = slots.map((slot) => firstListed.get(slot)).find((other) => other !== undefined);
      if (!first) {
        for (const slot of slots) firstListed.set(slot, { zone, at });
        return { domain, at };
      }
      collector.within({ zone, domain: withoutFinalDot(domain) })({
        rule: 'duplicate-domain',
        at,
        message: `${withoutFinalDot(domain)} is listed ${first.zone === zone ? 'twice' : `in two zones${views ? ' of one view' : ''}`}`,
        hint: 'list it once; a zone that needs what two others have can inherit from both',
        notes: [{ at: first.at, message: 'it is first listed here' }],
      });
      return [];
    });
    listed.push({ definition, lineage, views, domains });
  }
  if (listed.every(({ definition }) => definition.isCatalog) && !collector.hasErrors()) {
    collector.report({
      rule: 'no-domains',
      at: project.start,
      message: 'the project has no domain, and rendering it would empty the server',
      hint: 'give a zone its domains, as in domains: [example.com]',
    });
  }
  return listed;
}

function checkByItself({ reverse, domains, view }: ZoneDefinition, project: Project, report: Report): void {
  const [first] = given(reverse)?.value ?? [];
  if (first && domains.length === 0) {
    report({
      rule: 'missing-key',
      at: first.network.at,
      message:
        'reverse is never inherited, and this zone has no domain to give its reverse zones name servers',
      hint: 'move reverse to a zone that has domains',
    });
  }
  for (const { at, parsed: name } of given(view)?.value ?? []) {
    const names = project.server.views.map((known) => known.name);
    if (name === undefined || names.includes(name) || !project.complete) continue;
    report({
      rule: 'undeclared',
      at,
      message: `no view is named ${quote(name)}`,
      hint: 'declare it under the top-level key views',
      guess: () => closest(name, names),
    });
  }
}
