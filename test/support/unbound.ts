// A validating resolver under a private root. It sends from loopback, so no question can leave the machine.
import { join } from 'node:path';
import { freePort, LOOPBACK, startDaemon } from './daemon';
import { outputOf } from './run';
import { scratch, writeFiles } from './scratch';

/** `root` and the values of `stubs`, which are by domain, read `ADDRESS@PORT`. `anchor` is the rdata of the root's DS. */
export async function startUnbound(root: string, anchor: string, stubs: Record<string, string>) {
  const [port, folder] = [await freePort(), scratch()];
  const stubZones = Object.entries(stubs).map(
    ([name, at]) => `stub-zone:\n  name: "${name}"\n  stub-addr: ${at}\n`,
  );
  // As a stub on another port than 53, the root times out.
  writeFiles(folder, {
    'unbound.conf': `server:
  interface: ${LOOPBACK}@${port}
  outgoing-interface: ${LOOPBACK}
  do-ip6: no
  do-not-query-localhost: no
  username: ""
  chroot: ""
  directory: "${folder}"
  pidfile: ""
  use-syslog: no
  local-zone: "test." nodefault
  trust-anchor: ". DS ${anchor}"
  val-log-level: 2
  val-sig-skew-min: 0
  val-sig-skew-max: 1
forward-zone:
  name: "."
  forward-addr: ${root}
${stubZones.join('')}`,
  });
  const daemon = await startDaemon('unbound', ['-d', '-c', join(folder, 'unbound.conf')], /start of service/);
  /** `secure`, `insecure`, or a status such as `SERVFAIL`. */
  const judge = (name: string, type = 'A') => {
    const said = outputOf('dig', ['-r', `@${LOOPBACK}`, '-p', String(port), '+adflag', name, type]);
    const status = /status: (\w+)/.exec(said)?.[1];
    if (status !== 'NOERROR' && status !== 'NXDOMAIN') return status;
    return /^;; flags:[^;]* ad\b/m.test(said) ? 'secure' : 'insecure';
  };
  return { ...daemon, port, judge };
}
