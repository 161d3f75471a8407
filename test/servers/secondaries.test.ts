// The entries of `transfer.secondaries`: networks, keys of their own, and who is notified.
import { expect, test } from '@jest/globals';
import { nozone } from '../support/cli';
import { BASE, buildText, site } from '../support/project';
import { readFiles, scratch } from '../support/scratch';
import { expectReport, filesOf, oneLine, SECONDARY } from './support';

const KEYS = 'keys: {xfr: {file: /xfr.key}, own: {file: /own.key}, net: {file: /net.key}}\n';
const transfer = (secondaries: string) =>
  `transfer: {primaries: 192.0.2.1, key: xfr, secondaries: [${secondaries}]}`;
const project = (secondaries: string, ...more: string[]) => KEYS + site(transfer(secondaries), ...more);
const keysIn = (files) => [
  ...new Set(
    Object.values(files)
      .join()
      .match(/\b(?:xfr|own|net)(?=\.key|")/g),
  ),
];

test.each([
  ['invalid-value', '»192.0.2.5/24', '192.0.2.0/24 for the network'],
  ['invalid-value', '»192.0.2.0/33', 'prefix length'],
  ['invalid-value', '{address: 192.0.2.0/24, port: »5353}', 'gets no NOTIFY'],
  ['invalid-value', '{address: 192.0.2.0/24, notify: »true}', 'gets no NOTIFY'],
  ['undeclared', '{address: 192.0.2.2, key: »absent}', 'absent'],
])('%s: %s', (rule, entry, words) => {
  expectReport(rule, project(entry), words);
});

test('a primary is no network', () => {
  expectReport('invalid-value', site('transfer: {primaries: »192.0.2.0/24}'), 'not an IP address');
});

test('named is kept from notifying by NS records only where an address is to get no NOTIFY', () => {
  const notify = (...args: [string, ...string[]]) =>
    /\snotify (\w+)/.exec(filesOf(project(...args))['example.com.conf'])?.[1];
  const silent = '{address: 192.0.2.2, notify: false}';
  expect([notify(silent), notify(silent, 'named: {notify: no}'), notify('192.0.2.0/24')]).toEqual([
    'explicit',
    'no',
    undefined,
  ]);
});

test.each(['bind', 'nsd', 'knot'])(
  'a %s secondary has the key of its narrowest entry, and no other',
  (target) => {
    const entries = `{address: 192.0.2.0/24, key: net}, 192.0.2.2, {address: 192.0.2.3, key: own}, {address: 192.0.2.3, port: 54, key: null}`;
    const addresses = ['192.0.2.2', '192.0.2.3', '192.0.2.3:54', '192.0.2.4'];
    const servers = addresses.map(
      (address, n) => `s${n}: {address: '${address}', role: secondary, target: ${target}}`,
    );
    const cwd = scratch({ 'base.yaml': BASE, 'main.yaml': `servers: {${servers}}\n${project(entries)}` });
    const keys = addresses.map((_, n) => {
      expect(nozone(['render', '-c', '.', '--on', `s${n}`, '--out', `s${n}`], { cwd }).stderr).toBe('');
      return keysIn(readFiles(`${cwd}/s${n}`));
    });
    expect(keys).toEqual([['xfr'], ['own'], [], ['net']]);
    expect(keysIn(filesOf(project(entries), { ...SECONDARY, target }))).toEqual(['xfr']);
  },
);

test('a secondary cannot fetch a member with another key than its catalog', () => {
  const catalog = `catalogs: {cat.invalid: {inherits: base, ${transfer('192.0.2.2')}}}\n`;
  expectReport(
    'server-option',
    catalog + project('{address: 192.0.2.2, key: »own}', 'catalog: cat.invalid'),
    'key of its catalog',
    SECONDARY,
  );
});

test("with views, a hosted secondary keeps its key, and the project's own use those of the views", () => {
  const text = `views: {in: {key: net, match-clients: 10.0.0.0/8}, ex: {key: xfr}}\n${project('192.0.2.2, {address: 192.0.2.3, key: own}')}`;
  expect(oneLine(filesOf(text)['in/example.com.conf'])).toContain(
    'also-notify { 192.0.2.2 key "net"; 192.0.2.3 key "own"; }',
  );
  const { files, diagnostics } = buildText(text, SECONDARY);
  expect([diagnostics, keysIn(files).sort()]).toEqual([[], ['net', 'xfr']]);
});
