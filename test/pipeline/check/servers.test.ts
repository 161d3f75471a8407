// The checks for a role or a target run with all the others.
import { expect, test } from '@jest/globals';
import { memorySource } from '../../../src/base/source';
import { compile } from '../../../src/pipeline/compile';
import { TARGETS } from '../../../src/servers/targets';
import { BASE, buildText, site } from '../../support/project';

const rulesOf = (diagnostics) =>
  diagnostics.filter(({ severity }) => severity === 'error').map(({ rule }) => rule);

test.each([
  [{ target: 'nsd' }, 'dnssec: true', 'target'],
  [{ role: 'secondary' }, 'transfer: {secondaries: 192.0.2.2}', 'missing-key'],
] as const)('a mistake elsewhere does not hide what is wrong for %j', (options, line, rule) => {
  const { diagnostics } = buildText(site(line, 'machines: {bad: {ipv4: 192.0.2.300}}'), options);
  expect(rulesOf(diagnostics).sort()).toEqual(['invalid-value', rule]);
});

test.each(['transfer: {primaries: 192.0.2.300}', 'transfer: {primaries: []}'])(
  'a secondary gets one error for %j',
  (line) => {
    expect(rulesOf(buildText(site(line), { role: 'secondary' }).diagnostics)).toHaveLength(1);
  },
);

test('one project is checked for several servers at once', () => {
  const files = {
    'base.yaml': BASE,
    'main.yaml': site('dnssec: true', 'records: {old: {X25: "311061700956"}}'),
  };
  const servers = [{}, { target: 'nsd' }, { target: 'knot' }, { role: 'secondary' as const }];
  const { collector } = compile(memorySource(Object.entries(files)), { configs: ['.'], servers }, TARGETS);
  expect(collector.list().map(({ message }) => message)).toEqual(
    expect.arrayContaining([
      'NSD cannot sign a zone',
      'Knot cannot read X25 records in a zone file, and would refuse the zone',
      'a secondary cannot fetch this zone: it has no primaries',
    ]),
  );
});
