import { describe, expect, test } from '@jest/globals';
import { at, buildText, expectOne, site } from '../../../support/project';
import { expectNone, marked, other, unmarked } from './support';

describe('syntax', () => {
  test.each([
    'v=DMARC1;p=none',
    'v = DMARC1 ; p = Reject ; ',
    'v=DMARC1; p=reject; sp=none; pct=100; adkim=s; aspf=r; fo=1:d:s; rf=afrf; ri=86400',
    'v=DMARC1; np=reject; psd=n; t=y; p=quarantine',
    'v=DMARC1; p=none; rua=mailto:a@example.com!10m, mailto:b+c@reports.example; ruf=https://a.example/x',
    'v=DMARC1; p=reject; pct=0; t=Y',
    'a verification token',
  ])('%s is fine', (text) => {
    expectNone(unmarked('_dmarc', text));
  });

  test.each([
    ['v=DMARC1', 'no policy'],
    ['v=DMARC1; p=rejected', 'none, quarantine or reject'],
    ['v=DMARC1; p=none; p=reject', 'twice'],
    ['v=DMARC1; p=none; P=reject', 'twice'],
    ['v=DMARC1; p=none; adkin=s', '"adkim"'],
    ['v=DMARC1; p=none; pct=101', '0 to 100'],
    ['v=DMARC1; p=none; fo=2', 'colons'],
    ['v=DMARC1; p=none; fo=0:1', 'either 0 or 1'],
    ['v=DMARC1; p=none; fo=d:s:D', 'at most once'],
    ['v=DMARC1; p=none; t=yes', 'y or n'],
    ['v=DMARC1; p=none; rua=a@example.com', 'mailto:'],
    ['v=DMARC1; p=none; rua=mailto:a@example.com,b@example.com', 'mailto:'],
    ['v=DMARC1 p=none', 'semicolon'],
    ['v=DMARC1;; p=none', 'semicolon'],
    ['v=DMARC1; reject', 'tag=value'],
    ['v=DMARC1\\; p=none', 'backslashes'],
    ['v=dmarc1; p=none', 'DMARC1'],
    ['p=none; v=DMARC1', 'first'],
    ['p=none', 'first'],
  ])('%s', (text, words) => {
    expectOne('dmarc-syntax', marked('_dmarc', text), words);
  });
});

describe('a percentage', () => {
  test.each([
    site('»dmarc: {policy: reject, percent: 0}'),
    site('»dmarc: {policy: quarantine, percent: 25, testing: false}'),
    marked('_dmarc', 'v=DMARC1; p=reject; PCT = 99'),
  ])('is no brake: %#', (text) => {
    expectOne('dmarc-percent', text, 'testing: true (t=y');
  });

  test('may stand beside testing, for older receivers', () => {
    expectNone(site('dmarc: {policy: reject, percent: 0, testing: true}'));
  });
});

describe('the keys of RFC 9989', () => {
  test.each([
    [
      'failure_options: [1, D, s], nonexistent_policy: Reject, testing: yes, spf_alignment: strict',
      'aspf=s; t=y; np=reject; fo=1:d:s',
    ],
    ['testing: false, failure_options: 0', 't=n; fo=0'],
    ['failure_options: "1:d"', 'fo=1:d'],
  ])('{%s}', (fields, tags) => {
    const text = site(`dmarc: {policy: none, ${fields}}`);
    expect(at(text, '_dmarc')).toEqual([`TXT "v=DMARC1; p=none; ${tags}"`]);
  });

  test.each([
    ['testing: »maybe', 'true or false'],
    ['nonexistent_policy: »rejct', '"reject"'],
    ['failure_options: [d, »2]', '0, 1, d or s'],
  ])('{%s} is refused', (fields, words) => {
    expectOne('invalid-value', site(`dmarc: {policy: none, ${fields}}`), words);
  });
});

test('two records are one too many, whichever sections give them', () => {
  const text = site('dmarc: {policy: none}', 'txt: {_dmarc: [token, »v=DMARC1; p=reject]}');
  expectOne('dmarc-multiple', text, '2 DMARC records');
});

describe('reports', () => {
  const to = (domain: string) => site(`dmarc: {policy: none, aggregate_report: d@${domain}}`);

  test.each([
    to('example.com'),
    to('reports.example.com'),
    to('outside.example'),
    to('example.org') + other('example.org', 'txt: {example.com._report._dmarc: v=DMARC1}'),
    to('example.org') + other('example.org', 'txt: {"*._report._dmarc": v=DMARC1;}'),
    to('a.example.org') + other('example.org', 'txt: {"*._report._dmarc.a": v=DMARC1}'),
    site() +
      other('a.example.org', 'dmarc: {policy: none, aggregate_report: d@b.example.org}') +
      other('b.example.org'),
  ])('are authorised, or need not be: %#', expectNone);

  test.each(['', 'txt: {example.net._report._dmarc: v=DMARC1}', 'txt: {"*": v=spf1 -all}'])(
    'are not authorised by {%s}',
    (fields) => {
      const text = to('example.org').replace('dmarc', '»dmarc') + other('example.org', fields);
      expectOne('dmarc-reports', text, 'at example.com._report._dmarc, or at "*._report._dmarc"');
    },
  );

  test('a public suffix is no organisation', () => {
    const sender = other('a.co.uk', '»dmarc: {policy: none, forensic_report: d@b.co.uk}');
    expectOne('dmarc-reports', site() + sender + other('b.co.uk'), 'b.co.uk does not authorise');
  });

  test('a policy that is reached through an alias needs consent for the name of the alias', () => {
    const text = to('example.com') + other('example.org', 'aliases: {_dmarc: »_dmarc.example.com.}');
    expectOne('dmarc-reports', text, 'example.org._report._dmarc');
  });

  test('of the domains that share a policy, only those without consent are named', () => {
    const text = to('example.com').replace('domains: example.com', 'domains: [example.com, example.org]');
    expect(buildText(text).diagnostics).toMatchObject([{ rule: 'dmarc-reports', domains: ['example.org'] }]);
  });
});
