import { describe, expect, test } from '@jest/globals';
import { parseSpf } from '../../../../src/dns/mail/spf';
import { buildText, expectOne, site } from '../../../support/project';
import { expectNone, marked, other, unmarked } from './support';

const includes = (amount: number) =>
  Array.from({ length: amount }, (_, n) => `include:s${n}.example`).join(' ');

describe('syntax', () => {
  test('terms are taken apart', () => {
    expect(parseSpf('v=spf1 ~MX:a.example/24 ip4:192.0.2.0/24 redirect=b.example')).toMatchObject([
      { kind: 'mechanism', name: 'mx', qualifier: '~', argument: 'a.example', text: '~MX:a.example/24' },
      { kind: 'mechanism', name: 'ip4', qualifier: '', argument: '192.0.2.0/24' },
      { kind: 'modifier', name: 'redirect', argument: 'b.example' },
    ]);
  });

  test.each([
    'v=spf1 -all',
    'V=SPF1  +A MX  ~ALL ',
    'v=spf1 a/24 mx//64 a:mail.example/24//64 ?all',
    'v=spf1 ip4:192.0.2.1/24 ip6:2001:DB8::/32 ip6:::ffff:192.0.2.1 -all',
    'v=spf1 exists:%{ir}.%{l1r+-}._spf.%{d} include:%{i}._ip.%{h}.example -all exp=why.%{d2}',
    'v=spf1 ra=postmaster redirect=_spf.example.net',
  ])('%s is fine', (text) => {
    expectNone(unmarked('@', text));
  });

  test.each([
    ['v=spf1 inclde:a.example -all', '"include"'],
    ['v=spf1 ipv4:192.0.2.1 -all', '"ip4"'],
    ['v=spf1 192.0.2.1 -all', 'ip4:192.0.2.1'],
    ['v=spf1 a:192.0.2.1 -all', 'ip4:192.0.2.1'],
    ['v=spf1 ip4:2001:db8::1 -all', 'ip6:2001:db8::1'],
    ['v=spf1 ip4:192.0.2.256 -all', 'not an IPv4 address'],
    ['v=spf1 ip4:192.0.2.0/33 -all', 'prefix length'],
    ['v=spf1 ip4:192.0.2.1, ip4:192.0.2.2 -all', 'comma'],
    ['v=spf1 mx/33 -all', 'prefix length'],
    ['v=spf1 a//129 -all', 'prefix length'],
    ['v=spf1 include: a.example -all', 'include:DOMAIN'],
    ['v=spf1 include=a.example -all', 'include:DOMAIN'],
    ['v=spf1 include:mailhost -all', 'whole name'],
    ['v=spf1 include:a..example -all', 'whole name'],
    ['v=spf1 include:a.exampleinclude:b.example -all', 'a space after it'],
    ['v=spf1 exists:%{z}.example -all', 'macro'],
    ['v=spf1 redirect:a.example', 'redirect=DOMAIN'],
    ['v=spf1 redirect=a.example redirect=b.example', 'twice'],
    ['v=spf1 mx v=spf1 a -all', 'twice'],
    ['v=spf1 mx -all;', 'after all'],
    ['v=spf1 mx –all', 'not ASCII'],
    ['"v=spf1 -all"', 'quote'],
    ['v=spf1mx -all', 'a space after it'],
    ['v=spf1 -all mx', 'never reach "mx"'],
    ['v=spf1 redirect=a.example -all', 'never reach "redirect'],
  ])('%s', (text, words) => {
    expectOne('spf-syntax', marked('@', text), words);
  });
});

describe('the ending', () => {
  test.each(['@', 'news', '*'])('is wanted at %s', (owner) => {
    expectOne('spf-no-ending', marked(owner, 'v=spf1 mx'), '-all');
  });

  test.each([
    unmarked('_spf', 'v=spf1 mx'),
    unmarked('a._spf', 'v=spf1 mx'),
    unmarked('senders', 'v=spf1 mx') +
      other('example.org', 'spf: {include: senders.example.com, policy: mark}'),
  ])('is not wanted in a list for others to include: %#', expectNone);

  test('is wanted at an apex that others include', () => {
    const including = other('example.org', 'spf: {include: example.com, policy: mark}');
    expectOne('spf-no-ending', marked('@', 'v=spf1 mx') + including, 'example.com');
  });
});

describe('terms that should not be published', () => {
  test.each(['+all', 'all', 'ALL'])('%s', (term) => {
    expectOne('spf-pass-all', marked('@', `v=spf1 mx ${term}`), 'every machine');
  });

  test.each(['ptr', '?PTR', 'ptr:example.org.'])('%s', (term) => {
    expectOne('spf-ptr', marked('@', `v=spf1 ${term} -all`), `"${term}"`);
  });
});

describe('lookups that find nothing', () => {
  const TWO = 'a:old.example.com exists:older.example.com';
  const withTerm = (term: string) =>
    site(
      `txt: {"@": »"v=spf1 ${TWO} ${term} -all", _list: v=spf1 a}`,
      'records: {six: {AAAA: "2001:db8::1"}, "*.any": {A: 192.0.2.1}, lab: {NS: ns.example.net.}}',
      'aliases: {via: six}',
    );

  test.each([
    ['a:gone.example.com/24', 'a:gone.example.com'],
    ['mx:six.example.com', 'mx:six.example.com'],
    ['exists:via.example.com', 'exists:via.example.com'],
    ['include:_list.example.com', 'a:_list.example.com'],
  ])('%s is a third', (term, named) => {
    expectOne(
      'spf-lookups',
      withTerm(term),
      `after 2: a:old.example.com, exists:older.example.com and ${named}`,
    );
  });

  test.each([
    'a:six.example.com',
    'a:via.example.com',
    'a:x.any.example.com',
    'a:x.lab.example.com',
    'a:outside.example',
    'exists:%{i}.example.com',
  ])('%s is none', (term) => {
    expectNone(withTerm(term).replace('»', ''));
  });
});

describe('lookups', () => {
  test('ten are allowed, and addresses are free', () => {
    expectNone(unmarked('@', `v=spf1 a mx ip4:192.0.2.1 ${includes(8)} -all exp=why.example`));
  });

  test('eleven are not', () => {
    const text = `v=spf1 a mx a:c.example exists:a.example ${includes(6)} redirect=b.example`;
    expectOne('spf-lookups', marked('@', text), 'at least 11');
  });

  test('includes, redirects and aliases are followed through the project', () => {
    const text =
      site('»spf: {mx: true, include: _spf.example.org, policy: reject}') +
      other('example.org', 'aliases: {_spf: _a}, txt: {_a: v=spf1 a redirect=_b.example.net}') +
      other('example.net', `txt: {_b: v=spf1 ${'mx:b.example '.repeat(7)}-all}`);
    expectOne('spf-lookups', text, 'takes 11 lookups');
  });

  test('a record that is included twice counts twice, and is no loop', () => {
    const text = site(
      'txt:',
      '  "@": »v=spf1 include:_a.example.com include:_a.example.com -all',
      '  _a: v=spf1' + ' a:b.example'.repeat(5),
    );
    expectOne('spf-lookups', text, 'takes 12 lookups');
  });

  test('a loop is reported at its members alone', () => {
    const text = site(
      'spf: {redirect: _a.example.com}',
      'txt:',
      '  _a: v=spf1 include:_b.example.com -all',
      '  _b: v=spf1 redirect=_a.example.com',
    );
    expect(buildText(text).diagnostics).toMatchObject([
      {
        rule: 'spf-lookups',
        line: 7,
        message: expect.stringContaining('_b.example.com, then _a.example.com'),
      },
      { rule: 'spf-lookups', line: 8 },
    ]);
  });

  test('a record can include itself', () => {
    expectOne('spf-lookups', site('»spf: {include: example.com, policy: reject}'), 'back to itself');
  });

  test('includes that double at each step are not counted to the end', () => {
    const step = (n: number) => `  _${n}: v=spf1${` include:_${n + 1}.example.com`.repeat(2)}`;
    const text = site('txt:', ...Array.from({ length: 60 }, (_, n) => step(n)), '  _60: v=spf1 -all');
    expect(buildText(text).diagnostics[0].message).toContain('over 50');
  });

  test('an include of a name of the project needs a record there', () => {
    expectOne('spf-lookups', site('»spf: {include: _spf.example.com, policy: reject}'), 'no SPF record');
    expectNone(site('spf: {include: _spf.example.com, policy: reject}', 'aliases: {_spf: spf.example.net.}'));
  });
});
