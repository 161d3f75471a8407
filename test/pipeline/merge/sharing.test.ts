// What a base gives is worked out once, and what nothing uses is not worked out at all. Neither may show.
import { afterEach, describe, expect, jest, test } from '@jest/globals';
import { LIMITS } from '../../../src/base/limits';
import { Merger } from '../../../src/pipeline/entries/merger';
import { at, buildText, many, recordsOf, zones } from '../../support/project';

const address = (n) => `10.0.${n >> 8}.${n & 255}`;
const hidden = (length, name = (n) => `h${n}`) =>
  many(length, (n) => `${name(n)}: {ipv4: ${address(n)}, publish: false}`);
const variables = (length) => many(length, (n) => `v${n}: text${n}`);
const DNS = 'dns: [a.example.net., b.example.net.]';
const said = ({ diagnostics }) =>
  diagnostics.map(({ rule, message, hint, domains }) => ({ rule, message, hint, domains }));

afterEach(() => {
  jest.restoreAllMocks();
});

describe('the work of merging', () => {
  const SHAPES = {
    'unpublished machines': (size) => [`pool: {${DNS}, machines: {${hidden(size)}}}`],
    'machines with whole names': (size) => [
      `pool: {${DNS}, machines: {${hidden(size, (n) => (n ? `h${n}.example.net.` : 'h0'))}}}`,
    ],
    'machines that a second base hides': (size) => [
      `all: {${DNS}, machines: {${many(size, (n) => `h${n}: ${address(n)}`)}}}`,
      `pool: {inherits: all, machines: {${many(size, (n) => `h${n}: {publish: false}`)}}}`,
    ],
    'generated machines': (size) => [
      `pool: {${DNS}, generate: {all: {for: {n: 0..${size - 1}}, machines: {"h\${n}": {ipv6: "2001:db8::\${n}", publish: false}}}}}`,
    ],
    variables: (size) => [`pool: {${DNS}, machines: {${hidden(1)}}, vars: {${variables(size)}}}`],
  };
  const CUSTOMERS = many(20, (n) => [
    `own${n}: {machines: {mine: 192.0.2.${n}}, vars: {id: c${n}}}`,
    `c${n}: {inherits: [own${n}, pool], domains: c${n}.example, default: h0, machines: {h0: {publish: true}}}`,
  ]).flat();

  test.each(Object.keys(SHAPES))('does not grow with unused %s', (shape) => {
    const merges = jest.spyOn(Merger.prototype, 'override');
    const counts = [50, 500].map((size) => {
      merges.mockClear();
      expect(buildText(zones(...SHAPES[shape](size), ...CUSTOMERS)).diagnostics).toEqual([]);
      return merges.mock.calls.length;
    });
    expect(counts[0]).toBeGreaterThan(0);
    expect(counts[1]).toBe(counts[0]);
  });

  test.each(Object.keys(SHAPES))('counts no unused %s towards the limit', (shape) => {
    jest.replaceProperty(LIMITS, 'records', 2000);
    jest.replaceProperty(LIMITS, 'generatedValues', 2000);
    expect(buildText(zones(...SHAPES[shape](500), ...CUSTOMERS)).diagnostics).toEqual([]);
  });

  test('counts published machines', () => {
    jest.replaceProperty(LIMITS, 'records', 2000);
    const pool = `pool: {${DNS}, machines: {${many(500, (n) => `h${n}: ${address(n)}`)}}}`;
    expect(buildText(zones(pool, ...CUSTOMERS)).diagnostics).toMatchObject([{ rule: 'limit' }]);
  });

  test('is done once for a section that the heirs leave alone', () => {
    const merges = jest.spyOn(Merger.prototype, 'united');
    const counts = [1, 20].map((heirs) => {
      merges.mockClear();
      const sites = many(heirs, (n) => `c${n}: {inherits: pool, domains: c${n}.example, txt: {'@': c${n}}}`);
      expect(buildText(zones(`pool: {${DNS}, spf: {policy: reject}}`, ...sites)).ok).toBe(true);
      return merges.mock.calls.length;
    });
    expect(counts[0]).toBeGreaterThan(0);
    expect(counts[1]).toBe(counts[0]);
  });
});

describe('unused machines and variables change nothing', () => {
  test.each([
    ['a machine that is published later', 'machines: {h1: {publish: true}}', []],
    ['one that is removed', 'machines: {h1: null}, default: h1', ['unknown-machine']],
    ['a removed table', 'machines: null, default: h1', ['unknown-machine']],
    ['one under its whole name', 'machines: {h1.example.com.: {publish: true}}', []],
    ['a key with a variable', 'machines: {"${v1}": 192.0.2.1}, vars: {v1: h1}', ['duplicate-key']],
    ['a misspelt machine', 'default: hh1', ['unknown-machine']],
    ['a misspelt variable', 'txt: {a: "${vv1}"}', ['unknown-variable']],
    ['a variable that uses another', 'vars: {both: "${v0}-${v1}"}, txt: {a: "${both}"}', []],
    ['a faulty variable that nothing uses', 'vars: {v0: "${nope}"}', ['unknown-variable']],
    ['a pointer', 'machines: {h1: {ptr: true}}, names: {h1: h1}, reverse: 10.0.0.0/24', []],
    ['a borrowed machine', 'subdomains: {lab: part}', []],
  ])('for %s', (_, own, rules) => {
    const [few, many] = [2, 40].map((size) =>
      buildText(
        zones(
          `pool: {${DNS}, machines: {${hidden(size)}}, vars: {${variables(size)}}}`,
          'part: {default: h0}',
          `site: {inherits: pool, domains: example.com, ${own}}`,
        ),
      ),
    );
    expect(few.diagnostics.map(({ rule }) => rule)).toEqual(rules);
    expect([many.files, said(many)]).toEqual([few.files, said(few)]);
  });

  test('and two bases that disagree on one still draw a warning', () => {
    const text = zones(
      `pool: {${DNS}, machines: {${hidden(40)}}}`,
      'other: {machines: {h1: {ipv4: 192.0.2.1}}}',
      'site: {inherits: [pool, other], domains: example.com}',
    );
    expect(buildText(text).diagnostics).toMatchObject([{ rule: 'ancestor-conflict' }]);
  });

  test('and one with a whole name is short in its own domain alone', () => {
    const text = zones(
      `pool: {${DNS}, machines: {${hidden(40, (n) => `h${n}.example.com.`)}}}`,
      'site: {inherits: pool, domains: [example.org, example.com], default: h1.example.com.}',
    );
    const { files } = buildText(text);
    expect(files['example.org.data']).toContain('10.0.0.1 ; Machine h1.example.com.\n');
    expect(files['example.com.data']).toContain('10.0.0.1 ; Machine h1\n');
  });
});

describe('an heir does not get what was worked out for another', () => {
  const heirs = (base, first, second) =>
    zones(
      `pool: {${DNS}, ${base}}`,
      `first: {inherits: pool, domains: example.org, ${first}}`,
      `second: {inherits: pool, domains: example.com, ${second}}`,
    );

  test.each([
    ['machines: {m: 192.0.2.1}, default: m', '', 'machines: {m: 192.0.2.2}', '@', 'A', ['A 192.0.2.2']],
    ['txt: {a: "${id}"}', 'vars: {id: one}', 'vars: {id: two}', 'a', 'TXT', ['TXT "two"']],
    ['mail: ["10 mx.example.com."]', '', 'machines: {mx: 192.0.2.2}', '@', 'MX', ['MX 10 mx']],
    ['aliases: {w: x.example.net.}', '', 'machines: {m: 192.0.2.2}, names: {w: m}', 'w', '', ['A 192.0.2.2']],
    ['spf: {policy: reject}', '', 'txt: {"@": v=spf1 ~all}', '@', 'TXT', ['TXT "v=spf1 ~all"']],
    ['records: {a: {ttl: 5M, TXT: x}}', '', '', 'a', 'TXT', ['300 TXT "x"']],
  ])('with %s', (base, first, second, owner, type, records) => {
    expect(at(heirs(base, first, second), owner, type)).toEqual(records);
  });

  test('where a block of hidden machines has a variable', () => {
    const block =
      'generate: {g: {for: {n: 1..2}, machines: {"h${n}": {ipv4: "${net}.${n}", publish: false}}}}';
    const text = heirs(`${block}, default: h2`, 'vars: {net: 192.0.2}', 'vars: {net: 198.51.100}');
    expect(at(text, '@', 'A')).toEqual(['A 198.51.100.2']);
  });

  test('where a key repeats its domain', () => {
    const { diagnostics } = buildText(heirs('txt: {www.example.com: x}', '', ''));
    expect(diagnostics).toMatchObject([{ rule: 'repeated-domain', domains: ['example.com'] }]);
  });

  test('where its SPF record includes the same one in another domain', () => {
    const result = buildText(heirs('spf: {policy: reject, include: example.org}', '', ''));
    expect(recordsOf(result)).toContain('@ TXT "v=spf1 include:example.org -all"');
    expect(result.diagnostics).toMatchObject([{ rule: 'spf-lookups', domains: ['example.org'] }]);
  });
});
