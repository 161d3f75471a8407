// The nozone.conf of NSD and of Knot. Both are lists of entries, with one `keyword: value` to a line.
import { attempt, Invalid } from '../../base/errors';
import { absolute, parseZoneFileName, ROOT, type Name } from '../../dns/name';
import type { Compiled } from '../../pipeline/compile';
import { append } from '../../pipeline/model/content';
import type { Target } from '../../pipeline/read/project';
import { INDEX_FILE } from '../../pipeline/render/file-names';
import type { Layout } from '../../pipeline/render/layout';
import { renderTargetConf } from '../../servers/common/files';

/** The lines of a zone, by their keyword. */
export type ZoneEntry = ReadonlyMap<string, string>;

export interface TargetEntries {
  readonly target: Exclude<Target, 'bind'>;
  readonly zones: ReadonlyMap<Name, ZoneEntry>;
  /** Remotes, ACLs and templates, by their section and name. */
  readonly others: ReadonlyMap<string, string>;
}

/** No statement of BIND's starts like this. */
const SECTION = /^(zone|pattern|template|key|remote|acl|include):/m;
const PATHS = ['zonefile', 'file'];

/** Undefined for the text of another server. Paths are left out, since they depend on where the output is. */
export function entriesIn(text: string): TargetEntries | undefined {
  if (!SECTION.test(text)) return undefined;
  const zones = new Map<Name, ZoneEntry>();
  const others = new Map<string, string>();
  for (const block of text.replace(/^\s*#.*/gm, '').split(/^(?=\w)/m)) {
    const section = SECTION.exec(block)?.[1] ?? 'include';
    if (section === 'include') continue;
    for (const entry of block.slice(section.length + 1).split(/^\s*- /m)) {
      const lines = entry.split('\n').map((line) => line.trim());
      const [first, ...rest] = lines.filter((line) => line !== '' && !PATHS.includes(keywordIn(line)));
      if (first === undefined) continue;
      const name = first.slice(first.indexOf(':') + 1).replace(/[\s"]/g, '');
      const domain = section === 'zone' ? attempt(parseZoneFileName, name) : undefined;
      if (domain === undefined || domain instanceof Invalid)
        others.set(`${section} ${name}`, `${section} ${name}: ${rest.join(', ')}`);
      else zones.set(absolute(domain, ROOT), byKeyword(rest));
    }
  }
  return { target: /^\s*- /m.test(text) ? 'knot' : 'nsd', zones, others };
}

export function isSecondaryEntry(entry: ZoneEntry): boolean {
  return entry.has('request-xfr') || entry.has('master');
}

function keywordIn(line: string): string {
  return line.slice(0, line.indexOf(':'));
}

function byKeyword(lines: readonly string[]): ZoneEntry {
  const all = new Map<string, string[]>();
  for (const line of lines) append(all, keywordIn(line), line);
  return new Map(Array.from(all, ([keyword, same]) => [keyword, same.join(', ')]));
}

/** Undefined for BIND. Key files that this machine lacks do not matter here. */
export function projectEntries(compiled: Compiled, layout: Layout): TargetEntries | undefined {
  if (layout.target === 'bind') return undefined;
  const files = renderTargetConf(compiled, layout, layout.target, () => undefined);
  return entriesIn(files.find(({ name }) => name === INDEX_FILE)?.text ?? '');
}
