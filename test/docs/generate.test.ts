import { expect, test } from '@jest/globals';
import { buildText, recordsOf } from '../support/project';
import { blocks } from './support';

const PAGE = 'docs/reference/generate.md';
const ZONE = 'zones:\n  lab:\n    domains: lab.example.com\n    dns: [a.example.net., b.example.net.]\n';
const [fromTable, fromJson] = blocks(PAGE, 'yaml part');

test.each([
  ['a table', fromTable, ['db A 192.0.2.11', 'web A 192.0.2.10', 'web AAAA 2001:db8::10']],
  ['JSON', fromJson, ['db A 192.0.2.11']],
])('the inventory in %s gives what the page says', (_, part, addresses) => {
  const files = { 'hosts.csv': blocks(PAGE, 'csv')[0], 'export.json': blocks(PAGE, 'json')[0] };
  const result = buildText(ZONE + part.replace(/^(?=.)/gm, '    '), { files });
  expect(result.diagnostics).toEqual([]);
  expect(
    recordsOf(result, 'lab.example.com')
      .filter((record) => / A+ /.test(record))
      .sort(),
  ).toEqual(addresses);
});
