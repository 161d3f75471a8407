import { expect, test } from '@jest/globals';
import { TARGETS } from '../../../src/servers/targets';
import { buildText, site } from '../../support/project';
import { expectReport, filesOf, SECONDARY } from '../support';

test("NSD refuses a zone below another's DNAME, and Knot a delegation beside one", () => {
  const nested = `${site('records: {old: {DNAME: example.net.}}')}  below: {inherits: base, domains: »a.old.example.com}`;
  expectReport('target', nested, 'below a DNAME', { target: 'nsd' });
  const beside = site('records: {old: {DNAME: example.net., »NS: ns.example.net.}}');
  expectReport('target', beside, 'delegate', { target: 'knot' });
});

for (const [title, target] of [
  ['NSD', 'nsd'],
  ['Knot', 'knot'],
] as const) {
  test.each([
    ['records: {old: {DNAME: example.net.}, www.old: {»A: 192.0.2.7}}', 'below a DNAME'],
    ['records: {a: {CNAME: web, »KEY: 256 3 8 AQID}}', 'beside a CNAME'],
    ['records: {a: {GPOS: »1 2 3}}', 'cannot read GPOS'],
  ])(`${title} would refuse %s`, (line, words) => {
    expectReport('target', site(line), words, { target });
  });

  test(`${title} takes any type as a secondary`, () => {
    const text = site('records: {a: {GPOS: 1 2 3}}', 'transfer: {primaries: 192.0.2.1}');
    expect(filesOf(text, { ...SECONDARY, target })['nozone.conf']).toContain('"example.com"');
  });
}

/** What is said of the records for each version, and then for none. */
function verdicts(target, records, ...lines) {
  const { versions } = TARGETS.find(({ name }) => name === target);
  return [...versions, undefined].map((version) => {
    const text = `output: ${JSON.stringify({ target, version })}\n${site(`records: {${records}}`, ...lines)}`;
    const found = buildText(text).diagnostics.filter(({ rule }) =>
      ['server-version', 'target'].includes(rule),
    );
    return found.map(({ severity }) => severity).join() || 'fine';
  });
}

const [FINE, NEWLY_REFUSED, NEWLY_TAKEN, ALWAYS_REFUSED] = [
  ['fine', 'fine', 'fine'],
  ['fine', 'error', 'warning'],
  ['error', 'fine', 'fine'],
  ['error', 'error', 'warning'],
];

test.each([
  ['bind', '_dns: {SVCB: 1 dns.example.net. alpn=h2}', NEWLY_REFUSED],
  ['bind', '_853._dns.web: {SVCB: 1 dns.example.net.}', NEWLY_REFUSED],
  ['bind', '_dns: {SVCB: 0 dns.example.net.}', NEWLY_REFUSED],
  ['bind', '_dns: {SVCB: "1 dns.example.net. alpn=h2 dohpath=/q{?dns}"}', FINE],
  ['bind', '_65536._dns: {SVCB: 1 dns.example.net.}', FINE],
  ['bind', '_api: {SVCB: 0 svc.example.net. port=1}', NEWLY_REFUSED],
  ['bind', 'a: {HTTPS: 0 svc.example.net. port=1}', FINE],
  // Without a version, ds-without-ns is the one warning.
  ['bind', 'a: {DS: 1 13 200 ab}', NEWLY_REFUSED.with(2, FINE[2])],
  ['bind', 'a: {DS: 1 13 200 ab, NS: ns.example.net.}', FINE],
  ['nsd', 'a: {RESINFO: qnamemin}', NEWLY_TAKEN],
  ['nsd', 'a: {APL: "1:10.0.0.0/8"}', NEWLY_REFUSED],
  ['knot', 'a: {WALLET: BTC address}', NEWLY_TAKEN],
  ['knot', `a: {HTTPS: '1 . ech=""'}`, ALWAYS_REFUSED],
])('%s and %s, by version', (target, records, expected) => {
  expect(verdicts(target, records)).toEqual(expected);
});

test('check-integrity: no lets BIND 9.20 load a DS record where nothing is delegated', () => {
  expect(verdicts('bind', 'a: {DS: 1 13 200 ab}', 'named: {check-integrity: no}')).toEqual(FINE);
});

test('check-svcb: no lifts the checks of BIND 9.20', () => {
  const found = verdicts('bind', '_dns: {SVCB: 0 dns.example.net. alpn=h2}', 'named: {check-svcb: no}');
  expect(found.slice(1)).toEqual(['fine', 'fine']);
});
