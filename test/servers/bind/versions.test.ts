import { expect, test } from '@jest/globals';
import { memorySource } from '../../../src/base/source';
import { compile } from '../../../src/pipeline/compile';
import { nearestVersion } from '../../../src/pipeline/versions';
import { TARGETS } from '../../../src/servers/targets';
import { BASE, buildText, expectOne, site } from '../../support/project';

const [BIND, NSD, KNOT] = TARGETS;

function verdict(text: string, version?: string, options = {}): string {
  const { diagnostics } = buildText(`${text}\n${version ? `output: {version: ${version}}` : ''}`, options);
  return (
    diagnostics.map(({ severity, rule }) => (rule === 'server-version' ? severity : rule)).join() || 'fine'
  );
}

const whole = (named: string, ...lines: string[]): string => `named: {${named}}\n${site(...lines)}`;

test.each([
  [site('named: {checkds: no}'), 'fine', 'error', 'fine'],
  [site('named: {also-notify source 192.0.2.1: 192.0.2.2}'), 'fine', 'error', 'fine'],
  [site('named: {auto-dnssec: maintain, inline-signing: yes}'), 'warning', 'fine', 'error'],
  [site('dnssec: true', 'named: {max-zone-ttl: 1D}'), 'warning', 'fine', 'error'],
  [whole('options: {max-zone-ttl: 1D}', 'dnssec: true'), 'warning', 'fine', 'error'],
  [site('named: {dnssec-policy: default}'), 'warning', 'error', 'fine'],
  [site('dnssec: true', 'named: {sig-validity-interval: 30}'), 'warning', 'error', 'fine'],
  [whole('options: {glue-cache: yes}'), 'warning', 'fine', 'error'],
  [whole('options: {cookie-algorithm: aes}'), 'warning', 'fine', 'error'],
  [whole('options: {tcp-clients: lots}'), 'warning', 'error', 'error'],
  [whole('options: {dnssec-validation: yes}'), 'warning', 'fine', 'error'],
  [whole('options: {dnssec-validation: yes}, include: /anchors'), 'fine', 'fine', 'fine'],
  [`views: {v: {allow-proxy: any}}\n${site()}`, 'fine', 'error', 'fine'],
  [whole('', 'named: {also-notify: 192.0.2.2}'), 'warning', 'fine', 'warning'],
  [
    `keys: {k: {}}\n${whole('', 'transfer: {secondaries: ::2, key: k}')}`,
    'never-defined',
    'never-defined',
    'error',
  ],
])('%j is %s without a version, %s on 9.18 and %s on 9.20', (text, ...verdicts) => {
  expect([undefined, '9.18', '9.20'].map((version) => verdict(text, version))).toEqual(verdicts);
});

test('only the options of the role count', () => {
  const text = site('named: {use-alt-transfer-source: yes, allow-transfer: any}');
  expect(verdict(text, '9.20')).toBe('fine');
  expect(verdict(text, '9.20', { primaries: ['192.0.2.1'] })).toBe('error');
});

test('a secondary is told that BIND 9.20 refuses transfers by default', () => {
  const verdicts = [undefined, '9.18', '9.20'].map((one) =>
    verdict(site(), one, { primaries: ['192.0.2.1'] }),
  );
  expect(verdicts).toEqual(['fine', 'fine', 'warning']);
});

test('rules turns off the warning, and not the error', () => {
  const text = `rules: {server-version: off}\n${whole('options: {glue-cache: yes}')}`;
  expect([verdict(text), verdict(text, '9.20')]).toEqual(['fine', 'error']);
});

test.each(['9.20', '"9.20"', '9.20.30', 'BIND 9.20', '"1:9.20.30-1~deb13u1"'])(
  '%s is BIND 9.20',
  (version) => {
    expect(verdict(whole('options: {glue-cache: yes}'), version)).toBe('error');
  },
);

test.each([
  ['version: »9.2', 'did you mean "9.20"'],
  ['version: »9.16', '"9.18" is the nearest'],
  ['version: »latest', 'write "9.18" or "9.20"'],
  ['target: nsd, version: »9.20', 'write "4.6" or "4.12"'],
  ['version: »4.6.1', 'set output.target to nsd'],
  ['target: nsd, version: »Knot 3.2', 'set output.target to knot'],
  ['target: »nds, version: 4.12', 'nsd'],
])('output: {%s} is refused', (output, words) => {
  expectOne('invalid-value', `output: {${output}}\n${site()}`, words);
});

test("the project's version says nothing of another target", () => {
  const text = `output: {target: nsd, version: 4.12}\n${whole('options: {glue-cache: yes}')}`;
  expect(verdict(text, undefined, { target: 'bind' })).toBe('warning');
});

test.each([
  [BIND, 'BIND 9.20.30-1~deb13u1-Debian (Stable Release)', '9.20'],
  [BIND, '9.16.50', '9.18'],
  [BIND, '9.22.0', '9.20'],
  [NSD, 'version: 4.8.0', '4.6'],
  [NSD, '4.13.0', '4.12'],
  [KNOT, 'Version: 3.3.4', '3.2'],
  [KNOT, 'not told', undefined],
])('a server that reports a version is checked for a known one (%#)', (target, reported, version) => {
  expect(nearestVersion(target, reported)).toBe(version);
});

test('findings for two servers at one place stay apart, unless they say the same', () => {
  const source = memorySource(
    Object.entries({ 'base.yaml': BASE, 'main.yaml': site('named: {checkds: no}') }),
  );
  const servers = [
    { target: 'nsd' },
    { target: 'knot' },
    { target: 'knot' },
    { version: '9.18' },
    { version: '9.20' },
  ];
  const { collector } = compile(source, { configs: ['.'], servers }, TARGETS);
  expect(collector.list().map(({ message }) => /NSD or Knot|BIND \S+/.exec(message)[0])).toEqual([
    'NSD or Knot',
    'BIND 9.18',
  ]);
});

test.each(['»checkds: no', '»also-notify source 192.0.2.1: 192.0.2.2'])(
  'BIND 9.18 is told which version has %s',
  (option) => {
    expectOne(
      'server-version',
      `output: {version: "9.18"}\n${site(`named: {${option}}`)}`,
      'needs BIND 9.20',
    );
  },
);
