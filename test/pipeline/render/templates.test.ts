import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { repositoryRoot } from '../../support/cli';
import { buildText, NOW, recordsOf, serialOf, site, zones } from '../../support/project';

const builtIn = (name) => readFileSync(join(repositoryRoot, 'templates', name), 'utf8');
const DATA = builtIn('zone.data.hbs');
const ADDED_LINE = DATA.split('\n').length;

function withTemplates(templates, options = {}, text = site()) {
  const files = Object.fromEntries(
    Object.entries(templates).map(([name, content]) => [`t/${name}`, content]),
  );
  return buildText(text, { files, templates: 't', ...options });
}

test('a copy of the built-in templates changes nothing, even saved on Windows', () => {
  const names = readdirSync(join(repositoryRoot, 'templates'));
  const copies = Object.fromEntries(
    names.map((name) => [name, `\ufeff${builtIn(name).replaceAll('\n', '\r\n')}`]),
  );
  expect(withTemplates({ ...copies, 'README.md': 'ours' })).toEqual(buildText(site()));
});

// The build compiles the built-in ones without the check for a variable that is not there. A copy has it.
describe.each(['bind', 'nsd', 'knot'])(
  'a copy of the built-in templates changes nothing for %s',
  (target) => {
    const copies = Object.fromEntries(
      readdirSync(join(repositoryRoot, 'templates')).map((name) => [name, builtIn(name)]),
    );
    const member = site(
      'catalog: catalog.test',
      'transfer: {primaries: 192.0.2.1, secondaries: 192.0.2.2, key: xfr}',
    );
    const withCatalog = `keys: {xfr: {file: t/xfr.key}}
catalogs: {catalog.test: {transfer: {primaries: 192.0.2.1, secondaries: 192.0.2.2, key: xfr}}}\n${member}`;
    const withViews = `named: {options: {recursion: no}}\nviews: {inside: {match-clients: localhost}}\n${site('transfer: {primaries: 192.0.2.1}')}`;
    const key = { 'xfr.key': `key "xfr" { algorithm hmac-sha256; secret "${'A'.repeat(43)}="; };\n` };

    test.each(['primary', 'secondary'])('as a %s', (role) => {
      for (const text of target === 'bind' ? [withCatalog, withViews] : [withCatalog]) {
        const original = withTemplates(key, { target, role }, text);
        expect(original.diagnostics.filter(({ severity }) => severity === 'error')).toEqual([]);
        expect(withTemplates({ ...key, ...copies }, { target, role }, text)).toEqual(original);
      }
    });
  },
);

test('a template receives what the manual promises', () => {
  const template =
    '{{origin}} {{soa.ttl}} SOA {{soa.primary}} {{soa.hostmaster}} {{soa.serial}} {{soa.refresh}} {{soa.retry}} ' +
    '{{soa.expire}} {{soa.negative}} ; {{domain}} {{ttl}}\n' +
    '{{#each sections}}{{#each records}}{{owner}} {{ttl}} {{type}} {{data}} ; {{../title}}: {{comment}}\n{{/each}}{{/each}}';
  const result = withTemplates({ 'zone.data.hbs': template }, {}, site('txt: {a: <b> & "c"}'));
  expect(recordsOf(result)).toEqual(recordsOf(buildText(site('txt: {a: <b> & "c"}'))));
  expect(result.files['example.com.data']).toContain(
    'ns1 1H A 192.0.2.1 ; DNS server records: Machine dns1\n',
  );
});

test("a section's lines are those of its records", () => {
  const template = DATA.replace('{{lines}}\n', '{{#each records}}\n{{line}}\n{{/each}}\n');
  expect(template).not.toBe(DATA);
  expect(withTemplates({ 'zone.data.hbs': template })).toEqual(buildText(site()));
});

describe('serials are decided on what the template writes', () => {
  const previous = buildText(site(), { serial: 5 }).files;

  test('a new comment keeps the serial', () => {
    expect(serialOf(withTemplates({ 'zone.data.hbs': `${DATA}; more\n` }, { previous }))).toBe(5);
  });

  test('a new record raises it, once', () => {
    const templates = {
      'zone.data.hbs': `${DATA}version TXT "{{soa.serial}}"\n@ CAA 0 issue "ca.example"\n`,
    };
    const first = withTemplates(templates, { previous });
    expect(serialOf(first)).toBe(NOW.getTime() / 1000);
    expect(withTemplates(templates, { previous: first.files, now: new Date(2e12) }).files).toEqual(
      first.files,
    );
  });
});

describe('a mistake is reported once, in the template', () => {
  const two = zones('site: {inherits: base, domains: [example.com, example.org]}');

  test.each([
    ['; {{domian}}', 'template', '"domain"'],
    ['; {{soa.seriel}}', 'template', '"soa.serial"'],
    ['{{#if sectoins}}{{/if}}', 'template', '"sections"'],
    ['{{#each sectoins}}{{/each}}', 'template', '"sections"'],
    ['; {{upper domain}}', 'template', '"upper"'],
    ['; {{log domain}}', 'template', '"log"'],
    ['{{> footer}}', 'template', 'partial'],
    ['{{#if domain}}{{/each}}', 'template', '{{/if}}'],
    ['; {{domain}', 'template', 'well-formed'],
    ['extra A 192.0.2.256', 'zone-file', 'IPv4'],
    ['$INCLUDE /etc/bind/extra', 'zone-file', 'records in this one'],
    ['www.example.net. A 192.0.2.1', 'template', 'outside'],
    ['web 5 A 192.0.2.9', 'template', 'TTL'],
    ['web CNAME ns1', 'cname-conflict', 'alias'],
    ['a_b A 192.0.2.1', 'check-names', 'host name'],
  ])('%s', (line, rule, words) => {
    const { ok, diagnostics } = withTemplates({ 'zone.data.hbs': `${DATA}${line}\n` }, {}, two);
    expect([ok, diagnostics]).toMatchObject([false, [{ rule, file: 't/zone.data.hbs', line: ADDED_LINE }]]);
    expect(`${diagnostics[0].message} ${diagnostics[0].hint}`).toContain(words);
  });

  test.each([
    ['zone.data.hbs', DATA.replace('{{soa.serial}}', '7'), 'serial'],
    ['zone.data.hbs', '', 'SOA'],
    ['zone.data.hbs', DATA.replace('{{lines}}', ''), 'no name server'],
    ['zone.data.hbs', `${DATA}{{#if domain}}\n`, 'ends inside a block'],
    ['zone.conf.hbs', 'zone "{{domain}}" { type master; file "{{dataFile}}" };', '";"'],
    ['zone.conf.hbs', 'zone "other.example" { type master; file "{{dataFile}}"; };', 'no zone statement'],
    ['nozone.conf.hbs', '// nothing', 'no statement'],
    ['zone.hbs', DATA, 'never be used'],
  ])('%s %#', (name, template, words) => {
    const { diagnostics } = withTemplates({ [name]: template }, {}, two);
    expect(diagnostics).toMatchObject([{ file: `t/${name}`, message: expect.stringContaining(words) }]);
  });
});
