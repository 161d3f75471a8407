import { describe, expect, test } from '@jest/globals';
import type { Problem } from '../../../src/base/diagnostics/problem';
import { describePlace, SourceFile, type Place } from '../../../src/base/file';
import { readZoneFile } from '../../../src/syntax/zone-file/reader';
import { HEAD, lines, MISTAKES, ORIGIN, read, ZONES } from './reader-support';

function textAt({ file, start, end }: Place): string {
  return file.text.slice(start, end);
}

describe('readZoneFile', () => {
  test.each(ZONES)('reads %s', (_, zone, others, last) => {
    const { records, problems } = read(zone, others);
    expect(problems).toEqual([]);
    expect(lines(records).at(-1)).toBe(last);
  });

  test.each(MISTAKES)('reports %j once, and reads on', (entry, place, message) => {
    const { records, problems } = read(`${HEAD}${entry}\nnext TXT a\n`);
    expect(problems.map((found) => [found.rule, textAt(found.at), found.message])).toEqual([
      ['zone-file', place, expect.stringContaining(message)],
    ]);
    expect(records.map(({ owner }) => owner)).toEqual([ORIGIN, ORIGIN, `next.${ORIGIN}`]);
  });

  test('gives the places of a record, its owner and its data', () => {
    const { records } = read('\ufeffa 1 MX ( 1\n mx ) ; note\n  TXT "b"\n');
    expect(records.map(({ at, ownerAt, dataAt }) => [at, ownerAt, dataAt].map(textAt))).toEqual([
      ['a 1 MX ( 1\n mx )', 'a', '( 1\n mx )'],
      ['  TXT "b"', 'a', '"b"'],
    ]);
  });

  test('gives records outside the zone, and each TTL as it is written', () => {
    expect(lines(read('a.other. 1 TXT a\n 2 TXT b').records)).toEqual([
      'a.other. 1 TXT "a"',
      'a.other. 2 TXT "b"',
    ]);
  });

  test('reads no further than it is asked to', () => {
    const problems: Problem[] = [];
    const file = new SourceFile('zone', `${HEAD}nonsense\n`);
    const [first] = readZoneFile(file, { origin: ORIGIN, report: (found) => problems.push(found) });
    expect([first?.type, problems]).toEqual(['SOA', []]);
  });

  test.each([
    ['a TXT a\nb TXT b\n', 'no TTL'],
    ['$TTL x\na TXT a\n', 'not a duration'],
    [' 1 TXT a\n 1 TXT b\n', 'no owner'],
    ['a 2147483648 TXT a\n', 'too long a time'],
  ])('blames only the cause in %j', (zone, message) => {
    expect(read(zone).problems.map((found) => found.message)).toEqual([expect.stringContaining(message)]);
  });

  test('refuses a loop of includes, where it closes', () => {
    const { problems } = read('$INCLUDE a\n', { a: '\n$INCLUDE zone\n' });
    expect(problems.map(({ at, message }) => `${describePlace(at)} ${message}`)).toEqual([
      'a:2 "zone" includes itself',
    ]);
  });

  test.each([
    ['deep', 100, 1],
    ['many', 20, 10],
  ])('refuses includes that are too %s', (_, depth, each) => {
    const files = Array.from({ length: depth }, (_, level) => [
      level,
      `$INCLUDE ${level + 1}\n`.repeat(each),
    ]);
    const { problems } = read('$INCLUDE 0\n', { ...Object.fromEntries(files), [depth]: '' });
    expect(new Set(problems.map(({ rule }) => rule))).toEqual(new Set(['limit']));
  });

  test('refuses a $GENERATE that would pass a million records, before it makes any', () => {
    const { records, problems } = read('$TTL 1\n$GENERATE 1-2 a$ TXT a\n$GENERATE 1-999999 b$ TXT b\n');
    expect([records.length, problems.map(({ rule }) => rule)]).toEqual([2, ['limit']]);
  });

  test('does not search the rest of the file for every open parenthesis', () => {
    expect(read('a 1 TXT (\n'.repeat(50_000)).problems).toHaveLength(50_000);
  });
});
