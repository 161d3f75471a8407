// A zone of the server's own that lies inside one of the project.
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { describeWith } from '../../support/bind';
import { writeFiles } from '../../support/scratch';
import { startFleet } from '../fleet/support';

const OWN = '$TTL 60\n@ SOA a.example.net. h.example.net. 1 60 60 6000 60\n@ NS a.example.net.\n';
const STATEMENTS = {
  bind: (file) => `zone "lab.example.com" { type primary; file "${file}"; };
zone "web.example.com" { type forward; };\n`,
  nsd: (file) => `zone:\n  name: lab.example.com\n  zonefile: ${file}\n`,
  knot: (file) => `zone:\n  - domain: lab.example.com\n    file: ${file}\n`,
};
const HIDDEN = 'example.com has records that are not served: the server answers for lab.example.com from';

for (const [title, target] of [
  ['BIND', 'bind'],
  ['NSD', 'nsd'],
  ['Knot', 'knot'],
] as const) {
  describeWith(title, `a zone of ${title}'s own`, () => {
    test('fails verify while it hides a record', async () => {
      const { servers, write, run, web } = await startFleet({ p: target });
      const { folder, configuration, port } = servers.p;
      writeFiles(folder, { 'own.db': OWN });
      appendFileSync(configuration, STATEMENTS[target](join(folder, 'own.db')));
      const transfer = `transfer: {secondaries: [{address: 127.0.0.1, port: ${port}}], key: null}`;
      const deployAndVerify = (records: string) => {
        write({ zone: `records: {${records}}\n    ${transfer}` });
        expect(run('deploy', '--force')).toMatchObject({ status: 0 });
        return [run('verify'), run('verify', '--server', `127.0.0.1:${port}`)];
      };
      const bothWays = (status: number, words: string) =>
        ['read on the server', 'compared by AXFR'].map((how) => ({
          status,
          stdout: expect.stringContaining(`(${how})\n${words}`),
        }));

      expect(deployAndVerify('www.lab: {A: 192.0.2.7}')).toMatchObject(bothWays(1, `  ${HIDDEN}`));
      expect(web('www.lab.example.com')).toEqual([undefined]);
      expect(run('diff', '--server', `127.0.0.1:${port}`).stdout).toContain(HIDDEN);
      for (const records of ['lab: {NS: a.example.net.}', "'*': {A: 192.0.2.7}"])
        expect(deployAndVerify(records)).toMatchObject(bothWays(0, ''));
    }, 120_000);
  });
}
