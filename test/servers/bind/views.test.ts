import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { render } from '../../../src/cli/render';
import { diskSource } from '../../../src/host/disk';
import { BASE, buildText, site, zones } from '../../support/project';
import { readFiles, scratch, writeFiles } from '../../support/scratch';
import { expectReport, filesOf, SECONDARY } from '../support';
import { INSIDE, KEYED, PUBLIC, SPLIT, VIEWS } from './views-support';

test.each([
  ['undeclared', VIEWS + site('view: »inn'), 'no view'],
  ['undeclared', site('view: »in'), 'no view'],
  ['undeclared', `views: {a: {key: »k}}\n${site()}`, 'no key'],
  ['invalid-value', `views: {»_default: {}}\n${site()}`, 'is taken'],
  ['invalid-value', `views: {»nozone.conf: {}}\n${site()}`, 'is taken'],
  ['unknown-key', `views: {a: {»match-client: any}}\n${site()}`, 'match-clients'],
  ['unreachable-view', `views: {a: {}, »b: {match-clients: 10.0.0.0/8}}\n${site()}`, 'takes them all'],
  ['server-option', KEYED.replace('key: b', 'key: »a') + site(), 'have one key'],
  ['server-option', `${VIEWS}named: {»zone ".": {type: hint, file: x}}\n${site()}`, 'outside them'],
  [
    'server-option',
    VIEWS +
      zones(
        'a: {inherits: base, view: in, domains: a.test, dnssec: true}',
        'b: {inherits: base, view: ex, domains: a.test, »dnssec: mine}',
      ),
    'another signing policy',
  ],
  ['server-option', VIEWS + site('named: {update-policy: local, »journal: /j}'), 'its copy in another view'],
  ['undeclared', `views: {a: {zone a.test: {»in-view: a}}}\n${site()}`, 'no view before this one'],
  [
    'undeclared',
    `views: {a: {match-clients: 10/8}, b: {zone a.test: {»in-view: a}}}\n${site()}`,
    'has no zone for a.test',
  ],
  ['unreachable-view', `views: {a: {match-recursive-only: no}, »b: {}}\n${site()}`, 'takes them all'],
  [
    'duplicate-domain',
    VIEWS + zones(PUBLIC, INSIDE, 'more: {inherits: base, view: [ex, in], domains: »example.com}'),
    'of one view',
  ],
  [
    'duplicate-domain',
    `views: {a: {»zone example.com: {type: forward}}}\n${site()}`,
    'domain of the project',
  ],
])('%s: %j', (rule, text, words) => {
  expectReport(rule, text, words);
});

describe('a secondary fetches a view that has no key by its address', () => {
  const warnings = (views: string, transfer: string, ...lines: string[]) => {
    const served = `served: {inherits: base, transfer: {primaries: 192.0.2.1, ${transfer}}}`;
    const text = `keys: {a: {}, b: {}}\nacls: {office: ["!10.9.0.0/16", 10/8]}\nviews: {${views}}\n${zones(served, ...lines)}`;
    return buildText(text, SECONDARY).diagnostics.map(({ rule, message }) => `${rule}: ${message}`);
  };
  const outer = 'ex: {inherits: served, domains: a.test}';
  const inner = (more = '') => `in: {inherits: ex, view: in, domains: a.test, names: {more: web}, ${more}}`;
  const PLAIN = 'in: {match-clients: office}, ex: {}';
  const HALF = 'in: {match-clients: office, key: a}, ex: {}';

  test.each([
    [
      PLAIN,
      'secondaries: 10.0.0.2',
      ['10.0.0.2 may fetch a.test from the view "in", and serve that copy in "ex"'],
    ],
    [PLAIN, 'secondaries: 10.9.0.2', ['from the view "ex", and serve that copy in "in"']],
    [PLAIN, 'key: a', ['serve that copy in "ex"', 'serve that copy in "in"']],
    [HALF, 'secondaries: 10.0.0.2', ['10.0.0.2 cannot fetch a.test']],
    [HALF, 'secondaries: 192.0.2.2', []],
    ['in: {match-clients: office, transfer-source: 10.0.0.2}, ex: {}', 'secondaries: 192.0.2.2', []],
  ])('%s, %s', (views, transfer, words) => {
    expect(warnings(views, transfer, outer, inner())).toEqual(
      words.map((one) => expect.stringContaining(one)),
    );
  });

  test('keys of the zones tell the views apart only if match-clients names them', () => {
    const lines = ['secondaries: 192.0.2.2, key: b', outer, inner('transfer: {key: a}')] as const;
    expect(warnings('in: {match-clients: [key a, office]}, ex: {}', ...lines)).toEqual([]);
    expect(warnings(PLAIN, ...lines)).toEqual([expect.stringMatching(/^view-without-key: .* cannot fetch/)]);
  });

  test('a zone that is the same in all views needs no key, and one that is in one view may', () => {
    expect(warnings(PLAIN, 'secondaries: 192.0.2.2', outer)).toEqual([]);
    expect(warnings(PLAIN, 'secondaries: 192.0.2.2', outer.replace('}', ', view: in}'))).toHaveLength(1);
  });

  test('with --master, the view before it would give away its copy', () => {
    const text = `keys: {a: {}}\nviews: {${HALF.replace('office', '10/8')}}\n${zones(outer.replace('served', 'base'), inner())}`;
    const { diagnostics } = buildText(text, { primaries: ['192.0.2.1'] });
    expect(diagnostics).toMatchObject([{ message: expect.stringContaining('serve that copy in "ex"') }]);
  });
});

test("a secondary must not fetch one view's copy with the key of another", () => {
  const text = KEYED.replace('key: b', '') + SPLIT.replace('transfer: {', 'transfer: {key: »a, ');
  expectReport('server-option', text, 'leads to the view "in"', SECONDARY);
});

test("in the library, a file that is new to a view follows the domain's greatest serial", () => {
  const previous = filesOf(site(), { serial: 1_900_000_000 });
  expect(filesOf(VIEWS + SPLIT, { previous })['in/example.com.data']).toContain('1900000001 ; serial');
});

describe('in a folder', () => {
  function project() {
    const cwd = scratch({ 'base.yaml': BASE });
    const out = join(cwd, 'out');
    const step = async (text, serial?: number, options = {}) => {
      writeFiles(cwd, { 'main.yaml': text });
      const { diagnostics } = await render(
        diskSource(cwd),
        { configs: ['.'], out, serial, ...options },
        false,
      );
      const data = Object.entries(readFiles(out)).filter(([name]) => name.endsWith('.data'));
      const serials = Object.fromEntries(
        data.map(([name, zone]) => [name, Number(/(\d+) ; serial/.exec(zone)[1])]),
      );
      return { serials, errors: diagnostics.filter(({ severity }) => severity === 'error') };
    };
    return { out, step };
  }
  const HIGH = Math.floor(Date.now() / 1000) + 1_000_000;

  test('serials go on into views and back again, and the folders of views go with them', async () => {
    const { out, step } = project();
    await step(site(), HIGH);
    expect((await step(VIEWS + SPLIT)).serials).toEqual({
      'in/example.com.data': HIGH + 1,
      'ex/example.com.data': HIGH + 1,
    });
    expect((await step(VIEWS + SPLIT.replace('10.0.0.10', '10.0.0.11'))).serials).toEqual({
      'in/example.com.data': HIGH + 2,
      'ex/example.com.data': HIGH + 1,
    });
    expect((await step(site())).serials).toEqual({ 'example.com.data': HIGH + 3 });
    expect(['in', 'ex'].filter((view) => existsSync(join(out, view)))).toEqual([]);
    expect((await step(VIEWS + SPLIT)).serials['ex/example.com.data']).toBe(HIGH + 4);
  });

  test('they go on out of views that no ledger records', async () => {
    const { out, step } = project();
    writeFiles(out, { 'in/example.com.data': filesOf(site(), { serial: HIGH })['example.com.data'] });
    expect((await step(site())).serials['example.com.data']).toBe(HIGH + 1);
  });

  test('they outlast a change of target and of role, and no file of the old one stays', async () => {
    const { out, step } = project();
    const text = site('transfer: {primaries: 192.0.2.1}');
    const names = () =>
      Object.keys(readFiles(out))
        .filter((name) => !name.startsWith('.'))
        .sort();
    await step(`named: {}\n${text}`, HIGH);
    for (const options of [{ target: 'nsd' }, { target: 'knot', role: 'secondary' }]) {
      expect((await step(text, undefined, options)).serials).toEqual({ 'example.com.data': HIGH });
      expect(names()).toEqual(['example.com.data', 'nozone.conf']);
    }
    await step(VIEWS + text, undefined, SECONDARY);
    expect((await step(VIEWS + text)).serials['in/example.com.data']).toBe(HIGH + 1);
  });

  test('a dynamic zone moves into a view only with its updates', async () => {
    const { out, step } = project();
    const dynamic = site('named: {update-policy: local}');
    const moved = `views: {in: {}}\n${dynamic}`;
    await step(dynamic);
    const updated = `${readFiles(out)['example.com.data']}laptop A 10.0.0.9\n`;
    writeFiles(out, { 'example.com.data': updated });
    expect((await step(moved)).errors).toMatchObject([
      { rule: 'previous-serial', hint: expect.stringContaining('in/example.com.data') },
    ]);
    writeFiles(out, { 'in/example.com.data': updated });
    expect((await step(moved)).errors).toEqual([]);
    expect(readFiles(out)['in/example.com.data']).toBe(updated);
  });
});
