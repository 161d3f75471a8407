import { describe, expect, test } from '@jest/globals';
import { ask } from '../../inspect/explain/support';
import { buildText, expectOne, site, zones } from '../../support/project';

const KEYS = 'keys: {acme: {}, dhcp: {}}\n';
const rulesIn = (text) => buildText(KEYS + text).files['example.com.conf'].match(/grant [^;]*/g);

describe('updates', () => {
  test('gives BIND a rule for each name, with absolute names', () => {
    const text = site(
      'vars: {pool: lan}',
      'updates:',
      '  acme: {names: [_acme-challenge, _acme-challenge.www.example.com., "@"], types: txt}',
      '  dhcp: {names: "*.${pool}", types: [A, AAAA, DHCID]}',
    );
    expect(rulesIn(text)).toEqual([
      'grant "acme" name "_acme-challenge.example.com." TXT',
      'grant "acme" name "_acme-challenge.www.example.com." TXT',
      'grant "acme" name "example.com." TXT',
      'grant "dhcp" wildcard "*.lan.example.com." A AAAA DHCID',
    ]);
  });

  test('allows every owner and type where it names none', () => {
    expect(rulesIn(site('updates: {acme: {}}'))).toEqual(['grant "acme" zonesub ANY']);
  });

  test('merges by key, whatever its case, and a zone with no grant left is static', () => {
    const heir = (updates) =>
      zones(
        'mid: {inherits: base, updates: {acme: {names: a, types: TXT}, dhcp: {types: A}}}',
        `site: {inherits: mid, domains: example.com, updates: ${updates}}`,
      );
    expect(rulesIn(heir('{ACME: {names: b}}'))).toEqual([
      'grant "acme" name "b.example.com." ANY',
      'grant "dhcp" zonesub A',
    ]);
    expect(rulesIn(heir('{acme: null, dhcp: null}'))).toBeNull();
    expect(rulesIn(heir('null'))).toBeNull();
  });

  test.each([
    ['undeclared', 'updates: {»acne: {}}', 'acme'],
    ['invalid-value', 'updates: {acme: {types: »TEXT}}', 'TXT'],
    ['invalid-value', 'updates: {acme: {types: »ANY}}', 'leave types out'],
    ['out-of-zone', 'updates: {acme: {names: »a.example.org.}}', 'outside the zone'],
    ['repeated-domain', 'updates: {acme: {names: »a.example.com}}', 'final dot'],
    ['name-length', `updates: {»acme: {names: ${'a.'.repeat(124)}a}}`, '255 bytes'],
    ['unknown-key', 'updates: {acme: {»name: a}}', 'names'],
    ['server-option', 'updates: {acme: {}}\n    named: {»allow-update: [key dhcp]}', 'keep one of the two'],
    ['server-option', 'updates: {acme: {}}\n    named: {»update-policy: local}', 'keep one of the two'],
  ])('%s: %s', (rule, lines, words) => expectOne(rule, KEYS + site(lines), words));

  test.each(['{names: []}', '{names: null}', '{types: null}', '{names: }', '', 'TXT'])(
    'a grant written as "%s" is an error, and never a grant of everything',
    (grant) => {
      const { diagnostics } = buildText(KEYS + site('updates:', `  acme: ${grant}`));
      expect(diagnostics.map(({ severity }) => severity)).toEqual(['error']);
    },
  );

  test('is an error for an NSD primary', () => {
    expectOne('target', `output: {target: nsd}\n${KEYS}${site('updates: {»acme: {}}')}`, 'NSD takes no');
  });

  test('explain says whether a grant covers the question', () => {
    const text = KEYS + site('updates: {acme: {names: _acme-challenge, types: TXT}}');
    expect(JSON.stringify(ask(text, '_acme-challenge.example.com TXT').json)).toContain(
      'The grant at main.yaml:6',
    );
    expect(JSON.stringify(ask(text, 'web.example.com A').json)).toContain('no grant covers this');
  });
});
