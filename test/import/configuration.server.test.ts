import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { importZones } from '../../src/cli/import/import';
import { diskSource } from '../../src/host/disk';
import { build } from '../../src/index';
import { describeWithBind } from '../support/bind';
import { startNamed } from '../support/named';
import { NOW } from '../support/project';
import { outputOf } from '../support/run';
import { scratch, writeFiles } from '../support/scratch';
import { HEAD } from './sources/support';

const SECRET = 'c2VjcmV0c2VjcmV0c2VjcmV0';
const key = (name) => `key "${name}" { algorithm hmac-sha256; secret "${SECRET}"; };\n`;
const primary = (name, file = 'db', options = '') =>
  `zone "${name}" { type primary; file "${file}"; ${options} };\n`;

describeWithBind('an imported server with two views', () => {
  test('gives each client the answers that the original gave', async () => {
    const folder = scratch();
    const zone = (name, file, options = '') => primary(name, join(folder, file), options);
    // What stays in named.conf may name an ACL that nozone.conf defines further down.
    const staying = `${key('inline')} acl staying { office; };`;
    const replaced = `include "${folder}/xfr.key"; acl office { 127.0.0.2; key inline; };
      view inside { match-clients { office; }; ${zone('example.com', 'inside')} ${zone('lan.test', 'inside')}
        ${zone('both.test', 'outside')} zone "forwarded.test" { type forward; forwarders { }; }; };
      view outside { match-clients { any; }; allow-transfer { none; };
        ${zone('example.com', 'outside', 'allow-transfer { key xfr; };')} zone both.test { in-view inside; }; };`;
    writeFiles(folder, {
      'named.conf': staying + replaced,
      'xfr.key': key('xfr'),
      inside: `${HEAD}www A 10.0.0.1\nwiki CNAME www\n`,
      outside: `${HEAD}www 60 A 192.0.2.1\n`,
    });
    const { project } = await importZones(diskSource(folder), { sources: ['named.conf'], factor: true });
    const out = join(folder, 'out');
    writeFiles(
      out,
      build({ now: NOW, files: Object.fromEntries(project.files), confdir: out, datadir: out }).files,
    );

    const answersOf = async (statements: string) => {
      const named = await startNamed(statements);
      const questions = ['example.com', 'lan.test', 'both.test'].flatMap((domain) => [
        `www.${domain} A`,
        `wiki.${domain} A`,
        `${domain} AXFR`,
      ]);
      const ask = (client: string) =>
        outputOf('dig', ['-r', '+noall', '+answer', '-f', '-'], {
          input: questions.map((one) => `@127.0.0.1 -p ${named.port} -b ${client} ${one}\n`).join(''),
        })
          .split('\n')
          .filter((line) => !/\sSOA\s/.test(line));
      try {
        return { inside: ask('127.0.0.2'), outside: ask('127.0.0.1') };
      } finally {
        await named.stop();
      }
    };
    const before = await answersOf(staying + replaced);
    expect(before.inside.join()).toMatch(/wiki.lan.test.*10.0.0.1/);
    expect(before.outside.join()).toMatch(/www.example.com.*192.0.2.1.*Transfer failed/);
    expect(before.outside.join()).not.toContain('10.0.0.1');
    expect(await answersOf(`${staying}include "${out}/nozone.conf";`)).toEqual(before);
  });
});
