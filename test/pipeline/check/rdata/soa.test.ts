import { expect, test } from '@jest/globals';
import { buildText, site } from '../../../support/project';
import { expectNone } from './support';

test.each(['refresh: 15M, retry: 15M, expire: 30M', 'refresh: 1D, retry: 2H, expire: 1000H, negative: 2D'])(
  '{%s} is fine',
  (timers) => {
    expectNone(site(`lifetimes: {${timers}}`));
  },
);

test.each([
  ['retry: 2H', 'retry (2H) is longer than refresh (1H)'],
  ['expire: 70M', 'expire (70M) is shorter than refresh (1H) and retry (15M)'],
])('{%s} is not', (timers, words) => {
  expect(buildText(site(`lifetimes: {${timers}}`)).diagnostics).toMatchObject([
    { rule: 'soa-timers', message: expect.stringContaining(words) },
  ]);
});
