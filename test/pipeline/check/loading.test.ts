import { describe, expect, test } from '@jest/globals';
import { at, buildText, expectOne, site, zones } from '../../support/project';

const addresses = (count) => Array.from({ length: count }, (_, n) => `203.0.113.${n}`).join(', ');
const longName = ['a', 'b', 'c'].map((letter) => letter.repeat(63)).join('.');

describe('errors', () => {
  test.each([
    ['unknown-machine', site('names: {www: »wbe}', 'aliases: {shop: www}'), '"web"'],
    ['unknown-machine', site('dns: {ns3: »192.0.2.3}'), 'an address belongs to a machine'],
    ['unknown-machine', site('spf: {policy: reject, machines: »post}'), 'machines'],
    ['machine-without-address', site('machines: {gate: {publish: false}}', 'wildcard: »gate'), 'ipv4'],
    ['machine-conflict', site('names: {»ns1: web}'), 'dns gives it "dns1"'],
    ['machine-conflict', site('names: {»"@": dns1}'), 'default'],
    ['machine-conflict', site('names: {»web: dns1}'), 'publish: false'],
    ['out-of-zone', site('txt: {»www.example.net.: a}'), 'drop'],
    ['out-of-zone', site('names: {»notexample.com.: web}'), 'drop'],
    ['repeated-domain', site('txt: {»Example.com: a}'), '"@"'],
    ['repeated-domain', site('dns: {»ns3.example.com: web}'), '"ns3"'],
    ['unknown-target', site('aliases: {a: »wbe}'), '"web"'],
    ['unknown-target', site('aliases: {a: »192.0.2.1}'), 'not an address'],
    ['unknown-target', site('wildcard: web', 'mail: [»10 mx.example.net]'), '"mx.example.net."'],
    ['unknown-target', site('names: {a.b: web}', 'aliases: {c: »b}'), 'does not define'],
    ['unknown-target', site('dns: [»ns.example.net, ns.example.org.]'), 'final dot'],
    ['unknown-target', site('primary: »hidden'), 'does not define'],
    ['cname-conflict', site('aliases: {»"@": web}'), 'default'],
    ['cname-conflict', site('txt: {a: b}', 'aliases: {»a: web}'), 'TXT'],
    ['cname-conflict', site('names: {a: web}', 'aliases: {»a: web}'), 'keep one'],
    ['cname-conflict', site('wildcard: web', 'aliases: {»"*": web}'), 'alias'],
    ['no-name-server', zones('»site: {inherits: base, domains: example.com, dns: null}'), 'dns'],
    ['name-server-address', site('aliases: {ns3: web}', 'dns: {»ns3: {}}'), 'alias'],
    ['name-server-address', site('txt: {ns3: a}', 'dns: {»ns3: {}}'), 'no address'],
    ['name-length', site(`txt: {»${longName}.${'d'.repeat(50)}: a}`), '255'],
    [
      'name-length',
      zones(`long: {inherits: base, domains: ${longName}.${'d'.repeat(46)}, names: {»too-long-a-name: web}}`),
      '255',
    ],
    ['check-names', site('names: {»a_b: web}'), 'host name'],
    ['check-names', site('names: {»-a: web}'), 'hyphen'],
    ['check-names', site('names: {»a.*: web}'), 'host name'],
    ['check-names', site('machines: {»a_b: {ipv4: 192.0.2.5}}'), 'publish: false'],
    ['check-names', site('mail: [»10 mx_1.example.net.]'), 'MX'],
    ['check-names', site('primary: »a_b.example.net.'), 'SOA'],
    ['check-names', site('hostmaster: »jo@a_b.example'), 'mailbox'],
    ['check-names', zones('site: {inherits: base, domains: »a_b.example}'), 'a_b.example'],
    ['max-records-per-type', site(`machines: {»pool: {ipv4: [${addresses(101)}]}}`), '101'],
    ['record-size', site(`txt: {»a: [${'a'.repeat(40_000)}, ${'b'.repeat(40_000)}]}`), '65000'],
    ['file-name', zones('site: {inherits: base, domains: »nozone}'), 'nozone.conf'],
  ])('%s: %#', (rule, text, words) => {
    expectOne(rule, text, words);
  });
});

describe('warnings', () => {
  test.each([
    ['dangling-target', site('aliases: {a: »wbe.example.com.}'), '"web.example.com."'],
    ['unused-machine', site('machines: {»wbe: {ttl: 60}}'), 'no address'],
    ['unused-machine', site('dns: {»ns.example.net.: web}'), 'not published'],
    ['spf-no-policy', site('»spf: {mx: true}'), 'policy'],
    ['spf-multiple', site('spf: {policy: reject}', 'txt: {"@": »v=spf1 a -all}'), '2 SPF records'],
    ['txt-line-break', site('txt:', '  a: »>', '    one', '    two'), '>-'],
    ['txt-quotes', site(`txt: {a: »'"token=1"'}`), 'published'],
    ['txt-quotes', site(`records: {a: {TXT: »'"one" "two"'}}`), '{raw:'],
    ['spf-syntax', site(`txt: {"@": »'"v=spf1 -all"'}`), 'quote'],
    ['dmarc-syntax', site('txt: {"@": »v=DMARC1; p=none}'), '_dmarc'],
    ['partial-wildcard', site('txt: {»_acme-challenge.*: a}'), 'only itself'],
    ['partial-wildcard', site('aliases: {»shop*: web}'), 'only itself'],
    ['partial-wildcard', site('aliases: {»"*.*": web}'), 'only itself'],
    ['soa-mailbox', site('hostmaster: »noc.example.com'), '"noc@example.com"'],
    ['soa-mailbox', site('hostmaster: »noc.isp.net'), 'noc.isp.net@example.com'],
  ])('%s: %j', (rule, text, words) => {
    expectOne(rule, text, words);
  });
});

describe('what is fine', () => {
  test.each([
    site('wildcard: web', 'aliases: {a: any.example.com.}'),
    site('names: {ns1: dns1, web: web}'),
    site('machines: {ns1: {ipv4: 192.0.2.1}}'),
    site('names: {gc._msdcs: web, a._spf: dns1, "*.lab": web}', 'aliases: {_a: web}'),
    site('machines: {a_b: {ipv4: 192.0.2.5, publish: no}}', 'names: {a: a_b}'),
    site(`txt: {${longName}.${'d'.repeat(49)}: a}`),
    site(`machines: {pool: {ipv4: [${addresses(100)}]}}`),
    `${site('aliases: {a: web.lab}')}  lab: {inherits: base, domains: lab.example.com, delegate: true}\n`,
  ])('%#', (text) => {
    expect(buildText(text).diagnostics).toEqual([]);
  });

  test('identical records collapse, however they are spelt', () => {
    expect(at(site('machines: {m: {ipv6: [2001:DB8:0::1, 2001:db8::1]}}'), 'm')).toEqual([
      'AAAA 2001:db8::1',
    ]);
    expect(at(site('dns: {ns1.example.com.: dns1}'), '@', 'NS')).toEqual(['NS ns1', 'NS ns2']);
  });
});

describe('the SOA', () => {
  test.each([
    ['dns: {a: web}', 'ns1 hostmaster'],
    ['dns: {ns1: null, ns0: web}', 'ns0 hostmaster'],
    ['primary: hidden.example.net.', 'hidden.example.net. hostmaster'],
    ['hostmaster: jo.doe+dns', 'ns1 jo\\.doe\\+dns'],
    ['hostmaster: jo@bücher.example', 'ns1 jo.xn--bcher-kva.example.'],
    ['hostmaster: jo.example.net.', 'ns1 jo.example.net.'],
  ])('%s', (line, names) => {
    expect(at(site(line), '@', 'SOA')).toEqual([`SOA ${names} 1800000000 3600 900 604800 3600`]);
  });
});

describe('mail policy', () => {
  test('DMARC has the tags that are given, in their order', () => {
    const line =
      'dmarc: {spf_alignment: Relaxed, dkim_alignment: strict, forensic_report: [a@example.com, "mailto:b@example.com!10m"], policy: REJECT}';
    expect(at(site(line), '_dmarc')).toEqual([
      'TXT "v=DMARC1; p=reject; ruf=mailto:a@example.com,mailto:b@example.com!10m; adkim=s; aspf=r"',
    ]);
  });

  test('DKIM has its service only if given, and an empty key revokes', () => {
    expect(at(site('dkim: {old: {pubkey: "", service: email}}'), 'old._domainkey')).toEqual([
      'TXT "v=DKIM1; k=rsa; s=email; p="',
    ]);
  });

  test('text is split by bytes, not characters', () => {
    const [record] = at(site(`txt: {a: ${'é'.repeat(128)}}`), 'a');
    expect(record).toBe(`TXT "${'\\195\\169'.repeat(127)}\\195" "\\169"`);
  });
});

test.each([
  `txt: {a: 'say "hi"', b: '"hi" they said', c: '"'}`,
  `records: {a: {TXT: {raw: '"one" "two"'}}}`,
  'txt: {"*._report._dmarc": v=DMARC1}',
  'txt: {"@": v=DMARC1; p=none}\n    aliases: {_dmarc: "@"}',
  'hostmaster: jo.q.public',
  'hostmaster: noc.example.com.',
  'hostmaster: noc.isp.net@example.com',
])('%s gets no warning', (line) => {
  expect(buildText(site(line)).diagnostics).toEqual([]);
});
