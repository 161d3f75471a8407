import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import schema from '../../../schema/nozone.schema.json';
import { nozone, repositoryRoot } from '../../support/cli';
import { startLanguageServer } from '../../support/language-server';
import { buildText, site } from '../../support/project';
import { readFiles, scratch } from '../../support/scratch';

let editor;
let starter;
let schemaLine;

beforeAll(async () => {
  const cwd = scratch();
  nozone(['init', 'example.com'], { cwd });
  starter = readFileSync(join(cwd, 'nozone.yaml'), 'utf8');
  [schemaLine] = starter.split('\n');
  editor = await startLanguageServer(cwd);
});
afterAll(() => editor.stop());

const file = (...lines) => [schemaLine, ...lines, ''].join('\n');
const zone = (...lines) => file('zones:', '  site:', ...lines.map((line) => `    ${line}`));
const records = (...lines) => zone('records:', '  www:', ...lines.map((line) => `    ${line}`));

describe('no false error', () => {
  test('in the samples, or in a new project', async () => {
    const samples = Object.entries(readFiles(join(repositoryRoot, 'samples'))).filter(([name]) =>
      name.endsWith('.yaml'),
    );
    expect(samples).not.toEqual([]);
    const problems = await Promise.all(samples.map(([, text]) => editor.problems(file(text))));
    expect([...problems.flat(), ...(await editor.problems(starter))]).toEqual([]);
  });

  test('with variables, merges, any case and every form of a record', async () => {
    const text = file(`
x-short: &short {ttl: 5M}
x-mail: &mail {mail: none, spf: {policy: REJECT}}
x-server: &server {priority: 10}
rules: {caa: off}
zones:
  parked: {<<: [*mail], domains: example.org}
  site:
    <<: *mail
    vars: {policy: reject, n: 10, on: true}
    serial: \${policy}
    lifetimes: {<<: *short, retry: 600}
    mail:
      \${domain_dashed}.mx.example.net.: {<<: *server}
    spf: {policy: "\${policy}", mx: "\${on}"}
    named: {allow-query: [any], notify: no, check-names: ignore, max-records-per-type: 0}
    reverse: {192.0.2.0/24: {192.0.2.1: gate.example.net.}}
    records:
      old: null
      www:
        <<: *short
        mx: {preference: "\${n}", exchange: mx}
        A: {ttl: 300, values: [192.0.2.1, 192.0.2.2]}
        TXT: {add: [1.10, {raw: '"a" "b"'}]}
        SRV: [10 5 5060 sip, {priority: 1, weight: 1, port: 1, target: sip}]
        HTTPS: {values: {priority: 1, target: ., params: {alpn: [h2, h3], port: 443}}}
        TYPE65280: \\# 1 00
        AAAA: ~`);
    expect(await editor.problems(text)).toEqual([]);
  });

  test('while a true one is shown', async () => {
    expect(await editor.problems(zone('alaises: {}'))).toEqual([expect.stringContaining('alaises')]);
  });
});

describe('an enumerated value is judged as nozone judges it', () => {
  const inZone = (line) => (value) => site('vars: {word: WORD}', line).replace('VALUE', () => value);
  const atTop = (line) => (value) => `${line.replace('VALUE', () => value)}\n${site()}`;
  const withKey = (line) => (value) => `keys: {k: {}}\n${inZone(line)(value)}`;
  const FLAGS = ['true', 'no'];
  const POLICIES = ['none', 'quarantine', 'reject'];

  test.each(
    [
      ['spf: {policy: VALUE}', ['reject', 'mark', 'accept']],
      ['dmarc: {policy: VALUE}', POLICIES],
      ['dmarc: {policy: none, subdomain_policy: VALUE}', POLICIES],
      ['dmarc: {policy: none, nonexistent_policy: VALUE}', POLICIES],
      ['dmarc: {policy: none, version: VALUE}', ['dmarc1']],
      ['dmarc: {policy: none, dkim_alignment: VALUE}', ['strict', 'relaxed']],
      ['dmarc: {policy: none, spf_alignment: VALUE}', ['strict', 'relaxed']],
      ['dmarc: {policy: none, testing: VALUE}', FLAGS],
      ['dmarc: {policy: none, failure_options: VALUE}', ['d', '0', '"1:s"']],
      ['dmarc: {policy: none, failure_options: [1, VALUE]}', ['s', '0']],
      ['dkim: {a: {pubkey: "", keytype: VALUE}}', ['rsa', 'ed25519']],
      ['dkim: {a: {pubkey: "", version: VALUE}}', ['dkim1']],
      ['serial: VALUE', ['unixtime', 'date', 'increment']],
      ['serial: {policy: VALUE}', ['date']],
      ['rules: {caa: VALUE}', ['off', 'warning', 'error']],
      ['delegate: VALUE', ['false', 'no']],
      ['machines: {a: {ipv4: 192.0.2.7, publish: VALUE}}', FLAGS],
      ['transfer: {secondaries: {address: 192.0.2.7, notify: VALUE}}', FLAGS],
      ['transfer: {secondaries: [{address: 192.0.2.7, notify: VALUE}]}', FLAGS],
      ['named: {check-names: VALUE}', ['fail', 'warn', 'ignore']],
      ['named: {notify: VALUE}', [...FLAGS, '1', 'explicit', 'primary-only', 'master-only']],
      ['updates: {k: {types: VALUE}}', ['txt', 'aaaa', 'type65280'], withKey],
      ['updates: {k: {types: [A, VALUE]}}', ['txt'], withKey],
      ['output: {target: VALUE}', ['bind', 'nsd', 'knot'], atTop],
      ['servers: {a: {address: 192.0.2.7, target: VALUE}}', ['bind', 'nsd', 'knot'], atTop],
      ['servers: {a: {address: 192.0.2.7, role: VALUE}}', ['primary'], atTop],
      ['servers: {a: {address: 192.0.2.7, ssh: a, sudo: VALUE}}', FLAGS, atTop],
    ].map(([line, words, place = inZone]) => ({ line, words, place })),
  )('$line', async ({ line, words, place }) => {
    const right = [...words, ...words.map((word) => word.toUpperCase())];
    const values = [...right, '"${word}"', `${words[0]}x`];
    const texts = values.map((value) => place(line)(value).replace('WORD', words[0]));
    const expected = [...right.map(() => true), place !== atTop, false];
    const problems = await Promise.all(texts.map((text) => editor.problems(file(text))));
    expect(problems.map(({ length }) => length === 0)).toEqual(expected);
    expect(texts.map((text) => buildText(text).ok)).toEqual(expected);
  });

  test('and the editor names the right ones', async () => {
    expect(await editor.problems(zone('spf: {policy: rejct}'))).toEqual([
      expect.stringContaining('"reject", "mark", "accept"'),
    ]);
  });
});

describe('a name or a version is judged as nozone judges it', () => {
  const inRecords = (entry) => site(`records: {a: {${entry}}}`);
  const inBlock = (entry) => site(`generate: {b: {for: {n: 1..2}, records: {"a\${n}": {${entry}}}}}`);
  const atTop = (line) => `${line}\n${site()}`;
  const TYPES = [
    ['TXT: x', 'txt: x', 'Txt: x', 'TYPE65280: \\# 1 00', 'type16: x', 'TXT: x, ttl: 5M', '<<: {TXT: x}'],
    ['TXY: x', 'txts: x', 'TYPE: x', 'ALIAS: x', 'ANY: x', 'TTL: 5M', '"${n}": x', '<<: {TXY: x}'],
  ];
  const RULES = [
    ['caa: off', 'Dangling-Target: error', 'syntax: error', '<<: {caa: off}'],
    ['dangling-targt: off', 'DANGLING: off', '"${domain}": off', 'CAA: of'],
  ];
  const VERSIONS = [
    [
      ...['version: 9.18', 'version: 9.20', 'version: "9.20"', 'version: 9.20.30', 'version: bind v9.18'],
      ...[
        'version: "1:9.20.30-1~deb13u1"',
        'target: NSD, version: 4.12',
        'target: knot, version: Knot 3.4.1',
      ],
    ],
    [
      ...['version: 9.16', 'version: "9.2"', 'version: 9', 'version: latest', 'version: NSD 9.18'],
      ...['target: nsd, version: 9.18', 'target: BIND, version: "4.6"', 'target: knot, version: 3.3'],
    ],
  ];

  test.each([
    ['a record type', inRecords, ...TYPES],
    ['a record type in a block', inBlock, ...TYPES],
    ['a rule of a zone', (entry) => site(`rules: {${entry}}`), ...RULES],
    ['a rule of the project', (entry) => atTop(`rules: {${entry}}`), ...RULES],
    ['the version of the output', (entry) => atTop(`output: {${entry}}`), ...VERSIONS],
    [
      'the version of a server',
      (entry) => atTop(`servers: {a: {address: 192.0.2.7, ${entry}}}`),
      ...VERSIONS,
    ],
  ])('%s', async (_, place, right, wrong) => {
    const entries = [...right, ...wrong];
    const problems = await Promise.all(entries.map((entry) => editor.problems(file(place(entry)))));
    expect(entries.filter((_, index) => problems[index].length > 0)).toEqual(wrong);
    expect(entries.filter((entry) => !buildText(place(entry)).ok)).toEqual(wrong);
  });

  test('unless its target is named elsewhere', async () => {
    const text = 'output: {target: nsd}\nservers: {a: {address: 192.0.2.7, version: 4.6}}';
    expect(await editor.problems(file(text))).toEqual([]);
  });
});

describe('hover', () => {
  test.each(Object.entries(schema.definitions.zone.properties))('explains %s', async (key, property) => {
    const { description } = { ...schema.definitions[property.$ref?.split('/').at(-1)], ...property };
    expect(await editor.hover(zone(`${key[0]}‸${key.slice(1)}: {}`))).toContain(description);
  });

  test.each([
    [['S‸RV: 1 1 1 sip'], 'Where a service runs'],
    [['TY‸PE999: x'], 'The records of this type'],
    [['t‸tl: 5M'], 'The TTL of every set'],
    [['SRV: {we‸ight: 1}'], 'Its share'],
    [['SRV:', '  - we‸ight: 1'], 'Its share'],
    [['SRV:', '  va‸lues: []'], 'in place of those inherited'],
    [['CAA:', '  add:', '    - t‸ag: issue'], 'issuewild for wildcards'],
  ])('explains %j', async (lines, words) => {
    expect(await editor.hover(records(...lines))).toContain(words);
  });
});

describe('completion offers', () => {
  test('the keys of a zone', async () => {
    const keys = Object.keys(schema.definitions.zone.properties);
    expect(await editor.completions(zone('‸'))).toEqual(expect.arrayContaining(keys));
  });

  test.each(['spf', 'dmarc', 'serial'])('no switch as the policy of %s', async (key) => {
    expect(await editor.completions(zone(`${key}:`, '  policy: ‸'))).not.toContain('true');
  });

  test.each([
    ['serial policies', () => zone('serial: ‸'), ['unixtime', 'date', 'increment']],
    ['SPF policies', () => zone('spf:', '  policy: ‸'), ['reject', 'mark', 'accept']],
    ['DMARC policies', () => zone('dmarc:', '  policy: ‸'), ['none', 'quarantine', 'reject']],
    ['flags', () => zone('delegate: ‸'), ['true', 'false']],
    ['rules', () => file('rules:', '  ‸'), ['dangling-target', 'spf-lookups']],
    ['levels', () => zone('rules:', '  caa: ‸'), ['warning', 'error', expect.stringContaining('off')]],
    ['zone options', () => zone('named:', '  ‸'), ['check-names', 'update-policy']],
    ['types', () => records('‸'), ['ttl', 'A', 'MX', 'HTTPS', 'LOC']],
    ['fields', () => records('MX:', '  ‸'), ['preference', 'exchange', 'ttl', 'values', 'add']],
    ['fields in a list', () => records('SRV:', '  - priority: 1', '    ‸'), ['weight', 'port', 'target']],
    ['fields under values', () => records('DS:', '  values:', '    - key_tag: 1', '      ‸'), ['digest']],
    ['CAA tags', () => records('CAA:', '  tag: ‸'), ['issue', 'issuewild', 'iodef']],
    ['service parameters', () => records('HTTPS:', '  params:', '    ‸'), ['alpn', 'ipv6hint']],
  ])('%s', async (_, text, labels) => {
    expect(await editor.completions(text())).toEqual(expect.arrayContaining(labels));
  });
});
