// Render, import, render gives the same records. NOZONE_SEED and NOZONE_RUNS search further.
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { recordKey } from '../../src/dns/rrset';
import { isSerialAbove } from '../../src/dns/serial';
import { importedSerial } from '../../src/import/imported';
import { build } from '../../src/index';
import { projects } from '../pipeline/check/projects';
import { NOW } from '../support/project';
import { imported, zoneOf } from './structure/support';

const seed = Number(process.env.NOZONE_SEED ?? 1035);
const numRuns = Number(process.env.NOZONE_RUNS ?? 150);

function rendered(files) {
  const result = build({ files, now: NOW });
  const dataFiles = Object.entries(result.ok ? result.files : {}).filter(([name]) => name.endsWith('.data'));
  return dataFiles.map(([, text]) => zoneOf(/^\$ORIGIN (\S+)\.$/m.exec(text)[1], text));
}

/** Gives the text of the project. */
function expectRoundTrip(before, factor): string {
  const { text } = imported(before, { factor });
  const after = new Map(rendered({ 'nozone.yaml': text }).map((zone) => [zone.domain, zone]));
  const keys = ({ domain, records }) => records.map((record) => recordKey(record, domain)).sort();
  expect(after.size).toBe(before.length);
  for (const zone of before) {
    expect(keys(after.get(zone.domain))).toEqual(keys(zone));
    expect(isSerialAbove(importedSerial(after.get(zone.domain)), importedSerial(zone))).toBe(true);
  }
  return text;
}

test('any project that renders', () => {
  let trips = 0;
  const holds = (text, factor) => {
    const zones = rendered({ 'nozone.yaml': text });
    if (zones.length === 0) return;
    expectRoundTrip(zones, factor);
    trips++;
  };
  fc.assert(fc.property(projects, fc.boolean(), holds), { seed, numRuns, includeErrorInReport: true });
  expect(trips).toBeGreaterThan(numRuns / 5);
}, 600_000);

const some = (...values) => fc.subarray(values);
const one = (...values) => fc.constantFrom(...values);
const set = (owner, type, values) =>
  fc
    .tuple(one('1h', '1h', '1h', '5m'), values)
    .map(([ttl, all]) => all.map((data) => `${owner} ${ttl} ${type} ${data}\n`).join(''));
const rarely = (lines) => fc.oneof(fc.constant(''), lines);
const addresses = (owner) => [
  rarely(set(owner, 'A', some('192.0.2.1', '192.0.2.2', '192.0.2.3'))),
  rarely(set(owner, 'AAAA', some('2001:db8::1', '2001:db8::2'))),
];

/** From so few values that the zones of a server overlap in every way. */
const zoneTexts = fc
  .tuple(
    set(
      '@',
      'SOA',
      fc
        .tuple(
          one('ns1', 'ns1.a.example.', 'x.test.'),
          one('hostmaster', 'noc.a.example.'),
          one(1, 9, 2026010100, 4e9),
          one('1h 15m 1w', '4h 15m 1w', '4h 1h 2w'),
        )
        .map((fields) => [`${fields.join(' ')} 1h`]),
    ),
    set(
      '@',
      'NS',
      one(['ns1'], ['ns1.a.example.', 'x.test.'], ['x.test.', 'y.test.'], ['ns1', 'ns1.c.test.']),
    ),
    set('ns1', 'A', one(['192.0.2.1'], ['192.0.2.53'])),
    set('@', 'MX', one([], ['0 .'], ['10 ns1'], ['10 DOMAIN.mx.test.', '20 www.a.example.'])),
    set(
      '@',
      'TXT',
      some('"v=spf1 ip4:192.0.2.1 -all"', '"v=spf1 +mx -all"', '"id=DOMAIN"', '"$DOMAIN"', '"a" "b"'),
    ),
    set('@', 'CAA', some('0 issue "ca.test"', '0 iodef "mailto:a@DOMAIN"')),
    rarely(set('_dmarc', 'TXT', some('"v=DMARC1; p=none; rua=mailto:d@DOMAIN"', '"other"'))),
    rarely(set('shop', 'CNAME', one(['www'], ['@'], ['www.a.example.']))),
    ...['@', '*', 'www', 'web', 'n1.lab'].flatMap(addresses),
  )
  .map((sets) => sets.join(''));

test('a server whose zones overlap', () => {
  const seen = new Set();
  const holds = (texts, picks) => {
    const zones = picks.map((pick, index) => {
      const domain = `${'abcdef'[index]}.example`;
      return zoneOf(domain, texts[pick % texts.length].replaceAll('DOMAIN', domain));
    });
    const text = expectRoundTrip(zones, true);
    for (const mark of text.match(/inherits|soa:|\$\{domain\}|publish/g) ?? []) seen.add(mark);
  };
  const servers = [
    fc.array(zoneTexts, { minLength: 1, maxLength: 5 }),
    fc.array(fc.nat(59), { minLength: 2, maxLength: 6 }),
  ];
  fc.assert(fc.property(...servers, holds), {
    seed,
    numRuns: Math.ceil(numRuns / 3),
    includeErrorInReport: true,
  });
  expect(seen.size).toBe(4);
}, 600_000);
