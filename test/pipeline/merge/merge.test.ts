import { describe, expect, test } from '@jest/globals';
import { at, buildText, expectOne, recordsOf, site, zones } from '../../support/project';

/** example.com, as the last of a chain of zones that have these keys. */
const chain = (...bodies) =>
  zones(
    ...bodies.map((body, index) => {
      const domains = index === bodies.length - 1 ? 'domains: example.com, ' : '';
      return `z${index}: {inherits: ${index ? `z${index - 1}` : 'base'}, ${domains}${body}}`;
    }),
  );
/** example.com, from two parents that know nothing of each other. */
const mixed = (left, right, own = '') =>
  zones(
    `left: {${left}}`,
    `right: {${right}}`,
    `site: {inherits: [base, left, right], domains: example.com, ${own}}`,
  );

describe('along a chain', () => {
  test('lifetimes merge by field, and null brings the default back', () => {
    const text = chain('lifetimes: {retry: 5M, expire: 2W}', 'lifetimes: {refresh: 2H, expire: null}');
    expect(at(text, '@', 'SOA')).toEqual(['SOA ns1 hostmaster 1800000000 7200 300 604800 3600']);
  });

  test('dmarc is replaced whole', () => {
    expect(at(chain('dmarc: {policy: none, percent: 5}', 'dmarc: {policy: reject}'), '_dmarc')).toEqual([
      'TXT "v=DMARC1; p=reject"',
    ]);
  });

  test.each([
    ['machines: {web: {ipv4: 203.0.113.1}}', ['A 203.0.113.1']],
    ['machines: {web: {ipv6: 2001:db8::2}}', ['AAAA 2001:db8::2']],
    ['machines: {web: {ipv6: null}}', ['A 192.0.2.10']],
    ['machines: {web: {ipv4: 203.0.113.1, ipv6: null}}', ['A 203.0.113.1']],
    ['machines: {WEB: {ttl: 60}}', ['60 A 192.0.2.10', '60 AAAA 2001:db8::10']],
    ['machines: {web: null}, default: dns1', []],
  ])('a machine with %s', (body, records) => {
    expect(at(chain(body), 'web')).toEqual(records);
  });

  test('a machine that was removed starts afresh', () => {
    const text = chain(
      'machines: {web: {ttl: 60}}',
      'machines: {web: null}',
      'machines: {web: {ipv4: 203.0.113.1}}',
    );
    expect(at(text, 'web')).toEqual(['A 203.0.113.1']);
  });

  test("a set takes the lowest of its machines' TTLs", () => {
    const text = site('machines: {dns1: {ttl: 2H}, dns2: {ttl: 3H}}', 'names: {pool: [dns2, dns1]}');
    expect(at(text, 'pool')).toEqual(['7200 A 192.0.2.1', '7200 A 198.51.100.2']);
  });

  test.each([
    ['aliases: {www: null}', []],
    ['names: {www: null}, aliases: {www: dns1}', ['CNAME dns1']],
    ['aliases: {www: null}, names: {www: dns1}', ['A 192.0.2.1']],
    ['names: null', []],
    ['names: {www.example.com.: dns1}', ['A 192.0.2.1']],
  ])('an inherited name meets %s', (body, records) => {
    expect(at(chain('names: {www: web}', body), 'www')).toEqual(records);
  });

  test.each([
    ['names: {www: null}', []],
    ['names: {www: null}, aliases: {www: dns1}', ['CNAME dns1']],
    ['aliases: {www: null}, names: {www: dns1}', ['A 192.0.2.1']],
  ])('an inherited alias meets %s', (body, records) => {
    expect(at(chain('aliases: {www: web}', body), 'www')).toEqual(records);
  });

  test.each([
    ['mail: [10 web]', 'mail: {dns1: {priority: 20}}', ['MX 10 web', 'MX 20 dns1']],
    ['mail: [10 web, 20 dns1]', 'mail: {web: null}', ['MX 20 dns1']],
    ['mail: {web: {priority: 10}}', 'mail: 5 web', ['MX 5 web']],
    ['mail: NONE', 'mail: {web: {priority: 10}}', ['MX 10 web']],
    ['mail: [10 web]', 'mail: []', []],
  ])('%s and then %s', (parent, child, records) => {
    expect(at(chain(parent, child), '@', 'MX')).toEqual(records);
  });

  test.each([
    ['spf: {policy: reject, mx: true}', 'spf: {redirect: example.net.}', ['v=spf1 mx redirect=example.net']],
    ['spf: {redirect: example.net}', 'spf: {policy: accept}', ['v=spf1 ?all']],
    [
      'spf: {policy: reject, a: true, include: a.example}',
      'spf: {a: false, include: b.example}, rules: {dropped-senders: off}',
      ['v=spf1 include:b.example -all'],
    ],
    ['spf: {policy: reject}', 'txt: {"@": v=spf1 a ~all}', ['v=spf1 a ~all']],
    ['spf: {policy: reject}, txt: {"@": token}', 'txt: {"@": null}', ['v=spf1 -all']],
    ['spf: {policy: reject}, txt: {"@": token}', 'spf: null', ['token']],
    ['txt: {"@": [v=spf1 -all, token]}', 'spf: null', ['token']],
    ['txt: {"@": [v=spf1 -all, token]}', 'txt: {"@": null}', []],
    ['txt: {"@": [v=spf1 -all, token]}', 'txt: {"@": v=spf1 a -all}', ['token', 'v=spf1 a -all']],
    ['txt: {"@": old}', 'txt: {"@": new}', ['new']],
    ['txt: {"@": old}', 'txt: null', []],
  ])('%s and then %s', (parent, child, texts) => {
    expect(at(chain(parent, child), '@', 'TXT')).toEqual(texts.map((text) => `TXT "${text}"`));
  });

  test('a chain of 5,000 zones', () => {
    expect(at(chain(...Array(5000).fill('wildcard: web')), '*', 'A')).toEqual(['A 192.0.2.10']);
  });
});

describe('between parents that know nothing of each other', () => {
  test('the later one overrides', () => {
    expect(at(mixed('names: {www: web}', 'aliases: {www: dns1}'), 'www')).toEqual(['CNAME dns1']);
  });

  test('text is united, until the zone itself gives its own', () => {
    expect(at(mixed('txt: {t: a}', 'txt: {t: [b, a]}'), 't')).toEqual(['TXT "a"', 'TXT "b"']);
    expect(at(mixed('txt: {t: a}', 'txt: {t: b}', 'txt: {t: c}'), 't')).toEqual(['TXT "c"']);
  });

  test('senders are united, each once', () => {
    const text = mixed(
      'spf: {policy: mark, machines: dns1, mx: true}',
      'spf: {policy: reject, machines: dns2, ipv4: 192.0.2.1}',
    );
    expect(at(text, '@', 'TXT')).toEqual(['TXT "v=spf1 mx ip4:192.0.2.1 ip4:198.51.100.2 -all"']);
  });

  test('in a diamond, what one side replaced stays replaced', () => {
    const text = zones(
      'top: {inherits: base, txt: {t: top}}',
      'left: {inherits: top, txt: {t: left}}',
      'right: {inherits: top, txt: {t: right}}',
      'site: {inherits: [left, right], domains: example.com}',
    );
    expect(at(text, 't')).toEqual(['TXT "left"', 'TXT "right"']);
  });

  test('a mixin may remove what only some of its heirs have', () => {
    const text = `${mixed('wildcard: web', 'wildcard: null')}  other: {inherits: [base, right], domains: example.org}\n`;
    expect(at(`rules: {ancestor-conflict: off}\n${text}`, '*')).toEqual([]);
  });
});

test.each([
  '»wildcard: null',
  'names: {»www: null}',
  'txt: {»www: null}',
  'machines: {dns1: {»ipv6: null}}',
  'machines: {»gone: null}',
  'spf: {»include: null}',
  '»mail: null',
  '»spf: null',
])('%s removes nothing', (line) => {
  expectOne('nothing-to-remove', site(line), 'not inherited');
});

describe('the domains of one zone', () => {
  const both = (body) =>
    buildText(zones(`site: {inherits: base, domains: [example.com, example.org, example.net], ${body}}`));

  test('each see an absolute name as inside or outside for themselves', () => {
    const result = both('dns: {ns.example.org.: dns1}');
    const lines = (domain) => recordsOf(result, domain).filter((line) => /^ns |NS ns(\.|$)/.test(line));
    expect(result.diagnostics).toEqual([]);
    expect(lines('example.com')).toEqual(['@ NS ns.example.org.']);
    expect(lines('example.org')).toEqual(['@ NS ns', 'ns A 192.0.2.1']);
    expect(lines('example.net')).toEqual(['@ NS ns.example.org.']);
  });

  test('are each checked', () => {
    expect(both('names: {www.example.org: web}').diagnostics).toMatchObject([
      { rule: 'repeated-domain', domains: ['example.org'] },
    ]);
    expect(both('names: {www.example.org.: web}').diagnostics).toMatchObject([
      { rule: 'out-of-zone', domains: ['example.com', 'example.net'] },
    ]);
  });
});

describe('rules', () => {
  const severities = (top, ...bodies) =>
    buildText(`${top}\n${chain('aliases: {a: gone.example.com.}', ...bodies)}`).diagnostics.map(
      ({ severity }) => severity,
    );

  test("a zone's own level wins over an inherited one, and that over the project's", () => {
    expect(severities('', '')).toEqual(['warning']);
    expect(severities('rules: {dangling-target: ERROR}', '')).toEqual(['error']);
    expect(severities('rules: {dangling-target: error}', 'rules: {dangling-target: off}', '')).toEqual([]);
    expect(severities('', 'rules: {dangling-target: off}', 'rules: {dangling-target: error}')).toEqual([
      'error',
    ]);
    expect(severities('', 'rules: {dangling-target: off}', 'rules: {dangling-target: null}')).toEqual([
      'warning',
    ]);
  });
});
