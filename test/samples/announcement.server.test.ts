import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { describeWithBind } from '../support/bind';
import { nozone, repositoryRoot } from '../support/cli';
import { startNamed, type Named } from '../support/named';
import { scratch } from '../support/scratch';

const MACHINE_NUMBERS = { platinum: 1, gold: 2, silver: 3 };

describeWithBind('named, serving samples/announcement', () => {
  let named: Named | undefined;

  beforeAll(async () => {
    const out = scratch();
    const rendered = nozone(['render', '-c', 'samples/announcement', '--out', out], { cwd: repositoryRoot });
    if (rendered.status !== 0) throw new Error(rendered.stderr);
    named = await startNamed(`include "${join(out, 'nozone.conf')}";`);
  });

  afterAll(() => named?.stop());

  function answersTo(name: string, type: string) {
    const reply = named?.ask(name, type);
    expect(reply).toMatchObject({ status: 'NOERROR', authoritative: true });
    return reply?.answers.map((record) => `${record.ttl} ${record.type} ${record.data}`).sort();
  }

  describe.each([
    { domain: 'example.com', ipv4: '192.0.2.', ipv6: '2001:db8::' },
    { domain: 'example.org', ipv4: '192.0.2.', ipv6: '2001:db8::' },
    { domain: 'qa.example.org', ipv4: '198.51.100.', ipv6: '2001:db8:1::' },
  ])('$domain', ({ domain, ipv4, ipv6 }) => {
    test.each([
      ['@', 'platinum'],
      ['www', 'platinum'],
      ['under-the-wildcard', 'platinum'],
      ['platinum', 'platinum'],
      ['gold', 'gold'],
      ['ns0', 'gold'],
      ['mx0', 'gold'],
      ['silver', 'silver'],
      ['ns1', 'silver'],
      ['mx1', 'silver'],
    ] as const)('%s has the addresses of %s', (owner, machine) => {
      const name = owner === '@' ? domain : `${owner}.${domain}`;
      expect(answersTo(name, 'A')).toEqual([`3600 A ${ipv4}${MACHINE_NUMBERS[machine]}`]);
      expect(answersTo(name, 'AAAA')).toEqual([`3600 AAAA ${ipv6}${MACHINE_NUMBERS[machine]}`]);
    });

    test.each([
      ['db', 'gold'],
      ['backup', 'silver'],
    ] as const)('%s is an alias of %s', (alias, machine) => {
      expect(answersTo(`${alias}.${domain}`, 'A')).toEqual([
        `3600 A ${ipv4}${MACHINE_NUMBERS[machine]}`,
        `3600 CNAME ${machine}.${domain}.`,
      ]);
    });

    test('has two name servers', () => {
      expect(answersTo(domain, 'NS')).toEqual([`3600 NS ns0.${domain}.`, `3600 NS ns1.${domain}.`]);
    });

    test('has two mail servers', () => {
      expect(answersTo(domain, 'MX')).toEqual([`3600 MX 10 mx0.${domain}.`, `3600 MX 20 mx1.${domain}.`]);
    });

    test('has the inherited hostmaster and lifetimes in its SOA', () => {
      expect(answersTo(domain, 'SOA')?.map((soa) => soa.replace(/\. \d+ /, '. SERIAL '))).toEqual([
        `3600 SOA ns1.${domain}. hostmaster.${domain}. SERIAL 3600 900 604800 3600`,
      ]);
    });
  });

  test('refuses a domain that the project does not have', () => {
    expect(named?.ask('example.net', 'A')).toEqual({ status: 'REFUSED', authoritative: false, answers: [] });
  });
});
