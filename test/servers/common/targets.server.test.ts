import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { describeWith } from '../../support/bind';
import { nozone, repositoryRoot } from '../../support/cli';
import { eventually } from '../../support/daemon';
import { BASE, buildText, site } from '../../support/project';
import { readFiles, scratch, writeFiles } from '../../support/scratch';
import { keyFileText, START_SERVER } from '../../support/servers';
import { accepted, expectReport, filesOf, oneLine, SECONDARY, SECRET } from '../support';

const TRANSFER =
  'transfer: {primaries: {address: 192.0.2.1, port: 5301}, secondaries: [2001:db8::2, {address: 192.0.2.3, port: 5353}], key: xfr}';
const KEYED = `keys: {xfr: {file: xfr.key}}\n${site(TRANSFER)}`;
const KEY = { 'xfr.key': keyFileText('xfr', SECRET) };
const OWN_KEYS = {
  nsd: `key:\n  name: "xfr"\n  algorithm: hmac-sha256\n  secret: "${SECRET}"\n`,
  knot: `key:\n  - id: xfr\n    algorithm: hmac-sha256\n    secret: ${SECRET}\n`,
};

describeWith('NSD', 'NSD', () => {
  const confOf = (text, options = {}) =>
    oneLine(accepted(text, { target: 'nsd', files: KEY, ...options })['nozone.conf']);

  test('a primary asks for the address and the key', () => {
    expect(confOf(KEYED)).toContain(
      'notify: 2001:db8::2 "xfr" notify: 192.0.2.3@5353 "xfr" provide-xfr: 2001:db8::2 "xfr" provide-xfr: 192.0.2.3 "xfr"',
    );
  });

  test('a secondary fetches from its primaries, and notifies nobody', () => {
    const conf = confOf(KEYED, SECONDARY);
    expect(conf).toContain('request-xfr: 192.0.2.1@5301 "xfr" allow-notify: 192.0.2.1 "xfr" provide-xfr:');
    expect(conf).not.toContain(' notify:');
  });

  test('a key alone admits every address, and no key only those listed', () => {
    expect(confOf(KEYED.replace(TRANSFER, 'transfer: {key: xfr}'))).toContain(
      'provide-xfr: 0.0.0.0/0 "xfr" provide-xfr: ::0/0 "xfr"',
    );
    expect(confOf(site('transfer: {secondaries: 192.0.2.2}'))).toContain('provide-xfr: 192.0.2.2 NOKEY');
    expect(confOf(site('transfer: {primaries: 192.0.2.1}'))).not.toContain('provide-xfr');
  });

  test("a secondary has a stanza for each member, by the catalog's transfer if it has none", () => {
    const text = `catalogs: {cat.invalid: {transfer: {primaries: 192.0.2.1}}}\n${site('catalog: cat.invalid')}`;
    expect(confOf(text, SECONDARY)).toMatch(/name: "example.com" zonefile: \S+ request-xfr: 192.0.2.1 NOKEY/);
  });
});

describeWith('Knot', 'Knot', () => {
  const confOf = (text, options = {}) =>
    oneLine(accepted(text, { target: 'knot', files: KEY, ...options })['nozone.conf']);

  test('a primary asks for the address and the key, and leaves its files alone', () => {
    const conf = confOf(KEYED);
    expect(conf).toContain('address: "192.0.2.3" key: "xfr" action: transfer');
    expect(conf).toContain('notify: ["nozone/2001:db8::2/xfr", "nozone/192.0.2.3@5353/xfr"]');
    expect(conf).toContain('zonefile-sync: -1');
  });

  test('a secondary takes the members of a catalog from the catalog', () => {
    const text = `catalogs: {cat.invalid: {${TRANSFER}}}\n${KEYED}    catalog: cat.invalid\n`;
    const conf = confOf(text, SECONDARY);
    expect(conf).toContain('catalog-role: interpret');
    expect(conf).not.toContain('example.com');
  });

  test('only a primary signs, with the policy that is named', () => {
    expect(confOf(site('dnssec: true'))).toMatch(/dnssec-signing: on $/);
    expect(filesOf(site('dnssec: mine'), { target: 'knot' })['nozone.conf']).toContain(
      'dnssec-policy: "mine"',
    );
    expect(confOf(`${KEYED}    dnssec: true\n`, SECONDARY)).not.toContain('dnssec');
  });
});

for (const [title, target] of [
  ['NSD', 'nsd'],
  ['Knot', 'knot'],
] as const) {
  describe(`for ${title}`, () => {
    test.each([
      [`views: {»inside: {}}\n${site()}`, 'has no views'],
      [`»named: {options: {recursion: no}}\n${site()}`, 'named.conf'],
      [`acls: {office: 10.0.0.0/8}\n${site('named: {»allow-query: office}')}`, 'allow-query'],
      [site('named: {»allow-transfer: any}'), 'allow-transfer'],
      [site('named: {»update-policy: local}'), 'update-policy'],
    ])('%j is an error', (text, words) => {
      expectReport('target', text, words, { target });
    });

    test("a secondary lets pass what is the primary's alone, and what holds for it anyway", () => {
      const named = 'named: {update-policy: local, notify: explicit, max-records-per-type: 0}';
      const text = site('transfer: {primaries: 192.0.2.1}', 'dnssec: true', named);
      expect(Object.keys(filesOf(text, { ...SECONDARY, target }))).toEqual(['nozone.conf']);
    });

    test('options that ask for what it does anyway pass', () => {
      const named = 'named: {allow-query: any, allow-transfer: none, allow-update: none}';
      expect(filesOf(site(named), { target })).toEqual(
        filesOf(site('transfer: {primaries: 192.0.2.1}'), { target }),
      );
    });

    test('the data files are those of BIND', () => {
      expect(filesOf(site(), { target })['example.com.data']).toBe(filesOf(site())['example.com.data']);
    });

    test("a key in its own syntax, or out of reach, is included by path; {} is the server's", () => {
      for (const files of [{ 'xfr.key': OWN_KEYS[target] }, {}]) {
        const output = filesOf(KEYED, { target, files });
        expect(output['nozone.conf']).toContain('include: "/xfr.key"');
        expect(JSON.stringify(output)).not.toContain(SECRET);
      }
      expect(filesOf(KEYED.replace('file: xfr.key', ''), { target })['nozone.conf']).not.toContain('include');
    });

    test.each([
      [keyFileText('other', SECRET), 'defines no key named "xfr"'],
      [keyFileText('xfr', `${SECRET}\\" x`), 'no secret in base64'],
      [keyFileText('xfr', SECRET).replace('sha256', 'sha256-128'), 'no algorithm'],
      [`key xfr { secret "${SECRET}`, 'not in the syntax'],
      [OWN_KEYS[target === 'nsd' ? 'knot' : 'nsd'], 'not in the syntax'],
      [OWN_KEYS[target].replace('xfr', 'other'), 'defines no key named "xfr"'],
    ])('the key file %j is refused, and not shown', (file, words) => {
      expectReport('key-file', KEYED.replace('{xfr', '{»xfr'), words, { target, files: { 'xfr.key': file } });
    });

    test('a converted key is alone in a file that others cannot read, which goes when the key does', () => {
      const both = keyFileText('unused') + KEY['xfr.key'];
      const cwd = scratch({
        'base.yaml': BASE,
        'main.yaml': `output: {target: ${target}}\n${KEYED}`,
        'xfr.key': both,
      });
      const render = () => nozone(['render', '-c', '.', '--out', 'out', '--verbose'], { cwd });
      expect(JSON.stringify(render())).not.toContain(SECRET);
      const holders = () =>
        Object.entries(readFiles(join(cwd, 'out'))).filter(([, text]) => text.includes(SECRET));
      expect(holders()).toEqual([['nozone-keys.conf', expect.not.stringContaining('unused')]]);
      expect(statSync(join(cwd, 'out/nozone-keys.conf')).mode & 0o027).toBe(0);
      writeFiles(cwd, { 'main.yaml': site() });
      expect(render().status).toBe(0);
      expect(holders()).toEqual([]);
    });

    test("a user's template may add to the file, and may not lose a setting", () => {
      const name = `${target}.conf.hbs`;
      const original = readFileSync(join(repositoryRoot, 'templates', name), 'utf8');
      const build = (text) => buildText(KEYED, { target, templates: 't', files: { [`t/${name}`]: text } });
      expect(build(`# Ours\n${original}`).files['nozone.conf']).toMatch(/^# Ours\n/);
      expect(build(original.replaceAll('    {{this}}', '#')).diagnostics).toMatchObject([
        { rule: 'template', file: `t/${name}` },
      ]);
    });

    test('a template that loses a secret is told so without it', () => {
      const files = {
        ...KEY,
        [`t/${target}-keys.conf.hbs`]: '{{#each keys}}{{name}} {{algorithm}}{{/each}}',
      };
      const { diagnostics } = buildText(KEYED, { target, templates: 't', files });
      expect(diagnostics).toMatchObject([
        { message: 'what this template writes leaves out a part of a key' },
      ]);
    });

    test('a folder that has no spelling is refused', () => {
      expect(() => buildText(site(), { target, datadir: '/a\\b' })).toThrow(`configuration of ${title}`);
    });
  });

  describeWith(title, title, () => {
    test('finds its files and its key in a folder with an odd name', async () => {
      const folder = join(scratch(), `a b#[1]*?{x,y}~é: 5%${target === 'knot' ? 's"' : ''}`);
      const text = KEYED.replace(TRANSFER, 'transfer: {key: xfr}\n    named: {check-names: warn}').replace(
        'example.com',
        '[example.com, 0/25.2.0.192.in-addr.arpa]',
      );
      const files = accepted(text, { target, files: KEY }, folder);
      const server = await START_SERVER[target]({ statements: files['nozone.conf'] });
      try {
        for (const domain of ['example.com', '0/25.2.0.192.in-addr.arpa'])
          await eventually(() => expect(server.ask(domain, 'SOA').answers).toHaveLength(1), 10_000);
      } finally {
        await server.stop();
      }
    });
  });
}
