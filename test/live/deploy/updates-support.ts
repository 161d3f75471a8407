// A server with a zone that another client updates.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect } from '@jest/globals';
import { nozone } from '../../support/cli';
import { eventually } from '../../support/daemon';
import { outputOf } from '../../support/run';
import { keyFileText } from '../../support/servers';
import { OLD, primary } from './support';

export const GRANT = 'updates: {upd: {names: ["*.pool", _acme-challenge]}}';
export const POLICY =
  'update-policy: [grant upd subdomain pool.a.test. ANY, grant upd name _acme-challenge.a.test. TXT]';
export const IN_PLACE = `named: {${POLICY}, dnssec-policy: default, inline-signing: no}`;
export const VIEWS = 'views: {inside: {match-clients: [127.0.0.1]}, outside: {match-clients: [127.0.0.2]}}';

const clients = [];
afterEach(() => Promise.all(clients.splice(0).map((stop) => stop())));

/** `from` is the address of the other writer, and of the questions. */
export async function shared(target, { options = '', top = '', from = '127.0.0.1' } = {}) {
  const site = await primary(target, { options });
  const { root, server } = site;
  const key = join(root, 'upd.key');
  writeFileSync(key, keyFileText('upd'));
  const head = `server 127.0.0.1 ${server.port}\nlocal ${from}\nzone a.test\n`;
  const dig = (...words) =>
    outputOf('dig', ['-r', '-b', from, '@127.0.0.1', '-p', `${server.port}`, ...words]);
  const ask = (name, type = 'A') => dig('+short', name, type).split('\n').filter(Boolean).sort();
  return {
    ...site,
    ask,
    dig,
    /** Enough records stay that no change deletes too many. */
    write(records, more, dns = '[a.example.net., b.example.net.]') {
      const filler = Array.from({ length: 12 }, (_, index) => `f${index}: {A: ${OLD}}`);
      const body = `domains: a.test, dns: ${dns}, records: {${[...filler, records]}}, ${more}`;
      site.project(`  a: {${body}}\n`, `keys: {upd: {file: upd.key}}\n${top}`);
    },
    succeeds(...flags) {
      const outcome = site.deploy(...flags);
      const stderr = expect.stringMatching(/^$|^.*\[serial-history\]\n[^]*\n1 warning\n$/);
      expect(outcome).toMatchObject({ status: 0, stderr });
      return outcome;
    },
    update: (...lines) => outputOf('nsupdate', ['-k', key], { input: `${head}${lines.join('\n')}\nsend\n` }),
    verify: () => nozone(['verify', '--server', `127.0.0.1:${server.port}`], { cwd: root }),
    /** Adds one lease after another. The function that it gives stops it, and says what the server answered. */
    async stream() {
      const [log, stop] = [join(root, 'leases'), join(root, 'stop')];
      const script = `i=0; until [ -e "$3" ]; do i=$((i + 1))
        printf '%sadd h%s.pool.a.test 60 A 192.0.2.50\\nsend\\n' "$1" $i | nsupdate -v -k "$0" && r=taken || r=refused
        echo $r h$i.pool.a.test >> "$2"; done`;
      const ended = once(spawn('sh', ['-c', script, key, head, log, stop], { stdio: 'ignore' }), 'close');
      const finish = async () => {
        writeFileSync(stop, '');
        await ended;
        const names = (result) => readFileSync(log, 'utf8').match(new RegExp(`(?<=${result} ).*`, 'g')) ?? [];
        return { taken: names('taken'), refused: names('refused') };
      };
      clients.push(finish);
      await eventually(() => expect(readFileSync(log, 'utf8')).toContain('taken'));
      return finish;
    },
    expectLeases: (names) =>
      expect(
        dig('+short', ...names)
          .split('\n')
          .filter(Boolean),
      ).toHaveLength(names.length),
  };
}
