import { generateKeyPairSync } from 'node:crypto';
import { describe, expect, test } from '@jest/globals';
import { at, buildText, expectOne, recordsOf, site, zones } from '../../support/project';

describe('spf', () => {
  const spfOf = (...definitions: string[]) => at(lineage(...definitions), '@', 'TXT');
  /** Each zone inherits from the one before. */
  const lineage = (...definitions: string[]) =>
    zones(
      ...definitions.map(
        (own, index) => `z${index}: {inherits: ${index ? `z${index - 1}` : 'base'}, ${own}}`,
      ),
      `site: {inherits: z${definitions.length - 1}, domains: example.com}`,
    );

  test.each([
    ['a: yes, mx: false', 'a'],
    ['a: relay.example.net., mx: [true, example.net]', 'a:relay.example.net mx mx:example.net'],
    [
      'exists: "%{i}.x.example.net", include: i.example.net',
      'include:i.example.net exists:%{i}.x.example.net',
    ],
  ])('{%s} gives %s', (fields, terms) => {
    expect(spfOf(`mail: 10 web, spf: {policy: reject, ${fields}}`)).toEqual([`TXT "v=spf1 ${terms} -all"`]);
  });

  test.each([
    ['ture', 'true or false'],
    ['192.0.2.1', 'ipv4'],
  ])('a: %s is refused', (value, words) => {
    expectOne('invalid-value', site(`spf: {policy: reject, a: »${value}}`), words);
  });

  const first = 'spf: {policy: reject, machines: dns1, ipv4: 203.0.113.0/24, include: a.example.net}';
  const added =
    'spf: {machines: {add: dns2}, ipv6: {add: 2001:db8::/48}, include: {add: [b.example.net, a.example.net]}}';

  test('add extends what was inherited', () => {
    expect(spfOf(first, added)).toEqual([
      'TXT "v=spf1 ip4:192.0.2.1 ip4:198.51.100.2 ip4:203.0.113.0/24 ip6:2001:db8::/48 include:a.example.net include:b.example.net -all"',
    ]);
  });

  test('an heir replaces what was added too', () => {
    const text = lineage(
      first,
      added,
      'spf: {machines: null, ipv4: null, ipv6: null, include: c.example.net}',
    );
    expect(recordsOf(buildText(text))).toContain('@ TXT "v=spf1 include:c.example.net -all"');
  });

  test('add over inherited text is an error, unless that is gone', () => {
    const [text, adds] = [
      'txt: {"@": v=spf1 a -all}',
      'spf: {policy: reject, »include: {add: b.example.net}}',
    ];
    const { diagnostics } = buildText(lineage(text, adds.replace('»', '')));
    expect(diagnostics[0]).toMatchObject({ rule: 'conflicting-keys', severity: 'error', line: 3 });
    expect(spfOf(text, 'spf: null', adds.replace('»', ''))).toEqual([
      'TXT "v=spf1 include:b.example.net -all"',
    ]);
  });
});

describe('a DKIM key from a file', () => {
  const rsa = generateKeyPairSync('rsa', { modulusLength: 2048 });
  const key = rsa.publicKey.export({ type: 'spki', format: 'der' }).toString('base64');
  const pem = rsa.publicKey.export({ type: 'spki', format: 'pem' }).toString();
  const record = `m._domainkey\tIN\tTXT\t( "v=DKIM1; h=sha256; k=rsa; "\n\t  "p=${key.slice(0, 250)}"\n\t  "${key.slice(250)}" )  ; ----- DKIM key m for example.com\n`;
  const built = (content: string, fields = '', name = 'key.txt') =>
    buildText('', {
      config: ['base.yaml', 'zones/site.yaml'],
      files: {
        'zones/site.yaml': site(`dkim: {m: {pubkey: {file: ../keys/${name}}, ${fields}}}`),
        [`keys/${name}`]: content,
      },
    });
  const typed = (fields: string) => recordsOf(buildText(site(`dkim: {m: {${fields}}}`)));

  test.each([
    ['PEM', pem],
    ['base64', `${key}\n`],
    ['a record', record],
    ['a record with CRLF and a byte-order mark', `\ufeff${record.replaceAll('\n', '\r\n')}`],
    ['the text of a record', `v=DKIM1; k=rsa; p=${key}\n`],
  ])('%s gives the record of the typed key', (_, content) => {
    expect(recordsOf(built(content))).toEqual(typed(`pubkey: ${key}`));
  });

  test('an Ed25519 key loses the wrapping of PEM', () => {
    const { publicKey } = generateKeyPairSync('ed25519');
    const bare = publicKey.export({ type: 'spki', format: 'der' }).subarray(-32).toString('base64');
    const result = built(publicKey.export({ type: 'spki', format: 'pem' }).toString(), 'keytype: ed25519');
    expect(recordsOf(result)).toEqual(typed(`keytype: ed25519, pubkey: ${bare}`));
  });

  test.each([
    [record, 'keytype: ed25519', 'keytype is ed25519'],
    ['\n', '', 'empty'],
    [pem + pem, '', 'several keys'],
    [pem.slice(0, 200), '', 'no whole public key'],
  ])('file %# is refused', (content, fields, words) => {
    expect(built(content, fields).diagnostics).toMatchObject([{ message: expect.stringContaining(words) }]);
  });

  const secret = rsa.privateKey.export({ type: 'pkcs8', format: 'der' }).toString('base64');
  test.each([
    ['PEM', rsa.privateKey.export({ type: 'pkcs1', format: 'pem' }).toString(), 'key.txt'],
    ['base64', secret, 'key.txt'],
    ['a record', `v=DKIM1; p=${secret}`, 'key.txt'],
    ['a file that is named so', secret.slice(100, 143), 'm.private'],
  ])('a private key in %s is refused, and not shown', (_, content, name) => {
    const { ok, diagnostics } = built(content, '', name);
    expect([ok, diagnostics.length]).toEqual([false, 1]);
    expect(diagnostics[0].message).toContain('private key');
    expect(JSON.stringify(diagnostics)).not.toMatch(/[\w+/]{30}/);
  });

  test('a file that is missing is reported at its path', () => {
    expectOne('missing-file', site('dkim: {m: {pubkey: {file: »m.txt}}}'), 'no file "m.txt"');
  });
});
