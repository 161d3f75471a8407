// The file of keys and the index that names them are replaced one after the other.
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { describeWith } from '../../support/bind';
import { nozone } from '../../support/cli';
import { run } from '../../support/run';
import { loseFolder, scratch, writeFiles } from '../../support/scratch';
import { keyFileText } from '../../support/servers';
import { OLD, primary, zone } from './support';

for (const [software, target, check] of [
  ['Knot', 'knot', (file) => run('knotc', ['-c', file, 'conf-check'])],
  ['NSD', 'nsd', (file) => run('nsd-checkconf', [file])],
]) {
  describeWith(software, `a key that takes another's place in ${software}`, () => {
    test('leaves a configuration that loads, wherever the deploy is killed', async () => {
      const site = await primary(target);
      const write = (key) => {
        writeFiles(site.root, { [`${key}.key`]: keyFileText(key) });
        site.project(
          zone('a', 'a.test', OLD, `transfer: {key: ${key}}`),
          `keys: {${key}: {file: ${key}.key}}`,
        );
      };
      write('first');
      expect(site.deploy()).toMatchObject({ status: 0 });
      const killer = `--require ${JSON.stringify(join(__dirname, 'model', 'kill-at.cjs'))}`;
      const textOf = (name) => readFileSync(join(site.out, name), 'utf8');
      const backup = scratch();
      cpSync(site.out, backup, { recursive: true });
      write('second');
      for (let at = 1; textOf('nozone.conf').includes('first'); at++) {
        // What a killed run leaves behind would shift the count.
        loseFolder(site.out);
        cpSync(backup, site.out, { recursive: true });
        const env = { NODE_OPTIONS: killer, KILL_AT: `${at}`, KILL_SIGNAL: 'SIGKILL', KILL_FOLDER: site.out };
        expect(nozone(site.args([]), { cwd: site.root, env }).status).toBeNull();
        expect(check(site.server.configuration)).toMatchObject({ status: 0 });
      }
      expect(site.deploy()).toMatchObject({ status: 0 });
      expect(textOf('nozone-keys.conf').match(/first|second/g)).toEqual(['second']);
    });
  });
}
