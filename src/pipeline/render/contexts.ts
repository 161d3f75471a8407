// What the template of a zone file receives. docs/reference/templates.md promises all of it. Every value is text that is
// already escaped: with numbers, Handlebars would add up `{{a}}{{b}}`.
import { memoize, remembering } from '../../base/collections';
import { must } from '../../base/invariant';
import { formatDuration } from '../../dns/duration';
import { withoutFinalDot } from '../../dns/name';
import { rdataText, type Rdata } from '../../dns/rdata';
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

/** A zone that lacks its SOA has been reported. */
const NO_SOA: Rdata = { fields: [], names: [], bytes: 0 };

/** Many zones share their SOA. */
const soaContext = memoize(({ fields: [primary, hostmaster, , ...timers] }: Rdata) => {
  const [refresh, retry, expire, negative] = timers.map((seconds) => formatDuration(Number(seconds)));
  return { ttl: '', primary, hostmaster, serial: '', refresh, retry, expire, negative };
});

/** The built-in template needs only the titles and the lines. */
const briefSectionsOf = perContent((content) =>
  runsOf(content).map(({ title, lines }) => ({ title, lines })),
);

/** A section makes its `records` only when a template asks for them. */
const sectionsOf = perContent((content) =>
  runsOf(content).map(({ title, lines, members }) => {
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
  const soa = content.ofType('SOA')[0];
  return {
    domain: withoutFinalDot(domain),
    view: view ?? '',
    origin: domain,
    ttl: formatDuration(content.defaultTtl),
    soa: {
      ...soaContext(soa?.data ?? NO_SOA),
      ttl: formatDuration(soa?.ttl ?? content.defaultTtl),
      serial: String(serial),
    },
    sections: template.file ? sectionsOf(content) : briefSectionsOf(content),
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

const classAndType = remembering((type: string) => ` IN ${type.padEnd(6)} `);

function lineOf(record: BuiltRecord, defaultTtl: number): string {
  const ttl = record.ttl === defaultTtl ? '    ' : formatDuration(record.ttl).padEnd(4);
  const { owner, type, data } = record;
  const line = `${owner.padEnd(20)} ${ttl}${classAndType(type)}${rdataText(data)}`;
  const comment = commentOn(record);
  return comment ? `${line} ; ${comment}` : line;
}
