// Options as nozone judges them for the installed BIND, and as its named-checkconf does.
import { expect } from '@jest/globals';
import { BIND_GRAMMAR } from '../../../src/servers/bind/grammar';
import { VERSIONS } from '../../../src/servers/bind/changes';
import { runBind } from '../../support/bind';
import { buildText } from '../../support/project';
import { outputOf } from '../../support/run';
import { scratch, writeFiles } from '../../support/scratch';
import { installedVersion } from '../../support/versions';

export const VERSION = VERSIONS.find((one) => one === installedVersion('bind')) ?? VERSIONS[0];
export const ZONE_OPTIONS = BIND_GRAMMAR.zoneOptions;
export const KEY = 'key k { algorithm hmac-sha256; secret "c2VjcmV0"; };';

/** Each is tried on every option. */
export const VALUES =
  `yes|0|1|30|91|256|3661|40321|65280|65535|604801|4294967295|4294967296|fail|warn|explicit|first|text|full|off|maintain
date|default|unlimited|1d|PT2H|P1W1D|50%|0%|10m|10 2|10 11|10 drop|local|none|auto|aes|siphash24|relaxed|one-answer
no-auth|192.0.2.1|2001:db8::1|*|* port 53|* port *|192.0.2.1 port 5353|address *|10/8|10.0.0.1/8|!::1|key k
192.0.2.1 key k|{ }|port 853 transport tls { any; }|transport udp { any; }|"yes"|a b|source 192.0.2.1 { 192.0.2.2; }
port 5353 source * source-v6 ::1 { ::2; }|tls ephemeral { 192.0.2.1; }|192.0.2.1 tls ephemeral|proxy plain { any; }
100 0.1 0.3 0.7|100 0.1 0.3 7|a.example yes|a.example { RSASHA1; }|range 1024 2048|{ any; } block-size 128
order cyclic|{ slip 2; }|primary warn|grant k zonesub ANY|grant k name a.example.com A(3) TXT|grant k name TXT
grant k self * A|grant k self k.|grant k wildcard a.example.com|grant k tcp-self . PTR|grant k tcp-self a
grant k zonesub FOO`.split(/[|\n]/);

export function buildFor(text: string, options = {}) {
  return buildText(`${text}\noutput: {version: "${VERSION}"}\n`, options);
}

const MERE_WARNING =
  /deprecated|obsolete|experimental|not recommended|does not exist|default changed|exceeds 100%|is ignored when used/;

export function checkconf(
  text: string,
  folder = scratch(),
): { status: number; said: string; lines: string[] } {
  writeFiles(folder, { c: `${KEY}\n${text}` });
  const { status, stdout, stderr } = runBind('named-checkconf', ['c'], { cwd: folder });
  return {
    status,
    said: `${stdout}${stderr}`,
    lines: `${stdout}${stderr}`.split('\n').filter((line) => line && !MERE_WARNING.test(line)),
  };
}

/** The parser stops at its first fault, so each text needs a run. A shell starts those far faster than jest. */
export function checkconfTakes(texts: string[]): boolean[] {
  const cwd = scratch(Object.fromEntries(texts.map((text, index) => [index, `${KEY}\n${text}`])));
  const loop = 'for file; do named-checkconf "$file" >/dev/null 2>&1; echo $?; done';
  const said = outputOf('sh', ['-c', loop, 'sh', ...texts.map((_, index) => String(index))], { cwd });
  const statuses = said.split('\n').slice(0, -1);
  // A program that is missing or crashes has refused nothing.
  expect(statuses).toEqual(texts.map(() => expect.stringMatching(/^[01]$/)));
  return statuses.map((status) => status === '0');
}

/** Picks the same items for the same seed. */
export function picker(seed: number): <T>(items: readonly T[]) => T {
  let state = seed;
  return (items) => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return items[Math.floor((state / 2 ** 32) * items.length)];
  };
}
