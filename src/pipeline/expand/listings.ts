// Which definition gives which domain in which view.
import type { Collector } from '../../base/diagnostics/collector';
import type { Report } from '../../base/diagnostics/problem';
import { closest, quote } from '../../base/diagnostics/wording';
import type { Place } from '../../base/file';
import { withoutFinalDot, type Name } from '../../dns/name';
import { given } from '../entries/entry';
import type { InheritanceGraph } from '../merge/graph';
import type { Project } from '../read/project';
import type { ZoneDefinition } from '../read/zone';
import { viewsOf } from '../sections/settings';

export interface Listed {
  readonly definition: ZoneDefinition;
  readonly lineage: readonly ZoneDefinition[];
  /** Undefined for every view that has no zone of its own for the domain. */
  readonly views: readonly string[] | undefined;
  readonly domains: readonly { readonly domain: Name; readonly at: Place }[];
}

export function listedZones(project: Project, graph: InheritanceGraph, collector: Collector): Listed[] {
  const listed: Listed[] = [];
  const firstListed = new Map<string, { readonly zone: string; readonly at: Place }>();
  for (const [zone, definition] of project.zones) {
    checkByItself(definition, project, collector.within({ zone }));
    if (definition.domains.length === 0) continue;
    const lineage = graph.lineage(definition);
    const views = definition.isCatalog ? undefined : viewsOf(lineage);
    const domains = definition.domains.flatMap(({ at, parsed: domain }) => {
      if (domain === undefined) return [];
      const slots = (views ?? ['']).map((view) => `${domain} ${view}`);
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
