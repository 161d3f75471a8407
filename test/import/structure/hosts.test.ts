import { describe, expect, test } from '@jest/globals';
import { NO_PROGRESS } from '../../../src/base/source';
import { reverseName } from '../../../src/dns/reverse';
import { EMPTY_SERVER } from '../../../src/import/imported';
import { prove } from '../../../src/import/prove';
import { writeProject } from '../../../src/import/structure/project';
import { build } from '../../../src/index';
import { NOW, recordsOf } from '../../support/project';
import { imported, site, zoneOf } from './support';

const V4 = '2.0.192.in-addr.arpa';
const V6 = '8.b.d.0.1.0.0.2.ip6.arpa';
const ptr = (address, target) => `${reverseName(address)} PTR ${target}`;
/** Zones with one SOA mailbox, as one operator's have. */
const own = (domain, body, serial = 1) =>
  zoneOf(
    domain,
    `$TTL 1h\n@ SOA a.dns.test. noc.dns.test. ${serial} 1h 15m 1w 1h\n@ NS a.dns.test.\n@ NS b.dns.test.\n${body}\n`,
  );
const lone = (body) => imported([site('example.com', body)]).zones['example.com'];
const built = (text) => build({ files: { 'nozone.yaml': text }, now: NOW });

describe('machines', () => {
  test('a host keeps both its addresses where another name has one of them', () => {
    expect(lone('srv A 192.0.2.1\nsrv AAAA 2001:db8::1\nupdates AAAA 2001:db8::1').machines).toEqual({
      srv: ['192.0.2.1', '2001:db8::1'],
      updates: '2001:db8::1',
    });
  });

  test('a name that pools whole hosts follows them', () => {
    expect(lone('www A 192.0.2.1\nwww A 192.0.2.2\na A 192.0.2.1\nb A 192.0.2.2').names).toEqual({
      www: ['a', 'b'],
    });
  });

  test('a name at an address of a series stays apart', () => {
    expect(lone('$GENERATE 1-20 dhcp$ A 192.0.2.$\nprinter A 192.0.2.7').machines).toEqual({
      printer: '192.0.2.7',
    });
  });

  test('none of many equal sites at one address is their machine', () => {
    const { machines, names } = lone(
      ['ann', 'bob', 'cat', 'dan'].map((name) => `${name} A 192.0.2.1`).join('\n'),
    );
    expect(machines).toEqual({ 'ann-and-others': { ipv4: '192.0.2.1', publish: false } });
    expect(names).toMatchObject({ ann: 'ann-and-others', dan: 'ann-and-others' });
  });

  test('the PTR says which name is its own', () => {
    const { zones } = imported([
      own('example.com', 'box7 A 192.0.2.1\nmail A 192.0.2.1'),
      own(V4, '1 PTR mail.example.com.'),
    ]);
    expect(zones['example.com']).toMatchObject({ machines: { mail: '192.0.2.1' }, names: { box7: 'mail' } });
  });

  test('one that other domains use is published only under its own', () => {
    const customers = [...'ab'].map((name) => site(`${name}.example`, `@ A 192.0.2.1\n${name} TXT x`));
    const { zones, text } = imported([...customers, site('isp.example', 'box1 A 192.0.2.1')]);
    expect(zones['isp.example'].machines).toEqual({ box1: { publish: true } });
    expect(text.match(/192\.0\.2\.1/g)).toHaveLength(1);
  });
});

describe('reverse zones', () => {
  const forward = 'a A 192.0.2.1\na AAAA 2001:db8::1\nb A 192.0.2.2\nc A 192.0.2.3\nc AAAA 2001:db8::3';
  const estate = [
    own('example.com', forward),
    own(V4, '1 PTR a.example.com.\n3 PTR c.example.com.\n254 PTR gw.isp.test.', 9),
    own(V6, ptr('2001:db8::1', 'a.example.com.')),
  ];

  test('become networks, with only their exceptions', () => {
    expect(imported(estate).zones).toEqual({
      'example.com': expect.objectContaining({
        serial: { after: 9 },
        machines: {
          a: ['192.0.2.1', '2001:db8::1'],
          b: { ipv4: '192.0.2.2', ptr: false },
          c: ['192.0.2.3', '2001:db8::3'],
        },
        reverse: {
          '192.0.2.0/24': { '192.0.2.254': 'gw.isp.test.' },
          '2001:db8::/32': { '2001:db8::3': null },
        },
      }),
    });
  });

  test('follow a host that is renumbered, and draw no warning', () => {
    const result = built(imported(estate).text.replace('192.0.2.3', '192.0.2.99'));
    expect(recordsOf(result, V4).filter((line) => line.includes('c.example'))).toEqual([
      '99 PTR c.example.com.',
    ]);
    expect(result.diagnostics).toEqual([]);
  });

  test('give a host with several PTR records a list, which follows it', () => {
    const { zones, text } = imported([
      own('example.com', 'box A 192.0.2.1\nwww A 192.0.2.1\nmail A 192.0.2.1'),
      own(V4, '1 PTR box.example.com.\n1 PTR mail.example.com.\n1 PTR www.example.com.'),
    ]);
    expect(zones['example.com']).toMatchObject({
      machines: { box: { ipv4: '192.0.2.1', ptr: ['box', 'mail', 'www'] } },
      names: { www: 'box', mail: 'box' },
    });
    const moved = recordsOf(built(text.replace('192.0.2.1', '192.0.2.9')), V4);
    expect(moved.filter((line) => line.includes('PTR')).sort()).toEqual(
      ['box', 'mail', 'www'].map((name) => `9 PTR ${name}.example.com.`),
    );
  });

  test('keep two hosts at one address apart, each with its PTR', () => {
    const { zones } = imported([
      own('example.com', 'oak A 192.0.2.1\nelm A 192.0.2.1'),
      own(V4, '1 PTR oak.example.com.\n1 PTR elm.example.com.'),
    ]);
    expect(zones['example.com'].machines).toEqual({
      oak: { ipv4: '192.0.2.1', ptr: ['oak'] },
      elm: { ipv4: '192.0.2.1', ptr: ['elm'] },
    });
    expect(zones[V4]).toBeUndefined();
  });

  test('take a second name that every host has for the same machine', () => {
    const { zones } = imported([
      own('example.com', '$GENERATE 1-12 db$ A 192.0.2.$\n$GENERATE 1-12 tag${500} A 192.0.2.$'),
      own(V4, '$GENERATE 1-12 $ PTR db$.example.com.\n$GENERATE 1-12 $ PTR tag${500}.example.com.'),
    ]);
    expect(zones['example.com'].generate).toMatchObject({
      db: { machines: { 'db${n}': { ipv4: '192.0.2.${n}', ptr: ['db${n}', 'tag${n+500}'] } } },
      tag: { names: { 'tag${n}': 'db${n-500}' } },
    });
  });

  test('keep only the TTL of a PTR that has its own', () => {
    const { zones } = imported([
      own('example.com', '$GENERATE 1-2 h$ A 192.0.2.$\nlease A 192.0.2.7'),
      own(V4, '$GENERATE 1-2 $ PTR h$.example.com.\n7 1200 PTR lease.example.com.'),
    ]);
    expect(zones[V4].records).toEqual({ 7: { ttl: '20M' } });
  });

  test('let a pool have the PTR of one of its hosts', () => {
    const { zones } = imported([
      own('example.com', 'a A 192.0.2.1\nb A 192.0.2.2\nntp A 192.0.2.1\nntp A 192.0.2.2'),
      own(V4, '1 PTR a.example.com.\n2 PTR ntp.example.com.'),
    ]);
    expect(zones['example.com'].names).toEqual({ ntp: ['a', 'b'] });
  });

  test('stay listed for an SOA of their own, without their records', () => {
    const { zones } = imported([site('example.com', 'a A 192.0.2.1'), site(V4, '1 PTR a.example.com.')]);
    expect(zones['example.com'].reverse).toBe('192.0.2.0/24');
    expect(zones[V4].domains).toEqual([V4]);
    expect(zones[V4].records).toBeUndefined();
  });

  test('keep the name that a classless network was given, and lose the aliases above it', () => {
    const { zones, text } = imported([
      own('example.com', 'a A 192.0.2.65'),
      own(`64-127.${V4}`, '65 PTR a.example.com.'),
      own(V4, '64-127 NS a.dns.test.\n64-127 NS b.dns.test.\n$GENERATE 64-127 $ CNAME $.64-127'),
    ]);
    expect(zones['example.com'].reverse).toEqual({ '192.0.2.64/26': { zone: `64-127.${V4}` } });
    expect(text).not.toContain('aliases');
  });

  test('make the domain that they lead to the first of its zone', () => {
    const twins = ['a.example', 'z.example'].map((domain) => own(domain, 'box A 192.0.2.1'));
    const { zones } = imported([...twins, own(V4, '1 PTR box.z.example.')]);
    expect(Object.values(zones)).toMatchObject([
      { domains: ['z.example', 'a.example'], machines: { box: '192.0.2.1' } },
    ]);
  });

  test('stay records without factoring', () => {
    expect(imported(estate, { factor: false }).text).not.toContain('reverse');
  });
});

test.each([[[]], [['in', 'out']]])(
  'tangled estates come back whole, with the views %j',
  (views: string[]) => {
    let state = 7;
    const below = (limit) => (state = (state * 48_271) % 2_147_483_647) % limit;
    const pick = (list) => list[below(list.length)];
    const times = (count, make) => [...new Set(Array.from({ length: count }, make))].join('\n');
    const domains = ['a.example', 'b.example', 'c.example'];
    const owners = ['@', 'www', 'mail', 'h1', 'h2', 'x'];
    const target = () => `${pick(owners)}.${pick([...domains, 'far.test'])}.`.replace('@.', '');
    const hosts = () =>
      times(
        below(7),
        () =>
          `${pick(owners)} ${pick([`A 192.0.2.${below(5)}`, `A 10.0.0.${below(2)}`, `AAAA 2001:db8::${below(3) + 1}`])}`,
      );
    const at = own('example', '').at;
    const server = { ...EMPTY_SERVER, views: views.map((name) => ({ name, at, statements: [] })) };
    const copies = (make) =>
      views.length === 0 || below(2)
        ? [make()]
        : views.slice(below(2)).map((view) => ({ ...make(), views: [view] }));
    for (let round = 0; round < 60; round++) {
      const usual = hosts();
      const zones = [
        ...domains.flatMap((domain) => copies(() => own(domain, below(2) ? usual : hosts()))),
        ...copies(() =>
          own(
            V4,
            times(below(6), () => `${pick(['0', '1', '2', '3 600', '4'])} PTR ${target()}`),
          ),
        ),
        ...copies(() => own('10.in-addr.arpa', below(2) ? '0.0 NS a.dns.test.\n0.0 NS b.dns.test.' : '')),
        ...copies(() =>
          own(
            '0.0.10.in-addr.arpa',
            times(below(3), () => `${below(2)} PTR ${target()}`),
          ),
        ),
        ...copies(() =>
          site(
            V6,
            times(below(3), () => ptr(`2001:db8::${below(3) + 1}`, target())),
          ),
        ),
      ];
      const files = writeProject(zones, { factor: true, singleFile: true, progress: NO_PROGRESS, server });
      const problems: string[] = [];
      prove(zones, files, ({ message }) => problems.push(message), server);
      expect(problems.length > 0 ? [...problems, ...files.values()].join('\n') : '').toBe('');
    }
  },
);
