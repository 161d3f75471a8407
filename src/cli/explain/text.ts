// The explanations of several views, as text. Views that agree share one.
import { append, groupBy } from '../../base/collections';
import { count, series } from '../../base/diagnostics/wording';
import { describePlace } from '../../base/file';
import { must } from '../../base/invariant';
import { formatDuration } from '../../dns/duration';
import { relative, withoutFinalDot } from '../../dns/name';
import type { AddressExplanation, Use, UseKind } from '../../inspect/explain/address';
import type { Explanation, ViewExplanation } from '../../inspect/explain/explanation';
import type {
  AnswerStatus,
  ExplainedRecord,
  ExplainedStep,
  NameExplanation,
} from '../../inspect/explain/name';
import type { Holder, NetworkExplanation, UsedAddress } from '../../inspect/explain/network';
import {
  chainsOf,
  distinct,
  givenBy,
  type Citation,
  type CitationRole,
} from '../../inspect/provenance/citation';
import { omitted } from '../common/report';
import { printable, type Paint } from '../common/terminal';

export function explanationsText(explanations: readonly ViewExplanation[], style: TextStyle): string[] {
  const viewsByText = new Map<string, (string | undefined)[]>();
  for (const { view, explanation } of explanations) {
    append(viewsByText, linesOf(explanation, style).join('\n'), view);
  }
  const paragraphs = Array.from(viewsByText, ([text, views]) => {
    const names = views.filter((view) => view !== undefined);
    const heading = `In the ${names.length === 1 ? 'view' : 'views'} ${series(names, 'and')}:`;
    return explanations.length > 1 ? `${style.paint('cyan', heading)}\n${text}` : text;
  });
  return paragraphs.join('\n\n').split('\n');
}

function linesOf(explanation: Explanation, style: TextStyle): string[] {
  if (explanation.kind === 'network') return networkText(explanation, style);
  return explanation.kind === 'name' ? nameText(explanation, style) : addressText(explanation, style);
}

// The explanation of a name, as text.

const ROLE_LABELS: Record<CitationRole, string> = {
  entry: 'from',
  address: 'address',
  ttl: 'ttl',
  variable: 'with',
  overridden: 'overrides',
  removal: 'removed by',
  removed: 'was',
};

/** The server's own word for an ending that is no answer. */
const FAILURE_STATUSES: readonly AnswerStatus[] = ['NXDOMAIN', 'NODATA', 'REFERRAL', 'SERVFAIL', 'YXDOMAIN'];

/** A paragraph: what it is about, and the rows of its table. */
interface TextBlock {
  readonly heading: readonly string[];
  readonly rows: readonly (readonly string[])[];
}

function nameText({ steps, status }: NameExplanation, style: TextStyle): string[] {
  const blocks = steps.flatMap((step) => {
    const isEnding = step === steps.at(-1) && FAILURE_STATUSES.includes(status);
    return blocksOf(step, isEnding ? `${status}: ` : '', style);
  });
  const align = aligner(blocks.flatMap(({ rows }) => rows));
  const line = (row: readonly string[]): string => {
    const [label, ...cells] = align(row);
    return `  ${style.paint('dim', must(label, 'a label'))}  ${cells.join('  ')}`;
  };
  return blocks.flatMap(({ heading, rows }) => ['', ...heading, ...rows.map(line)]).slice(1);
}

function blocksOf(step: ExplainedStep, prefix: string, style: TextStyle): TextBlock[] {
  const reasons = step.reasons.map((reason, index) => printable(index === 0 ? prefix + reason : reason));
  const losses = step.losses.map((citation) => citationRow(citation, style));
  if (step.records.length === 0) return [{ heading: reasons, rows: losses }];
  const name = withoutFinalDot(step.name);
  const blocksFor = (records: readonly ExplainedRecord[]): TextBlock[] =>
    byEntry(records).map((group) => recordBlock(group, style));
  const blocks: TextBlock[] = [{ heading: reasons, rows: [] }, ...blocksFor(step.records)];
  if (losses.length > 0) blocks.push({ heading: [`Left out at ${name}:`], rows: losses });
  if (step.delegation.length > 0)
    blocks.push(
      {
        heading: [
          step.outcome === 'delegated' ? 'With this glue:' : `The parent zone delegates ${name} with:`,
        ],
        rows: [],
      },
      ...blocksFor(step.delegation),
    );
  return blocks.filter(({ heading }) => heading.length > 0);
}

/** Records that one entry gives share most of their lines, so they are shown together. */
function byEntry(records: readonly ExplainedRecord[]): ExplainedRecord[][] {
  const groups = groupBy(records, ({ name, type, sources }) =>
    [name, type === 'AAAA' ? 'A' : type, givenBy(sources)].join(' '),
  );
  return [...groups.values()];
}

function recordBlock(records: readonly ExplainedRecord[], style: TextStyle): TextBlock {
  // A record's lines end with those of its TTL, which an RRset shares. The default is not worth a line.
  const parts = records.map(({ sources }) => ({
    sources,
    ttl: sources.findIndex(({ role }) => role === 'ttl'),
  }));
  const sources = distinct([
    ...parts.flatMap((part) => part.sources.slice(0, part.ttl)),
    ...parts.flatMap((part) => part.sources.slice(part.ttl)),
  ]).filter(({ role, at }) => role !== 'ttl' || at);
  const chains = chainsOf(sources).filter((chain) => chain.length > 1);
  return {
    heading: records.map(({ name, ttl, type, data }) =>
      style.paint('bold', printable(`${name} ${formatDuration(ttl)} ${type} ${data}`)),
    ),
    rows: [
      ...sources.map((citation) => citationRow(citation, style)),
      ...(records[0]?.type === 'SOA' ? [['serial', '0 here, and set when the zone is rendered']] : []),
      ...chains.map((chain, index) => [index === 0 ? 'through' : '', chain.join(' > ')]),
    ],
  };
}

function citationRow({ role, at, chain: [zone = ''], key, value }: Citation, style: TextStyle): string[] {
  const text = value === '' ? key : `${key}: ${clipped(value, style)}`;
  return [ROLE_LABELS[role], at ? describePlace(at) : 'built in', zone, text];
}

// The explanation of an address, as text. What many domains have alike is one line.

/** Up to this many records under one heading, none is left out. */
const FEW_USES = 24;
const MOST_NAMES_SHOWN = 3;
const MOST_ROWS = 8;
/** Where nothing is left out, a group goes on in further rows. */
const NAMES_IN_ROW = 4;

const HEADINGS: readonly (readonly [UseKind, string])[] = [
  ['address', 'Names with this address'],
  ['alias', 'Aliases of those'],
  ['name-server', 'Zones that it serves'],
  ['mail', 'Mail that it receives'],
  ['service', 'Services'],
  ['spf', 'SPF records that cover it'],
  ['reverse', 'Its reverse name'],
];

function addressText({ address, machines, uses }: AddressExplanation, style: TextStyle): string[] {
  if (uses.length === 0) return [`Nothing in the project leads to ${address}.`];
  const named = machines.map(({ name, at }) => `${name} (${describePlace(at)})`);
  const domains = new Set(uses.map(({ domain }) => domain)).size;
  const whose =
    named.length > 0
      ? `, the address of ${series(named, 'and', style.verbose ? Infinity : MOST_NAMES_SHOWN)}`
      : '';
  return [
    printable(`${address}${whose}: ${count(uses.length, 'record')} in ${count(domains, 'domain')}`),
    ...HEADINGS.flatMap(([kind, heading]) =>
      usesUnder(
        heading,
        uses.filter((use) => use.kind === kind),
        style,
      ),
    ),
  ];
}

function usesUnder(heading: string, uses: readonly Use[], style: TextStyle): string[] {
  if (uses.length === 0) return [];
  const groups = groupBy(uses, ({ name, domain, type, via, setSize, at }) => {
    const alike = [relative(name, domain), type, via, setSize].join(' ');
    return style.verbose ? [alike, name, describePlace(at)].join(' ') : alike;
  });
  const ranked = [...groups.values()].sort((a, b) => b.length - a.length);
  const isWhole = style.verbose || uses.length <= FEW_USES;
  const rows = isWhole
    ? ranked.flatMap(inRows).map((group) => useRow(group, NAMES_IN_ROW, style))
    : ranked.slice(0, MOST_ROWS).map((group) => useRow(group, MOST_NAMES_SHOWN, style));
  const hidden = isWhole ? 0 : ranked.slice(MOST_ROWS).flat().length;
  const align = aligner(rows);
  return [
    '',
    style.paint('bold', heading) + (isWhole ? '' : ` (${uses.length}; --verbose lists all)`),
    ...rows.map((row) => `  ${align(row).join('  ')}`),
    ...(hidden > 0 ? [`  and ${hidden} more`] : []),
  ];
}

function inRows(group: readonly Use[]): Use[][] {
  const length = Math.ceil(group.length / NAMES_IN_ROW);
  return Array.from({ length }, (_, row) => group.slice(row * NAMES_IN_ROW, (row + 1) * NAMES_IN_ROW));
}

function useRow(group: readonly Use[], mostNames: number, style: TextStyle): string[] {
  const { kind, type, via, setSize } = must(group[0], 'a use');
  const places = [...new Set(group.map(({ at }) => describePlace(at)))];
  const share = setSize > 1 && kind !== 'spf' ? ` (1 of ${setSize})` : '';
  return [
    series(places, 'and', 1),
    `${type}${kind === 'address' ? '' : ` ${clipped(via, style)}`}${share}`,
    series(
      group.map(({ name }) => withoutFinalDot(name)),
      'and',
      mostNames,
    ),
  ];
}

// The explanation of a network, as text.

/** Up to this many addresses, each has its row. */
const MOST_ADDRESSES = 256;

const HOLDER_REMARKS: Record<Holder['kind'], string> = {
  address: '',
  machine: ' (not published)',
  reverse: ' (PTR only)',
};

function networkText({ network, used, free }: NetworkExplanation, style: TextStyle): string[] {
  const runs = style.verbose || used.length <= MOST_ADDRESSES ? used.map((one) => [one]) : runsIn(used);
  const shown = style.verbose ? runs : runs.slice(0, MOST_ADDRESSES);
  const rows = shown.flatMap((run) => runRows(run, style));
  const align = aligner(rows);
  return [
    `${network}: ${used.length} in use`,
    ...rows.map((row) => `  ${align(row).join('  ')}`),
    ...omitted(used.length - shown.flat().length, 'other').map((line) => `  ${line}`),
    free.length > 0 ? `${style.paint('bold', 'First free:')} ${free.join(', ')}` : 'None is free.',
  ];
}

/** Neighbours that one line gives, as a block of `generate` does, stand together. */
function runsIn(used: readonly UsedAddress[]): UsedAddress[][] {
  const linesOver = ({ holders }: UsedAddress): string => holders.map(({ at }) => describePlace(at)).join();
  const runs: UsedAddress[][] = [];
  for (const one of used) {
    const run = runs.at(-1);
    const last = run?.at(-1);
    if (run && last?.value === one.value - 1n && linesOver(last) === linesOver(one)) run.push(one);
    else runs.push([one]);
  }
  return runs;
}

/** One for each line that has the address. */
function runRows(run: readonly UsedAddress[], { verbose }: TextStyle): string[][] {
  const ends = run.filter((_, index) => index === 0 || index === run.length - 1);
  const byLine = groupBy(
    ends.flatMap(({ holders }) => holders),
    ({ at }) => describePlace(at),
  );
  return Array.from(byLine, ([line, holders], index) => {
    const names = [...new Set(holders.map(({ name }) => withoutFinalDot(name)))];
    const listed =
      run.length > 1 && names.length > 1
        ? [names[0], names.at(-1)].join(' to ')
        : series(names, 'and', verbose ? Infinity : MOST_NAMES_SHOWN);
    const remark = HOLDER_REMARKS[must(holders[0], 'a holder').kind];
    return [index === 0 ? ends.map(({ address }) => address).join('..') : '', line, listed + remark];
  });
}

// What the kinds of explanation share as text.

export interface TextStyle {
  readonly paint: Paint;
  readonly verbose: boolean;
}

const LONGEST_VALUE = 60;

function clipped(text: string, { verbose }: TextStyle): string {
  const characters = Array.from(text);
  return verbose || characters.length <= LONGEST_VALUE
    ? text
    : `${characters.slice(0, LONGEST_VALUE - 3).join('')}...`;
}

/** Gives a function that makes a row's cells safe to print, and pads all but its last to fit `rows`. */
function aligner(rows: readonly (readonly string[])[]): (row: readonly string[]) => string[] {
  const widths: number[] = [];
  for (const row of rows) {
    for (const [column, cell] of row.slice(0, -1).entries())
      widths[column] = Math.max(widths[column] ?? 0, printable(cell).length);
  }
  return (row) =>
    row.map((cell, column) => printable(cell).padEnd(column < row.length - 1 ? (widths[column] ?? 0) : 0));
}
