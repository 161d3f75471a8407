// The server's own files, without the statements that the project takes the place of.
import { join } from 'node:path';
import { groupBy } from '../../../base/collections';
import { toByteString, type SourceFile } from '../../../base/file';
import type { FileChange } from '../../../base/machine';
import { INDEX_FILE } from '../../../pipeline/model/file-names';
import type { ReplacedStatement } from '../../../servers/common/driver';
import { insertion, lineEndingOf, spliced, type Splice } from '../../../syntax/editing/splice';
import { Configuration } from '../observe/configuration';
import type { ComingConfiguration } from '../observe/observation';
import type { DeploySite } from '../site';

/** `both` has the project's files and the include, beside the old statements. */
export function withoutOldStatements(site: DeploySite, both: ComingConfiguration): ComingConfiguration {
  const { files, folders, configuration: old } = site;
  const { dialect, root } = old;
  const index = join(folders.conf, INDEX_FILE);
  const ofProject = filesFrom(both.coming, index);
  const { replaced, includeAt } = dialect.replacedIn(both.coming, (file) => ofProject.has(file));
  if (replaced.length === 0) return both;

  const overlay = new Map(both.coming.overlay);
  const edits = new Map<string, FileChange>();
  const [appended] = both.edits;
  const spot = appended && includeAt;
  if (spot) overlay.delete(files.identity(appended.path));
  else if (appended) edits.set(files.identity(appended.path), appended);

  const byFile = groupBy(replaced, ({ at }) => at.file);
  for (const file of new Set([...byFile.keys(), ...(spot ? [spot.file] : [])])) {
    const splices = (byFile.get(file) ?? []).map(removal);
    if (spot?.file === file) {
      const start = splices.find((one) => one.start < spot.start && spot.start < one.end)?.start;
      splices.push(insertion(start ?? spot.start, dialect.including([index]) + lineEndingOf(file.text)));
    }
    // The include at the end moved no offset.
    const { text } = spliced((spot ? old.get(file.path)?.file : undefined) ?? file, splices);
    const identity = files.identity(file.path);
    overlay.set(identity, text);
    edits.set(identity, { path: file.path, text: Buffer.from(toByteString(text), 'latin1'), inPlace: true });
  }
  // No server starts with a zone twice, so the file that gets the include comes last.
  const last = spot?.file.path ?? appended?.path;
  return {
    coming: new Configuration(files, root, dialect, overlay),
    edits: [...edits.values()].sort((a, b) => Number(a.path === last) - Number(b.path === last)),
    includer: last,
    replaced,
  };
}

function filesFrom(configuration: Configuration, path: string): Set<SourceFile> {
  const found = new Set([configuration.get(path)]);
  for (const one of found) {
    for (const { paths } of one?.includes.values() ?? [])
      for (const inner of paths) found.add(configuration.get(inner));
  }
  return new Set([...found].flatMap((one) => one?.file ?? []));
}

/** A statement that has its lines to itself takes them along. Comments round it stay. */
function removal({ at: { file, start, end } }: ReplacedStatement): Splice {
  const lineStart = file.text.lastIndexOf('\n', start) + 1;
  const lineEnd = file.text.indexOf('\n', end) + 1 || file.text.length;
  const isAlone = /^[ \t\r\n]*$/.test(file.text.slice(lineStart, start) + file.text.slice(end, lineEnd));
  return isAlone ? { start: lineStart, end: lineEnd, text: '' } : { start, end, text: '' };
}
