// The options of a view and of the top-level `named` reach the zones.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { nozone } from '../../support/cli';
import { BASE, buildText, site } from '../../support/project';
import { scratch, writeFiles } from '../../support/scratch';
import { expectReport } from '../support';

test.each([
  ['named: {options: {»masterfile-format: raw}}', '', 'nozone writes text'],
  ['named: {options: {»max-zone-ttl: 60}}', '', 'no TTL above 1M'],
  ['views: {a: {»max-records: 3}}', '', 'raise max-records'],
  ['named: {dnssec-policy mine: {max-zone-ttl: PT5M}}', '»dnssec: mine', 'no TTL above 5M'],
])('%s is an error with %j', (head, line, words) => {
  expectReport('server-option', `${head}\n${site(line)}`, words);
});

test.each([
  ['views: {a: {»dnssec-policy: default}}', '', 'give dnssec to the zones'],
  ['views: {a: {dnssec-policy: default}}', 'named: {inline-signing: yes, »update-check-ksk: no}', 'beside'],
])('%s is refused by BIND 9.18 with %j', (head, line, words) => {
  expectReport('server-version', `${head}\n${site(line)}`, words);
});

test('check-names for secondary zones lifts nothing', () => {
  const text = `named: {options: {check-names secondary: ignore}}\n${site('names: {a_b: web}')}`;
  expect(buildText(text).diagnostics).toMatchObject([{ rule: 'check-names' }]);
});

test("a view's allow-update hands its zones to named, but for one that says none", () => {
  const cwd = scratch({ 'base.yaml': BASE });
  const rendered = (...lines: string[]) => {
    writeFiles(cwd, { 'main.yaml': `views: {a: {allow-update: 127.0.0.1}}\n${site(...lines)}` });
    const { stderr } = nozone(['render', '-c', '.', '--out', 'out'], { cwd });
    return [
      stderr.includes('[dynamic-zone]'),
      readFileSync(join(cwd, 'out/a/example.com.data'), 'utf8').includes('shop'),
    ];
  };
  expect(rendered()).toEqual([false, false]);
  expect(rendered('names: {shop: web}')).toEqual([true, false]);
  expect(rendered('names: {shop: web}', 'named: {allow-update: none}')).toEqual([false, true]);
});
