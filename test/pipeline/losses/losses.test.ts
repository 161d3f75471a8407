import { describe, expect, test } from '@jest/globals';
import { buildText, expectOne, zones } from '../../support/project';

const mixed = (left: string, right: string, own = ''): string =>
  zones(
    `left: {${left}}`,
    `right: {${right}}`,
    `site: {inherits: [base, left, right], domains: example.com, ${own}}`,
  );
const heir = (parent: string, own: string): string =>
  zones(
    `parent: {inherits: base, ${parent}}`,
    `site: {inherits: parent, domains: [example.com, example.org], ${own}}`,
  );
const expectNone = (text: string): void => expect(buildText(text).diagnostics).toEqual([]);

const SERIES = 'generate: {all: {for: {n: 1..3}, machines: {»"h${n}": "192.0.2.${n+50}"}}}';

describe('unrelated ancestors', () => {
  test.each([
    ['machines: {h: 192.0.2.5}', 'machines: {»h: 192.0.2.6}', 'addresses of the machine "h"'],
    ['machines: {h: {ipv4: 192.0.2.5, ttl: 60}}', 'machines: {h: {»ttl: 90}}', 'the ttl of'],
    ['machines: {h2: 192.0.2.5}', SERIES, 'the machine "h2"'],
    ['vars: {token: a}', 'vars: {»token: b}', 'the variable "token"'],
    ['txt: {"@": a=1}', 'txt: {»"@": null}', 'inherits: [right, left]'],
    ['names: {www: web}', '»names: null', 'removes "www"'],
    ['machines: {h: 192.0.2.5}', 'machines: {»h: null}', 'removes'],
    ['machines: {h: 192.0.2.5}', 'machines: {»h: 192.0.2.6}', 'subdomains: {right: right}'],
    ['mail: 10 a.example.net.', '»mail: 10 b.example.net.', 'as a mapping'],
    ['records: {"@": {MX: 10 a.example.net.}}', '»mail: none', 'as a mapping'],
  ])('%s, and then %s', (left, right, words) => {
    expectOne('ancestor-conflict', mixed(left, right), words);
  });

  test.each([
    ['machines: {h: 192.0.2.5}', 'machines: {h: {ipv4: 192.0.2.5}}', ''],
    ['machines: {h: 192.0.2.5}', 'machines: {h: {ttl: 60}}', ''],
    ['machines: {h: 192.0.2.5}', 'inherits: left, machines: {h: 192.0.2.6}', ''],
    ['machines: {h: 192.0.2.5}', 'machines: {h: 192.0.2.6}', 'machines: {h: 192.0.2.7}'],
    ['vars: {token: a}', 'vars: {token: b}', 'vars: {token: c}'],
    ['names: {www: web}', 'names: {www: null}', 'names: {www: web}'],
    ['txt: {"@": a=1}', 'inherits: left, txt: {"@": null}', ''],
    ['mail: 10 a.example.net.', 'mail: {b.example.net.: {priority: 20}}', ''],
    ['mail: 10 a.example.net.', 'mail: 10 b.example.net.', 'mail: none'],
    ['mail: 10 a.example.net.', 'mail: [10 a.example.net., 20 b.example.net.]', ''],
    ['mail: none', 'mail: 10 b.example.net.', ''],
    ['', 'dns: [a.example.net., b.example.net.]', ''],
  ])('nothing for %s, then %s, then %s', (left, right, own) => {
    expectNone(mixed(left, right, own));
  });

  test.each([
    ['machines: {h: 192.0.2.5}', '»machines: null', 'machines: {h: 192.0.2.5}', 'machines: {g: 192.0.2.5}'],
    ...['include: a.example', 'include: {add: a.example}'].map((own) => [
      'spf: {policy: reject, include: a.example}',
      'spf: {»include: null}',
      `spf: {${own}}`,
      `spf: {${own.replace('a.ex', 'b.ex')}}`,
    ]),
  ])('%s, removed by %s, is settled by %s and not by %s', (left, right, restated, other) => {
    const text = (own: string): string =>
      zones(
        `left: {${left}}`,
        `right: {${right}}`,
        `site: {inherits: [left, right], domains: example.com, dns: [a.example.net., b.example.net.], ${own}}`,
      );
    expectNone(text(restated).replace('»', ''));
    expectOne('ancestor-conflict', text(other), 'removes');
  });

  test('the zones of a subdomain are ancestors too', () => {
    const site = 'site: {inherits: base, domains: example.com, subdomains: {team: [a, b]}}';
    const text = zones('a: {machines: {h: 192.0.2.5}}', 'b: {machines: {»h: 192.0.2.6}}', site);
    expectOne('ancestor-conflict', text, 'the machine "h"');
  });
});

describe('an heir', () => {
  const SPF = 'spf: {policy: reject, include: a.example}';
  const text = (terms: string): string => `txt: {"@": v=spf1 ${terms} ~all}`;
  const DMARC = 'dmarc: {policy: none, aggregate_report: d@example.net}';
  const CAA = 'records: {"@": {CAA: 0 issue "ca.example"}}';
  const IODEF = `'0 iodef "mailto:s@example.net"'`;
  const MX = 'records: {"@": {MX: 10 a.example.net.}}';
  const NS = 'records: {"@": {NS: [a.example.net., b.example.net.]}}';

  // The second text has LINE where the first of the two lines stands, and the hint gives the other.
  test.each([
    ['senders', SPF, 'spf: {LINE}', '»include: b.example', 'include: {add: b.example}'],
    ['senders', 'spf: {policy: reject, a: true}', 'spf: {LINE}', '»a: r.example', 'a: [true, r.example]'],
    [
      'senders',
      'spf: {policy: reject, machines: web}',
      'spf: {LINE}',
      '»machines: dns1',
      'machines: {add: dns1}',
    ],
    [
      'senders',
      text('a include:a.example'),
      '»spf: {policy: reject, LINE}',
      '',
      'a: true, include: a.example',
    ],
    ['senders', text('a/24'), 'LINE', '»spf: {policy: reject}', `txt: {"@": 'v=spf1 a/24 -all'}`],
    ['reports', DMARC, '»dmarc: {policy: reject, LINE}', '', 'aggregate_report: d@example.net'],
    [
      'reports',
      'records: {_dmarc: {TXT: "v=DMARC1; p=none; rua=mailto:d@example.net"}}',
      '»dmarc: {policy: reject, LINE}',
      '',
      'aggregate_report: mailto:d@example.net',
    ],
    ['issuers', CAA, 'records: {"@": {LINE}}', `»CAA: ${IODEF}`, `CAA: {add: ${IODEF}}`],
    ['servers', MX, 'mail: {»b.example.net.: {priority: 20}, LINE}', '', 'a.example.net.: {priority: 10}'],
    ['servers', NS, 'dns: {»a.example.net.: {}, c.example.net.: {}, LINE}', '', 'b.example.net.: {}'],
  ])('drops the %s of %s, unless it takes the hint', (what, parent, own, line, mended) => {
    expectOne(`dropped-${what}`, heir(parent, own.replace('LINE', line)), mended);
    expectNone(heir(parent, own.replace('LINE', mended).replace('»', '')));
  });

  test.each([
    [SPF, 'spf: {policy: mark}'],
    [SPF, 'spf: {include: null}'],
    [SPF, 'spf: {include: [b.example, a.example]}'],
    [SPF, text('a')],
    ['spf: {policy: reject, a: true}', 'spf: {a: false}'],
    [text('+A ip4:192.0.2.7 -ip4:203.0.113.1'), 'spf: {policy: reject, a: true, ipv4: 192.0.2.0/24}'],
    [DMARC, 'dmarc: {policy: reject, aggregate_report: e@example.net}'],
    [DMARC, 'dmarc: null'],
    [CAA, 'records: {"@": {CAA: 0 issue "other.example"}}'],
    [CAA, 'records: {"@": {CAA: null}}'],
    [MX, 'mail: 10 b.example.net.'],
    ['vars: {a: 1}', 'vars: {a: 2}, machines: {web: 192.0.2.99}'],
  ])('plainly overrides %s with %s', (parent, own) => {
    expectNone(heir(parent, own));
  });

  test.each([
    'names: {www: web}, records: {www: {»AAAA: null}}',
    'records: {dns1: {»AAAA: null}}',
    'records: {web: {»MX: null}}',
  ])('does not hide that the null in %s removes nothing', (parent) => {
    expectOne('nothing-to-remove', heir(parent, ''), 'removes nothing');
  });
});
