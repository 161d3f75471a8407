import { readFileSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, jest, test } from '@jest/globals';
import { SourceFile } from '../../../src/base/file';
import { LIMITS } from '../../../src/base/limits';
import { readZoneFile } from '../../../src/syntax/zone-file/reader';
import { nozone, repositoryRoot } from '../../support/cli';
import { at, buildText, expectOne, many, recordsOf, site, zones } from '../../support/project';
import { scratch } from '../../support/scratch';

const domains = (length) => `domains: [${many(length, (n) => `d${n}.example`)}]`;
const address = (n) => `10.0.${n >> 8}.${n & 255}`;
const names = (length, machine = 'web') => `names: {${many(length, (n) => `n${n}: ${machine}`)}}`;

afterEach(() => {
  jest.restoreAllMocks();
});

describe('limits', () => {
  test('the page has each, in the order of the table', () => {
    const page = readFileSync(join(repositoryRoot, 'docs/reference/limits.md'), 'utf8');
    const figures = [...page.matchAll(/\| ([\d,]+(?: MB)?) \|$/gm)].map(([, figure]) =>
      Number(figure.replace(' MB', '000000').replaceAll(',', '')),
    );
    expect(figures).toEqual(Object.values(LIMITS));
  });

  test.each([
    [
      'many domains of a large zone',
      zones(`a: {inherits: base, ${domains(2000)}, ${names(2000)}}`),
      'records',
    ],
    [
      'many heirs of a large base',
      zones(`a: {${names(2000)}}`, ...many(2000, (n) => `z${n}: {inherits: a, domains: d${n}.example}`)),
      'records',
    ],
    [
      'many names of a large machine',
      site(`machines: {m: {ipv6: [${many(2500, (n) => `2001:db8::${n}`)}]}}`, names(2500, 'm')),
      'records',
    ],
    [
      'many uses of a long variable',
      site(
        `vars: {a: ${'x'.repeat(250)}, b: '${'${a}'.repeat(250)}'}`,
        `txt: {${many(9000, (n) => `n${n}: '\${b}'`)}}`,
      ),
      'records',
    ],
    [
      'many domains with long options',
      zones(`a: {${domains(20_000)}, named: {allow-query: [${many(3000, address)}]}}`),
      'records',
    ],
    [
      'many domains with a long key',
      zones(`a: {${domains(20_000)}, dkim: {a: {pubkey: ${'A'.repeat(40_000)}}}}`),
      'records',
    ],
    [
      'a large machine many times in spf',
      site(`machines: {m: {ipv4: [${many(3000, address)}]}}`, `spf: {machines: [${many(3000, () => 'm')}]}`),
      'records',
    ],
    [
      'a long variable in many keys',
      site(
        `vars: {a: ${'x'.repeat(500)}, b: '${'${a}'.repeat(500)}'}`,
        `names: {${many(3000, (n) => `'n${n}\${b}': web`)}}`,
      ),
      'records',
    ],
    [
      'many reverse zones with many name servers',
      site(
        `dns: [${many(100, (n) => `n${n}.test.`)}]`,
        `reverse: [${many(500, (n) => `${n >> 8}.${n & 255}.0.0/17`)}]`,
      ),
      'records',
    ],
    [
      'aliases of a long text',
      `x-a: [&a ${'x'.repeat(100_000)}, ${many(3000, () => '*a')}]`,
      'aliasedValues',
    ],
    [
      'many names of a large machine, by a variable',
      site('vars: {m: m}', `machines: {m: {ipv4: [${many(2500, address)}]}}`, names(2500, "'${m}'")),
      'records',
    ],
    [
      'many reverse zones, by a variable',
      site('vars: {p: 17}', `reverse: [${many(2000, (n) => `'${n >> 8}.${n & 255}.0.0/\${p}'`)}]`),
      'zones',
    ],
    ['many reverse zones', site(`reverse: [${many(2000, (n) => `${n >> 8}.${n & 255}.0.0/17`)}]`), 'zones'],
    [
      'many views',
      `${zones(`a: {${domains(500)}}`)}views: {${many(500, (n) => `v${n}: {match-clients: [2001:db8::${n}]}`)}}`,
      'zones',
    ],
    [
      'too many views',
      `${site()}views: {${many(1001, (n) => `v${n}: {match-clients: [${address(n)}]}`)}}`,
      'views',
    ],
    ['deep brackets', `zones: ${'['.repeat(1e6)}`, 'nesting'],
    ['deep aliases', `x-a: [&a0 x, ${many(70, (n) => `&a${n + 1} [*a${n}]`)}]`, 'nesting'],
    [
      'aliases that double',
      `x-a: [&a0 x, ${many(30, (n) => `&a${n + 1} [*a${n}, *a${n}]`)}]`,
      'aliasedValues',
    ],
  ])('refuse %s', (_, text, limit) => {
    expect(buildText(text).diagnostics).toMatchObject([
      { rule: 'limit', message: expect.stringContaining(` ${LIMITS[limit]} `) },
    ]);
  });

  test.each([
    ['loops within loops', `${'{{#each @root.sections}}'.repeat(40)}x${'{{/each}}'.repeat(40)}`, 'limit'],
    [
      'such loops without each',
      `${'{{#@root.sections}}'.repeat(40)}${'{{/@root.sections}}'.repeat(40)}`,
      'limit',
    ],
    [
      'a long text for many domains',
      `; ${'x'.repeat(1e6)}\n@ 1 SOA a. b. {{soa.serial}} 1 1 1 1\n@ NS a.\n`,
      'limit',
    ],
    ['a partial that calls itself', '{{#*inline "a"}}{{> a}}{{> a}}{{/inline}}{{> a}}', 'template'],
  ])('refuse a template with %s', (_, template, rule) => {
    jest.replaceProperty(LIMITS, 'templateOutput', 100_000);
    const options = { templates: 'own', files: { 'own/zone.data.hbs': template } };
    const { diagnostics } = buildText(zones(`a: {inherits: base, ${domains(30)}}`), options);
    expect(diagnostics).toMatchObject([{ rule, file: 'own/zone.data.hbs' }]);
  });

  test('count the aliases of all files together', () => {
    const text = `x-a: [&a0 x, ${many(18, (n) => `&a${n + 1} [*a${n}, *a${n}]`)}]`;
    expect(buildText(`${text}\n${site()}`).diagnostics).toEqual([]);
    expect(buildText(text, { files: { 'other.yaml': text } }).diagnostics).toMatchObject([{ rule: 'limit' }]);
  });

  test('refuse a range that is too long', () => {
    const problems = [];
    const file = new SourceFile('zone', `$GENERATE 0-${LIMITS.generatedRecords} h$ 60 A 192.0.2.1`);
    expect([...readZoneFile(file, { origin: 'a.', report: (problem) => problems.push(problem) })]).toEqual(
      [],
    );
    expect(problems).toMatchObject([
      { rule: 'limit', hint: expect.stringContaining(` ${LIMITS.generatedRecords} `) },
    ]);
  });

  test('refuse a file that is too large, or has no end', () => {
    const cwd = scratch({ 'large.yaml': '' });
    truncateSync(join(cwd, 'large.yaml'), LIMITS.projectFileBytes + 1);
    for (const path of ['large.yaml', '/dev/zero']) {
      expect(nozone(['validate', '-c', path], { cwd })).toMatchObject({
        status: 1,
        stderr: expect.stringMatching(/is larger than \d+ MB/),
      });
    }
  });
});

describe('below the limits', () => {
  const chain = (length, keys) => many(length, (n) => `z${n + 1}: {inherits: z${n}, ${keys(n)}}`);

  test('a long chain replaces its own senders, and keeps those of a mixin', () => {
    const text = zones(
      'mixin: {spf: {ipv4: 192.0.2.9}}',
      'z0: {inherits: base}',
      ...chain(5000, (n) => `spf: {policy: reject, ipv4: ${address(n)}}`),
      'site: {inherits: [mixin, z5000], domains: example.com, rules: {dropped-senders: off}}',
    );
    expect(at(text, '@', 'TXT')).toEqual([`TXT "v=spf1 ip4:192.0.2.9 ip4:${address(4999)} -all"`]);
  });

  test('a long cycle is cut short', () => {
    const [{ message, notes }] = buildText(
      zones('z0: {inherits: z999}', ...chain(999, () => '')),
    ).diagnostics;
    expect(message).toMatch(/: z1 -> z0 -> z999 -> .* -> z981 -> \(979 more\) -> z1$/);
    expect(notes).toHaveLength(20);
  });

  test('a long chain of ACLs is put in order', () => {
    const acls = many(20_000, (n) => `a${n}: [a${n + 1}]`);
    const { files } = buildText(`${site()}acls: {${acls}, a20000: [10.0.0.1]}`);
    expect(
      Object.values(files)
        .join('\n')
        .match(/(?<=^acl "?a)\d+/gm)
        .map(Number),
    ).toEqual(many(20_001, (n) => 20_000 - n));
  });

  test('a wrong anchor is reported once, for every zone that uses it', () => {
    const text = `x-a: &a {a: {A: wrong}, b: [wrong]}\n${zones('one: {records: *a}', 'two: {records: *a}')}`;
    expect(buildText(text).diagnostics).toMatchObject([
      { rule: 'invalid-value', zones: ['one', 'two'] },
      { rule: 'wrong-shape', zones: ['one', 'two'] },
    ]);
  });

  test('the mistakes of a base share one list of its domains', () => {
    const { diagnostics } = buildText(zones(`a: {inherits: base, ${domains(300)}, ${names(300, 'gone')}}`));
    expect(diagnostics).toHaveLength(300);
    expect(diagnostics[0].domains).toHaveLength(300);
    expect(new Set(diagnostics.map((diagnostic) => diagnostic.domains)).size).toBe(1);
  });
});

describe('what an editor does not show', () => {
  test.each([
    ['encoding', 'txt: {a: "v=spf1»\u00a0-all"}', 'non-breaking space'],
    ['encoding', 'names: {a»\u00a0b: web}', 'U+00A0'],
    ['encoding', 'txt: {a: token»\u200b}', 'invisible'],
    ['encoding', 'txt: {a: »“v=spf1 -all”}', 'curly quote'],
    ['encoding', 'txt:\n      a: >-\n        one» \n        two', 'trailing spaces'],
    ['invalid-value', 'records: {a: {CAA: »0 issue “ca.example”}}', 'curly quotes'],
  ])('is an error of %s in %j', (rule, line, words) => expectOne(rule, site(line), words));

  test('is an error in a continued line of a .cfg file', () => {
    expectOne('encoding', 'a = "one" \\\n  "two»\u00a0"\n', 'non-breaking', 'main.cfg');
  });

  test('is named beside the error that it causes', () => {
    const [{ notes }] = buildText(site('txt: {a: "one”}')).diagnostics;
    expect(notes).toMatchObject([{ message: expect.stringContaining('curly quote') }]);
  });

  test.each(['"a\u00a0b"', '“a”'])('in a zone file, %s is imported with a warning', (data) => {
    const zone = `$TTL 1h\n@ SOA a.test. b.test. 1 1h 15m 1w 1h\n@ NS a.test.\n@ NS b.test.\n@ TXT ${data}\n`;
    expect(nozone(['import', 'a.example.zone'], { cwd: scratch({ 'a.example.zone': zone }) })).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(/:5:\d+: warning: this is a (?:non-breaking|curly)/),
    });
  });

  test('may be meant', () => {
    const result = buildText(site('txt: {a: "\\u00a0", b: it’s, c: "“x”"} # “a\u00a0note” '));
    expect(recordsOf(result).filter((line) => line.includes(' TXT '))).toHaveLength(3);
  });
});
