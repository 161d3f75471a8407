// What an entry gives: its records, the domains that it reaches, and what it overrides.
import type { MarkupKind } from 'vscode-languageserver/node';
import { groupBy } from '../base/collections';
import { withoutSecrets } from '../base/diagnostics/secrets';
import { count, series } from '../base/diagnostics/wording';
import { describePlace, type Place } from '../base/file';
import { fenced } from '../base/markdown';
import { formatDuration } from '../dns/duration';
import { absolute, withoutFinalDot } from '../dns/name';
import { absoluteText, type Rdata } from '../dns/rdata';
import { SOA_SERIAL_FIELD } from '../dns/serial';
import { provenanceOf } from '../inspect/provenance/provenance';
import { sourcesOf } from '../inspect/provenance/sources';
import type { Compiled } from '../pipeline/compile';
import type { BuiltRecord } from '../pipeline/model/record';
import type { Zone } from '../pipeline/model/zone';
import { pairsOf, type Node, type Pair } from '../syntax/tree';
import { keysOf, zoneOf, type Spot } from './outline';
import { overriddenBy } from './overrides';
import { zonesReachedBy } from './reach';
import { descriptionAt } from './schema';

const MOST_RECORDS = 15;
const MOST_DOMAINS_WITH_RECORDS = 3;
const MOST_NAMED = 10;
const LONGEST_LINE = 200;
/** To follow a record back to all its lines is slow, so that is done for no more than these. */
const MOST_TRACED = 10_000;

/** In other sections, a field has a part in all that the key above it gives. */
const MERGED_BY_FIELD = ['machines', 'spf', 'soa'];

interface Style {
  /** Users' text stands only in code. */
  readonly code: (text: string, language: string) => string;
  readonly prose: (text: string) => string;
}

const STYLES: Record<MarkupKind, Style> = {
  markdown: { code: fenced, prose: (text) => text.replace(/[\\`*_<>[\]$~]/g, '\\$&') },
  plaintext: { code: (text) => text, prose: (text) => text },
};

export function hoverAt(compiled: Compiled | undefined, spot: Spot, kind: MarkupKind): string | undefined {
  const [zone, entry, style] = [zoneOf(spot), spot.path.at(-1), STYLES[kind]];
  const description = descriptionAt(keysOf(spot.path));
  const isBuilt = compiled && zone && entry && compiled.project.zones.get(zone.key.text)?.name === zone.key;
  const parts = isBuilt ? effectsOf(compiled, zone, entry, spot.path, style) : [];
  return (
    [...parts, ...(description === undefined ? [] : [style.prose(description)])].join('\n\n') || undefined
  );
}

function effectsOf(
  compiled: Compiled,
  written: Pair,
  entry: Pair,
  path: readonly Pair[],
  { code }: Style,
): string[] {
  const reached = zonesReachedBy(compiled, written);
  const isOwn = placesOf(entry);
  const { given, isWhole } = recordsGiven(compiled, reached, isOwn, path);
  const domainsOf = (zones: Iterable<Zone>): string[] => [...new Set(Array.from(zones, nameOf))];
  const domains = domainsOf(given.size > 0 && entry !== written ? given.keys() : reached);
  const subject =
    given.size > 0 || entry === written ? 'Reaches' : 'Gives no record of its own. Its zone reaches';
  const overridden = overriddenBy(compiled, written, [...given.keys(), ...reached], isOwn).map(
    (at) => `${describePlace(at)}  ${at.file.line(at.file.position(at.start).line).trim()}`,
  );
  return [
    ...(given.size > 0 ? [code(recordLines(given).join('\n'), 'dns')] : []),
    ...(domains.length === 0
      ? ['No domain uses this zone.']
      : [
          `${subject} ${isWhole ? '' : 'at least '}${count(domains.length, 'domain')}:`,
          code(series(domains, 'and', MOST_NAMED), 'text'),
        ]),
    ...(overridden.length > 0
      ? ['Overrides:', code(cut(overridden, MOST_NAMED, '').join('\n'), 'text')]
      : []),
  ];
}

function nameOf({ domain }: Zone): string {
  return withoutFinalDot(domain) || domain;
}

/** Whether a place is the key of the entry, lies in its value, or was made from such a place by a block. */
function placesOf({ key, value }: Pair): (at: Place | undefined) => boolean {
  // The loop also takes the nodes that it adds.
  const nodes = new Set<Node>([key, value]);
  for (const node of nodes) {
    for (const item of node.kind === 'list' ? node.items : []) nodes.add(item);
    for (const pair of pairsOf(node)) nodes.add(pair.key).add(pair.value);
  }
  const starts = new Set(Array.from(nodes, ({ start }) => start));
  const isOwn = (at: Place | undefined): boolean =>
    at !== undefined &&
    ((at.file === key.file && starts.has(at.start)) ||
      isOwn(at.template) ||
      at.pass?.bindings.some(({ variable }) => isOwn(variable)) === true);
  return isOwn;
}

/** For each zone that the entry has a part in, its records there. Past the first few zones, only some of them. */
function recordsGiven(
  { namespaces, zones }: Compiled,
  reached: readonly Zone[],
  isOwn: (at: Place | undefined) => boolean,
  path: readonly Pair[],
): { given: Map<Zone, BuiltRecord[]>; isWhole: boolean } {
  const above = new Set<Place>(path.map(({ key }) => key));
  const isDirect = ({ at, origin, copyOf }: BuiltRecord): boolean =>
    [at, origin.at, origin.nameAt].some(isOwn) ||
    (!MERGED_BY_FIELD.includes(origin.section) && above.has(origin.at.template ?? origin.at)) ||
    (copyOf !== undefined && isDirect(copyOf.record));
  const namespaceOf = groupBy(namespaces, ({ view }) => view);
  const given = new Map<Zone, BuiltRecord[]>();
  const sections = new Set<string>();
  let traced = 0;
  let isWhole = true;
  const isTracedTo = (zone: Zone, record: BuiltRecord): boolean => {
    const [namespace] = namespaceOf.get(zone.view) ?? [];
    if (!namespace || traced++ >= MOST_TRACED) return false;
    return sourcesOf(provenanceOf(zone, namespace), record).some(
      ({ role, at }) => role !== 'overridden' && isOwn(at),
    );
  };

  const isReached = new Set(reached);
  const byContent = new Map<Zone['content'], BuiltRecord[]>();
  for (const zone of new Set([...reached, ...zones])) {
    const { records } = zone.content;
    const find = (): BuiltRecord[] => {
      // A reverse zone is given whole by its network.
      if (!isReached.has(zone)) return isOwn(zone.at) ? [...records] : records.filter(isDirect);
      if (given.size < MOST_DOMAINS_WITH_RECORDS)
        return records.filter((record) => isDirect(record) || isTracedTo(zone, record));
      const one =
        records.find(isDirect) ??
        records.find((record) => sections.has(record.origin.section) && isTracedTo(zone, record));
      return one ? [one] : [];
    };
    const found = byContent.get(zone.content) ?? find();
    byContent.set(zone.content, found);
    for (const { origin } of found) sections.add(origin.section);
    if (found.length > 0) given.set(zone, found);
    else if (traced > MOST_TRACED && isReached.has(zone)) isWhole = false;
  }
  return { given, isWhole: isWhole || given.size === 0 };
}

function recordLines(given: ReadonlyMap<Zone, readonly BuiltRecord[]>): string[] {
  return [...given].slice(0, MOST_DOMAINS_WITH_RECORDS).flatMap(([{ domain, view }, records]) => {
    const lines = records.map(
      ({ owner, ttl, type, data }) =>
        `${absolute(owner, domain)} ${formatDuration(ttl)} ${type} ${absoluteText(type === 'SOA' ? withoutSerial(data) : data, domain)}`,
    );
    return [...(view === undefined ? [] : [`; view ${view}`]), ...cut(lines, MOST_RECORDS, '; ')];
  });
}

/** The serial is chosen when the zone is rendered. */
function withoutSerial(soa: Rdata): Rdata {
  return { ...soa, fields: soa.fields.with(SOA_SERIAL_FIELD, 'SERIAL') };
}

function cut(lines: readonly string[], most: number, comment: string): string[] {
  const shown = lines
    .slice(0, most)
    .map(withoutSecrets)
    .map((line) => (line.length > LONGEST_LINE ? `${line.slice(0, LONGEST_LINE)}...` : line));
  return lines.length > most ? [...shown, `${comment}and ${lines.length - most} more`] : shown;
}
