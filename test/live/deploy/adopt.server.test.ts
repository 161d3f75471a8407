import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { cliPath } from '../../support/cli';
import { eventually } from '../../support/daemon';
import { testAsRoot } from '../../support/root';
import { outputOf } from '../../support/run';
import { writeFiles } from '../../support/scratch';
import { keyFileText } from '../../support/servers';
import { handKept, isRoot, SECRET, ZONE_FILE } from './adopt-support';

const OK = { status: 0, stderr: expect.not.stringContaining('error') };
const NEW = '192.0.2.11';
const SIGNED = 'dnssec-policy default; inline-signing yes;';
const DYNAMIC = 'update-policy { grant upd wildcard *.pool.ZONE. A; };';

const statement = (name, more = '', file = `${name}.db`) =>
  `zone "${name}.test" { type primary; file "${file}"; ${more.replace('ZONE', `${name}.test`)} };\n`;
const zoneFiles = (...names) => Object.fromEntries(names.map((name) => [`${name}.db`, ZONE_FILE]));
const project = (zones, top = '') =>
  `${top}\nzones:\n  base: {dns: [a.example.net., b.example.net.], records: {www: {A: 192.0.2.10}}}\n` +
  Object.entries(zones)
    .map(([name, more]) => `  ${name}: {inherits: base, domains: ${name}.test, ${more}}\n`)
    .join('');

async function imported(server, ...more) {
  expect(await server.nozone('import', server.main, '--out', '.', ...more)).toMatchObject({ status: 0 });
}

function changeAddress({ home }) {
  const path = join(home, 'nozone.yaml');
  writeFileSync(path, readFileSync(path, 'utf8').replaceAll('192.0.2.10', NEW));
}

async function expectChanged(server, zones) {
  for (const zone of zones) await eventually(() => expect(server.data(`www.${zone}`)).toEqual([NEW]), 10_000);
}

describe('BIND', () => {
  const kinds = (folder) => ({
    'zones.conf': Buffer.from(
      `// Caf\xe9\r\ninclude "${folder}/upd.key";\r\nacl friends { 127.0.0.9; };\n` +
        statement('plain', 'allow-transfer { friends; key upd; };') +
        `include "${folder}/more.conf"; # Ours too.\nzone "partner.test" { type forward; };\n`,
      'latin1',
    ),
    'more.conf':
      statement('signed', SIGNED) +
      statement('dynamic', `${DYNAMIC} journal "updates.jnl";`) +
      statement('both', `${DYNAMIC} dnssec-policy default;`),
    ...zoneFiles('plain', 'signed', 'dynamic', 'both'),
  });
  const load = {
    plain: ['plain.test', 'dynamic.test'],
    signed: ['signed.test', 'both.test'],
    dynamic: ['dynamic.test', 'both.test'],
  };
  const all = [...load.plain, ...load.signed];

  test('every kind of zone is taken over unnoticed, and stays in its file', async () => {
    const server = await handKept('bind', kinds);
    const before = server.read('zones.conf');
    await imported(server);
    let keys;
    const added = await server.underLoad(load, async () => {
      keys = load.signed.map((zone) => server.data(zone, 'DNSKEY'));
      const dry = await server.deploy('--adopt', '--dry-run');
      expect(dry).toMatchObject(OK);
      expect(dry.stdout).toMatch(/more\.conf:1 loses zone "signed\.test"/);
      expect(dry.stdout).toMatch(/plain\.test keeps its file/);
      expect([server.read('zones.conf'), existsSync(join(server.folder, 'live'))]).toEqual([before, false]);
      expect(await server.deploy('--adopt')).toMatchObject(OK);
      changeAddress(server);
      expect(await server.deploy()).toMatchObject(OK);
    });
    expect(server.read('zones.conf')).toBe(
      `// Caf\xe9\r\ninclude "${server.folder}/more.conf"; # Ours too.\nzone "partner.test" { type forward; };\n`,
    );
    expect(server.read('plain.db')).toContain(NEW);
    const [copies] = readdirSync(join(server.folder, 'live/.adopted'));
    const copyOf = (name) => server.read(join('live/.adopted', copies, server.folder, name));
    expect([copyOf('zones.conf'), copyOf('plain.db')]).toEqual([before, ZONE_FILE]);

    await server.restart();
    await expectChanged(server, all);
    await server.expectServed(added);
    expect(load.signed.map((zone) => server.data(zone, 'DNSKEY'))).toEqual(keys);
    expect((await server.deploy('--adopt')).stdout).toContain('nothing was reloaded');
    const { stdout } = await server.nozone('diff', '--against', join(server.folder, 'live'));
    expect(stdout).not.toMatch(/plain\.test|signed\.test|journal/);
    expect(stdout).not.toBe('');
  }, 120_000);

  test.each([
    ['sound', []],
    ['lost', ['signed.db.signed', 'signed.db.signed.jnl']],
  ])('a signed zone with a %s copy outlasts a restart after a deploy that stops early', async (_, lost) => {
    const server = await handKept('bind', () => ({
      'zones.conf': statement('signed', SIGNED),
      ...zoneFiles('signed'),
    }));
    await eventually(() => expect(server.data('signed.test', 'DNSKEY')).not.toEqual([]));
    await server.restart();
    await imported(server);
    changeAddress(server);
    for (const name of lost) rmSync(join(server.folder, name));
    writeFiles(server.home, {
      control: `[ "$1" = reconfig ] && kill -KILL $PPID && exit 0\nexec ${server.control} "$@"\n`,
    });
    expect(await server.deploy('--adopt', '--rndc', 'sh control')).toMatchObject({ status: null });
    await eventually(() => expect(existsSync(join(server.folder, 'signed.db.signed'))).toBe(true));
    await server.restart();
    await server.expectServed(['www.signed.test']);
    expect(await server.deploy('--adopt')).toMatchObject(OK);
    await expectChanged(server, ['signed.test']);
  });

  testAsRoot('named can write its journals again after root has copied them back', async () => {
    const server = await handKept('bind', kinds);
    await imported(server);
    expect(await server.deploy('--adopt')).toMatchObject(OK);
    changeAddress(server);
    expect(await server.deploy()).toMatchObject(OK);
    const journals = readdirSync(server.folder).filter((name) => name.endsWith('.jnl'));
    outputOf('chown', ['root:', ...journals], { cwd: server.folder });
    expect(await server.deploy()).toMatchObject(OK);
    for (const zone of load.dynamic) expect(await server.update(zone, `pc.pool.${zone}`)).toBe(true);
    await server.restart();
    await server.expectServed(load.dynamic.map((zone) => `pc.pool.${zone}`));
  });

  test('a failure puts every file back, and loses no update', async () => {
    const server = await handKept('bind', kinds);
    const names = ['main.conf', 'zones.conf', 'more.conf'];
    const before = names.map(server.read);
    await imported(server);
    changeAddress(server);
    writeFiles(server.home, {
      control: `[ "$*" = "reload plain.test" ] && mkdir failed 2>/dev/null && exit 1\nexec ${server.control} "$@"\n`,
    });
    const added = await server.underLoad(load, async () => {
      const failed = await server.deploy('--adopt', '--allow', 'foreign-change', '--rndc', 'sh control');
      expect(failed).toMatchObject({ status: 1, stderr: expect.stringContaining('were put back') });
    });
    expect(names.map(server.read)).toEqual(before);
    expect(server.read('plain.db').replace(/hostmaster \d+/, 'hostmaster 7')).toBe(ZONE_FILE);
    await server.restart();
    await server.expectServed(added);
    expect(all.flatMap((zone) => server.data(`www.${zone}`))).toEqual(all.map(() => '192.0.2.10'));
  }, 120_000);

  test('a takeover by hand keeps the files too, and so does a deploy after the folder is lost', async () => {
    const server = await handKept('bind', (folder) => ({
      'zones.conf': `include "${folder}/upd.key";\n${statement('signed', SIGNED)}${statement('dynamic', DYNAMIC)}`,
      ...zoneFiles('signed', 'dynamic'),
    }));
    await imported(server);
    writeFiles(server.folder, { 'zones.conf': '' });
    const zones = { plain: ['dynamic.test'], signed: ['signed.test'], dynamic: ['dynamic.test'] };
    const added = await server.underLoad(zones, async () => {
      expect(await server.deploy()).toMatchObject(OK);
      rmSync(join(server.folder, 'live'), { recursive: true });
      expect(await server.deploy()).toMatchObject(OK);
    });
    expect(server.read('live/signed.test.conf')).toContain('file "signed.db";');
    await server.restart();
    await server.expectServed([...added, 'www.signed.test']);
  }, 120_000);

  test('views go whole and stay in order, and a file that is shared is left alone', async () => {
    const server = await handKept('bind', (folder) => ({
      'zones.conf': `include "${folder}/upd.key";
view inside { match-clients { 127.0.0.2; }; include "${folder}/common.conf"; };
view outside { match-clients { 127.0.0.1; }; include "${folder}/common.conf";
${statement('dynamic', DYNAMIC)}${statement('part', 'allow-transfer { key upd; };')}${statement('whole')}};\n`,
      'common.conf': statement('shared'),
      'whole.db': '$INCLUDE part.db\n',
      ...zoneFiles('shared', 'dynamic', 'part'),
    }));
    await imported(server);
    const last = 'view rest { match-clients { any; }; };\n';
    writeFiles(server.folder, { 'zones.conf': server.read('zones.conf') + last });
    const added = await server.underLoad(
      { plain: ['dynamic.test', 'whole.test'], dynamic: ['dynamic.test'] },
      async () => {
        expect(await server.deploy('--adopt')).toMatchObject(OK);
        changeAddress(server);
        expect(await server.deploy()).toMatchObject(OK);
      },
    );
    expect(server.read('zones.conf')).toBe(`include "${server.folder}/live/nozone.conf";\n${last}`);
    expect(['shared.db', 'part.db'].map(server.read)).toEqual([ZONE_FILE, ZONE_FILE]);
    await server.restart();
    await expectChanged(server, ['shared.test', 'dynamic.test', 'part.test', 'whole.test']);
    await server.expectServed(added);
  }, 120_000);

  test('it changes no key and no signing, and a later secret reaches the server', async () => {
    const server = await handKept('bind', () => ({
      'zones.conf': keyFileText('upd', SECRET) + statement('dynamic', DYNAMIC) + statement('signed', SIGNED),
      ...zoneFiles('dynamic', 'signed'),
    }));
    const key = join(server.folder, 'own.key');
    const write = (signed) => {
      const zones = { dynamic: 'updates: {upd: {names: "*.pool"}}', signed };
      writeFiles(server.home, { 'nozone.yaml': project(zones, `keys: {upd: {file: ${key}}}`) });
    };
    await eventually(() => expect(server.data('signed.test', 'DNSKEY')).not.toEqual([]));
    write('');
    writeFileSync(key, keyFileText('upd'));
    expect((await server.deploy('--adopt')).stderr).toContain('has another secret');
    writeFileSync(key, keyFileText('upd', SECRET));
    expect((await server.deploy('--adopt')).stderr).toContain('signing-changed=signed.test');
    write('dnssec: true');
    const adopted = await server.deploy('--adopt');
    expect(adopted).toMatchObject(OK);
    expect(adopted.stdout).not.toContain(SECRET);

    writeFileSync(key, keyFileText('upd'));
    expect(await server.deploy()).toMatchObject(OK);
    expect(await server.update('dynamic.test', 'new.pool.dynamic.test', key)).toBe(true);
    expect(await server.update('dynamic.test', 'old.pool.dynamic.test')).toBe(false);
  }, 120_000);

  // Only root can enter a chroot.
  (isRoot ? test : test.skip)(
    'in a chroot, and named.conf stays the file that it was',
    async () => {
      const server = await handKept('bind', kinds, { chroot: true });
      const { ino } = statSync(server.main);
      await imported(server, '--root', server.folder);
      const added = await server.underLoad(load, async () => {
        expect(await server.deploy('--adopt', '--root', server.folder)).toMatchObject(OK);
        changeAddress(server);
        expect(await server.deploy('--root', server.folder)).toMatchObject(OK);
      });
      expect(server.read('main.conf')).toContain('include "/live/nozone.conf";');
      expect(statSync(server.main).ino).toBe(ino);
      await server.restart();
      await expectChanged(server, all);
      await server.expectServed(added);
    },
    120_000,
  );
});

// A rename over the mount would fail, and one over its source would cut it. It lasts as long as the shell.
testAsRoot('a named.conf that is mounted as a file stays mounted', async () => {
  const server = await handKept('bind', () => ({ 'zones.conf': '', 'twin.conf': '', ...zoneFiles('plain') }));
  const twin = join(server.folder, 'twin.conf');
  writeFiles(server.folder, { 'main.conf': server.read('main.conf') + statement('plain') });
  await server.restart();
  writeFiles(server.home, { 'nozone.yaml': project({ plain: '' }) });
  changeAddress(server);
  const script =
    'mount --bind "$0" "$1" && mount --bind "$1" "$0" && to=$1 && shift && "$@" && cmp "$0" "$to"';
  const deploy = [process.execPath, cliPath, ...server.deployArgs('--adopt')];
  outputOf('unshare', ['-m', 'sh', '-c', script, server.main, twin, ...deploy], { cwd: server.home });
  expect(server.read('main.conf')).toContain('nozone.conf');
  expect(server.read('main.conf')).not.toContain('plain.db');
  await server.restart();
  await expectChanged(server, ['plain.test']);
});

test('NSD: zones and a key are taken over, with the settings that an include gave them', async () => {
  const other = 'zone:\n  name: other.test\n  zonefile: other.db\n';
  const server = await handKept('nsd', (folder) => ({
    'zones.conf': `key:\n  name: upd\n  algorithm: hmac-sha256\n  secret: "${SECRET}"\n${other}# Ours.
zone:\n  name: "Plain.test."\n  include: "${folder}/settings.conf"\n`,
    'settings.conf': '  zonefile: plain.db\n  provide-xfr: 127.0.0.1 NOKEY\n',
    ...zoneFiles('plain', 'other'),
  }));
  const keys = `keys: {upd: {file: ${server.folder}/upd.key}}`;
  writeFiles(server.home, {
    'nozone.yaml': project(
      { plain: 'transfer: {primaries: 127.0.0.1, secondaries: 127.0.0.9, key: upd}' },
      keys,
    ),
  });
  await server.underLoad({ plain: ['plain.test', 'other.test'] }, async () => {
    expect(await server.deploy('--adopt')).toMatchObject(OK);
    changeAddress(server);
    expect(await server.deploy()).toMatchObject(OK);
  });
  expect(server.read('zones.conf')).toBe(`${other}# Ours.\n`);
  await server.restart();
  await expectChanged(server, ['plain.test']);
}, 120_000);

test('Knot: signed and dynamic zones keep their keys and their updates', async () => {
  const entry = (name, more = '') => `  - domain: ${name}.test\n    file: ${name}.db\n${more}`;
  const [signing, updating] = ['    dnssec-signing: on\n', '    acl: dhcp\n'];
  const server = await handKept('knot', (folder) => ({
    'zones.conf': `key:\n  - id: upd\n    algorithm: hmac-sha256\n    secret: ${SECRET}
acl:\n  - id: dhcp\n    key: upd\n    action: update\ntemplate:\n  - id: default\n    storage: "${folder}"
zone:\n${entry('plain')}${entry('signed', signing)}${entry('other')}${entry('dynamic', updating)}${entry('both', signing + updating)}`,
    ...zoneFiles('plain', 'signed', 'other', 'dynamic', 'both'),
  }));
  const updates = 'updates: {upd: {names: "*.pool"}}';
  const zones = { plain: '', signed: 'dnssec: true', dynamic: updates, both: `dnssec: true, ${updates}` };
  writeFiles(server.home, { 'nozone.yaml': project(zones, `keys: {upd: {file: ${server.folder}/upd.key}}`) });
  const load = {
    plain: ['plain.test', 'other.test', 'dynamic.test'],
    signed: ['signed.test', 'both.test'],
    dynamic: ['dynamic.test', 'both.test'],
  };
  let keys;
  const added = await server.underLoad(load, async () => {
    keys = load.signed.map((zone) => server.data(zone, 'DNSKEY'));
    expect(await server.deploy('--adopt', '--allow', 'foreign-change')).toMatchObject(OK);
  });
  expect(server.read('zones.conf').match(/domain: .*/g)).toEqual(['domain: other.test']);
  await server.restart();
  await server.expectServed([...added, 'www.signed.test', 'www.other.test']);
  changeAddress(server);
  expect(await server.deploy()).toMatchObject(OK);
  await expectChanged(server, ['plain.test', 'signed.test', ...load.dynamic]);
  expect(load.signed.map((zone) => server.data(zone, 'DNSKEY'))).toEqual(keys);
}, 120_000);
