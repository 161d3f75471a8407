// What a plan says to people, for `diff` and `deploy`: an outline, and that as text for a terminal.
import { append, groupBy } from '../../base/collections';
import { describeValues } from '../../base/diagnostics/passes';
import { count, series } from '../../base/diagnostics/wording';
import { describePlace } from '../../base/file';
import { formatDuration } from '../../dns/duration';
import { zoneKey, zoneName } from '../../dns/zone-id';
import {
  hasChanges,
  longestCached,
  MOST_DELETED_PERCENT,
  type Cause,
  type Plan,
  type Risk,
  type ZoneChange,
} from '../../inspect/diff/plan';
import {
  itemsOfRRset,
  itemsOfSetting,
  sharedChanges,
  type SharedChange,
  type SharedItem,
} from '../../inspect/diff/shared-changes';
import { omitted } from './report';
import { printable, type Paint, type Style } from './terminal';

export interface Comparison {
  readonly plan: Plan;
  /** The folder, the commit or the server, as the user knows it. */
  readonly against: string;
  /** What a reader must know about the old side. */
  readonly remarks: readonly string[];
  /** The change reaches dynamic zones too, as that of a deploy does. */
  readonly updatesZones?: boolean;
}

export interface DiffLine {
  /** A line without a sign is a note on those above it. */
  readonly sign: SharedItem['sign'] | ' ';
  readonly text: string;
}

export interface Paragraph {
  /** The place of the line behind the change, and that line. */
  readonly heading: { readonly place: string; readonly source: string } | undefined;
  readonly lines: readonly DiffLine[];
}

/** Users' text is in all but `summary` and each risk's `what`. */
export interface DiffOutline {
  readonly remarks: readonly string[];
  readonly paragraphs: readonly Paragraph[];
  readonly risks: readonly { readonly what: string; readonly where: string }[];
  readonly summary: string;
}

/** Items that share a line. */
type Row = readonly SharedItem[];

interface Limits {
  readonly domains: number;
  readonly owners: number;
  readonly lines: number;
}

const BRIEF: Limits = { domains: 5, owners: 6, lines: 14 };
const WHOLE: Limits = { domains: Infinity, owners: Infinity, lines: Infinity };
const WIDEST_SOURCE = 100;

const RISKS: Record<Risk['kind'], string> = {
  'domain-removed': 'domain removed',
  'apex-ns-changed': 'apex NS changed',
  'records-deleted': `over ${MOST_DELETED_PERCENT}% of the records deleted`,
  'signing-changed': 'signing changed or dropped',
  'foreign-change': "another writer's records changed",
  'broken-chain': 'DNSSEC chain broken',
};

export function outlineOf(
  { plan: { zones, server }, against, remarks, updatesZones }: Comparison,
  verbose: boolean,
): DiffOutline {
  const limits = verbose ? WHOLE : BRIEF;
  const ofKind = (kind: ZoneChange['kind']): ZoneChange[] => zones.filter((zone) => zone.kind === kind);
  const changed = ofKind('changed');
  const dynamic = changed.filter(({ isDynamic, rrsets }) => isDynamic && rrsets.length > 0);
  const dynamicRemark = `A deploy changes the records of a dynamic zone, but a render leaves them as they are: ${zoneList(dynamic, limits)}`;
  return {
    remarks: [...remarks, ...(dynamic.length > 0 && !updatesZones ? [dynamicRemark] : [])],
    paragraphs: [
      ...server.map((setting) => ({
        heading: headingOf(setting.cause, against),
        lines: itemsOfSetting(setting),
      })),
      ...domainParagraphs(ofKind('removed'), '-', against, limits),
      ...domainParagraphs(ofKind('added'), '+', against, limits),
      ...sharedChanges(verbose ? zones : [...changed, ...zones.flatMap(lossesOf)]).map((change) =>
        changeParagraph(change, against, limits),
      ),
    ],
    risks: riskSummaries(zones, limits),
    summary: summaryOf({ zones, server }),
  };
}

/** The count of a domain that comes or goes would hide what changes as it moves between views, or comes back. */
function lossesOf(zone: ZoneChange): ZoneChange[] {
  const all = zone.kind === 'added' ? zone.rrsets : (zone.inSuccessors ?? []);
  const byText = groupBy(
    all.filter(({ kind }) => kind !== 'added'),
    (rrset) => JSON.stringify(itemsOfRRset(rrset).map(({ sign, subject, text }) => [sign, subject, text])),
  );
  const rrsets = [...byText.values()].flatMap((equal) => equal.slice(0, 1));
  return rrsets.length > 0 ? [{ ...zone, rrsets, settings: zone.kind === 'added' ? zone.settings : [] }] : [];
}

function headingOf(cause: Cause | undefined, against: string): Paragraph['heading'] {
  return cause && { place: causePlace(cause, against), source: causeText(cause) };
}

function domainParagraphs(
  zones: readonly ZoneChange[],
  sign: DiffLine['sign'],
  against: string,
  limits: Limits,
): Paragraph[] {
  if (zones.length === 0) return [];
  const lines = zones.slice(0, limits.lines).map((zone) => {
    const records = zone.rrsets.reduce(
      (sum, { kept, added, removed }) => sum + kept.length + (sign === '+' ? added : removed).length,
      0,
    );
    const listed = zone.cause ? `, ${causePlace(zone.cause, against)}` : '';
    return { sign, text: `domain ${zoneName(zone)} (${count(records, 'record')}${listed})` };
  });
  return [
    {
      heading: undefined,
      lines: [...lines, ...omitted(zones.length - lines.length, 'more domain').map(note)],
    },
  ];
}

function changeParagraph({ cause, items, zones }: SharedChange, against: string, limits: Limits): Paragraph {
  const rows = itemRows(items, zones.length, limits);
  const cached = longestCached(items);
  const caches = cached > 0 ? [note(`old answers can stay in caches for ${formatDuration(cached)}`)] : [];
  return {
    heading: headingOf(cause, against),
    lines: [
      ...sampleOf(rows, limits.lines).flatMap((row) => rowLine(row, zones.length, limits)),
      ...omitted(rows.length - limits.lines, 'more line').map(note),
      note(`in ${reachText(zones, limits)}`),
      ...caches,
    ],
  };
}

/** Owners that get the same share a line. In brief, so do those that only some of the zones have. */
function itemRows(items: readonly SharedItem[], reach: number, limits: Limits): Row[] {
  const rows = groupBy(
    items.toSorted((a, b) => b.zones.length - a.zones.length),
    ({ sign, text, zones }) => {
      const isEverywhere = zones.length === reach;
      const some = limits === WHOLE && !isEverywhere ? zones.map(zoneKey).join() : '';
      return [sign, text, isEverywhere, some].join('\n');
    },
  );
  return [...rows.values()];
}

/** Each RRset has its turn before any has a second, so that the many records of one hide no other. */
function sampleOf(rows: readonly Row[], most: number): Row[] {
  const turns = new Map<string, number>();
  const queued = rows.map((row) => {
    const key = [row[0]?.sign, row[0]?.topic].join();
    const turn = turns.get(key) ?? 0;
    turns.set(key, turn + 1);
    return { row, turn };
  });
  const chosen = new Set(queued.toSorted((a, b) => a.turn - b.turn).slice(0, most));
  return queued.filter((entry) => chosen.has(entry)).map(({ row }) => row);
}

function rowLine(row: Row, reach: number, limits: Limits): DiffLine[] {
  const [first] = row;
  if (!first) return [];
  const subjects = row.map(({ subject }) => subject);
  const more = subjects.length > limits.owners ? ` and ${subjects.length - limits.owners} more` : '';
  const zones = [...new Set(row.flatMap((item) => item.zones))];
  const among = row.every((item) => item.zones.length === zones.length) ? 'in' : 'among';
  const only =
    first.zones.length === reach
      ? ''
      : `(${among} ${zoneList(zones, limits === WHOLE ? WHOLE : { domains: 2 })})`;
  const parts = [subjects.slice(0, limits.owners).join(', ') + more, first.text, madeBy(row, limits), only];
  return [{ sign: first.sign, text: parts.filter((part) => part !== '').join('  ') }];
}

/** The blocks that made the records of a line, with the values or rows of the owners that it shows. */
function madeBy(row: Row, limits: Limits): string {
  const passes = row.slice(0, limits.owners).flatMap(({ cause }) => cause?.pass ?? []);
  const blocks = Array.from(
    groupBy(passes, ({ block }) => block),
    ([block, own]) => `(generate.${block}: ${[...new Set(own.map(describeValues))].join('; ')})`,
  );
  return blocks.join(' ');
}

function riskSummaries(zones: readonly ZoneChange[], limits: Limits): DiffOutline['risks'] {
  const names = new Map<string, string[]>();
  for (const zone of zones) {
    for (const risk of zone.risks) {
      append(names, RISKS[risk.kind], zoneName(zone) + detailOf(risk, limits));
    }
  }
  return Array.from(names, ([what, where]) => ({ what, where: series(where, 'and', limits.domains) }));
}

function detailOf(risk: Risk, { owners }: Limits): string {
  if (risk.kind === 'broken-chain') return ` (${risk.why})`;
  if (risk.kind === 'foreign-change') return ` (${series(risk.rrsets, 'and', owners)})`;
  return risk.kind === 'records-deleted' ? ` (${risk.deleted} of ${risk.of})` : '';
}

function summaryOf(plan: Plan): string {
  const { zones, server } = plan;
  if (!hasChanges(plan)) return 'No changes.';
  const totals = ['changed', 'added', 'removed'].flatMap((kind) => {
    const total = zones.filter((zone) => zone.kind === kind).length;
    return total > 0 ? [`${count(total, 'domain')} ${kind}`] : [];
  });
  if (server.length > 0) totals.push(`${count(server.length, 'setting')} of the server changed`);
  const cached = longestCached(zones.map(({ rrsets }) => ({ cachedFor: longestCached(rrsets) })));
  const caches = cached > 0 ? ` Old answers can stay in caches for up to ${formatDuration(cached)}.` : '';
  return `${totals.join(', ')}.${caches}`;
}

function reachText(zones: readonly ZoneChange[], limits: Limits): string {
  return (zones.length > 1 ? `${count(zones.length, 'domain')}: ` : '') + zoneList(zones, limits);
}

function zoneList(zones: readonly ZoneChange[], { domains }: Pick<Limits, 'domains'>): string {
  return series(zones.map(zoneName), 'and', domains);
}

function causePlace({ at, isOld }: Cause, against: string): string {
  return describePlace(at) + (isOld ? ` at ${against}` : '');
}

/** Of a long line, the part where the cause stands. */
function causeText({ at: { file, start } }: Cause): string {
  const { line, column } = file.position(start);
  const text = file.line(line);
  const from = text.length > WIDEST_SOURCE ? Math.max(column - 1 - WIDEST_SOURCE / 2, 0) : 0;
  const to = from + WIDEST_SOURCE;
  return (from > 0 ? '...' : '') + text.slice(from, to).trim() + (text.length > to ? '...' : '');
}

function note(text: string): DiffLine {
  return { sign: ' ', text };
}

const STYLES: Record<DiffLine['sign'], Style> = { '-': 'red', '+': 'green', '~': 'yellow', ' ': 'dim' };

/** Risks and the summary come last, where they stay in sight. */
export function diffText({ remarks, paragraphs, risks, summary }: DiffOutline, paint: Paint): string {
  const ending = [
    ...remarks.map(printable),
    ...risks.map(({ what, where }) => `${paint('red', `Risky: ${what}:`)} ${printable(where)}`),
    paint('bold', summary),
  ];
  return `${[...paragraphs.map((paragraph) => paragraphText(paragraph, paint)), ending.join('\n')].join('\n\n')}\n`;
}

export function paragraphText({ heading, lines }: Paragraph, paint: Paint): string {
  return [
    ...(heading ? [`${paint('bold', `${printable(heading.place)}:`)} ${printable(heading.source)}`] : []),
    ...lines.map(({ sign, text }) => paint(STYLES[sign], `${sign} ${printable(text)}`)),
  ].join('\n');
}
