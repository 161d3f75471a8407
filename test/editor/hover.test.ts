import { expect, test } from '@jest/globals';
import { DNS, site, startEditor } from './support';

const PROJECT = `zones:
  base:
    ${DNS}
    vars: {token: none}
    machines:
      web: {ipv4: 192.0.2.1, ipv6: "2001:db8::1"}
    names: {www: web, old: web}
    txt: {a: "\${token}"}
    spf: {policy: reject, machines: web}
  one: {inherits: base, domains: one.example, reverse: 192.0.2.0/24}
  two:
    inherits: base
    domains: two.example
    machines: {web: 198.51.100.2}
    vars: {token: mine}
    aliases: {www: cdn.example.net.}
    names: {old: null}
    records: {a: {MX: {preference: 5, exchange: web}}}
    generate: {g: {for: {n: 1..2}, txt: {"t\${n}": x}}}
  unused: {inherits: base, spf: {policy: mark}}
`;

const blocksOf = (markdown) =>
  [...markdown.matchAll(/^(`{3,})\w+\n([^]*?)\n\1$/gm)].map((match) => match[2].split('\n'));

test('it shows the records of an entry, the domains that it reaches, and what it overrides', async () => {
  const editor = await startEditor({ 'nozone.yaml': PROJECT });
  const line = (number) => `nozone.yaml:${number}  ${PROJECT.split('\n')[number - 1].trim()}`;
  const spf = (name, senders) => `${name}.example. 1H TXT "v=spf1 ${senders} -all"`;
  const [one, two] = [spf('one', 'ip4:192.0.2.1 ip6:2001:db8::1'), spf('two', 'ip4:198.51.100.2')];
  const addresses = ['web', 'old', 'www'].map((name) => `${name}.one.example. 1H A 192.0.2.1`);
  for (const [piece, ...blocks] of [
    [
      '{w‸ww: web',
      ['www.one.example. 1H A 192.0.2.1', 'www.one.example. 1H AAAA 2001:db8::1'],
      ['one.example'],
    ],
    [
      'ip‸v4',
      [...addresses, one, '1.2.0.192.in-addr.arpa. 1H PTR web.one.example.'],
      ['one.example and 2.0.192.in-addr.arpa'],
    ],
    ['re‸ject', [one, two], ['one.example and two.example']],
    ['m‸ine', ['a.two.example. 1H TXT "mine"'], ['two.example'], [line(4)]],
    ['{w‸eb: 198', ['web.two.example. 1H A 198.51.100.2', two], ['two.example'], [line(6)]],
    ['c‸dn', ['www.two.example. 1H CNAME cdn.example.net.'], ['two.example'], [line(7)]],
    ['n‸ull', ['two.example'], [line(7)]],
    ['ex‸change', ['a.two.example. 1H MX 5 web.two.example.'], ['two.example']],
    ['1.‸.2', ['t1.two.example. 1H TXT "x"', 't2.two.example. 1H TXT "x"'], ['two.example']],
    ['ma‸rk', [line(9)]],
  ]) {
    editor.point('nozone.yaml', piece);
    expect([piece, ...blocksOf((await editor.ask('hover')).contents.value)]).toEqual([piece, ...blocks]);
  }
});

test('it explains a key', async () => {
  const editor = await startEditor();
  editor.write('nozone.yaml', site('records: {_a._tcp: {S‸RV: 1 1 1 a.example.}}'));
  expect((await editor.ask('hover')).contents.value).toContain('Where a service runs');
});

test("it stays short for 1,000 domains, and users' text stays in code", async () => {
  const heirs = Array.from({ length: 1000 }, (_, n) => `  z${n}: {inherits: site, domains: d${n}.example}\n`);
  const editor = await startEditor();
  editor.write('nozone.yaml', site('txt: {‸a: "``` [link](https://example.com) <b>"}') + heirs.join(''));
  const { value } = (await editor.ask('hover')).contents;
  expect(value).toContain('Reaches 1001 domains');
  expect(value.length).toBeLessThan(1000);
  expect(value.replace(/^(`{3,})\w+\n[^]*?\n\1$/gm, '')).not.toContain('link');
});

test('a network gives its reverse zone', async () => {
  const editor = await startEditor({ 'nozone.yaml': PROJECT });
  editor.point('nozone.yaml', 'rev‸erse');
  const [records, domains] = blocksOf((await editor.ask('hover')).contents.value);
  expect(records).toContain('1.2.0.192.in-addr.arpa. 1H PTR web.one.example.');
  expect(domains).toEqual(['2.0.192.in-addr.arpa']);
});

test('an editor that shows no Markdown gets plain text', async () => {
  const editor = await startEditor({}, { capabilities: {} });
  editor.write('nozone.yaml', site('dm‸arc: {policy: none}'));
  const { kind, value } = (await editor.ask('hover')).contents;
  expect(kind).toBe('plaintext');
  expect(value).toMatch(/^_dmarc\.example\.com\. 1H TXT [^`\\]* at _dmarc\.[^`\\]*$/);
});
