// The project's servers, as live/ works on them.
import { basename } from 'node:path';
import { EnvironmentError } from '../../base/errors';
import { seenFromChroot } from '../../live/deploy/relocated';
import type { Member } from '../../live/fleet/members';
import type { Compiled } from '../../pipeline/compile';
import { placeOutput } from '../../pipeline/layout';
import { LOCAL, type ProjectServer } from '../../pipeline/read/servers';
import { driverOf, TARGETS } from '../../servers/targets';
import { withMachine } from './machines';
import { layoutOptionsOf } from './servers';

/** No file is near this, so those of another machine are shown by their whole paths. */
const NOWHERE = '/dev/null';

/** `ssh` is the program that `--ssh` gives, with its options. */
export function memberOf(
  server: ProjectServer,
  compiled: Compiled,
  ssh: readonly string[] | undefined,
  cwd: string,
): Member {
  const { name, address, command, namedConf, root } = server;
  checkControlProgram(server);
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
      cwd: server.ssh === LOCAL ? cwd : NOWHERE,
    },
    connect: server.ssh === undefined ? undefined : (work) => withMachine(server, ssh, work),
  };
}

/** In a project with several kinds of server, one's `target` is easily left out. */
function checkControlProgram({ name, target, command: [program = ''] = [] }: ProjectServer): void {
  const owner = TARGETS.find((one) => driverOf(one).controlCommand(undefined)[0] === basename(program));
  if (owner && owner.name !== target) {
    throw new EnvironmentError(
      `${name} has the target ${target}, but ${basename(program)} controls ${owner.title}`,
      `give the server target: ${owner.name}`,
    );
  }
}
