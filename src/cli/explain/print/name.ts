// The explanation of a name, as text.
import { describePlace } from '../../../base/file';
import { formatDuration } from '../../../dns/duration';
import { withoutFinalDot } from '../../../dns/name';
import { chainsOf, distinct, type Citation, type Role } from '../../../inspect/explain/citation';
import type { ExplainedRecord, ExplainedStep, NameExplanation, Status } from '../../../inspect/explain/name';
import { append } from '../../../pipeline/model/content';
import { printable } from '../../common/terminal';
import { aligner, shortened, type Layout } from './layout';

const LABELS: Record<Role, string> = {
  entry: 'from',
  address: 'address',
  ttl: 'ttl',
  variable: 'with',
  overridden: 'overrides',
  removal: 'removed by',
  removed: 'was',
};

/** The server's own word for an ending that is no answer. */
const SPOKEN: readonly Status[] = ['NXDOMAIN', 'NODATA', 'REFERRAL', 'SERVFAIL', 'YXDOMAIN'];

/** A paragraph: what it is about, and the rows of its table. */
interface Block {
  readonly heading: readonly string[];
  readonly rows: readonly (readonly string[])[];
}

export function nameText({ steps, status }: NameExplanation, layout: Layout): string[] {
  const blocks = steps.flatMap((step) => {
    const isEnding = step === steps.at(-1) && SPOKEN.includes(status);
    return blocksOf(step, isEnding ? `${status}: ` : '', layout);
  });
  const align = aligner(blocks.flatMap(({ rows }) => rows));
  const line = (row: readonly string[]): string => {
    const [label = '', ...cells] = align(row);
    return `  ${layout.paint('dim', label)}  ${cells.join('  ')}`;
  };
  return blocks.flatMap(({ heading, rows }) => ['', ...heading, ...rows.map(line)]).slice(1);
}

function blocksOf(step: ExplainedStep, prefix: string, layout: Layout): Block[] {
  const reasons = step.reasons.map((reason, index) => printable(index === 0 ? prefix + reason : reason));
  const losses = step.losses.map((citation) => rowOf(citation, layout));
  if (step.records.length === 0) return [{ heading: reasons, rows: losses }];
  const name = withoutFinalDot(step.name);
  const blocksFor = (records: readonly ExplainedRecord[]): Block[] =>
    byEntry(records).map((group) => recordBlock(group, layout));
  const blocks: Block[] = [{ heading: reasons, rows: [] }, ...blocksFor(step.records)];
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
  const groups = new Map<string, ExplainedRecord[]>();
  for (const record of records) {
    const [first] = record.sources;
    const entry = first?.role === 'address' ? 'machines' : first?.key.replace(/^(dns|mail)\..*/, '$1');
    append(
      groups,
      `${record.name} ${record.type === 'AAAA' ? 'A' : record.type} ${entry ?? ''} ${first?.chain[0] ?? ''}`,
      record,
    );
  }
  return [...groups.values()];
}

function recordBlock(records: readonly ExplainedRecord[], layout: Layout): Block {
  // A record's lines end with those of its TTL, which a set shares. The default is not worth a line.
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
      layout.paint('bold', printable(`${name} ${formatDuration(ttl)} ${type} ${data}`)),
    ),
    rows: [
      ...sources.map((citation) => rowOf(citation, layout)),
      ...(records[0]?.type === 'SOA' ? [['serial', '0 here, and set when the zone is rendered']] : []),
      ...chains.map((chain, index) => [index === 0 ? 'through' : '', chain.join(' > ')]),
    ],
  };
}

function rowOf({ role, at, chain: [zone = ''], key, value }: Citation, layout: Layout): string[] {
  const text = value === '' ? key : `${key}: ${shortened(value, layout)}`;
  return [LABELS[role], at ? describePlace(at) : 'built in', zone, text];
}
