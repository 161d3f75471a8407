import { expect, test } from '@jest/globals';
import { imported } from './support';

const APEX = "'': {type: NS, value: ns1.example.net.}\n";
const zone = (text, files = {}) =>
  imported({ 'example.com.yaml': APEX + text, ...files }, 'example.com.yaml');

test.each([
  ['AAAA', '"2001:db8:0::1"', '2001:db8::1'],
  ['CAA', '{tag: issue, value: "ca.test; a=b"}', '0 issue "ca.test; a=b"'],
  ['CNAME', 'cdn.example.net', 'cdn.example.net.'],
  ['DS', '{key_tag: 1, algorithm: 13, digest_type: 9, digest: ab}', '1 13 9 ab'],
  ['DS', '{flags: 1, protocol: 13, algorithm: 9, public_key: ab}', '1 13 9 ab'],
  [
    'HTTPS',
    '{svcpriority: 1, targetname: ., svcparams: {alpn: [h2, h3], no-default-alpn: null}}',
    '1 . alpn=h2,h3 no-default-alpn',
  ],
  ['MX', '{priority: 10, value: mx.example.net.}', '10 mx.example.net.'],
  [
    'NAPTR',
    "{order: 1, preference: 2, flags: U, service: s, regexp: '!(a)!\\1!', replacement: .}",
    '1 2 "U" "s" "!(a)!\\\\1!" .',
  ],
  ['SRV', '{port: 3, priority: 1, target: ., weight: 2}', '1 2 3 .'],
  ['SSHFP', '{algorithm: 1, fingerprint_type: 9, fingerprint: 0123}', '1 9 0123'],
  [
    'TLSA',
    '{certificate_usage: 3, selector: 1, matching_type: 0, certificate_association_data: ab}',
    '3 1 0 ab',
  ],
  ['URI', '{priority: 1, weight: 2, target: "https://example.net/"}', '1 2 "https://example.net/"'],
  ['TXT', 'a\\; b ""', '"a; b \\"\\""'],
  ['TXT', `${'a'.repeat(200)}""${'b'.repeat(56)}`, `"${'a'.repeat(200)}${'b'.repeat(55)}" "b"`],
])('reads the %s value %s', async (type, value, data) => {
  const { records } = await zone(`a:\n  type: ${type}\n  ttl: 60\n  value: ${value}\n`);
  expect(records()).toEqual(['@ NS ns1.example.net.', `a 60 ${type} ${data}`]);
});

test('follows includes, anchors and merges, and keeps comments', async () => {
  const { records, yaml } = await zone(
    'a: &a !include parts/a.yaml\nb: {<<: *a, ttl: 60}\n<<: !include parts/more.yaml\n',
    { 'parts/a.yaml': 'type: TXT\nvalue: a # from a part\n', 'parts/more.yaml': '"010": !include a.yaml\n' },
  );
  expect(records()).toEqual(['010 TXT "a"', '@ NS ns1.example.net.', 'a TXT "a"', 'b 60 TXT "a"']);
  expect(yaml).toContain('# from a part');
});

test('keeps each comment beside or above its record', async () => {
  const { yaml } = await zone(`# yaml-language-server: $schema=octodns.json
# Run by sales
# since 2020
shop: # sales@example.com
  type: CNAME
  value: shops.example.net.
text:
  - type: TXT
    value: |- # folded
      # no comment
  # For the phones
  - type: SRV # second
    value: {priority: 1, weight: 1, port: 1, target: a.example.net.}
cdn: # ops@example.com
  type: ALIAS
  value: x.example.net.
# The end
`);
  expect(yaml).toMatch(/# Run by sales\n +# since 2020\n +shop: shops.example.net. # sales@example.com\n/);
  expect(yaml).toMatch(/# For the phones\n +text:\s+SRV: 1 1 1 a.example.net. # second\n/);
  expect(yaml).toMatch(/# folded\n/);
  expect(yaml.match(/no comment/g)).toHaveLength(1);
  expect(yaml).toContain('ALIAS x.example.net. ; ops@example.com');
  expect(yaml).toContain('# The end');
  expect(yaml).not.toContain('octodns.json');
});

test("names what is a provider's own", async () => {
  const { records, said, notes } = await zone(`a: {type: ALIAS, value: example.net.}
b: {type: A, value: 192.0.2.1, octodns: {cloudflare: {proxied: true}}, geo: {EU: [192.0.2.2]}}
c: {type: A, value: 192.0.2.1, octodns: {ignored: true}}
`);
  expect(records()).toEqual(['@ NS ns1.example.net.', 'b A 192.0.2.1']);
  expect(said).toEqual(['example.com.yaml:2 left-out']);
  expect(notes.join('\n')).toMatch(
    /cloudflare: b.example.com A\n.*geo.*b.example.com A\n.*ignore: c.example.com A/,
  );
});

test('reads a folder, with a split zone and one that has no name servers', async () => {
  const { records, said } = await imported(
    {
      'z/config.yaml': 'providers:\n  a:\n    class: A\nzones: {}\n',
      'z/example.com./$example.com.yaml': APEX,
      'z/example.com./a.yaml': 'a: {type: TXT, value: a}\n',
      'z/example.org.yaml': '---\n{}\n',
    },
    'z',
  );
  expect(records()).toEqual(['@ NS ns1.example.net.', 'a TXT "a"']);
  expect(records('example.org')).toEqual(['@ NS replace-me.invalid.']);
  expect(said).toEqual(['z/example.org.yaml:1 left-out']);
});

test.each([
  'a: {type: A, value: 192.0.2}',
  'a: {type: AAA, value: 192.0.2.1}',
  'a: {type: A, value: 192.0.2.1, ttl: soon}',
  'a: {type: A}',
  'a: {type: TXT, values: !!omap [b: c]}',
  'a: {type: TXT, values: !!pairs [b: c]}',
  'a: 192.0.2.1',
  'a: {type: MX, value: {exchange: a.}}',
  'a: [{type: TXT, value: a}, {type: TXT, value: b}]',
  'a: !include example.com.yaml',
  'a: !include absent.yaml',
  'a: *absent',
  "'': {type: TXT, value: a}",
])('%s is an error at its line', async (text) => {
  const { diagnostics, project } = await zone(`${text}\n`);
  expect(diagnostics).toMatchObject([{ severity: 'error', line: 2 }]);
  expect(project).toBeUndefined();
});

test('a pasted space is kept, with a warning', async () => {
  const { said, records } = await zone('a: {type: TXT, value: "x\u00a0y"}\n');
  expect(said).toEqual(['example.com.yaml:2 served-differently']);
  expect(records()).toContain('a TXT "x\\194\\160y"');
});

test('a merge of what is no mapping is refused', async () => {
  expect((await zone('<<: common.yaml\n')).said).toEqual(['example.com.yaml:2 syntax']);
});

test('a mapping may merge several times, and from a file that is empty', async () => {
  const { said, records } = await zone(
    '<<: !include a.yaml\n<<: !include b.yaml\n<<: !include empty.yaml\n',
    {
      'a.yaml': 'a: {type: TXT, value: first}\n',
      'b.yaml': 'a: {type: TXT, value: second}\nb: {type: TXT, value: second}\n',
      'empty.yaml': '',
    },
  );
  expect(said).toEqual([]);
  expect(records()).toEqual(expect.arrayContaining(['a TXT "second"', 'b TXT "second"']));
});
