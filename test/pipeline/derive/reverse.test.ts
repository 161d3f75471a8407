import { describe, expect, test } from '@jest/globals';
import { at, buildText, expectOne, recordsOf, site, zones } from '../../support/project';

const V4 = '2.0.192.in-addr.arpa';
const OUTSIDE = 'dns: [a.example.net., b.example.net.]';
const other = (text, domain = 'example.org') => `  other: {domains: ${domain}, ${OUTSIDE}, ${text}}\n`;

function ofType(text, type, domain = V4) {
  const result = buildText(text);
  expect(result.diagnostics).toEqual([]);
  return recordsOf(result, domain).filter((line) => line.includes(` ${type} `));
}

test.each([
  ['10.0.0.0/8', ['10.in-addr.arpa']],
  ['10.4.0.0/15', ['4.10.in-addr.arpa', '5.10.in-addr.arpa']],
  ['10.0.0.128/25', ['128/25.0.0.10.in-addr.arpa']],
  ['10.0.0.5/32', ['5/32.0.0.10.in-addr.arpa']],
  ['2001:db8::/31', ['8.b.d.0.1.0.0.2.ip6.arpa', '9.b.d.0.1.0.0.2.ip6.arpa']],
])('%s makes its zones', (network, domains) => {
  const names = Object.keys(buildText(site(`reverse: ${network}`)).files).filter((name) =>
    name.endsWith('.arpa.data'),
  );
  expect(names).toEqual(domains.map((domain) => `${domain.replace('/', '_')}.data`));
});

test("a reverse zone has its first domain's SOA, servers and lifetimes, and none of its options", () => {
  const text = site(
    'reverse: 192.0.2.0/24',
    'lifetimes: {ttl: 60}',
    'named: {notify: no}',
    'records: {"@": {NS: {ttl: 1D}}}',
  );
  expect(ofType(text, 'NS')).toEqual(['@ 86400 NS ns1.example.com.', '@ 86400 NS ns2.example.com.']);
  expect(ofType(text, 'PTR')).toEqual(['1 60 PTR dns1.example.com.', '10 60 PTR web.example.com.']);
  expect(buildText(text).files[`${V4}.conf`]).not.toContain('notify');
});

describe('who gets an address', () => {
  const pointer = (lines, more = '') =>
    ofType(site('reverse: 192.0.2.0/24', ...lines) + more, 'PTR').filter((line) => line.startsWith('7 '));
  const box = (fields = '') => `box: {ipv4: 192.0.2.7, ${fields}}`;

  test.each([
    [[`machines: {${box('publish: false')}}`], '', undefined],
    [[`machines: {${box('publish: false, ptr: mx')}}`, 'names: {mx: box}'], '', 'mx.example.com.'],
    [[`machines: {${box('ptr: false')}, twin: {ipv4: 192.0.2.7}}`], '', 'twin.example.com.'],
    [[`machines: {${box('ptr: true')}, twin: {ipv4: 192.0.2.7}}`], '', 'box.example.com.'],
    [[], other(`machines: {${box()}}`), 'box.example.org.'],
    [[`machines: {${box()}}`], other(`machines: {${box('ptr: true')}}`), 'box.example.com.'],
    [[`machines: {${box()}}`], other('records: {7: {PTR: own.example.net.}}', V4), 'own.example.net.'],
    [[`machines: {${box()}}`], other('hostmaster: a@example.net', V4), 'box.example.com.'],
  ])('%j %s', (lines, more, target) => {
    expect(pointer(lines, more)).toEqual(target ? [`7 PTR ${target}`] : []);
  });

  test('an entry set by hand comes first', () => {
    expect(ofType(site('reverse: {192.0.2.0/24: {192.0.2.10: "@"}}'), 'PTR')).toContain(
      '10 PTR example.com.',
    );
  });

  test('not a machine whose address was taken from its name', () => {
    const text = site('reverse: 192.0.2.0/24', 'records: {web: null}');
    expect(ofType(text, 'PTR')).toEqual(['1 PTR dns1.example.com.']);
  });
});

test('a zone that lists the reverse domain supplies its SOA and its TTLs', () => {
  const text = site('reverse: 192.0.2.0/24') + other('records: {10: {ttl: 30}}', V4);
  expect(ofType(text, 'NS')).toEqual(['@ NS a.example.net.', '@ NS b.example.net.']);
  expect(ofType(text, 'PTR')).toEqual(['1 PTR dns1.example.com.', '10 30 PTR web.example.com.']);
});

test('a larger network delegates a smaller, which has the records', () => {
  const text = site('reverse: 192.0.2.0/24') + other('reverse: 192.0.0.0/16');
  expect(ofType(text, 'NS', '0.192.in-addr.arpa').slice(2)).toEqual([
    '2 NS ns1.example.com.',
    '2 NS ns2.example.com.',
  ]);
  expect(ofType(text, 'PTR', '0.192.in-addr.arpa')).toEqual([]);
});

test('of nested classless networks, the smallest has an address', () => {
  const text = site('reverse: [192.0.2.0/24, 192.0.2.0/28, 192.0.2.8/29]');
  expect(ofType(text, 'CNAME').filter((line) => /^(?:1|10) /.test(line))).toEqual([
    '1 CNAME 1.0/28',
    '10 CNAME 10.8/29',
  ]);
  expect(ofType(text, 'PTR', `8/29.${V4}`)).toEqual(['10 PTR web.example.com.']);
  expect(ofType(text, 'PTR')).toEqual([]);
});

test('a list under ptr gives several records, and the lists of machines add up', () => {
  const machines = 'machines: {web: {ptr: [web, a.example.net.]}, old: {ipv4: 192.0.2.10, ptr: [old, web]}}';
  const text = site('reverse: 192.0.2.0/24', machines);
  expect(
    ofType(text, 'PTR')
      .filter((line) => line.startsWith('10 '))
      .sort(),
  ).toEqual(['a.example.net.', 'old.example.com.', 'web.example.com.'].map((name) => `10 PTR ${name}`));
});

test.each([
  ['invalid-value', site('reverse: 192.0.2.0/24', 'machines: {web: {ptr: [web, »false]}}'), 'not a name'],
  ['invalid-value', site('reverse: »192.0.2.1/24'), '192.0.2.0/24'],
  ['invalid-value', site('reverse: »192.0.2.0'), 'prefix length'],
  ['out-of-zone', site('reverse: {192.0.2.0/24: {»192.0.3.1: web}}'), 'not in 192.0.2.0/24'],
  ['unknown-target', site('reverse: {192.0.2.0/24: {192.0.2.9: »gw.example.net}}'), 'final dot'],
  ['unknown-target', site('reverse: 192.0.2.0/24', 'machines: {web: {ptr: »mail.example.net}}'), 'final dot'],
  ['check-names', site('reverse: {192.0.2.0/24: {192.0.2.9: »a_b.example.net.}}'), 'a_b'],
  ['ptr-conflict', site('reverse: 192.0.2.0/24', 'machines: {»www: {ipv4: 192.0.2.10}}'), 'ptr: false'],
  ['duplicate-domain', site('reverse: 192.0.2.0/24') + other('reverse: »192.0.2.0/24'), V4],
  ['missing-key', `${site()}  nets: {reverse: »192.0.2.0/24}\n`, 'never inherited'],
])('%s: %s', (rule, text, words) => {
  expectOne(rule, text, words);
});

describe('delegate', () => {
  const lab = (...parent) =>
    `${site(...parent)}  lab: {domains: lab.example.com, delegate: true, machines: {box: {ipv4: 192.0.2.53}}, dns: {ns: box, b.example.net.: {}}}\n`;

  test("gives way to the parent's TTL, and collapses with its records", () => {
    const text = lab('records: {lab: {NS: {ttl: 1D}}, ns.lab: {A: 192.0.2.53}}');
    expect(at(text, 'lab')).toEqual(['86400 NS b.example.net.', '86400 NS ns.lab']);
    expect(at(text, 'ns.lab')).toEqual(['A 192.0.2.53']);
  });

  test('goes to the nearest domain above, and a base can ask for it wherever there is one', () => {
    const text = zones(
      `served: {delegate: true, ${OUTSIDE}}`,
      'site: {inherits: served, domains: [example.com, b.example.com, a.x.b.example.com]}',
    );
    expect(at(text, 'a.x', 'NS', 'b.example.com')).toHaveLength(2);
    expect(at(text, 'a.x.b')).toEqual([]);
  });

  test('refuses glue that has gone stale', () => {
    expectOne('machine-conflict', lab('records: {ns.lab: {A: »192.0.2.99}}'), '192.0.2.99');
  });

  test('needs a parent', () => {
    expectOne('no-parent', site('»delegate: true'), 'example.com');
  });
});
