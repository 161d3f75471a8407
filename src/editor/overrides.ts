// The inherited entries whose place an entry takes.
import { Collector } from '../base/diagnostics/collector';
import type { Place } from '../base/file';
import { isPlace } from '../inspect/provenance/citation';
import type { Compiled } from '../pipeline/compile';
import { Merger, Removals } from '../pipeline/entries/merger';
import { Scope } from '../pipeline/entries/scope';
import { InheritanceGraph } from '../pipeline/merge/graph';
import { mergeZone } from '../pipeline/merge/merge';
import type { Zone, ZonePart } from '../pipeline/model/zone';
import type { MergedZone } from '../pipeline/sections/table';
import type { Pair } from '../syntax/tree';

/** What a base that nothing inherits is merged for. */
const NO_DOMAIN = 'nozone.invalid.';

/** The keys of those entries, in the first of `zones` that has the written zone, or else in its own lineage. */
export function overriddenBy(
  { project }: Compiled,
  { key }: Pair,
  zones: readonly Zone[],
  isOwn: (at: Place) => boolean,
): Place[] {
  const definition = project.zones.get(key.text);
  if (!definition) return [];
  const partsOf = (part: Pick<ZonePart, 'ancestry' | 'superseded' | 'subdomains'>): (typeof part)[] => [
    part,
    ...[...part.subdomains.values()].flatMap((subdomain) => partsOf(subdomain.part)),
  ];
  const built = zones
    .slice(0, 1)
    .flatMap(partsOf)
    .find(({ ancestry }) => ancestry.lineage.includes(definition));
  const graph = built?.ancestry.graph ?? new InheritanceGraph(project, new Collector());
  const lineage = built?.ancestry.lineage ?? graph.lineage(definition);
  // Later zones are left out, since they would hide what this one did.
  const merger = new Merger(new Scope(zones[0]?.domain ?? NO_DOMAIN, true), graph, new Removals());
  const merged = mergeZone(lineage.slice(0, lineage.indexOf(definition) + 1), merger);
  const lost = [
    ...overridesIn(merged)
      .filter(({ by }) => isOwn(by))
      .map(({ at }) => at),
    ...[...merger.removed.values()].filter(({ by }) => isOwn(by.key)).map((removed) => removed.lost.key),
    ...(built?.superseded ?? []).filter(({ by }) => isOwn(by.at)).map(({ record }) => record.origin.at),
  ];
  const lineOf = ({ file, start }: Place): string => `${file.position(start).line} ${file.path}`;
  return [...new Map(lost.map((at) => [lineOf(at), at])).values()];
}

/** Merged sections differ in shape, but each entry in them points at the one that it overrode. */
function overridesIn(merged: MergedZone): { by: Place; at: Place }[] {
  const found: { by: Place; at: Place }[] = [];
  // The loop also takes the parts that it adds.
  const parts = new Set<unknown>([merged, merged.machines.all(), merged.vars.all()]);
  for (const part of parts) {
    if (typeof part !== 'object' || part === null || 'file' in part) continue;
    const [by, at] = [keyOf(part), 'overrode' in part ? keyOf(part.overrode) : undefined];
    if (by && at) found.push({ by, at });
    const inner: Iterable<unknown> = part instanceof Map ? part.values() : Object.values(part);
    for (const one of inner) parts.add(one);
  }
  return found;
}

function keyOf(entry: unknown): Place | undefined {
  return typeof entry === 'object' && entry !== null && 'key' in entry && isPlace(entry.key)
    ? entry.key
    : undefined;
}
