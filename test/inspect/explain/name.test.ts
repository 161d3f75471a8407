import { describe, expect, test } from '@jest/globals';
import { site, zones } from '../../support/project';
import { ask } from './support';

const says = (text, question, ...lines) =>
  expect(ask(text, question).lines).toEqual(expect.arrayContaining(lines));
/** A zone on line 2, and its heir on line 3. */
const heir = (inherited, own) =>
  zones(`mid: {inherits: base, ${inherited}}`, `site: {inherits: mid, domains: example.com, ${own}}`);

describe('the lines behind a record', () => {
  test('are its entry, its address, and what each overrode', () => {
    const text = heir('aliases: {www: dns1}', 'names: {www: web}, machines: {web: {ipv4: 203.0.113.1}}');
    expect(ask(text, 'WWW.example.com. a').lines).toEqual([
      'www.example.com. 1H A 203.0.113.1',
      'from main.yaml:3 site names.www: web',
      'overrides main.yaml:2 mid aliases.www: dns1',
      'address main.yaml:3 site machines.web.ipv4: 203.0.113.1',
      'overrides base.yaml:5 base machines.web.ipv4: 192.0.2.10',
    ]);
  });

  test.each([
    ['lifetimes: {ttl: 5M}', 'lifetimes.ttl'],
    ['machines: {web: {ttl: 5M}}', 'machines.web.ttl'],
    ['records: {web: {ttl: 5M}}', 'records.web.ttl'],
    ['records: {web: {A: {ttl: 5M}}}', 'records.web.A.ttl'],
  ])('include the TTL of %s', (line, key) => {
    says(site(line), 'web.example.com A', `ttl main.yaml:5 site ${key}: 5M`);
  });

  test("include each zone's part of an SPF record, and each way down", () => {
    const text = zones(
      'post: {spf: {policy: mark, include: post.example.net}}',
      'news: {spf: {ipv4: 203.0.113.0/24}}',
      'site: {inherits: [base, post, news], domains: example.com, spf: {policy: reject}}',
    );
    says(
      text,
      'example.com TXT',
      'from main.yaml:2 post spf.include: post.example.net',
      'from main.yaml:3 news spf.ipv4: 203.0.113.0/24',
      'from main.yaml:4 site spf.policy: reject',
      'overrides main.yaml:2 post spf.policy: mark',
      'through news > site',
      'post > site',
    );
  });

  test('include variables in keys, and those within others', () => {
    const text = site('vars: {host: "${domain_dashed}"}', 'aliases: {"${host}": web}');
    says(
      text,
      'example-com.example.com',
      'with main.yaml:5 site vars.host: example-com',
      'with built in ${domain_dashed}: example-com',
    );
  });

  test('lead from a PTR to its network and its machine', () => {
    const text = site('reverse: {192.0.2.0/25: {192.0.2.7: far.example.net.}, 192.0.2.0/24: {}}');
    const network = 'from main.yaml:5 site reverse: 192.0.2.0/25';
    says(text, '192.0.2.10 PTR', network, 'address base.yaml:5 base machines.web.ipv4: 192.0.2.10');
    says(text, '192.0.2.7 PTR', network, 'from main.yaml:5 site reverse.192.0.2.7: far.example.net.');
  });

  test("lead from a delegation to the child's servers", () => {
    const text = `${site()}  lab: {inherits: base, domains: lab.example.com, delegate: true}\n`;
    const { delegation } = ask(text, 'lab.example.com NS').json.steps[0];
    expect(delegation.map(({ type, sources }) => [type, ...sources.map(({ key }) => key)].join(' '))).toEqual(
      [
        'NS delegate dns.ns1 lifetimes.ttl',
        'NS delegate dns.ns2 lifetimes.ttl',
        'A delegate dns.ns1 machines.dns1.ipv4 lifetimes.ttl',
        'A delegate dns.ns2 machines.dns2.ipv4 lifetimes.ttl',
      ],
    );
  });

  test('cannot steer a terminal', () => {
    says(site('txt: {t: "a\\e[2J\\nb"}'), 't.example.com', 'from main.yaml:5 site txt.t: a\\u{1b}[2J\\nb');
  });
});

describe('where there is no answer', () => {
  test.each([
    ['names: {x: web}', 'names: {x: null}', 'names.x: null', 'names.x: web'],
    ['names: {x: web}', 'aliases: {x: null}', 'aliases.x: null', 'names.x: web'],
    ['names: {x: web}', 'names: null', 'names: null', 'names.x: web'],
    ['names: {x: web}', 'records: {x: null}', 'records.x: null', 'names.x: web'],
    ['machines: {x: {ipv4: 192.0.2.9}}', 'machines: {x: null}', 'machines.x: null', 'machines.x: 192.0.2.9'],
    ['mail: {x: {priority: 5, machine: web}}', 'mail: none', 'mail: none', 'mail.x: 5, web'],
    ['txt: {x: one}', 'txt: null', 'txt: null', 'txt.x: one'],
    ['records: {x: {TXT: one}}', 'records: {x: {TXT: null}}', 'records.x.TXT: null', 'records.x.TXT: one'],
    ['wildcard: web', 'wildcard: null', 'wildcard: null', 'wildcard: web'],
  ])('it finds that %s went by %s', (inherited, own, by, was) => {
    expect(ask(heir(inherited, own), 'x.example.com A').lines).toEqual([
      'NXDOMAIN: x.example.com does not exist in example.com, and no wildcard covers it.',
      `removed by main.yaml:3 site ${by}`,
      `was main.yaml:2 mid ${was}`,
    ]);
  });

  const text = site('wildcard: web', 'txt: {a.b: one}', 'machines: {hid: {ipv4: 192.0.2.9, publish: false}}');
  test.each([
    ['b.example.com A', 'empty non-terminal'],
    ['b.example.com A', 'The wildcard *.example.com answers only for names that do not exist.'],
    ['c.b.example.com A', 'The wildcard *.example.com does not reach below b.example.com'],
    ['z.example.com MX', 'NODATA: z.example.com has no entry, so the wildcard *.example.com answers.'],
    ['hid.example.com A', 'machines.hid.publish: false'],
    ['example.com DS', 'answered by the parent zone'],
  ])('%s says "%s"', (question, words) => {
    expect(ask(text, question).lines.join('\n')).toContain(words);
  });
});

test('a referral has its glue', () => {
  const { lines } = ask(
    site('records: {sub: {NS: [ns.sub, ns1]}, ns.sub: {A: 192.0.2.53}}'),
    'ns.sub.example.com A',
  );
  expect(lines.slice(-3)).toEqual([
    'With this glue:',
    'ns.sub.example.com. 1H A 192.0.2.53',
    'from main.yaml:5 site records.ns.sub.A: 192.0.2.53',
  ]);
});
