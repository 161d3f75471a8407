import { describe, expect, test } from '@jest/globals';
import { LIMITS } from '../../../src/base/limits';
import { at, buildText, expectOne, recordsOf, zones } from '../../support/project';

/** `own` is what the zone of example.com says, and `others` are further zones. */
const project = (own: string, ...others: string[]) =>
  zones(`site: {inherits: base, domains: example.com, ${own}}`, ...others);
const withTeam = (team: string, own = '') => project(`subdomains: {pay: team}, ${own}`, `team: {${team}}`);
const below = (text: string) => recordsOf(buildText(text)).filter((line) => /^(\S+\.)?pay /.test(line));

describe('a subdomain', () => {
  test('is expanded as if it were a domain', () => {
    const team = 'machines: {api: 192.0.2.20}, aliases: {www: api, top: "@"}, txt: {"@": "${domain}"}';
    expect(below(withTeam(team))).toEqual([
      'api.pay A 192.0.2.20',
      'top.pay CNAME pay',
      'www.pay CNAME api.pay',
      'pay TXT "pay.example.com"',
    ]);
  });

  test('merges its zones as parents, later over earlier', () => {
    const text = project(
      'subdomains: {pay: [one, two]}',
      'shared: {machines: {a: 192.0.2.20, b: 192.0.2.21}}',
      'one: {inherits: shared, machines: {a: 192.0.2.30}, txt: {"@": one}}',
      'two: {inherits: shared, machines: {b: null}, txt: {"@": two}}',
    );
    expect(below(text)).toEqual(['a.pay A 192.0.2.30', 'pay TXT "one"', 'pay TXT "two"']);
  });

  test('cannot reach a name outside itself', () => {
    expectOne('out-of-zone', withTeam('txt: {»www.example.com.: x}'), 'not in pay.example.com');
  });

  test('is inherited by key, and removed by null', () => {
    const text = zones(
      'one: {txt: {"@": one}}',
      'two: {txt: {"@": two}}',
      'parent: {subdomains: {a.pay: one, b.pay: one, c.pay: one}}',
      'site: {inherits: [base, parent], domains: example.com, subdomains: {b.pay: two, c.pay: null}}',
    );
    expect(below(text)).toEqual(['a.pay TXT "one"', 'b.pay TXT "two"']);
  });

  test('nests, and borrows through every level', () => {
    const text = project(
      'vars: {v: outer}, lifetimes: {ttl: 60}, subdomains: {pay: team}',
      'team: {subdomains: {eu: region}}',
      'region: {default: dns1, txt: {"@": "${v} ${domain}"}}',
    );
    expect(below(text)).toEqual(['eu.pay 60 A 192.0.2.1', 'eu.pay 60 TXT "outer eu.pay.example.com"']);
  });

  test('differs for each domain where it has to', () => {
    const text = zones(
      'team: {txt: {"@": "${domain_dashed}"}, aliases: {www: web.example.com.}}',
      'site: {inherits: base, domains: [example.com, example.org], subdomains: {pay: team}}',
    );
    expect(at(text, 'pay', 'TXT', 'example.org')).toEqual(['TXT "pay-example-org"']);
    expect(at(text, 'www.pay', 'CNAME', 'example.org')).toEqual(['CNAME web.example.com.']);
    expect(at(text, 'www.pay')).toEqual(['CNAME web']);
  });

  test('has no name servers, SOA or server settings, but may delegate below itself', () => {
    const team = `dns: {ns1: dns1}, serial: date, hostmaster: x, named: {notify: no},
      records: {"@": {NS: ns.example.net., SOA: {ttl: 5}}, lab: {NS: ns.example.net.}}`;
    const [plain, result] = [buildText(project('')), buildText(withTeam(team))];
    expect(result.diagnostics).toEqual([]);
    expect(recordsOf(result)).toEqual([...recordsOf(plain), 'lab.pay NS ns.example.net.']);
    expect(result.files['example.com.conf']).toEqual(plain.files['example.com.conf']);
  });

  test('may be an alias, unless the combined zone has more there', () => {
    expect(at(withTeam('aliases: {"@": shop.example.net.}'), 'pay')).toEqual(['CNAME shop.example.net.']);
    const { diagnostics } = buildText(withTeam('aliases: {"@": shop.example.net.}', 'txt: {pay: x}'));
    expect(diagnostics).toMatchObject([{ rule: 'cname-conflict' }]);
  });

  test('is told of a forgotten dot in its own words', () => {
    expectOne('unknown-target', withTeam('aliases: {www: »cdn.example.net}'), 'write "cdn.example.net."');
  });

  test('has a mistake reported once, however often it is used', () => {
    expectOne('unknown-machine', project('subdomains: {a: team, b: team}', 'team: {default: »wbe}'), '"web"');
  });
});

describe('what a subdomain borrows', () => {
  test('gives way to its own', () => {
    const team =
      'vars: {v: inner}, lifetimes: {ttl: 5}, machines: {web: 192.0.2.20}, default: web, txt: {"@": "${v}"}';
    expect(at(withTeam(team, 'vars: {v: outer}'), 'pay')).toEqual(['5 A 192.0.2.20', '5 TXT "inner"']);
  });

  test('has the value that it has in the outer zone', () => {
    const own = 'vars: {n: 7, v: "${n} ${domain}"}, machines: {gate: "192.0.2.${n}"}';
    const team = 'vars: {n: 8}, default: gate, txt: {"@": "${v}"}';
    expect(at(withTeam(team, own), 'pay')).toEqual(['A 192.0.2.7', 'TXT "7 example.com"']);
  });

  test('gets no name and no PTR there', () => {
    const text = withTeam('spf: {policy: reject, machines: dns1}, names: {x: dns1}', 'reverse: 192.0.2.0/24');
    expect(below(text)).toEqual(['x.pay A 192.0.2.1', 'pay TXT "v=spf1 ip4:192.0.2.1 -all"']);
    expect(at(text, '1', 'PTR', '2.0.192.in-addr.arpa')).toEqual(['PTR dns1.example.com.']);
  });
});

test("for PTRs, a subdomain's machines rank as those of other zones", () => {
  const text = withTeam(
    'machines: {api: 192.0.2.20, b: {ipv4: 192.0.2.10, ptr: true}}',
    'reverse: 192.0.2.0/24',
  );
  expect(at(text, '20', 'PTR', '2.0.192.in-addr.arpa')).toEqual(['PTR api.pay.example.com.']);
  expect(at(text, '10', 'PTR', '2.0.192.in-addr.arpa')).toEqual(['PTR web.example.com.']);
});

describe('a set that the zone and a subdomain both give', () => {
  test('unites if it is TXT or CAA, with the lowest TTL', () => {
    const team = 'lifetimes: {ttl: 60}, txt: {"@": [a, b]}, records: {"@": {CAA: 0 issue "a.example"}}';
    expect(
      at(withTeam(team, 'txt: {pay: [b, c]}, records: {pay: {CAA: 0 issue "b.example"}}'), 'pay'),
    ).toEqual([
      '60 CAA 0 issue "a.example"',
      '60 CAA 0 issue "b.example"',
      '60 TXT "a"',
      '60 TXT "b"',
      '60 TXT "c"',
    ]);
  });

  test('collapses if it is identical', () => {
    expect(at(withTeam('default: dns1', 'names: {pay: dns1}'), 'pay')).toEqual(['A 192.0.2.1']);
  });

  test('takes a TTL that the zone gives for it', () => {
    expect(at(withTeam('default: dns1', 'records: {pay: {ttl: 9}}'), 'pay')).toEqual(['9 A 192.0.2.1']);
  });

  test('is otherwise an error, also between two subdomains', () => {
    expectOne(
      'subdomain-conflict',
      withTeam('default: [dns1, dns2]', 'names: {»pay: dns1}'),
      'pay.example.com',
    );
    const text = project(
      'subdomains: {a: one, b.a: two}',
      'one: {names: {»b: dns1}}',
      'two: {default: dns2}',
    );
    expectOne('subdomain-conflict', text, 'the subdomain "a" and the subdomain "b.a"');
  });
});

describe('subdomains that cannot be made', () => {
  test('name an unknown zone', () => {
    expectOne(
      'unknown-zone',
      project('subdomains: {pay: »taem}, aliases: {x: api.pay}', 'team: {}'),
      '"team"',
    );
  });

  test('hold themselves', () => {
    expectOne('inheritance-cycle', project('subdomains: {»pay: site}'), 'without end');
    const text = project('subdomains: {pay: one}', 'one: {subdomains: {»a: two}}', 'two: {inherits: one}');
    expectOne('inheritance-cycle', text, 'subdomains: null');
  });

  test('but not where a null ends the cycle', () => {
    const text = project('subdomains: {pay: team}', 'team: {inherits: site, subdomains: null}');
    expect(at(text, 'pay', 'A')).toEqual(['A 192.0.2.10']);
  });

  const chain = (levels: number, owners: string[]) =>
    project(
      'subdomains: {pay: z1}',
      ...Array.from({ length: levels - 1 }, (_, index) => {
        const entries = owners.map((owner) => `${owner}: z${index + 2}`);
        return `z${index + 1}: {subdomains: {${entries.join(', ')}}}`;
      }),
      `z${levels}: {txt: {"@": x}}`,
    );

  test('are nested too deeply', () => {
    expect(below(chain(LIMITS.subdomainDepth, ['a']))).toHaveLength(1);
    expect(buildText(chain(LIMITS.subdomainDepth + 1, ['a'])).diagnostics).toMatchObject([{ rule: 'limit' }]);
  });

  test('would multiply past the limit', () => {
    expect(buildText(chain(15, [...'abcdefgh'])).diagnostics).toMatchObject([{ rule: 'limit' }]);
  });
});

test('a zone in a subdomain may have generate, over its own machines and the outer variables', () => {
  const team = `generate: {
      nodes: {for: {n: "1..\${last}"}, machines: {"n\${n}": "192.0.2.\${n+20}"}},
      tokens: {for: {m: machines}, txt: {"_t.\${m}": "\${domain}"}}}`;
  const own = 'vars: {last: 2}, generate: {all: {for: {m: machines}, txt: {"_o.${m}": x}}}';
  expect(below(withTeam(team, own))).toEqual([
    'n1.pay A 192.0.2.21',
    'n2.pay A 192.0.2.22',
    '_t.n1.pay TXT "pay.example.com"',
    '_t.n2.pay TXT "pay.example.com"',
  ]);
});
