import { expect, test } from '@jest/globals';
import { imported } from './support';

const NS = "'': {type: NS, value: ns1.example.net.}\n";
const txt = (name: string, value: string, more = '') => `${name}: {type: TXT, value: '${value}'${more}}\n`;
const config = (settings: string, zones: string) =>
  `providers:\n  own: {class: octodns.provider.yaml.YamlProvider, directory: ./zones, ${settings}}\n  out: {class: other.Provider}\nzones:\n${zones}`;
const ONE = '  example.com.: {sources: [own], targets: [out]}\n';

test.each(['repo/config/main.yaml', 'repo', 'repo/zones'])(
  '%s gives default_ttl, the split folder and the shared file',
  async (source) => {
    const files = {
      'repo/config/main.yaml': config('default_ttl: 600, split_extension: ., shared_filename: all.yaml', ONE),
      'repo/zones/example.com.yaml': NS,
      'repo/zones/example.com./a.yaml': txt('a', 'split'),
      'repo/zones/all.yaml': txt('b', 'shared'),
    };
    const { records } = await imported(files, source);
    expect(records()).toEqual(['@ 600 NS ns1.example.net.', 'a 600 TXT "split"', 'b 600 TXT "shared"']);
  },
);

test('a glob chooses zones, and an alias copies one', async () => {
  const zones = "  '*': {sources: [own], glob: '*.com.'}\n  copy.test.: {alias: example.com.}\n";
  const files = { 'c.yaml': config('', zones), 'zones/example.com.yaml': NS, 'zones/example.org.yaml': NS };
  const { domains, notes } = await imported(files, 'c.yaml');
  expect(domains()).toEqual(['copy.test', 'example.com']);
  expect(notes.join()).toContain('does not list: example.org');
});

test('follows the settings for replacing, semicolons and targets', async () => {
  const files = {
    'c.yaml': config(
      'populate_should_replace: true, escaped_semicolons: false, shared_filename: z.yaml',
      ONE,
    ),
    'zones/example.com.yaml': NS + txt('a', 'old') + txt('b', 'x', ', octodns: {excluded: [out]}'),
    'zones/z.yaml': txt('a', 'x\\;y'),
  };
  const { records, project } = await imported(files, 'c.yaml');
  expect([records(), project.leftOut]).toEqual([['@ NS ns1.example.net.', 'a TXT "x\\\\;y"'], 2]);
});

test('another kind of source and a processor are warned of, and a zone without a file is an error', async () => {
  const zones = '  example.com.: {sources: [own, out], processors: [p]}\n  a.test.: {sources: [own]}\n';
  const { said } = await imported({ 'c.yaml': config('', zones), 'zones/example.com.yaml': NS }, 'c.yaml');
  expect(said).toEqual(['c.yaml:6 missing-file', 'c.yaml:5 left-out', 'c.yaml:5 left-out']);
});

test.each([
  [txt('010', 'x'), '8 TXT "x"'],
  [txt('1.10', 'x'), '1.1 TXT "x"'],
  [txt('no', 'x'), 'false TXT "x"'],
  [txt('null', 'x'), 'none TXT "x"'],
  [txt("'#a'", 'x'), '\\035a TXT "x"'],
  [txt('a', 'x', ', tll: 60'), 'a TXT "x"'],
  [txt('a', 'x', ', values: [y]'), 'a TXT "y"'],
])('%s is read as octoDNS reads it, with a warning', async (text, record) => {
  const { records, said } = await imported({ 'example.com.yaml': NS + text }, 'example.com.yaml');
  expect(records()).toContain(record);
  expect(said).toHaveLength(1);
});

test('a merge overrides the keys above it, and not those below', async () => {
  const text = `${NS}a: &a {type: TXT, value: a}\nb: {value: b, <<: *a}\nc: {<<: *a, value: c}\n`;
  const { records } = await imported({ 'example.com.yaml': text }, 'example.com.yaml');
  expect(records().slice(2)).toEqual(['b TXT "a"', 'c TXT "c"']);
});
