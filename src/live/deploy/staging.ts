// A copy of what is about to go live, for the server's own checker to read.
import { dirname, join } from 'node:path';
import type { ZoneId } from '../../dns/zone-id';
import { withScratchFolder, type ScratchFolder } from '../../host/scratch';
import { printableOutput } from '../../servers/common/control-program';
import type { ServerDriver } from '../../servers/common/driver';
import { spliced } from '../../syntax/editing/splice';
import { identityOf, type Configuration } from './configuration';

const CHECKER_HINTS: readonly (readonly [RegExp, string])[] = [
  [
    /must be in views/,
    'with views, move every other zone into one; if the views are in named.conf, include nozone.conf inside one by hand',
  ],
  [
    /zone .*already exists|duplicate identifier/i,
    'remove the old statement without reloading the server, and deploy again',
  ],
];

export function hintForComplaints(complaints: readonly string[]): string | undefined {
  return CHECKER_HINTS.find(([pattern]) => complaints.some((line) => pattern.test(line)))?.[1];
}

/** The checker's complaints, with the paths that the files will have. */
export function checkStaged(
  server: ServerDriver,
  configuration: Configuration,
  data: readonly (ZoneId & { readonly path: string; readonly text: string })[],
): Promise<string[]> {
  // The configuration may hold secrets, which no other user can read there.
  return withScratchFolder(async ({ path: stage, write }) => {
    const originals = new Map<string, string>();
    const placeFor = (path: string): string => {
      const copy = join(stage, `${originals.size}.staged`);
      originals.set(copy, path);
      return copy;
    };
    const zones = data.map(({ domain, view, path, text }) => {
      const copy = placeFor(path);
      write(copy, text);
      return { domain, view, path: copy };
    });
    const root = stageConfiguration(configuration, new Map(originals), placeFor, write);
    const complaints = await server.check({ root, folder: dirname(configuration.root), zones });
    const unstaged = (line: string): string =>
      line
        .replaceAll(stage, '\0')
        .replace(/\0(\/\d+\.staged)/g, (_, name: string) => originals.get(stage + name) ?? name);
    return printableOutput(complaints.map(unstaged).join('\n'));
  });
}

/** Copies the files that change or that include others, and points each at the copies. */
function stageConfiguration(
  { root, files, overlay, dialect }: Configuration,
  dataCopies: ReadonlyMap<string, string>,
  placeFor: (path: string) => string,
  write: ScratchFolder['write'],
): string {
  const copied = [...files].filter(([identity, { includes }]) => overlay.has(identity) || includes.size > 0);
  const copies = new Map(copied.map(([identity, { file }]) => [identity, placeFor(file.path)]));
  const stagedPath = (path: string): string => copies.get(identityOf(path)) ?? path;
  const strings = new Map<string, string>();
  for (const [copy, path] of dataCopies) {
    if (dialect.dataPath) strings.set(`"${dialect.dataPath(path)}"`, `"${dialect.dataPath(copy)}"`);
  }
  for (const [, { file, includes }] of copied) {
    const splices = [...includes.values()]
      .filter(({ paths }) => paths.length > 0)
      .map(({ start, end, paths }) => ({ start, end, text: dialect.including(paths.map(stagedPath)) }));
    const { text } = spliced(file, splices);
    write(
      stagedPath(file.path),
      text.replace(/"(?:[^"\\\n]|\\.)*"/g, (string) => strings.get(string) ?? string),
    );
  }
  return stagedPath(root);
}
