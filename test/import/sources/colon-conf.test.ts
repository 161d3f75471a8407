import { describe, expect, test } from '@jest/globals';
import { HEAD, imported } from './support';

const indexOf = ({ rendered }) => rendered().files['nozone.conf'];

describe('nsd.conf', () => {
  const nsd = (settings: string, more = {}) =>
    imported(
      {
        'nsd/nsd.conf': `server:\n zonesdir: "/etc/nsd/zones"\ninclude: "/etc/nsd/conf.d/*.conf"\nzone:\n name: example.com\n include-pattern: own\n${settings}`,
        'nsd/conf.d/a.conf': 'pattern:\n name: own\n zonefile: "%z/%s.zone"\n',
        'nsd/zones/com/example.com.zone': HEAD,
        ...more,
      },
      'nsd/nsd.conf',
    );

  test('gives a project for NSD, with its transfers and the file of their key', async () => {
    const result = await nsd(
      ' notify: 192.0.2.1@5353 xfr\n provide-xfr: 192.0.2.1 xfr\ninclude: /etc/nsd/xfr.conf\nzone:\n name: b.test\n request-xfr: 192.0.2.2 NOKEY\n',
      { 'nsd/xfr.conf': 'key:\n name: xfr\n secret: "c2VjcmV0"\n' },
    );
    expect([result.said, result.domains()]).toEqual([[], ['example.com']]);
    expect(indexOf(result)).toContain('notify: 192.0.2.1@5353 "xfr"\n    provide-xfr: 192.0.2.1 "xfr"');
    expect(indexOf(result)).toContain('include: "/etc/nsd/xfr.conf"');
    expect(result.notes).toContain('left out secondary zones: b.test');
  });

  test("keeps the owner's comments", async () => {
    const { yaml } = await nsd('', { 'nsd/zones/com/example.com.zone': `${HEAD}; For billing\na TXT a\n` });
    expect(yaml).toMatch(/# For billing\n +a: a/);
  });

  test('warns where a closed zone would open', async () => {
    const { diagnostics } = await nsd(' allow-query: 10.0.0.0/8 NOKEY\n');
    expect(diagnostics).toMatchObject([{ line: 7, message: expect.stringContaining('answer anyone') }]);
  });

  test('keeps networks, several keys, and who is not notified', async () => {
    const lines = [
      'notify: 192.0.2.1 "xfr"',
      'notify: 192.0.2.2 NOKEY',
      'provide-xfr: 192.0.2.1 "xfr"',
      'provide-xfr: 192.0.2.2 NOKEY',
      'provide-xfr: 192.0.2.3 "xfr"',
      'provide-xfr: 198.51.100.0/24 "hosted"',
      'provide-xfr: 0.0.0.0/0 "roaming"',
    ];
    const result = await nsd(lines.map((line) => ` ${line}\n`).join(''));
    expect(result.said).toEqual([]);
    expect(
      indexOf(result)
        .match(/(?:notify|provide-xfr):.*/g)
        .sort(),
    ).toEqual(lines.sort());
  });

  test('a key that may copy from every address needs no secondaries', async () => {
    const { said, yaml } = await nsd(' provide-xfr: 0.0.0.0/0 xfr\n provide-xfr: ::0/0 xfr\n');
    expect([said, /key: xfr/.test(yaml), /secondaries/.test(yaml)]).toEqual([[], true, false]);
  });

  test('lets nobody copy a zone whom NSD keeps out', async () => {
    const result = await nsd(
      ' provide-xfr: 192.0.2.0/24 NOKEY\n provide-xfr: 192.0.2.2 BLOCKED\n notify: 192.0.2.1 NOKEY\n notify: 192.0.2.2 NOKEY\n notify: 198.51.100.1 NOKEY\n',
    );
    expect(indexOf(result).match(/provide-xfr.*/g)).toEqual(['provide-xfr: 192.0.2.1 NOKEY']);
    expect(result.said).toEqual([7, 10, 11].map((line) => `nsd/nsd.conf:${line} left-out`));
  });

  test('takes the zones that were added to the running server', async () => {
    const more = { '/var/lib/nsd/zone.list': 'add a.test own\n', 'nsd/zones/test/a.test.zone': HEAD };
    expect((await nsd('', more)).domains()).toEqual(['a.test', 'example.com']);
  });

  test('warns where its versions give a record different TTLs', async () => {
    const text = '@ 60 SOA ns1.example.net. a 1 1h 1h 1w 1h\n@ NS ns1.example.net.\n';
    const { said } = await nsd('', { 'nsd/zones/com/example.com.zone': text });
    expect(said).toEqual(['nsd/zones/com/example.com.zone:2 served-differently']);
  });

  test.each([
    [' include-pattern: absent\n', 'invalid-value'],
    [' notify: nowhere NOKEY\n', 'invalid-value'],
    ['include: absent.conf\n', 'missing-file'],
  ])('%j is an error', async (text, rule) => {
    expect((await nsd(text)).diagnostics).toMatchObject([{ rule, severity: 'error' }]);
  });

  test('a diagnostic shows no secret', async () => {
    const { diagnostics } = await nsd('key: name:x secret: c2VjcmV0\n');
    expect(diagnostics).not.toEqual([]);
    expect(JSON.stringify(diagnostics)).not.toContain('c2VjcmV0');
  });
});

describe('knot.conf', () => {
  const knot = (acl: string, zone = '', request = {}) =>
    imported(
      {
        'knot.conf': `remote:
  - id: second
    address: 192.0.2.53@53
acl:
  - id: copy
    remote: second
    action: transfer
  - id: write
    action: update
${acl}template:
  - id: default
    storage: zones
    file: "%l[0]/%s.db"
    notify: second
    acl: [copy, write]
zone:
  - domain: example.com.
${zone}`,
        'zones/com/example.com.db': `${HEAD}www A 192.0.2.1\npc.lan A 192.0.2.2\n`,
      },
      'knot.conf',
      request,
    );
  const LEASES = '    key: dhcp\n    update-type: A\n    update-owner: name\n    update-owner-name: lan\n';

  test('gives transfers, signing and updates, and leaves the leases to their writer', async () => {
    const result = await knot(LEASES, '    dnssec-signing: on\n');
    expect(result.said).toEqual([]);
    expect(result.records()).toEqual(['@ NS ns1.example.net.', 'www A 192.0.2.1']);
    for (const line of ['notify: ["nozone/192.0.2.53"]', 'dnssec-signing: on', 'update-owner-match: sub'])
      expect(indexOf(result)).toContain(line);
    expect((await knot(LEASES, '', { factor: false })).records()).toContain('pc.lan A 192.0.2.2');
  });

  test("a zone's own list takes the place of its template's", async () => {
    expect((await knot(LEASES, '    acl: copy\n')).yaml).not.toContain('updates');
  });

  test('updates by address alone are left out, with a warning', async () => {
    const { said, yaml } = await knot('    address: 192.0.2.9\n');
    expect(said).toEqual(['knot.conf:8 left-out']);
    expect(yaml).not.toContain('updates');
  });

  test('a journal that is not written to the file is warned of', async () => {
    expect((await knot(LEASES, '    zonefile-sync: -1\n')).said).toEqual(['knot.conf:21 left-out']);
  });
});

test("the banner and the footer of Knot's dump are no comments of the owner's", async () => {
  const dump = `;; Zone dump (Knot DNS 3.4.6)\n${HEAD};; Written 2 records\n`;
  expect((await imported({ 'example.com.zone': dump }, 'example.com.zone')).yaml).not.toContain('#');
});
