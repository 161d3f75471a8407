// The machine of one of the project's servers.
import type { Machine } from '../../base/machine';
import { localMachine } from '../../host/machine';
import { sshMachine } from '../../host/ssh/machine';
import { parseCommand } from '../../pipeline/read/deploy';
import { LOCAL, type ProjectServer } from '../../pipeline/read/servers';
import { asFlag, single } from './flags';

export const SSH_FLAG = single('ssh', 'The ssh program, with its options', asFlag('ssh', parseCommand));

/** For a server that has `ssh`. `command` is that of `--ssh`. The one connection lasts as long as the work. */
export async function withMachine<T>(
  { ssh, sudo }: ProjectServer,
  command: readonly string[] | undefined,
  work: (machine: Machine) => Promise<T>,
): Promise<T> {
  if (ssh === undefined) throw new RangeError('the server has no machine');
  if (ssh === LOCAL && !sudo) return work(localMachine());
  const machine = await sshMachine({ destination: ssh === LOCAL ? undefined : ssh, command, sudo });
  try {
    return await work(machine);
  } finally {
    await machine.close();
  }
}
