// Another machine, reached through the user's own ssh. It needs a POSIX shell and the coreutils, and nothing of ours.
import { isIP } from 'node:net';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Machine } from '../../base/machine';
import { startTimeIn } from '../lock';
import { Connection, type SshOptions } from './connection';
import { installOn } from './install';
import { withLock } from './lock';
import { runAll } from './programs';
import { readAll } from './read';

export interface SshMachine extends Machine {
  close(): Promise<void>;
}

const FACTS = {
  userId: 'id -u',
  host: 'uname -n',
  addresses: 'hostname -I || ip -o address',
  home: 'printf %s "$nz_home"',
  umask: 'umask',
  pid: 'echo $$',
  stat: 'cat /proc/$$/stat',
  container: 'readlink /proc/$$/ns/pid',
  time: 'date +%s.%N',
};

/** This and every operation throw `NoConnection` where the machine cannot be reached. */
export async function sshMachine(options: SshOptions): Promise<SshMachine> {
  const far = await Connection.open(options);
  const answers = await far.ask(Object.values(FACTS).map((command) => `${command}; nz_part`));
  const fact = (name: keyof typeof FACTS): string =>
    answers[Object.keys(FACTS).indexOf(name)]?.toString().trim() ?? '';
  // Times of files are compared with it, so it is the server's clock.
  const ahead = Math.round(parseFloat(fact('time')) * 1000) - Date.now();
  const now = (): number => Date.now() + ahead;
  const [pid, host, container] = [Number(fact('pid')), fact('host'), fact('container')];
  const shell = { pid, started: startTimeIn(fact('stat')), host, container };
  const home = fact('home');
  const addresses = fact('addresses').split(/[\s/]+/);
  return {
    userId: Number(fact('userId')),
    ownNames: [host, ...addresses.filter((address) => isIP(address))],
    temporaryFolder: dirname(home),
    read: (requests) => readAll(far, requests),
    install: (batch) => installOn(far, batch, { umask: parseInt(fact('umask'), 8), home, now }),
    run: (programs, scratch) => runAll(far, programs, scratch),
    withLock: (folders, work) => withLock(far, shell, now, folders, work),
    wait: (milliseconds) => sleep(milliseconds),
    now,
    close: () => far.close(),
  };
}
