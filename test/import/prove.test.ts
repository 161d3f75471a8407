import { expect, test } from '@jest/globals';
import { prove } from '../../src/import/prove';
import { problemsOf, site, written } from './structure/support';

const zones = [site('example.com', 'www A 192.0.2.1', { serial: 7, options: 'notify no;' })];
const text = written(zones).get('nozone.yaml') ?? '';

test('it counts what came out', () => {
  const proof = prove(zones, written(zones), ({ message }) => {
    throw new Error(message);
  });
  expect(proof).toEqual({ zones: 1, records: 4, lines: text.trimEnd().split('\n').length, warnings: 0 });
});

test.each([
  ['192.0.2.1', '192.0.2.2', 'example.com:5: the imported project lacks the record www.example.com. 3600 A'],
  [
    '192.0.2.1',
    '{ipv4: 192.0.2.1, ttl: 5M}',
    'example.com:5: the imported project lacks the record www.example.com. 3600 A',
  ],
  ['192.0.2.1', '[192.0.2.1, 192.0.2.2]', 'has a record that the source lacks'],
  ['after: 7', 'after: 6', 'example.com:2: the imported project does not continue above the serial 7'],
  ['notify: no', 'notify: yes', 'conf:1: the imported project lacks the option notify no;'],
  ['notify: no', 'notify: no\n      dialup: yes', 'has an option that the source lacks: dialup'],
  ['[example.com]', '[example.org]', 'lacks the zone example.com'],
])('it notices %s turned into %s', (right, wrong, problem) => {
  const files = new Map([['nozone.yaml', text.replace(right, wrong)]]);
  expect(problemsOf(zones, files)[0]).toContain(problem);
});

test.each([
  [site('b.example', 'ok TXT x\nwww A 192.0.2.1\nwww CNAME @'), /^b\.example:[67]: .*www/],
  [site('b.example', 'ok TXT x\n@ NS ns'), /^b\.example:6: /],
  [site('b.example', '', { options: 'notify no;\nnotify-dilay 5;' }), /^conf:2: /],
  [site('b+c.example'), /^b\+c\.example:1: /],
])('what named or nozone refuses is shown in the source (%#)', (broken, problem) => {
  expect(problemsOf([site('a.example', 'a TXT x'), broken])).toEqual([expect.stringMatching(problem)]);
});
