import { expect, test } from '@jest/globals';
import { pathsMatching } from '../../src/base/glob';

const FOLDERS = {
  '/etc': ['b.conf', 'a.conf', '.hidden.conf', 'a+conf', '[1].conf', 'zones'],
  '/etc/zones': ['c.conf'],
};

test.each([
  ['*.conf', ['[1].conf', 'a.conf', 'b.conf']],
  ['.*', ['.hidden.conf']],
  ['a?conf', ['a+conf', 'a.conf']],
  ['[a-b].conf', ['a.conf', 'b.conf']],
  ['[!a].conf', ['b.conf']],
  ['[^a].conf', ['b.conf']],
  ['[b-a].conf', []],
  ['\\[1].conf', ['[1].conf']],
  ['*/*.conf', ['zones/c.conf']],
  ['***.conf', ['[1].conf', 'a.conf', 'b.conf']],
])('%s matches %j', (pattern, names) => {
  const paths = pathsMatching('/etc', pattern, (folder) => FOLDERS[folder] ?? []);
  expect(paths).toEqual(names.map((name) => `/etc/${name}`));
});
