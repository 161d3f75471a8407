// The project's servers, as live/ works on them.
import { seenFromChroot } from '../../live/deploy/relocated';
import type { Member } from '../../live/fleet/members';
import type { Compiled } from '../../pipeline/compile';
import { placeOutput } from '../../pipeline/layout';
import type { ProjectServer } from '../../pipeline/read/servers';
import { withMachine } from './machines';
import { layoutOptionsOf } from './servers';

/** `ssh` is the program that `--ssh` gives, with its options. */
export function memberOf(
  server: ProjectServer,
  compiled: Compiled,
  ssh: readonly string[] | undefined,
  cwd: string,
): Member {
  const { name, address, command, namedConf, root } = server;
  const options = layoutOptionsOf(server, compiled.project);
  const inside = (path: string): string => seenFromChroot(root, path);
  const { layout } = placeOutput(
    { ...options, confdir: inside(options.confdir), datadir: inside(options.datadir) },
    compiled,
    cwd,
  );
  return {
    name,
    layout,
    site: {
      target: layout.target,
      folders: { conf: layout.confdir, data: layout.datadir },
      writesNamedConf: compiled.server.named !== undefined,
      address,
      command,
      namedConf: namedConf && inside(namedConf),
      root,
      cwd,
    },
    connect: server.ssh === undefined ? undefined : (work) => withMachine(server, ssh, work),
  };
}
