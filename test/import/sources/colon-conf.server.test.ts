import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { describeWith } from '../../support/bind';
import { nozone } from '../../support/cli';
import { eventually, freePort } from '../../support/daemon';
import { scratch } from '../../support/scratch';
import { startKnot, startNsd } from '../../support/servers';
import { HEAD } from './support';

const SECRET = 'algorithm: hmac-sha256\n    secret: c2VjcmV0c2VjcmV0c2VjcmV0\n';

const NSD = (folder, port) => `include: "${folder}/keys.conf"
pattern:
  name: own
  zonefile: "%s.zone"
  notify: 127.0.0.1@${port} NOKEY
  provide-xfr: 127.0.0.1 NOKEY
zone:
  name: example.com
  include-pattern: own
`;

// The policy stands below the remote that names the key, as in Knot's own sample.
const KNOT = (folder, port) => `include: keys.conf
remote:
  - id: second
    address: 127.0.0.1@${port}
    key: xfr
acl:
  - id: copy
    remote: second
    action: transfer
policy:
  - id: own
    algorithm: ecdsap256sha256
zone:
  - domain: example.com
    storage: "${folder}"
    notify: second
    acl: copy
    dnssec-signing: on
    dnssec-policy: own
`;

for (const [software, start, statementsOf, keys] of [
  ['NSD', startNsd, NSD, `key:\n    name: xfr\n    ${SECRET}`],
  ['Knot', startKnot, KNOT, `key:\n  - id: xfr\n    ${SECRET}`],
] as const) {
  describeWith(software, `an imported ${software}`, () => {
    test('is taken over by the next command, and answers as before', async () => {
      const cwd = scratch({ 'keys.conf': keys, 'example.com.zone': `${HEAD}www A 192.0.2.1\n` });
      const server = await start({ folder: cwd, statements: statementsOf(cwd, await freePort()) });
      try {
        const answer = () => server.ask('www.example.com', 'A');
        await eventually(async () => expect(JSON.stringify(await answer())).toContain('192.0.2.1'));
        const before = await answer();
        expect(nozone(['import', server.configuration, '--out', 'dns'], { cwd })).toMatchObject({
          status: 0,
        });
        const deploy = [
          ...['deploy', '-c', 'dns', '--out', join(cwd, 'out'), '--adopt'],
          ...['--named-conf', server.configuration, '--server', `127.0.0.1:${server.port}`],
          ...['--rndc', server.control.join(' ')],
        ];
        expect(nozone(deploy, { cwd })).toMatchObject({ status: 0 });
        expect(await answer()).toEqual(before);
      } finally {
        await server.stop();
      }
    });
  });
}
