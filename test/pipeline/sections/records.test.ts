import { describe, expect, test } from '@jest/globals';
import { at, buildText, expectOne, site, zones } from '../../support/project';

const SHA256 = 'ab'.repeat(32);
const one = (type, value) => at(site('records:', '  x:', `    ${type}: ${value}`), 'x');
const heir = (parent, child) =>
  zones(`parent: {inherits: base, ${parent}}`, `site: {inherits: parent, domains: example.com, ${child}}`);

describe('a value', () => {
  test.each([
    ['MX', '{preference: 10, exchange: web}', 'MX 10 web'],
    ['srv', '{target: web, port: 1, weight: 2, priority: 3}', 'SRV 3 2 1 web'],
    [
      'CAA',
      `{flags: 0, tag: iodef, value: 'mailto:"a\\b"@example.com'}`,
      'CAA 0 iodef "mailto:\\"a\\\\b\\"@example.com"',
    ],
    ['SSHFP', `{algorithm: 4, fingerprint_type: 2, fingerprint: ${SHA256}}`, `SSHFP 4 2 ${SHA256}`],
    [
      'TLSA',
      `{certificate_usage: 3, selector: 1, matching_type: 1, certificate_association_data: "${SHA256.slice(2)}\\nab"}`,
      `TLSA 3 1 1 ${SHA256}`,
    ],
    [
      'NAPTR',
      `{order: 1, preference: 2, flags: u, services: E2U+sip, regexp: '!^(.*)$!sip:\\1@x!', replacement: .}`,
      'NAPTR 1 2 "u" "E2U+sip" "!^(.*)$!sip:\\\\1@x!" .',
    ],
    ['HTTPS', '{priority: 0, target: web}', 'HTTPS 0 web'],
    ['HTTPS', '{priority: 1, target: ., params: port=8443 alpn=h2}', 'HTTPS 1 . alpn=h2 port=8443'],
    ['HTTPS', '{priority: 1, target: ., params: [port=1, "alpn=h2,h3"]}', 'HTTPS 1 . alpn=h2,h3 port=1'],
    [
      'SVCB',
      '{priority: 1, target: web, params: {alpn: [h2, h3], no-default-alpn: true, ipv6hint: 2001:db8::1}}',
      'SVCB 1 web alpn=h2,h3 no-default-alpn ipv6hint=2001:db8::1',
    ],
    ['LOC', '{latitude: 52 22 N, longitude: 4 E, altitude: 2m}', 'LOC 52 22 0 N 4 0 0 E 2m 1m 10000m 10m'],
    ['TXT', `'"a"; b'`, 'TXT "\\"a\\"; b"'],
    ['TXT', `{raw: '"a" b'}`, 'TXT "a" "b"'],
    ['TYPE16', '\\# 2 0161', 'TXT "a"'],
    ['TYPE1', '192.0.2.7', 'A 192.0.2.7'],
    ['A', '{ttl: 60, values: {raw: 192.0.2.7}}', '60 A 192.0.2.7'],
    ['CNAME', 'bücher.example.', 'CNAME xn--bcher-kva.example.'],
  ])('%s: %s', (type, value, record) => {
    expect(one(type, value)).toEqual([record]);
  });

  test('of the SPF type stays one string, quoted or not', () => {
    for (const text of ['v=spf1 -all', `'"v=spf1 -all"'`]) {
      expect(at(site('rules: {spf-type: off}', `records: {x: {SPF: ${text}}}`), 'x')).toEqual([
        'SPF "v=spf1 -all"',
      ]);
    }
  });

  test.each([
    ['invalid-value', 'SRV: {priority: 1, weight: 1, port: »70000, target: web}', '65535'],
    ['invalid-value', 'SRV: {priority: »1 2, weight: 1, port: 1, target: web}', 'one word'],
    ['invalid-value', 'A: »192.0.2.1 ; old', 'comment'],
    ['invalid-value', '»SOA: a. b. 1 1 1 1 1', 'hostmaster'],
    ['unknown-key', 'MX: {preference: 1, »exchnage: web}', '"exchange"'],
    ['unknown-key', 'MX: {»priority: 1, exchange: web}', 'preference and exchange'],
    ['unknown-key', 'A: {ttl: 60, »value: 192.0.2.1}', '"values"'],
    ['unknown-key', 'MX: [{»ttl: 60, preference: 1, exchange: web}]', 'whole set'],
    ['unknown-key', 'TXT: [»note: hello]', 'quote'],
    ['unknown-key', '»TTL: 60', '"ttl"'],
    ['unknown-key', '»ANY: x', 'not a record type'],
    ['missing-key', 'A: »{}', '"address"'],
    [
      'missing-key',
      'LOC: »{latitude: 1 N, longitude: 1 E, altitude: 0, vert_pre: 1m}',
      '"size" or "horiz_pre"',
    ],
    ['missing-value', '»A: ', 'no value'],
    ['missing-value', 'A: »[]', 'empty list'],
    ['wrong-shape', 'MX: {preference: »[1, 2], exchange: web}', 'single value'],
    ['conflicting-keys', 'A: {values: 192.0.2.1, »add: 192.0.2.2}', 'one of the two'],
    ['duplicate-key', 'A: 192.0.2.1, »type1: 192.0.2.2', '"A"'],
    ['unknown-target', 'SRV: »1 1 1 sip.example.net', 'final dot'],
    ['unknown-target', 'RP: »joe.example.net .', 'final dot'],
    ['dkim-key', 'TXT: [v=DKIM1; p=, »v=DKIM1; k=ed25519; p=]', 'two DKIM records'],
    ['unused-ttl', 'ttl: »60', 'no records'],
    ['unused-ttl', 'A: 192.0.2.1, AAAA: {ttl: »60}', 'no AAAA records'],
    ['nothing-to-remove', '»A: null', 'removes nothing'],
  ])('%s: %s', (rule, text, words) => {
    expectOne(rule, site(`records: {x: {${text}}}`), words);
  });
});

describe('across zones', () => {
  test.each([
    ['records: {x: {A: 192.0.2.1, TXT: a}}', 'records: {x: {A: 192.0.2.2}}', ['A 192.0.2.2', 'TXT "a"']],
    ['records: {x: {A: 192.0.2.1}}', 'records: {x: {A: {add: 192.0.2.2}}}', ['A 192.0.2.1', 'A 192.0.2.2']],
    ['names: {x: dns1}', 'records: {x: {A: {add: 192.0.2.2}}}', ['A 192.0.2.1', 'A 192.0.2.2']],
    ['names: {x: web}', 'records: {x: {AAAA: null}}', ['A 192.0.2.10']],
    ['names: {x: web}, txt: {x: a}', 'records: {x: null}', []],
    ['records: {x: {A: 192.0.2.2}}', 'names: {x: dns1}', ['A 192.0.2.1']],
    ['records: {x: {A: 192.0.2.2}}', 'machines: {x: {ipv4: 192.0.2.3}}', ['A 192.0.2.3']],
    ['records: {x: {A: 192.0.2.2, TXT: a}}', 'names: {x: null}', ['TXT "a"']],
    ['records: {x: {CNAME: web}}', 'aliases: {x: null}', []],
    ['records: {x: {TXT: a}}', 'txt: {x: null}', []],
    ['aliases: {x: web}', 'records: {x: {CNAME: dns1}}', ['CNAME dns1']],
    ['aliases: {x: web}', 'records: {x.example.com.: {CNAME: null, TXT: a}}', ['TXT "a"']],
    ['txt: {x: [a, v=spf1 -all]}', 'records: {x: {TXT: b}}', ['TXT "b"', 'TXT "v=spf1 -all"']],
    ['txt: {x: [a, v=spf1 -all]}', 'records: {x: {TXT: v=spf1 ~all}}', ['TXT "a"', 'TXT "v=spf1 ~all"']],
    ['txt: {x: [a, v=spf1 -all]}', 'records: {x: {TXT: null}}', []],
    ['records: {x: {TXT: a}}, names: {x: dns1}', 'records: null', ['A 192.0.2.1']],
    // TTLs
    ['records: {x: {TXT: {ttl: 60, values: a}}}', 'records: {x: {TXT: b}}', ['60 TXT "b"']],
    ['records: {x: {TXT: {ttl: 60, values: a}}}', 'records: {x: {ttl: 30}}', ['30 TXT "a"']],
    ['records: {x: {ttl: 30, TXT: a}}', 'records: {x: {TXT: {ttl: 60}}}', ['60 TXT "a"']],
    [
      'records: {x: {ttl: 30, TXT: {ttl: 60, values: a}}}',
      'records: {x: {TXT: {ttl: null}}}',
      ['30 TXT "a"'],
    ],
    ['records: {x: {ttl: 30, MX: {ttl: 5}}}', 'names: {x: dns1}', ['30 A 192.0.2.1']],
    ['machines: {x: {ipv4: 192.0.2.3, ttl: 5}}', 'records: {x: {ttl: 30}}', ['30 A 192.0.2.3']],
    ['records: {x: {ttl: 30}}', 'txt: {y: a}', []],
  ])('%s, then %s', (parent, child, records) => {
    expect(at(heir(parent, child), 'x')).toEqual(records);
  });

  test('a name that was removed comes back without its old TTL', () => {
    const text = zones(
      'a: {inherits: base, records: {x: {ttl: 30, TXT: {ttl: 60, values: a}}}}',
      'b: {inherits: a, records: {x: null}}',
      'site: {inherits: b, domains: example.com, records: {x: {TXT: c}}}',
    );
    expect(at(text, 'x')).toEqual(['TXT "c"']);
  });

  test('unrelated parents unite TXT and CAA, and nothing else', () => {
    const text = zones(
      'a: {records: {x: {TXT: a, CAA: 0 issue "a.example", A: 192.0.2.1}}}',
      'b: {records: {x: {TXT: b, CAA: 0 issue "b.example", A: 192.0.2.2}}}',
      'site: {inherits: [base, a, b], domains: example.com}',
    );
    expect(at(text, 'x')).toEqual([
      'A 192.0.2.2',
      'CAA 0 issue "a.example"',
      'CAA 0 issue "b.example"',
      'TXT "a"',
      'TXT "b"',
    ]);
  });

  test('within one zone, records and the other sections combine', () => {
    const text = site('names: {x: dns1}', 'records: {x: {A: [192.0.2.1, 192.0.2.2]}}');
    expect(at(text, 'x')).toEqual(['A 192.0.2.1', 'A 192.0.2.2']);
  });

  test.each(['mail: null', 'mail: []'])('%s ends the servers that records gave', (child) => {
    expect(at(heir('records: {"@": {MX: 5 old.example.net.}}', child), '@', 'MX')).toEqual([]);
  });

  test.each(['txt: {"@": v=spf1 include:new.example -all}', 'records: {"@": {TXT: null}}'])(
    'senders that %s ended do not come back',
    (between) => {
      const text = zones(
        'a: {inherits: base, spf: {policy: reject, include: old.example}}',
        `b: {inherits: a, ${between}}`,
        'site: {inherits: b, domains: example.com, spf: {policy: mark}, rules: {dropped-senders: off}}',
      );
      expect(at(text, '@', 'TXT')).toEqual(['TXT "v=spf1 ~all"']);
    },
  );

  test("a base's null is not blamed for what its heir does to a machine", () => {
    const text = zones(
      'a: {inherits: base, records: {"@": {A: 192.0.2.9, AAAA: null}}}',
      'site: {inherits: a, domains: example.com, machines: {web: {ipv4: 192.0.2.77}}}',
    );
    expect(at(text, '@', 'A')).toEqual(['A 192.0.2.9']);
  });

  test('the SOA takes a TTL', () => {
    expect(at(site('records: {"@": {SOA: {ttl: 1D}}}'), '@', 'SOA')).toEqual([
      expect.stringMatching(/^86400 SOA/),
    ]);
  });

  test('name servers under records alone give the SOA its server', () => {
    const text = zones(
      'site: {domains: example.com, records: {"@": {NS: [b.example.net., a.example.net.]}}}',
    );
    expect(at(text, '@', 'SOA')).toEqual([expect.stringMatching(/^SOA b\.example\.net\. /)]);
  });

  test('the order of keys does not change the output', () => {
    const [first, second] = [
      '{b: {TXT: t, A: 192.0.2.1}, a: {TXT: u}}',
      '{a: {TXT: u}, b: {A: 192.0.2.1, TXT: t}}',
    ].map((records) => buildText(site(`records: ${records}`)).files);
    expect(first['example.com.data']).toContain('"u"');
    expect(second).toEqual(first);
  });
});
