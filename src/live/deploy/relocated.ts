// A machine on which files lie elsewhere than a deploy takes them to: in a chroot, or where a zone had them before.
import { join, relative, sep } from 'node:path';
import type { Machine } from '../../base/machine';

export function relocated(machine: Machine, placeOf: (path: string) => string): Machine {
  const moved = <T extends { readonly path: string }>(one: T): T => ({ ...one, path: placeOf(one.path) });
  return {
    ...machine,
    async read(requests) {
      const found = await machine.read(requests.map(moved));
      return new Map(
        requests.flatMap(({ path }) => {
          const info = found.get(placeOf(path));
          return info ? [[path, info] as const] : [];
        }),
      );
    },
    install: ({ folders = [], phases = [], grants = [], touches = [] }) =>
      machine.install({
        folders: folders.map(placeOf),
        phases: phases.map((phase) => phase.map(moved)),
        grants: grants.map(moved),
        touches: touches.map(placeOf),
      }),
    run: (programs, scratch) =>
      machine.run(
        programs.map((program) => ({ ...program, ...(program.cwd && { cwd: placeOf(program.cwd) }) })),
        scratch && {
          folder: placeOf(scratch.folder),
          files: new Map(Array.from(scratch.files, ([path, text]) => [placeOf(path), text])),
        },
      ),
    withLock: (folders, work) => machine.withLock(folders.map(placeOf), work),
    wait: (milliseconds) => machine.wait(milliseconds),
    now: () => machine.now(),
  };
}

/** Its paths are those that the server sees. Programs run outside, and a chroot seldom has a folder for scratch files. */
export function insideChroot(machine: Machine, root: string): Machine {
  return { ...relocated(machine, (path) => join(root, path)), temporaryFolder: sep };
}

/** A path that does not lead into the chroot is taken to be the server's already. */
export function seenFromChroot(root: string | undefined, path: string): string {
  const inner = root === undefined ? '..' : relative(root, path);
  return inner.split(sep)[0] === '..' ? path : join(sep, inner);
}
