import { expect, test } from '@jest/globals';
import { ZONES_A_BATCH } from '../../src/pipeline/batch';
import { buildText, zones } from '../support/project';

const SHARED = [
  'mailed: {inherits: base, vars: {tier: one}, mail: ["10 ${domain_dashed}.${tier}.example.net."], txt: {t: x}}',
  'team: {names: {wiki: web}}',
];
const KINDS = [
  '',
  'vars: {tier: two}',
  'mail: null, txt: {t: null}',
  'machines: {web: {ipv4: 192.0.2.99, ttl: 5M}}, aliases: {www: web}',
  'lifetimes: {refresh: 2H}, hostmaster: dns',
  'subdomains: {lab: team}',
  'generate: {pcs: {for: {n: 1..3}, machines: {"pc${n}": "192.0.2.${n + 100}"}}}',
  'records: {"@": {NS: {add: ns3.example.net.}, TXT: [a, b]}}, txt: {unused: null}',
  'vars: {tier: "${domain_dashed}"}',
];
const LINES = Array.from({ length: 2 * ZONES_A_BATCH + 3 }, (_, n) => {
  const keys = ['inherits: mailed', `domains: [a${n}.test, b${n}.test]`, KINDS[n % KINDS.length]];
  return `z${n}: {${keys.filter(Boolean).join(', ')}}`;
});

test('a zone among many gets the files and the warnings that it gets alone', () => {
  const together = buildText(zones(...SHARED, ...LINES));
  const warningsOf = ({ diagnostics }, n) =>
    diagnostics.filter((one) => one.zones.includes(`z${n}`)).map(({ rule, message }) => [rule, message]);
  expect(together.ok).toBe(true);
  expect(together.diagnostics).not.toEqual([]);
  for (const [n, line] of LINES.entries()) {
    const alone = buildText(zones(...SHARED, line));
    for (const name of [`a${n}.test.data`, `b${n}.test.data`]) {
      expect(alone.files[name]).toContain(' SOA ');
      expect(together.files[name]).toBe(alone.files[name]);
    }
    expect(warningsOf(together, n)).toEqual(warningsOf(alone, n));
  }
});
