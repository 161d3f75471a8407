// What the template of a zone file receives. docs/reference/templates.md promises all of it. Every value is text that is
// already escaped: with numbers, Handlebars would add up `{{a}}{{b}}`.
import { must } from '../../base/invariant';
import { formatDuration } from '../../dns/duration';
import { withoutFinalDot } from '../../dns/name';
import { rdataText } from '../../dns/rdata';
import { perContent, type Content } from '../model/content';
import type { BuiltRecord } from '../model/record';
import type { Zone } from '../model/zone';
import type { SectionName } from '../sections/draft';
import { SECTIONS } from '../sections/table';
import type { Template } from './template';

type RecordContext = Readonly<Record<'owner' | 'ttl' | 'type' | 'data' | 'comment' | 'line', string>>;

interface Run {
  readonly title: string;
  readonly lines: string;
  readonly members: readonly BuiltRecord[];
}

const sharedContext = perContent((content) => {
  const [soa] = content.ofType('SOA');
  const [primary, hostmaster, , ...timers] = soa?.data.fields ?? [];
  const [refresh, retry, expire, negative] = timers.map((seconds) => formatDuration(Number(seconds)));
  const soaTtl = formatDuration(soa?.ttl ?? content.defaultTtl);
  return {
    ttl: formatDuration(content.defaultTtl),
    soa: { ttl: soaTtl, primary, hostmaster, serial: '', refresh, retry, expire, negative },
    runs: runsOf(content),
  };
});

/** A section makes its `records` only when a template asks for them. */
const sectionsOf = perContent((content) =>
  sharedContext(content).runs.map(({ title, lines, members }) => {
    let records: RecordContext[] | undefined;
    return {
      title,
      lines,
      get records() {
        return (records ??= members.map((record) => recordContext(record, content.defaultTtl)));
      },
    };
  }),
);

export function dataContext({ domain, view, content }: Zone, serial: number, template: Template): object {
  const { ttl, soa, runs } = sharedContext(content);
  return {
    domain: withoutFinalDot(domain),
    view: view ?? '',
    origin: domain,
    ttl,
    soa: { ...soa, serial: String(serial) },
    // The built-in template needs only the titles and the lines.
    sections: template.file ? sectionsOf(content) : runs,
  };
}

function runsOf({ records, defaultTtl }: Content): Run[] {
  const runs: { readonly title: string; readonly members: BuiltRecord[] }[] = [];
  let run: (typeof runs)[number] | undefined;
  for (const record of records) {
    if (record.origin.section === 'soa') continue;
    const title = titleOver(record, record.origin.section);
    if (run?.title === title) run.members.push(record);
    else runs.push((run = { title, members: [record] }));
  }
  return runs.map(({ title, members }) => ({
    title,
    members,
    lines: members.map((record) => lineOf(record, defaultTtl)).join('\n'),
  }));
}

function titleOver({ placed, copyOf }: BuiltRecord, section: SectionName): string {
  if (placed && !copyOf) return `Subdomain ${placed.subdomain}`;
  return must(SECTIONS[section].title, 'the title of a section that gives records');
}

function recordContext(record: BuiltRecord, defaultTtl: number): RecordContext {
  return {
    owner: record.owner,
    ttl: formatDuration(record.ttl),
    type: record.type,
    data: rdataText(record.data),
    comment: commentOn(record),
    line: lineOf(record, defaultTtl),
  };
}

function commentOn({ machine, owner }: BuiltRecord): string {
  return machine === undefined || machine.name === owner ? '' : `Machine ${machine.name}`;
}

function lineOf(record: BuiltRecord, defaultTtl: number): string {
  const ttl = record.ttl === defaultTtl ? '' : formatDuration(record.ttl);
  const { owner, type, data } = record;
  const columns = [owner.padEnd(20), ttl.padEnd(4), 'IN', type.padEnd(6), rdataText(data)];
  const comment = commentOn(record);
  if (comment) columns.push(';', comment);
  // Joined, it is one string in memory and not a tree of ten.
  return columns.join(' ');
}
