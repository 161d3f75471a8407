// A copy of what is about to go live, for the server's own checker to read.
import { dirname, join } from 'node:path';
import { scratchOn, type Scratch } from '../../../base/machine';
import { zoneKey } from '../../../dns/zone-id';
import { printableOutput } from '../../../servers/common/control-program';
import { spliced } from '../../../syntax/editing/splice';
import type { Configuration } from '../observe/configuration';
import type { DeployPlan, ToCheck } from '../plan/plan';
import type { DeploySite } from '../site';

const CHECKER_HINTS: readonly (readonly [RegExp, string])[] = [
  [
    /must be in views/,
    'with views, move every other zone into one; if the views are in named.conf, include nozone.conf inside one by hand',
  ],
  [
    /already exists|redefine acl|duplicate (?:identifier|key)/i,
    'add --adopt; or remove the old statement without reloading the server, and deploy again',
  ],
];

export function hintForComplaints(complaints: readonly string[]): string | undefined {
  return CHECKER_HINTS.find(([pattern]) => complaints.some((line) => pattern.test(line)))?.[1];
}

/** The checker's complaints, with the paths that the files will have. */
export async function checkStaged(
  site: DeploySite,
  { toCheck }: Pick<DeployPlan, 'toCheck'>,
): Promise<string[]> {
  if (!toCheck) return [];
  const { configuration, passed } = toCheck;
  // BIND's checker loads every zone that it is shown. A statement may need one that is left out, so only a pass counts.
  const mayLeaveOut = [...configuration.files.values()].some(({ file }) => passed?.has(file.path));
  if (mayLeaveOut && (await complaintsAbout(site, toCheck)).length === 0) return [];
  return complaintsAbout(site, { ...toCheck, passed: undefined });
}

async function complaintsAbout(
  { machine, server, keptFiles }: DeploySite,
  { configuration, loads, passed = new Set() }: ToCheck,
): Promise<string[]> {
  // The configuration may hold secrets, which no other user can read there.
  const scratch = scratchOn(machine);
  const originals = new Map<string, string>();
  const placeFor = (path: string): string => {
    const copy = join(scratch.folder, `${originals.size}.staged`);
    originals.set(copy, path);
    return copy;
  };
  const zones = loads.map(({ zone: { domain, view }, path, text }) => {
    const copy = placeFor(keptFiles.get(zoneKey({ domain, view }))?.file ?? path);
    scratch.files.set(copy, text);
    return { domain, view, path: copy };
  });
  const root = stageConfiguration(configuration, new Map(originals), passed, placeFor, scratch.files);
  const complaints = await server.check({ scratch, root, folder: dirname(configuration.root), zones });
  const unstaged = (line: string): string =>
    line
      .replaceAll(scratch.folder, '\0')
      .replace(/\0(\/\d+\.staged)/g, (_, name: string) => originals.get(scratch.folder + name) ?? name);
  return printableOutput(complaints.map(unstaged).join('\n'));
}

const QUOTED = /"(?:[^"\\\n]|\\.)*"/g;

/** Copies the files that change, include others or name new data, and points each at the copies. */
function stageConfiguration(
  { root, files, overlay, dialect, source }: Configuration,
  dataCopies: ReadonlyMap<string, string>,
  leftOut: ReadonlySet<string>,
  placeFor: (path: string) => string,
  staged: Scratch['files'],
): string {
  const strings = new Map<string, string>();
  for (const [copy, path] of dataCopies) {
    if (dialect.dataPath) strings.set(`"${dialect.dataPath(path)}"`, `"${dialect.dataPath(copy)}"`);
  }
  const copied = [...files].filter(
    ([identity, { file, includes }]) =>
      overlay.has(identity) ||
      includes.size > 0 ||
      file.text.match(QUOTED)?.some((string) => strings.has(string)),
  );
  const copies = new Map(copied.map(([identity, { file }]) => [identity, placeFor(file.path)]));
  const stagedPath = (path: string): string => copies.get(source.identity(path)) ?? path;
  for (const [, { file, includes }] of copied) {
    const splices = [...includes.values()]
      .filter(({ paths }) => paths.length > 0)
      .map(({ start, end, paths }) => ({
        start,
        end,
        text: dialect.including(paths.filter((path) => !leftOut.has(path)).map(stagedPath)),
      }));
    const { text } = spliced(file, splices);
    staged.set(
      stagedPath(file.path),
      text.replace(QUOTED, (string) => strings.get(string) ?? string),
    );
  }
  return stagedPath(root);
}
