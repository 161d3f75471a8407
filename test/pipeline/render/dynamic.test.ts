import { expect, test } from '@jest/globals';
import { buildText, site } from '../../support/project';

const FILE = 'example.com.data';
const DYNAMIC = 'named: {update-policy: local}';
const seed = buildText(site(DYNAMIC)).files[FILE];

function rebuild(text: string, ...lines: string[]) {
  return buildText(site(...lines), { previous: { [FILE]: text } });
}

test('records of its own are no difference, nor the TTL that they gave their set', () => {
  const text = `${seed.replace(/^web +IN A /m, 'web 60 IN A ')}web 60 A 192.0.2.99\ntoken 60 TXT x\n`;
  expect(rebuild(text, DYNAMIC)).toMatchObject({ diagnostics: [], files: { [FILE]: text } });
});

test.each([
  ['txt: {new: x}', 'lacks 1 record of the project: new.example.com TXT'],
  ['machines: {web: {ttl: 1M}}', 'web.example.com A'],
])('%s leaves the file as it is, with a warning', (line, words) => {
  expect(rebuild(seed, DYNAMIC, line)).toMatchObject({
    files: { [FILE]: seed },
    diagnostics: [{ rule: 'dynamic-zone', severity: 'warning', message: expect.stringContaining(words) }],
  });
});

test.each([
  ['none', false],
  ['["!any"]', false],
  ['[none, 127.0.0.1]', true],
  ['[key k]', true],
])('allow-update: %s is dynamic: %s', (list, isDynamic) => {
  const { files } = rebuild(seed, `named: {allow-update: ${list}}`, 'txt: {new: x}');
  expect(files[FILE] === seed).toBe(isDynamic);
});
