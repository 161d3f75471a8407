// The zones and keys of nsd.conf or knot.conf that nozone.conf has too, and that the server takes only once.
import { quote } from '../../base/diagnostics/wording';
import type { Place, SourceFile } from '../../base/file';
import { colonValue, entryName, readColonConf, type ColonEntry } from '../../syntax/colon-conf';
import { canonicalName } from '../../syntax/named-conf/syntax';
import type { ColonServer } from './colon-server';
import type { ReplacedStatement, Replacement, ServerConfiguration } from './driver';
import { otherSecret } from './key-files';
import { zoneNamed } from './live-zones';

export function replacedInColonConf(
  { main, reader }: ServerConfiguration,
  colon: ColonServer,
  isProjects: (file: SourceFile) => boolean,
): Replacement {
  const includes: { at: Place; files: readonly SourceFile[] }[] = [];
  const entries = readColonConf(main, colon.name, {
    ...reader,
    filesOf(at) {
      const files = reader.filesOf(at);
      includes.push({ at, files: files ?? [] });
      return files;
    },
  });
  const ofProject = new Set(includes.filter(({ at }) => isProjects(at.file)).flatMap(({ files }) => files));
  const twice = includes.filter(
    ({ at, files }) => !isProjects(at.file) && files.length > 0 && files.every((file) => ofProject.has(file)),
  );
  const news = new Map(entries.filter(({ file }) => isProjects(file)).map((one) => [idOf(one), one]));

  const staying: ColonEntry[] = [];
  const replaced: ReplacedStatement[] = twice.map(({ at }) => ({ at, text: textOf(at) }));
  for (const old of entries.filter(({ file }) => !isProjects(file))) {
    const successor = idOf(old) === undefined ? undefined : news.get(idOf(old));
    const name = entryName(old) ?? '';
    if (!successor) {
      staying.push(old);
    } else if (old.section === 'key') {
      if (secretOf(old) !== secretOf(successor)) throw otherSecret(name, old);
      replaced.push({ at: withItsIncludes(old, includes), text: `key ${quote(name)}` });
    } else {
      replaced.push({
        at: withItsIncludes(old, includes),
        text: `zone ${old.settings.map(textOf).join(', ')}`,
      });
    }
  }
  const user = staying.find((entry) => {
    const keys = entry.settings.filter(({ keyword }) => keyword === 'key').flatMap(({ values }) => values);
    return colon.needsKeysFirst && keys.some(({ text }) => news.has(`key ${canonicalName(text)}`));
  });
  return { replaced, includeAt: user && headingOf(user) };
}

function idOf(entry: ColonEntry): string | undefined {
  const name = entryName(entry);
  if (entry.section === 'zone') return `zone ${zoneNamed(name)[0]?.domain ?? ''}`;
  return entry.section === 'key' ? `key ${canonicalName(name ?? '')}` : undefined;
}

function secretOf(key: ColonEntry): string {
  return `${colonValue(key, 'algorithm')?.replace('hmac-', '') ?? 'sha256'} ${colonValue(key, 'secret') ?? ''}`;
}

function textOf({ file, start, end }: Place): string {
  return file.text.slice(start, end).replace(/\s+/g, ' ');
}

/** In NSD, an include that is left behind would give its settings to the entry above. */
function withItsIncludes(
  { file, start, end, settings }: ColonEntry,
  includes: readonly { at: Place; files: readonly SourceFile[] }[],
): Place {
  const others = new Set(settings.map((setting) => setting.file).filter((one) => one !== file));
  let last = end;
  for (const { at, files } of others.size > 0 ? includes : []) {
    const follows =
      at.file === file && at.start >= last && /^(?:\s|#.*\n)*$/.test(file.text.slice(last, at.start));
    if (follows && files.some((one) => others.has(one))) last = at.end;
  }
  return file.place(start, last);
}

/** The start of the section that an entry of Knot stands in. */
function headingOf({ file, start }: ColonEntry): Place {
  return file.place([...file.text.slice(0, start + 1).matchAll(/^\w/gm)].at(-1)?.index ?? 0);
}
