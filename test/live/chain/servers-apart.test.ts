// States of a fleet that real servers pass through too quickly to be caught in.
import { expect, test } from '@jest/globals';
import { Apex } from '../../../src/dns/apex';
import { dsOf, keyTag } from '../../../src/dns/dnssec';
import { makeRdata } from '../../../src/dns/types/parse';
import { verdictOnLink } from '../../../src/live/chain/links';
import { readinessOf } from '../../../src/live/chain/readiness';

const domain = 'lab.example.com.';
const [OLD, NEW] = [1, 2].map((byte) =>
  makeRdata('DNSKEY', ['257', '3', '13', Buffer.alloc(64, byte).toString('base64')]),
);
const ds = (key, digestType?) => dsOf(domain, key, digestType);

function apex({ signing = [], idle = [], cds = [] }) {
  const signature = (key) =>
    makeRdata(
      'RRSIG',
      `DNSKEY 13 3 60 20300101000000 20200101000000 ${keyTag(key)} ${domain} AA==`.split(' '),
    );
  const rrsets = {
    DNSKEY: [...signing, ...idle],
    RRSIG: signing.map(signature),
    CDS: cds.map((key) => ds(key)),
  };
  const records = Object.entries(rrsets).flatMap(([type, all]) =>
    all.map((data) => ({ owner: '@', type, ttl: 60, data })),
  );
  return new Apex(domain, records);
}

const rolled = apex({ signing: [OLD, NEW], cds: [NEW] });
const behind = apex({ signing: [OLD], cds: [OLD] });

test.each([
  ['has the same keys', rolled, []],
  ['lacks the new key', behind, expect.arrayContaining([`the key ${keyTag(NEW)} does not sign it on ns2`])],
  ['has the unsigned zone', apex({}), ['it is not signed on ns2']],
  ['lacks the zone', undefined, ['it is not served on ns2']],
])('ds, where a secondary %s', (_, copy, reasons) => {
  const zone = { domain, options: { dnssec: { policy: 'default' }, policies: new Map() } };
  const sightings = [
    { server: 'ns1', apex: rolled },
    { server: 'ns2', apex: copy },
  ];
  expect(readinessOf(zone, sightings, 0)).toMatchObject({
    state: copy === rolled ? 'safe' : 'wait',
    reasons,
  });
});

test.each([
  ['one key of a signer that withdraws it', [OLD], true, 'safe'],
  ['two keys of such a signer', [OLD, NEW], true, 'wait'],
  ['a key of another signer', [OLD], false, 'wait'],
])('ds, without a CDS for %s', (_, signing, withdrawsCds, state) => {
  const zone = { domain, options: { dnssec: { policy: 'default' }, policies: new Map() } };
  expect(readinessOf(zone, [{ server: 'ns1', apex: apex({ signing }) }], 0, withdrawsCds).state).toBe(state);
});

test.each([
  ['takes the new DS', [ds(OLD)], [ds(NEW)], rolled, rolled, undefined],
  ['keeps the DS of a key that is gone', [ds(OLD), ds(NEW)], [ds(OLD), ds(NEW)], behind, behind, undefined],
  [
    'is ahead of a secondary',
    [ds(OLD)],
    [ds(NEW)],
    rolled,
    behind,
    'ns2 does not serve the key of its DS yet',
  ],
  [
    'names a key that does not sign',
    [],
    [ds(NEW)],
    apex({ signing: [OLD], idle: [NEW] }),
    rolled,
    'no DS matches a key that signs it',
  ],
  [
    'has a wrong DS of a stronger digest',
    [ds(OLD), ds(NEW, '4')],
    [ds(OLD), ds(NEW, '4')],
    behind,
    behind,
    `the DS with the key tag ${keyTag(NEW)} matches no key that it serves`,
  ],
  ['has a DS ahead of its key', [ds(OLD)], [ds(OLD), ds(NEW)], behind, behind, undefined],
  [
    'drops the only DS that a secondary fits',
    [ds(OLD), ds(NEW)],
    [ds(NEW)],
    rolled,
    behind,
    'ns2 does not serve the key of its DS yet',
  ],
])('a deploy that %s', (_, before, after, primary, secondary, why) => {
  const link = { child: { domain }, served: { domain }, before, after, cachedFor: 60, isParentSigned: true };
  const on = (one) => new Map([[domain, one]]);
  expect(verdictOnLink(link, on(primary), new Map([['ns2', on(secondary)]])).why).toBe(why);
});
