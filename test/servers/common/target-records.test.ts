import { expect, test } from '@jest/globals';
import { site } from '../../support/project';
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
    ['records: {a: {RESINFO: »qnamemin}}', 'cannot read RESINFO'],
    ['records: {a: {SSHFP: »1 0}}', 'without a fingerprint'],
  ])(`${title} would refuse %s`, (line, words) => {
    expectReport('target', site(line), words, { target });
  });

  test(`${title} takes any type as a secondary`, () => {
    const text = site('records: {a: {RESINFO: qnamemin}}', 'transfer: {primaries: 192.0.2.1}');
    expect(filesOf(text, { ...SECONDARY, target })['nozone.conf']).toContain('"example.com"');
  });
}
