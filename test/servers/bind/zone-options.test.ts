import { expect, test } from '@jest/globals';
import { buildText, expectOne, site, zones } from '../../support/project';

function stanza(text: string, options = {}): string[] {
  const { files, diagnostics } = buildText(text, options);
  expect(diagnostics).toEqual([]);
  const lines = files['example.com.conf'].split('\n').slice(1, -2);
  return lines.map((line) => line.trim()).filter((line) => !/^(?:type|file|masters) /.test(line));
}

test.each([
  ['allow-query: any', 'allow-query { any; };'],
  ['allow-query: []', 'allow-query { };'],
  ['allow-query: "{ 10/8; }"', 'allow-query { 10/8; };'],
  ['allow-query: ["!10.1.0.0/16", [a, b], {key: k}]', 'allow-query { !10.1.0.0/16; { a; b; }; key k; };'],
  ['allow-query: [{"!": ["!10/8", any]}, key k]', 'allow-query { !{ !10/8; any; }; key k; };'],
  ['Allow-Transfer  port 853: [any]', 'Allow-Transfer port 853 { any; };'],
  ['key-directory: /var/my keys; #1', 'key-directory "/var/my keys;";'],
  [`journal: 'a"; }; //'`, 'journal "a\\"; }; //";'],
  [`journal: '"a b"'`, 'journal "a b";'],
  ['update-policy: local', 'update-policy local;'],
  ['update-policy: grant host/a@B krb5-self . A', 'update-policy { grant "host/a@B" krb5-self . A; };'],
])('%s is written as %s', (option, line) => {
  expect(stanza(site('named:', `  ${option}`))).toEqual([line]);
});

test('options are inherited by keyword, whatever their arguments', () => {
  const text = zones(
    'served: {inherits: base, named: {notify: no, allow-transfer: none, zone-statistics: full}}',
    'port: {inherits: served, named: {"allow-transfer port ${port}": any, notify: null}}',
    'site: {inherits: port, domains: example.com, vars: {port: 853}}',
  );
  expect(stanza(text)).toEqual(['allow-transfer port 853 { any; };', 'zone-statistics full;']);
});

test('variables are filled in, and cannot reach beyond their statement either', () => {
  const named = ['named:', '  allow-transfer port ${port}: key ${domain}', '  journal: /j/${domain}'];
  expect(stanza(site('vars: {port: 853}', ...named))).toEqual([
    'allow-transfer port 853 { key example.com; };',
    'journal "/j/example.com";',
  ]);
  expectOne(
    'invalid-value',
    site('vars: {x: "no; type hint"}', 'named: {notify: »"${x}"}'),
    'end its statement',
  );
});

test('each role gets the options that suit it', () => {
  const text = site('named: {notify: no, allow-notify: ::1, update-policy: local, dnssec-policy: default}');
  expect(stanza(text)).toEqual(['dnssec-policy default;', 'notify no;', 'update-policy local;']);
  expect(stanza(text, { primaries: ['192.0.2.1'] })).toEqual(['allow-notify { ::1; };', 'notify no;']);
});

test.each([
  ['unknown-key', '»alow-query: any', '"allow-query"'],
  ['unknown-key', '»recursion: no', 'whole server'],
  ['duplicate-key', 'allow-transfer: any, »allow-transfer port 1: any', 'written twice'],
  ['invalid-value', 'notify: »explict', '"explicit"'],
  ['invalid-value', 'notify: »[yes]', 'a list'],
  ['invalid-value', 'notify: »"yes;"', 'end its statement'],
  ['invalid-value', 'notify: »"yes; }; zone x { type hint"', 'end its statement'],
  ['invalid-value', '»"notify yes; also-notify": [192.0.2.1]', 'end its statement'],
  ['invalid-value', 'notify: »"yes // no"', 'comment'],
  ['invalid-value', 'notify: »"yes /* no */"', 'comment'],
  ['invalid-value', 'allow-query: [»"any #"]', 'comment'],
  ['invalid-value', `allow-query: [»'"any']`, 'never closed'],
  ['invalid-value', 'allow-query: [»""]', 'empty'],
  ['invalid-value', 'allow-query: [any, »192.0.2.1/24]', '192.0.2.0/24'],
  ['invalid-value', 'allow-query: [»192.0.2.300]', 'IPv4'],
  ['invalid-value', 'update-policy: »{grant a: zonesub, deny b: zonesub}', 'order'],
  ['invalid-value', "journal: »'a\\'", 'backslash'],
  ['wrong-shape', 'allow-query: [»null]', 'whole option'],
  ['server-option', '»type: slave', 'nozone writes'],
  ['server-option', '»masterfile-format: raw', 'text'],
  ['server-option', '»allow-update: none, update-policy: local', 'update-policy'],
  ['server-version', '»dnssec-policy: default', 'inline-signing'],
  ['server-option', '»dnssec-policy: default, inline-signing: no', 'inline-signing'],
  ['server-option', '»max-zone-ttl: 5M', '1H'],
  ['server-option', '»max-records: 3', 'max-records'],
])('%s: %s', (rule, options, words) => {
  expectOne(rule, site(`named: {${options}}`), words);
});

test('the default signing policy allows a TTL of a day', () => {
  const signed = 'named: {»dnssec-policy: default, inline-signing: yes, max-zone-ttl: 1W}';
  const older = 'output: {version: 9.18}\n';
  expectOne('server-option', older + site(signed, 'lifetimes: {ttl: 86401}'), 'above 1D');
  expect(stanza(older + site(signed.replace('»', ''), 'lifetimes: {ttl: 1D}'))).toHaveLength(3);
});

test('a base that nothing inherits is checked', () => {
  expectOne('invalid-value', `${site()}  idle: {named: {notify: »maybe}}\n`, 'yes, no');
});

test.each(['a.b_c: {MB: web}', 'a.b_c: {MG: web}'])(
  'check-names holds %s to the form of a mailbox',
  (entry) => {
    expectOne('check-names', site(`records: {${entry.replace('{', '{»')}}`), 'not a mailbox');
    expect(stanza(site(`records: {${entry.replace('a.b_c', 'a_b.c')}}`))).toEqual([]);
  },
);

test('two domains cannot share a journal', () => {
  const text = zones('site: {inherits: base, domains: [example.com, example.org], named: {»journal: j}}');
  expectOne('server-option', text, 'one journal');
});

test('options lift and move the errors that they govern', () => {
  const rules = (...lines: string[]) => [
    ...new Set(buildText(site(...lines)).diagnostics.map(({ rule }) => rule)),
  ];
  const many = `txt: {a: [${Array.from({ length: 101 }, (_, index) => `t${index}`)}]}`;
  expect(rules(many)).toEqual(['max-records-per-type']);
  expect(rules(many, 'named: {max-records-per-type: 0}')).toEqual([]);
  expect(rules(many, 'named: {max-records-per-type: 101}')).toEqual([]);
  expect(rules('named: {max-records-per-type: 1}')).toEqual(['max-records-per-type']);
  expect(rules('named: {max-types-per-name: 3}')).toEqual(['max-types-per-name']);
  expect(rules('named: {max-types-per-name: 4}')).toEqual([]);
  expect(rules('names: {a_b: web}', 'named: {check-names: fail}')).toEqual(['check-names']);
  expect(rules('names: {a_b: web}', 'named: {check-names: WARN}')).toEqual([]);
});

test.each([
  ['', 'is left out'],
  ['check-names fail;', 'another value'],
  ['check-names warn; {{#each options}}{{this}}{{/each}}', 'set twice'],
  ['{{#each options}}{{this}}{{/each}}', undefined],
  ['check-names   warn;', undefined],
])('a template with %j for the options: %s', (body, words) => {
  const files = { 't/zone.conf.hbs': `zone "{{domain}}" { type master; file "{{dataFile}}"; ${body} };` };
  const { diagnostics } = buildText(site('named: {check-names: warn}'), { files, templates: 't' });
  expect(diagnostics).toMatchObject(
    words ? [{ rule: 'template', message: expect.stringContaining(words) }] : [],
  );
});
