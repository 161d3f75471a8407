import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from '@jest/globals';
import { describeWithBind } from '../../support/bind';
import { nozone } from '../../support/cli';
import { startNamed, type Named } from '../../support/named';
import { scratch } from '../../support/scratch';
import { HEAD } from './support';

describeWithBind('a transfer', () => {
  const key = (secret) => `key xfr { algorithm hmac-sha256; secret "${secret}"; };\n`;
  const cwd = scratch({
    db: `${HEAD}a\\.b 60 TXT "one; two" "\\255"\n`,
    'right.key': key('cmlnaHQ='),
    'wrong.key': key('d3Jvbmc='),
    'broken.key': 'key xfr { algorithm hmac-sha256; cmlnaHQ=; };\n',
  });
  let named: Named;
  beforeAll(async () => {
    const zone = (name, admitted) =>
      `zone "${name}" { type primary; file "${join(cwd, 'db')}"; allow-transfer { ${admitted}; }; };`;
    named = await startNamed(key('cmlnaHQ=') + zone('open.test', 'any') + zone('keyed.test', 'key xfr'));
  }, 70_000);
  afterAll(() => named.stop());
  const transfer = (domain, ...args) =>
    nozone(['import', `axfr://127.0.0.1:${named.port}/${domain}`, ...args], { cwd });

  test.each([['open.test'], ['keyed.test', '--key', 'right.key']])(
    'of %s gives what its file gives',
    (...args) => {
      const { status, stdout } = transfer(...args);
      expect([status, stdout]).toEqual([0, nozone(['import', 'db', '--origin', args[0]], { cwd }).stdout]);
      expect(stdout).toContain('one; two');
    },
  );

  test.each([
    [['keyed.test'], 'the server refuses'],
    [['absent.test'], 'the server refuses'],
    [['keyed.test', '--key', 'wrong.key'], 'does not accept the key'],
    [['open.test', '--key', 'broken.key'], 'cannot use the key'],
    [['open.test', '--key', 'absent.key'], 'there is no key file'],
  ])('%j fails', (args, words) => {
    const { status, stdout, stderr } = transfer(...args);
    expect([status, stdout]).toEqual([2, '']);
    expect(stderr).toContain(words);
    expect(stderr).not.toContain('cmlnaHQ');
  });
});
