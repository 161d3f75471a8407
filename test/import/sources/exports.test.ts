import { describe, expect, test } from '@jest/globals';
import { HEAD, imported } from './support';

const NS = '@ NS ns1.example.net.';
const zone = (text: string, request = {}) =>
  imported({ 'example.com.txt': text }, 'example.com.txt', request);

describe('Cloudflare', () => {
  const EXPORT = `;; Domain:     example.com.
;; Exported:   2026-01-02 03:04:05
example.com\t3600\tIN\tSOA\tann.ns.cloudflare.com. dns.cloudflare.com. 2050000001 10000 2400 604800 3600
example.com.\t3600\tIN\tNS\tann.ns.cloudflare.com.
example.com.\t1\tIN\tCNAME\tpages.example.net. ; cf_tags=cf-proxied:false
www.example.com.\t1\tIN\tA\t192.0.2.1 ; the shop cf_tags=cf-proxied:true
`;

  test('has automatic TTLs, a proxy and a flattened CNAME', async () => {
    const { records, said, yaml } = await zone(EXPORT);
    expect(records()).toEqual(['@ NS ann.ns.cloudflare.com.', 'www 300 A 192.0.2.1']);
    expect(said).toEqual(['example.com.txt:5 left-out', 'example.com.txt:6 left-out']);
    expect(yaml).toContain("the shop; was behind Cloudflare's proxy");
    expect(yaml).toContain('#   example.com. CNAME pages.example.net.');
  });

  test('--dns takes the place of its servers, also in the SOA', async () => {
    const { rendered, project, yaml } = await zone(EXPORT, { dns: ['b.example.org.', 'a.example.org.'] });
    const data = rendered().files['example.com.data'];
    expect(data).toMatch(/SOA\s+b\.example\.org\.\s+hostmaster/);
    expect(data).toMatch(/NS\s+a\.example\.org\./);
    expect(data).not.toContain('cloudflare');
    expect(yaml).toContain('#   example.com. 3600 NS ann.ns.cloudflare.com.');
    expect(project.leftOut).toBe(2);
  });
});

describe('Route 53', () => {
  const plain = (Name, Type, Value, more = {}) => ({
    Name,
    Type,
    TTL: 3600,
    ResourceRecords: [{ Value }],
    ...more,
  });
  const app = (address, more) => plain('app.example.com.', 'A', address, { SetIdentifier: address, ...more });
  const json = (sets, more = {}) => {
    const top = [
      plain('example.com.', 'SOA', 'ns1.example.net. dns.example.net. 1 7200 900 1209600 86400'),
      plain('example.com.', 'NS', 'ns1.example.net'),
    ];
    return imported(
      { 'z.json': JSON.stringify({ ResourceRecordSets: [...top, ...sets], ...more }, null, 4) },
      'z.json',
    );
  };

  test('writes bytes in octal, and names without their dots', async () => {
    const sets = [
      plain('\\052.example.com.', 'CNAME', 'a.example.org'),
      plain('t.example.com.', 'TXT', '"a\\100b"'),
    ];
    expect((await json(sets)).records()).toEqual(['* CNAME a.example.org.', NS, 't TXT "a@b"']);
  });

  test.each([
    [{ Failover: 'SECONDARY' }, { Failover: 'PRIMARY' }, [2]],
    [{ Weight: 0 }, { Weight: 10 }, [2]],
    [{ Weight: 5 }, { Weight: 5 }, [1, 2]],
    [{ GeoLocation: { CountryCode: 'DE' } }, { GeoLocation: { CountryCode: '*' } }, [2]],
    [{ Region: 'eu-west-1' }, { Region: 'us-east-1' }, [1]],
    [{ MultiValueAnswer: true }, { MultiValueAnswer: true }, [1, 2]],
  ])('of %j and %j keeps %j, with a warning', async (first, second, live) => {
    const { records, said, project } = await json([app('192.0.2.1', first), app('192.0.2.2', second)]);
    expect(records()).toEqual([NS, ...live.map((host) => `app A 192.0.2.${host}`)]);
    expect([said.length, project.leftOut]).toEqual([1, 2 - live.length]);
  });

  test('refuses one page of several', async () => {
    expect((await json([], { NextToken: 'abc' })).project).toBeUndefined();
  });

  test('a standby does not step in for an alias that is left out', async () => {
    const { records, project } =
      await zone(`${HEAD}app 60 AWS ALIAS A lb.example.net. Z0 false ; AWS routing="FAILOVER" failover="PRIMARY" identifier="a"
app 60 IN A 192.0.2.1 ; AWS routing="FAILOVER" failover="SECONDARY" identifier="b"
`);
    expect([records(), project.leftOut]).toEqual([[NS], 2]);
  });
});

test('Windows: ages, WINS, its default TTL, and the domain in the heading', async () => {
  const text = `;\r\n;  Database file out.txt for example.com zone.\r
@ 600 IN SOA ns1.example.net. hostmaster. ( 42 900 600 86400 3600 )\r
@ NS ns1.example.net.\r
pc [AGE:3700001] 1200 A 192.0.2.7\r
@ 0 WINS L2 C900 ( 192.0.2.9 )\r
  TXT "at the apex"\r
`;
  const { records, project } = await imported({ 'out.txt': text }, 'out.txt');
  expect(records()).toEqual([NS, '@ TXT "at the apex"', 'pc 1200 A 192.0.2.7']);
  expect(project.leftOut).toBe(1);
});

test("a zone file is not taken for an export by a host's name, nor for another domain by a stale heading", async () => {
  const text = '; Database file a.test.dns for a.test zone.\n' + HEAD;
  expect((await zone(text)).domains()).toEqual(['example.com']);
  const own = '@ 60 SOA ns1.example.net. a 1 1h 1h 1w 1h\n@ NS ns1.example.net.\nwins A 192.0.2.1\n';
  expect((await zone(own)).records()).toContain('wins 60 A 192.0.2.1');
});

test("a registrar's list has no SOA, and words of its own", async () => {
  const text = `$ORIGIN example.com
@ 3600 IN A Parked
shop 3600 IN ALIAS shops.example.net.
_sip._tls.@ 3600 IN SRV 1 1 443 sip.example.net.
`;
  const { records, project } = await imported({ list: text }, 'list', { dns: ['ns1.example.net.'] });
  expect(records()).toEqual([NS, '_sip._tls SRV 1 1 443 sip.example.net.']);
  expect(project.leftOut).toBe(2);
});

test("dig's output that ends early is warned of", async () => {
  const { said } = await zone(`; <<>> DiG 9.18 <<>> example.com axfr\n${HEAD}`);
  expect(said).toEqual(['example.com.txt:4 left-out']);
});

test('records outside the zone and signatures stand as comments, and are counted', async () => {
  const { yaml, project } = await zone(`${HEAD}a.example.org. A 192.0.2.1\n@ NSEC @ NS\nb NSEC @ NS\n`);
  expect(yaml).toContain('#   a.example.org. 3600 A 192.0.2.1');
  expect(yaml).toContain('#   2 records of example.com (NSEC)');
  expect(project.leftOut).toBe(3);
});

test('each thing that is left out at one place gets its own warning', async () => {
  const messages = async (text) => (await zone(text)).diagnostics.map(({ message }) => message).join('\n');
  expect(await messages('@ 300 IN ALIAS a.example.net.\n@ 300 IN TXT a\n')).toMatch(
    /ALIAS is[^]*no SOA record[^]*replace-me/,
  );
  expect(await messages(`${HEAD}@ 1 IN CNAME a.example.net. ; cf_tags=cf-proxied:true\n`)).toMatch(
    /proxy stands before[^]*CNAME beside other records/,
  );
});

test('Windows writes bytes in octal', async () => {
  const { records } = await zone(`${HEAD}t [AGE:1] 3600 TXT ( "a\\100b" )\nb\\303\\274ro TXT a\n`);
  expect(records()).toEqual([NS, 'b\\195\\188ro TXT "a"', 't TXT "a@b"']);
});

test("GoDaddy's banner and titles are no comments of the owner's", async () => {
  const { yaml } = await zone(`; Exported (y-m-d hh:mm:ss): 2026-01-02\n${HEAD}; TXT Record\n@ TXT a\n`);
  expect(yaml).not.toContain('#');
});

test("octoDNS's CNAME beside other records is left to the provider", async () => {
  const text =
    'docs:\n- {type: CNAME, value: a.example.net., octodns: {lenient: true}}\n- {type: TXT, value: a}\n';
  const { records, said, yaml } = await imported({ 'example.com.yaml': text }, 'example.com.yaml', {
    dns: ['ns1.example.net.'],
  });
  expect(records()).toEqual([NS, 'docs TXT "a"']);
  expect(said).toEqual(['example.com.yaml:2 left-out']);
  expect(yaml).toContain('#   docs.example.com. CNAME a.example.net.');
});

test.each([
  ['; <<>> DiG 9.18 <<>> example.com axfr', '', ';; Query time: 0 msec\n;; XFR size: 3 records'],
  [';; Exported:   2026-01-02 03:04:05', ';; TXT Records', ''],
  [';  Database file example.com.dns for example.com zone.', ';  Zone records', ';  End delegation'],
])('a comment that the owner added to an export stays: %s', async (banner, title, footer) => {
  const { yaml } = await zone(`${banner}\n${HEAD}${title}\n; For billing\na TXT a\n${footer}\n`);
  expect(yaml.match(/#.*/g)).toEqual(['# For billing']);
});
