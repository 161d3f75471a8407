// Random projects. Names come from small pools, so that sections meet, and now and then a value is wrong.
import fc from 'fast-check';

const HASH = '0p9mhaveqvm6t7vbl5lop2u3t2rp3tom';
const DIGEST = 'ab'.repeat(32);
const KEY = 'szagG7Jnj6JWL9veljA+DycAiwscgMTdwCWIhnAzY8Y=';
const MACHINES = ['m1', 'm2', 'm3'];

/** One of `good`, or rarely one of `risky`: values that named refuses, everywhere or in some places. */
function mostly(good, risky) {
  return fc.oneof({ weight: 30, arbitrary: good }, { weight: 1, arbitrary: fc.constantFrom(...risky) });
}
const pick = (...values) => fc.constantFrom(...values);
const some = (item, maxLength = 2) => fc.uniqueArray(item, { minLength: 1, maxLength });
const table = (key, value, maxKeys = 2) =>
  fc.dictionary(key, value, { minKeys: 1, maxKeys, noNullPrototype: true });
const words = (...parts) => fc.tuple(...parts).map((values) => values.join(' '));
/** Has each of the keys about one time in three. */
const sparse = (keys) =>
  fc.record(
    Object.fromEntries(
      Object.entries(keys).map(([key, value]) => [key, fc.oneof(pick(undefined), pick(undefined), value)]),
    ),
  );

const machine = mostly(pick(...MACHINES), ['gone']);
const hostOwner = mostly(pick('www', 'Shop', 'a.b', '*.b', 'bücher', '${label}', 'x.sub'), [
  'a_b',
  '-a',
  'a.*',
  'www.example.net.',
  'ns1',
]);
const anyOwner = fc.oneof(
  hostOwner,
  hostOwner,
  pick('@', '*', 'sub', '_a._tcp', '_dns', '_853._dns.m1', 'm1', 'a\\.b', HASH),
);
const target = mostly(
  pick('m1', '@', 'ns1', 'host.example.net.', 'www.example.org.', '${domain_dashed}.example.net.'),
  ['gone', 'a_b.example.net.', '192.0.2.1.', '*.b', '.'],
);
const ttl = mostly(pick('0', '300', '1H30M', '1w', '2147483647'), ['2147483648', '-1']);
const text = fc.oneof(
  fc.string({ unit: 'grapheme', maxLength: 12 }),
  pick('a "b" \\c; (d)', 'é'.repeat(200), 'v=spf1 mx -all', 'token=${label}', '$${literal}', 'one\ntwo'),
);
const ipv4 = mostly(
  fc.nat(255).map((host) => `203.0.113.${host}`),
  ['192.0.2.01', '192.0.2.256'],
);
const ipv6 = mostly(
  fc.nat(0xffff).map((host) => `2001:DB8:0:1::${host.toString(16)}`),
  ['2001:db8:::1'],
);
const number = mostly(fc.nat(0xffff), [65536]);

const COMMON = {
  A: ipv4,
  AAAA: ipv6,
  TXT: fc.oneof(text, pick({ raw: '"a" "b\\255"' })),
  MX: fc.oneof(words(number, target), fc.record({ preference: number, exchange: target })),
  SRV: words(number, number, number, target),
  CAA: pick('0 issue "ca.example; a=b"', { flags: 128, tag: 'iodef', value: 'mailto:a@example.com' }),
  HTTPS: words(
    pick(1, 2),
    target,
    mostly(pick('', 'port=8443 alpn=h2,h3'), ['no-default-alpn', 'port=1 port=2']),
  ),
  SSHFP: mostly(pick(`4 2 ${DIGEST}`), ['4 2 abcd']),
  TLSA: pick(`3 1 1 ${DIGEST}`, '3 1 1 abcd'),
  PTR: target,
  NAPTR: pick('1 1 "u" "E2U+sip" "!^(.*)$!sip:\\\\1@example.com!" .'),
  LOC: pick('52 22 23 N 4 53 32 E -2m'),
  TYPE65280: mostly(pick('\\# 2 beef', '\\# 0'), ['\\# 3 beef']),
};

/** The types that named takes only in some places, or only once. */
const DELICATE = {
  CNAME: target,
  DNAME: pick('example.net.', 'example.org.'),
  NS: fc.oneof(target, pick('x.sub')),
  DS: pick(`1 13 2 ${DIGEST}`),
  DNSKEY: pick(`257 3 15 ${KEY}`),
  CDS: pick(`1 15 2 ${DIGEST}`, '0 0 0 00'),
  CDNSKEY: pick(`257 3 15 ${KEY}`, '0 3 0 AA=='),
  NSEC3: pick(`1 0 0 - ${HASH} A`),
  NSEC3PARAM: pick('1 0 0 -', '2 0 0 -'),
  RRSIG: words(pick('A', 'TXT'), pick(`15 3 3600 20400101000000 20200101000000 1 example.com. ${KEY}`)),
  RESINFO: pick('qnamemin', 'exterr=15'),
  SVCB: words(pick(0, 1), target, pick('', 'alpn=dot', 'alpn=h2', 'alpn=h3 dohpath=/q{?dns}')),
  URI: pick('1 1 "https://example.com/"', '1 1 ""'),
  MB: target,
  MD: target,
  SOA: pick('a. b. 1 1 1 1 1'),
};

function setOf(types) {
  return fc.oneof(
    ...Object.entries(types).map(([type, value]) =>
      fc
        .oneof(
          value,
          value,
          some(value),
          fc.record({ ttl, values: some(value) }),
          fc.record({ add: value }),
          fc.record({ ttl }),
          pick(null),
        )
        .map((set) => ({ [type]: set })),
    ),
  );
}

const atOneName = fc
  .tuple(some(fc.oneof(setOf(COMMON), setOf(COMMON), setOf(DELICATE))), sparse({ ttl }))
  .map((parts) => Object.assign({}, ...parts.flat()));

const sections = sparse({
  hostmaster: mostly(pick('jo.doe', 'jo+dns@example.net'), ['jo@a_b.example']),
  primary: target,
  lifetimes: sparse({ ttl, refresh: pick('2H', '600'), negative: ttl }),
  serial: pick('date', 'increment'),
  machines: table(machine, fc.record({ ipv4: some(ipv4), ipv6, ttl }, { requiredKeys: ['ipv4'] }), 1),
  default: some(machine),
  wildcard: machine,
  names: table(hostOwner, some(machine)),
  aliases: table(mostly(pick('ftp', '_b', '*.c'), ['@', 'www', 'ns1']), target),
  dns: mostly(pick({ ns3: 'm3' }, ['a.example.net.', 'b.example.net.'], { 'a.example.net.': {} }), [
    null,
    { www: {} },
    { ftp: {} },
  ]),
  mail: fc.oneof(
    pick('none'),
    some(words(number, target)),
    fc.record({ mx: fc.record({ priority: number, machine }) }),
  ),
  txt: table(anyOwner, some(text)),
  spf: fc.record({ policy: pick('reject', 'mark'), machines: machine, include: pick('spf.example.net') }),
  dkim: pick({ one: { keytype: 'ed25519', pubkey: KEY } }),
  dmarc: pick({ policy: 'reject', aggregate_report: 'dmarc@${domain}' }),
  vars: fc.record({ label: mostly(pick('v1', 'v2.${inner}'), ['${label}', 'a b', 'a..b']) }),
  named: pick({ 'check-names': 'warn' }, { 'max-records-per-type': 0 }),
});

const withRecords = fc
  .tuple(sections, fc.option(table(anyOwner, atOneName), { nil: undefined, freq: 3 }))
  .map(([zone, records]) => ({ ...zone, records }));

const reverse = pick(undefined, '192.0.2.0/28', '192.0.2.0/23', '2001:db8::/47', {
  '203.0.113.0/24': { '203.0.113.254': 'router.example.net.' },
});

const BASE = {
  machines: Object.fromEntries(
    MACHINES.map((name, n) => [name, { ipv4: `192.0.2.${n + 1}`, ipv6: `2001:db8::${n + 1}` }]),
  ),
  dns: { ns1: 'm1', ns2: 'm2' },
  vars: { label: 'v0', inner: 'in' },
};

const site = fc.record({
  inherits: pick(['base'], ['base', 'mixin'], ['mixin', 'base']),
  domains: pick(['example.com'], ['example.com', 'example.org']),
  reverse,
});

const child = fc.record({
  inherits: pick('base'),
  domains: pick('sub.example.com', 'deep.sub.example.com'),
  delegate: fc.boolean(),
  reverse: pick(undefined, undefined, '192.0.2.0/24', '192.0.2.128/25'),
  dns: pick(undefined, { ns3: 'm3' }, ['ns1.example.com.', 'a.example.net.']),
});

/** The text of a project, as JSON, which is YAML too. */
export const projects = fc
  .tuple(withRecords, withRecords, site, fc.option(child, { nil: undefined, freq: 2 }))
  .map(([mixin, own, listing, sub]) =>
    JSON.stringify({ zones: { base: BASE, mixin, site: { ...own, ...listing }, sub } }),
  );
