import { describe, expect, test } from '@jest/globals';
import { buildText, expectOne, site } from '../../support/project';

const DS = `1 13 2 ${'ab'.repeat(32)}`;
const KEY = '257 3 15 szagG7Jnj6JWL9veljA+DycAiwscgMTdwCWIhnAzY8Y=';
const ELSEWHERE = '[a.example.net., b.example.net.]';

/** The project `text` with one more zone, which inherits `base`. */
const plus = (text, domain, ...keys) =>
  `${text}  ${domain}: {${['inherits: base', `domains: ${domain}`, ...keys].join(', ')}}\n`;
const records = (...entries) => site(`records: {${entries.join(', ')}}`);
const chain = (length) => Array.from({ length }, (_, n) => `c${n}: ${n + 1 < length ? `c${n + 1}` : 'web'}`);

describe('one mistake gives one diagnostic', () => {
  test.each([
    ['alias-loop', site('aliases: {a: »a}'), 'back to itself'],
    ['alias-loop', site('aliases: {in: a, a: b, b: »a}'), 'by way of a.example.com'],
    ['alias-loop', site('aliases: {"*": »gone.example.com.}'), 'define gone.example.com'],
    ['alias-loop', site(`aliases: {${chain(30).join(', ').replace('web', '»c0')}}`), 'c29'],
    [
      'alias-loop',
      plus(site('aliases: {a: b.example.org.}'), 'example.org', 'aliases: {b: »a.example.com.}'),
      'b.example.org',
    ],
    [
      'alias-loop',
      records('a: {DNAME: b}', 'b: {DNAME: »a}', 'c: {CNAME: x.a.example.com.}'),
      'b.example.com',
    ],
    [
      'alias-loop',
      plus(
        site('aliases: {a: »a.example.org.}'),
        'example.org',
        `dns: ${ELSEWHERE}`,
        'records: {"@": {DNAME: example.com.}}',
        'default: null',
        'machines: null',
      ),
      'itself',
    ],
    ['unknown-target', site('aliases: {"*": »gone}'), 'does not define'],
    ['alias-chain', site(`aliases: {${chain(9).join(', ').replace('c1', '»c1')}, side: c2}`), '9 aliases'],

    ['dangling-target', plus(site('aliases: {a: »wbe.example.org.}'), 'example.org'), '"web.example.org."'],
    ['dangling-target', site('aliases: {a: b, b: »gone.example.com.}'), 'gone.example.com'],
    ['dangling-target', site('wildcard: web', 'aliases: {a: »x.web.example.com.}'), 'x.web'],
    [
      'dangling-target',
      plus(records('a: {DNAME: example.org.}', 'b: {CNAME: »x.a.example.com.}'), 'example.org'),
      'x.example.org',
    ],
    ['dangling-target', site('mail: [»10 gone.example.com.]'), 'no records'],
    ['dangling-target', site('aliases: {a: »192.0.2.1.}'), 'not an address'],

    ['target-is-alias', site('aliases: {a: web}', 'mail: [»10 a]'), 'web.example.com.'],
    ['target-is-alias', records('a: {CNAME: web}', '_a._tcp: {SRV: »1 1 1 a}'), 'SRV'],
    ['target-is-alias', records('a: {CNAME: web}', 'lab: {NS: »a}'), 'NS'],
    ['target-is-alias', records('a: {DNAME: example.net.}', '"@": {MX: »1 x.a.example.com.}'), 'alias'],
    [
      'target-is-alias',
      plus(site('mail: [»10 a.example.org.]'), 'example.org', 'aliases: {"*": web}'),
      'alias',
    ],
    ['target-without-address', site('txt: {a: b}', 'mail: [»10 a]'), 'no address'],
    ['target-without-address', site('mail: [»10 192.0.2.1.]'), '192.0.2.1 is an address'],
    ['unknown-target', site('mail: [»10 192.0.2.1]'), '192.0.2.1 is an address'],
    [
      'name-server-address',
      plus(
        site('dns: [ns1.example.org., ns3.example.org.]'),
        'example.org',
        'dns: {»ns3: {}}',
        'txt: {ns3: a}',
      ),
      'no address',
    ],
    ['name-server-address', site('wildcard: web', 'dns: {»ns3: {}}', 'txt: {ns3: a}'), 'no address'],
    ['single-name-server', site('dns: »ns.example.net.'), 'only name server'],
    ['null-mx', records('"@": {MX: [0 ., »10 web]}'), 'takes no mail'],
    ['null-mx', records('"@": {MX: »10 .}'), 'priority 10'],

    ['missing-glue', records('lab: {NS: »ns.lab}'), 'ns.lab.example.com'],
    [
      'hidden-data',
      records(`lab: {NS: ${ELSEWHERE}}`, 'a.lab: {»TXT: a}', 'b.lab: {A: 192.0.2.9}'),
      '1 more name',
    ],
    ['hidden-data', records(`lab: {NS: ${ELSEWHERE}, »MX: 1 web}`), 'MX'],
    ['hidden-data', records('old: {DNAME: example.net.}', 'a.old: {»TXT: a}'), 'below example.net'],
    ['ds-without-ns', records(`lab: {»DS: ${DS}}`), 'not delegated'],
    [
      'missing-delegation',
      `${records(`lab: {DS: ${DS}}`)}  lab: {inherits: base, domains: »lab.example.com}\n`,
      'delegate: true',
    ],
    [
      'delegation-mismatch',
      plus(records('lab: {NS: [a.example.net., »c.example.net.]}'), 'lab.example.com', `dns: ${ELSEWHERE}`),
      'b.example.net',
    ],
    [
      'delegation-mismatch',
      plus(records('lab: {NS: »a.example.net.}'), 'lab.example.com', `dns: ${ELSEWHERE}`),
      'b.example.net',
    ],
    [
      'delegation-mismatch',
      plus(
        records('lab: {NS: [ns1.lab, ns2.lab]}', 'ns1.lab: {A: 192.0.2.1}', 'ns2.lab: {A: »192.0.2.9}'),
        'lab.example.com',
      ),
      '198.51.100.2',
    ],

    ['wildcard-blocked', site('wildcard: web', 'txt: {»_a.shop: a, _b._c.shop: b}'), 'for shop.example.com'],
    ['wildcard-blocked', site('names: {"*.lab": web, »a.b.c.lab: web}'), 'for c.lab.example.com'],
    ['wildcard-blocked', site('aliases: {"*": web}', 'txt: {»shop: token}'), 'this TXT record'],
    ['stale-aaaa', records('"@": {»A: 203.0.113.1}'), '2001:db8::10'],
    [
      'stale-aaaa',
      `${records('a: {»A: 203.0.113.2}').replace('base', '[base, old]')}  old: {records: {a: {A: 203.0.113.1, AAAA: 2001:db8::1}}}\n`,
      'AAAA: null',
    ],
  ])('%s: %#', (rule, text, words) => {
    expectOne(rule, text, words);
  });
});

describe('a grant excuses only the records that it lets an update add', () => {
  const rulesWith = (grant, line) =>
    buildText(`keys: {bot: {}}\n${site(grant, line)}`).diagnostics.map(({ rule }) => rule);
  const CERTBOT = [
    'updates: {bot: {names: _acme-challenge, types: TXT}}',
    'named: {update-policy: [grant bot name _acme-challenge.example.com. txt]}',
  ];

  test.each([
    ['dangling-target', 'mail: [10 gone.example.com.]', 'gone', 'A'],
    ['dangling-target', 'aliases: {www: gone.example.com.}', 'gone', 'TXT'],
    ['target-without-address', 'records: {"@": {MX: 10 note}, note: {TXT: a}}', 'note', 'AAAA'],
    ['missing-glue', 'records: {lab: {NS: [ns.lab, a.example.net.]}}', 'ns.lab', 'A'],
    ['ds-without-ns', `records: {lab: {DS: ${DS}}}`, 'lab', 'NS'],
  ])('%s for %s', (rule, line, name, type) => {
    for (const grant of CERTBOT) expect(rulesWith(grant, line)).toEqual([rule]);
    expect(rulesWith(`updates: {bot: {names: ${name}, types: ${type}}}`, line)).toEqual([]);
  });

  test('so one for TXT records everywhere does not excuse a mail server', () => {
    const grant = 'named: {update-policy: [grant bot zonesub TXT]}';
    expect(rulesWith(grant, 'mail: [10 gone.example.com.]')).toEqual(['dangling-target']);
  });

  test('so one for a token does not excuse an SPF include', () => {
    const line = 'spf: {policy: reject, include: gone.example.com}';
    expect(rulesWith('default: web', line)).toHaveLength(1);
    expect(rulesWith(CERTBOT[0], line)).toEqual(rulesWith('default: web', line));
  });
});

describe('what is fine', () => {
  const LAB = 'lab.example.com';
  test.each([
    ['five aliases in a row', site(`aliases: {${chain(5).join(', ')}}`)],
    [
      'a target under a wildcard elsewhere',
      plus(site('mail: [10 a.example.org.]'), 'example.org', 'wildcard: web'),
    ],
    [
      'a target under a delegation elsewhere',
      plus(site('mail: [10 a.b.example.org.]'), 'example.org', `records: {b: {NS: ${ELSEWHERE}}}`),
    ],
    [
      'a target that an update will bring',
      plus(
        site('aliases: {_acme-challenge: a.example.org.}'),
        'example.org',
        'named: {allow-update: [127.0.0.1]}',
      ),
    ],
    ['a DNAME to a name with only names below it', records('a: {DNAME: b.example.com.}', 'x.b: {TXT: a}')],
    ['no mail and no service', site('mail: none', 'records: {_a._tcp: {SRV: 0 0 0 .}}')],
    ['a block list', site('dns: localhost.')],
    [
      'a signed delegation with glue',
      records(`lab: {NS: [lab, ns.lab], A: 192.0.2.8, DS: ${DS}}`, 'ns.lab: {AAAA: 2001:db8::8}'),
    ],
    ['glue for a sibling', records(`a: {NS: ${ELSEWHERE}}`, 'b: {NS: ns.a}', 'ns.a: {A: 192.0.2.8}')],
    ['a child that is delegated for it', plus(site(), LAB, 'delegate: true')],
    ['a child that is delegated by hand', plus(records(`lab: {NS: ${ELSEWHERE}}`), LAB, `dns: ${ELSEWHERE}`)],
    ["a child below somebody else's zone", plus(records(`lab: {NS: ${ELSEWHERE}}`), `a.${LAB}`)],
    ['a classless reverse zone', plus(site('reverse: 192.0.2.0/28'), 'example.org', 'reverse: 192.0.2.0/24')],
    [
      'service names beside a wildcard',
      site('wildcard: web', 'txt: {_a._tcp: a, _b: b, _c.web: c, spf1: v=spf1 -all}'),
    ],
    ['a name for mail beside a wildcard', site('wildcard: web', 'records: {lists: {MX: 1 web, TXT: a}}')],
    ['both addresses overridden', records('"@": {A: 203.0.113.1, AAAA: 2001:db8::99}')],
    ['an address added', records('"@": {A: {add: 203.0.113.1}}')],
    ['an address restated', records('"@": {A: 192.0.2.10}')],
    ['a name left to IPv6', records('"@": {A: null}')],
    ['a request to drop the keys', records('"@": {CDS: 0 0 0 00, CDNSKEY: 0 3 0 AA==}')],
    ['a request for a key of the zone', records(`"@": {DNSKEY: ${KEY}, CDNSKEY: ${KEY}}`)],
  ])('%s', (_, text) => {
    expect(buildText(text).diagnostics).toEqual([]);
  });
});
