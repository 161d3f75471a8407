import { describe, expect, test } from '@jest/globals';
import { groupBy } from '../../../src/base/collections';
import { build } from '../../../src/index';
import { NOW } from '../../support/project';
import { estate } from './estate';
import { imported, site, zoneOf } from './support';

const OF_INHERITANCE = /^(?:ancestor-conflict|dropped-|nothing-to-remove|unused-|stale-aaaa)/;

function quietlyImported(zones, options = {}) {
  const result = imported(zones, options);
  const { diagnostics } = build({ files: Object.fromEntries(result.files), now: NOW });
  expect(diagnostics.filter(({ rule }) => OF_INHERITANCE.test(rule))).toEqual([]);
  return result;
}

describe('an estate', () => {
  test('has no line of mail policy more than ten times, and a handful of bases in each zone', () => {
    const { text, zones } = quietlyImported(estate(400, 1));
    const policy = text.split('\n').filter((line) => /spf|dmarc|dkim|_domainkey|_smtp|mail:/i.test(line));
    const lines = groupBy(policy, (line) => line.trim());
    const repeated = [...lines].filter(([line, all]) => all.length > 10 && !/^inherits|:$/.test(line));
    expect(repeated.map(([line]) => line)).toEqual([]);
    const counts = Object.values(zones).map(({ inherits = [] }) => [inherits].flat().length);
    expect(Math.max(...counts)).toBeLessThanOrEqual(7);
    expect(Object.keys(zones).filter((name) => /-\d+$/.test(name))).toEqual([]);
    expect(text.match(/expire:/g)).toHaveLength(1);
  });

  test.each([2, 3, 4, 5, 6, 7, 8, 9])(
    'with many odd zones comes out the same, with no warning (%i)',
    (seed) => {
      expect(quietlyImported(estate(50, seed, seed * 0.025)).text).toContain('inherits');
    },
  );
});

describe('the one zone of ten that differs', () => {
  const USUAL = {
    spf: '@ TXT "v=spf1 -all"',
    dmarc: '_dmarc TXT "v=DMARC1; p=reject; rua=mailto:r@head.test"',
    dkim: '*._domainkey TXT "v=DKIM1; p="',
  };
  const oddOne = (odd, usual = {}) => {
    const sites = [...'abcdefghij'].map((name) => {
      const lines = Object.values({ ...USUAL, ...usual, ...(name === 'a' ? odd : {}) });
      return site(`${name}.example`, `${lines.join('\n')}\n${name} TXT x`);
    });
    return quietlyImported(sites).zones['a.example'];
  };

  test.each([
    [{ spf: '' }, { spf: null }],
    [{ dmarc: '' }, { dmarc: null }],
    [{ dkim: '' }, { txt: { '*._domainkey': null } }],
    [{ spf: '@ TXT "v=spf1 mx ~all"' }, { spf: { mx: true, policy: 'mark' } }],
    [{ dmarc: '_dmarc TXT "v=DMARC1;p=none"' }, { dmarc: null, txt: { _dmarc: 'v=DMARC1;p=none' } }],
    [{ dmarc: '_dmarc CNAME d.test.' }, { dmarc: null, aliases: { _dmarc: 'd.test.' } }],
    [{ dkim: '*._domainkey 5m TXT "v=DKIM1; p="' }, { records: { '*._domainkey': { ttl: '5M' } } }],
  ])('in %j says %j', (odd, said) => {
    expect(oddOne(odd)).toMatchObject({ inherits: ['dns-name-servers', 'mail-policy'], ...said });
  });

  test.each([
    [{ dmarc: '_dmarc TXT "v=DMARC1; p=none"' }, {}],
    [{ spf: '@ TXT "v=spf1 mx -all"' }, { spf: '@ TXT "v=spf1 include:s.test -all"' }],
  ])('in %j does not inherit reports or senders only to drop them', (odd, usual) => {
    expect(oddOne(odd, usual).inherits).not.toContain('mail-policy');
  });
});

describe('a mail service under subdomains', () => {
  const service = (name) =>
    `${name} MX 10 ${name}-a-example.mx.post.test.\n${name} TXT "v=spf1 include:post.test ~all"\n` +
    `_dmarc.${name} TXT "v=DMARC1; p=none"\nk._domainkey.${name} CNAME ${name}.keys.test.\n`;
  const zone = site(
    'a.example',
    `${['news', 'shop', 'help'].map(service).join('')}shop A 192.0.2.1\nnews TXT x`,
  );

  test('is written once, and what differs stays', () => {
    const { zones } = quietlyImported([zone]);
    expect(zones['post-subdomain-mail']).toEqual({
      mail: '10 ${domain_dashed}.mx.post.test.',
      spf: { policy: 'mark', include: 'post.test' },
      dmarc: { policy: 'none' },
    });
    expect(Object.keys(zones['a.example'].subdomains)).toEqual(['news', 'shop', 'help']);
    expect(zones['a.example'].aliases).toHaveProperty(['k._domainkey.news']);
  });

  test('keeps its TTLs, and servers in the outer zone', () => {
    const own = (name, ttl) => `${name} ${ttl} MX 5 mx\n${name} 1d TXT "v=spf1 mx -all"\n`;
    const body = `mx A 192.0.2.1\na TXT x\nb TXT x\nc TXT x\n${own('one', '5m')}${own('two', '1d')}`;
    expect(quietlyImported([site('a.example', body)]).text).toContain('subdomains:');
  });

  test('stays flat without factoring', () => {
    expect(Object.keys(imported([zone], { factor: false }).zones)).toEqual(['a.example']);
  });
});

describe('a comment on a line of its own', () => {
  test.each([
    ['; Rack 4\n;-----\n; top\nbox A 192.0.2.1', /# Rack 4\n +# top\n +box:/],
    ['; ours\n@ MX 5 a.test.', /# ours\n +mail:/],
    ['a CNAME x.test.\n; old\n$TTL 1h\nb CNAME x.test.', /# old\n +b: x/],
    ['; phones\n_sip._udp SRV 0 0 1 x.test.', /# phones\n +_sip._udp:/],
    ['x SRV 0 0 1 x.test.\n; second\nx HINFO a b', /# second\n +HINFO:/],
    ['; brief\nx 5m CNAME x.test.\na TXT x\nb TXT x', /# brief\n +x:/],
    ['; a\u2028b: c\nx TXT x', /# a b: c\n +x:/],
  ])('stays above its record: %j', (body, written) => {
    expect(imported([site('a.example', body)]).text).toMatch(written);
  });

  test('at the head of a file stands above the zone', () => {
    const zone = zoneOf(
      'a.example',
      '; vim: ts=8\n; The shop\n$TTL 1h\n@ SOA a.test. noc 1 1h 15m 1w 1h\n@ NS a.test.\n',
    );
    expect(imported([zone]).text).toContain('zones:\n  # The shop\n  a.example:');
  });

  test('goes into the base with its record, once', () => {
    const zones = [...'ab'].map((name) =>
      site(`${name}.example`, `; paid\n@ MX 5 mx.post.test.\n${name} TXT x`),
    );
    expect(imported(zones).text.match(/# paid\n.*/g)).toEqual(['# paid\n    mail: 5 mx.post.test.']);
  });
});

test('the comments of a reverse zone go to its machines, its entries, or the zone that makes it', () => {
  const head = '$TTL 1h\n@ SOA a.dns.test. noc.test. 1 1h 15m 1w 1h\n@ NS a.dns.test.\n';
  const { text } = imported([
    zoneOf('a.example', `${head}; rack 4\nbox A 192.0.2.1\n`),
    zoneOf(
      '2.0.192.in-addr.arpa',
      `; From the ISP\n${head}; for mail\n1 PTR box.a.example.\n; uplink\n9 PTR gw.isp.test.\n`,
    ),
  ]);
  expect(text).toMatch(/# rack 4\n +# for mail\n +box:/);
  expect(text).toMatch(/# uplink\n.*192\.0\.2\.9:/);
  expect(text).toMatch(/# From 2\.0\.192\.in-addr\.arpa:\n +# From the ISP\n$/);
});

test('a record that is left out stands under txt only if it is text', () => {
  const leftOut = ['ALIAS x.test.', '60 TXT old'].map((data) => ({
    owner: 'a.example.',
    text: `a.example. ${data}`,
    why: 'why',
  }));
  const { text } = imported([{ ...site('a.example', '@ TXT token'), leftOut }]);
  expect(text).toMatch(/TXT old\n +"@": token\n.*\n.*ALIAS x\.test\.\n$/);
});

test('a mail policy takes one line', () => {
  const dmarc = '_dmarc TXT "v=DMARC1; p=reject; sp=reject; rua=mailto:reports@dmarc.example.net"';
  expect(imported([site('a.example', dmarc)]).text).toMatch(/dmarc: \{policy: reject, .*\}/);
});

test('records with no matter in common are called after the zones that share them', () => {
  const body = [...'pqrstu'].map((name) => `${name} CNAME site.${name}host.test.`).join('\n');
  const { zones } = imported([
    site('a.example', `${body}\na TXT a`),
    site('b.example', body),
    site('c.example'),
  ]);
  expect(zones['a.example'].inherits).toContain('shared-by-a-and-b');
});

test('two lists of secondaries are told apart by their lengths', () => {
  const to = (list) => ({ options: `allow-transfer { ${list} }; also-notify { ${list} };` });
  const estate = [...'abcd'].map((name, index) =>
    site(`${name}.example`, `${name} TXT x`, to(index < 2 ? '192.0.2.1;' : '192.0.2.1; 192.0.2.2;')),
  );
  expect(Object.keys(imported(estate).zones)).toEqual(
    expect.arrayContaining(['transfer', 'transfer-to-2-secondaries']),
  );
});

test('an option that three zones have is written once', () => {
  const options = 'allow-transfer { none; };';
  const estate = [...'abc'].map((name) => site(`${name}.example`, `${name} TXT x`, { options }));
  expect(imported(estate).text.match(/allow-transfer: \[/g)).toHaveLength(1);
});
