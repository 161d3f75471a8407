import { afterEach, expect, jest, test } from '@jest/globals';
import { LIMITS } from '../../src/base/limits';
import { many } from '../support/project';
import { HEAD, imported } from './sources/support';

const chain = (length, text) => Object.fromEntries(many(length, (n) => [`f${n}`, text(`f${n + 1}`)]));

afterEach(() => {
  jest.restoreAllMocks();
});

test.each([
  ['deep brackets', `a: ${'['.repeat(1e6)}`, {}, 'nesting'],
  ['deep aliases', `a: [&a0 x, ${many(70, (n) => `&a${n + 1} [*a${n}]`)}]`, {}, 'nesting'],
  ['deep includes', 'a: !include f0', chain(5000, (next) => `!include ${next}`), 'nesting'],
  [
    'aliases that double',
    `a: [&a0 x, ${many(30, (n) => `&a${n + 1} [*a${n}, *a${n}]`)}]`,
    {},
    'aliasedValues',
  ],
  [
    'includes that double',
    'a: !include f0',
    { ...chain(30, (next) => `[!include ${next}, !include ${next}]`), f30: 'x' },
    'aliasedValues',
  ],
])('an octoDNS zone with %s is refused', async (_, text, files, limit) => {
  const { diagnostics, project } = await imported({ 'example.com.yaml': text, ...files }, 'example.com.yaml');
  expect(project).toBeUndefined();
  expect(diagnostics.filter(({ rule }) => rule === 'limit')).toMatchObject([
    { message: expect.stringContaining(` ${LIMITS[limit]} `) },
  ]);
});

test('records are counted across all the zones of an import', async () => {
  jest.replaceProperty(LIMITS, 'importedRecords', 6);
  const files = {
    'a.test.zone': `${HEAD}$GENERATE 1-2 h$ TXT x\n`,
    'b.test.yaml': "'': {type: NS, values: [a.example.net., b.example.net.]}\n",
    'c.test.zone': HEAD,
    'd.test.zone': HEAD,
  };
  expect((await imported(files, ['a.test.zone', 'b.test.yaml'])).said).toEqual([]);
  expect((await imported(files, '.')).said).toEqual(['c.test.zone:2 limit']);
});
