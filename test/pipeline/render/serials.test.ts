import { describe, expect, test } from '@jest/globals';
import { buildText, NOW, serialOf, site } from '../../support/project';

const CLOCK = NOW.getTime() / 1000;
const FILE = 'example.com.data';
const rendered = (serial, ...lines) => buildText(site(...lines), { serial }).files[FILE];
const over = (file, lines = [], options = {}) =>
  buildText(site(...lines), { previous: { [FILE]: file }, ...options });
const rulesOf = ({ diagnostics }) => diagnostics.map(({ rule }) => rule);

describe('a changed zone', () => {
  test.each([
    ['unixtime', 5, CLOCK],
    ['unixtime', CLOCK, CLOCK + 1],
    ['unixtime', 2027011507, 2027011508],
    ['unixtime', 4294967295, CLOCK],
    ['date', 2027011400, 2027011500],
    ['date', 2027011599, 2027011600],
    ['increment', 41, 42],
    ['increment', 3000000000, 3000000001],
    ['increment', 4294967295, 0],
    ['{after: 2027011507}', 1700000000, 2027011508],
    ['{after: 7}', 1700000000, CLOCK],
    ['{policy: increment, after: 7}', 50, 51],
  ])('with %s goes from %i to %i', (policy, previous, serial) => {
    expect(serialOf(over(rendered(previous), [`serial: ${policy}`, 'txt: {a: b}']))).toBe(serial);
  });

  test.each([
    ['a record added by hand', (text) => `${text}extra A 192.0.2.9\n`],
    ['a record removed by hand', (text) => text.replace(/^web .* AAAA.*\n/m, '')],
    ['a TTL changed by hand', (text) => text.replace('$TTL 1H', '$TTL 2H')],
    ['a timer changed by hand', (text) => text.replace('15M', '20M')],
    ['a line that does not parse', (text) => `${text}what is this\n`],
  ])('is one with %s', (_, edit) => {
    expect(over(edit(rendered(5))).files[FILE]).toBe(rendered(CLOCK));
  });

  test('is one whose serial is not above after', () => {
    expect(serialOf(over(rendered(7), ['serial: {policy: increment, after: 7}']))).toBe(8);
    expect(serialOf(over(rendered(8), ['serial: {policy: increment, after: 7}']))).toBe(8);
  });
});

describe('an unchanged zone keeps its serial', () => {
  test('however the project spells it', () => {
    const before = rendered(5, 'lifetimes: {ttl: 600}', 'aliases: {a: web}');
    expect(over(before, ['lifetimes: {ttl: 10m}', 'aliases: {A: WEB.example.com.}']).files[FILE]).toBe(
      before,
    );
  });

  test('however the file spells it', () => {
    const theirs = [
      '; caf\xe9, kept by hand',
      '$TTL 3600',
      'Example.COM. IN SOA ns1.example.com. hostmaster (5 60m 900 7d 1h)',
      '\tNS ns2',
      '\tNS ns1',
      '\tA \\# 4 c000020a',
      '\tAAAA 2001:DB8:0:0::10',
      '$GENERATE 1-1 ns$ A 192.0.2.$',
      '$INCLUDE rest.inc',
    ].join('\r\n');
    const rest =
      'ns2 A 198.51.100.2\ndns2 A 198.51.100.2\ndns1 1H A 192.0.2.1\nweb A 192.0.2.10\n AAAA 2001:db8::10';
    const previous = { [FILE]: Buffer.from(theirs, 'latin1'), 'rest.inc': rest };
    expect(buildText(site(), { previous }).files[FILE]).toBe(rendered(5));
  });

  test('even when another is asked for', () => {
    expect(serialOf(over(rendered(5), [], { serial: 3 }))).toBe(5);
  });
});

describe('a serial that is asked for', () => {
  test.each([5, 4, 5 + 2 ** 31])('%i is no increase on 5', (serial) => {
    const result = over(rendered(5), ['txt: {a: b}'], { serial });
    expect(result).toMatchObject({ ok: false, files: {}, diagnostics: [{ rule: 'serial-increase' }] });
  });

  test('must be above after too', () => {
    expect(rulesOf(buildText(site('serial: {after: 9}'), { serial: 9 }))).toEqual(['serial-increase']);
  });
});

test.each(['', 'www A 192.0.2.1\n', '@ 1H SOA ns1 hostmaster (soon 1 1 1 1)\n', '\0\0\0\x02\0\0\0\x01'])(
  'a previous file %j has no serial to follow',
  (file) => {
    expect(rulesOf(over(file))).toEqual(['previous-serial']);
  },
);

test.each([
  ['unixtime', CLOCK, []],
  ['{after: 7}', CLOCK, []],
  ['{after: 2027011507}', 2027011508, ['serial-history']],
  ['date', 2027011500, ['serial-history']],
  ['increment', 1, ['serial-history']],
])('with no previous file, %s gives %i and %j', (policy, serial, rules) => {
  const result = buildText(site(`serial: ${policy}`));
  expect([serialOf(result), rulesOf(result)]).toEqual([serial, rules]);
});
