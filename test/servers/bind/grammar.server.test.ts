import { expect, test } from '@jest/globals';
import { ZONE_OPTIONS } from '../../../src/servers/bind/zone-options';
import { printStatement } from '../../../src/syntax/named-conf/print';
import { describeWithBind, runBind } from '../../support/bind';
import { buildText, zones } from '../../support/project';
import { scratch } from '../../support/scratch';
import { SERVER, statementsOf } from '../../syntax/named-conf/options-support';

/** Each is tried on every option. */
const VALUES =
  `yes|0|1|30|3661|40321|65280|4294967296|fail|warn|explicit|first|text|full|off|maintain|date|default
unlimited|1d|PT2H|P1W1D|50%|0%|10m|10 2|10 11|local|none|192.0.2.1|2001:db8::1|*|* port 53|* port *|192.0.2.1 port 5353|10/8
10.0.0.1/8|!::1|key k|192.0.2.1 key k|{ }|port 853 transport tls { any; }|transport udp { any; }|"yes"|a b
grant k zonesub ANY|grant k name a.example.com A(3) TXT|grant k name TXT|grant k self * A|grant k self k.
grant k wildcard a.example.com|grant k tcp-self . PTR|grant k tcp-self a|grant k zonesub FOO`.split(/[|\n]/);

const KEY = 'key k { algorithm hmac-sha256; secret "c2VjcmV0"; };';
/** What an option needs beside it. */
const COMPANIONS = {
  forward: 'forwarders: 192.0.2.1',
  'dnssec-policy': 'inline-signing: yes',
  'auto-dnssec': 'inline-signing: yes',
};
/** The server may define lists and policies of any name. */
const UNDECLARED = /undefined ACL|unable to find|has no matching dnssec-policy|acl expansion failed/;
const MERE_WARNING =
  /deprecated|not recommended|does not exist|default changed|exceeds 100%|is ignored when used/;

function checkconf(text: string): { status: number; lines: string[] } {
  const { status, stdout, stderr } = runBind('named-checkconf', ['c'], {
    cwd: scratch({ c: `${KEY}\n${text}` }),
  });
  return {
    status,
    lines: `${stdout}${stderr}`.split('\n').filter((line) => line && !MERE_WARNING.test(line)),
  };
}

/** Builds one zone for each set of options, and gives the sets that are accepted. */
function accepted(sets: string[]): string[] {
  const { diagnostics } = buildText(projectOf(sets));
  const refused = new Set(diagnostics.flatMap((diagnostic) => diagnostic.zones));
  return sets.filter((_, index) => !refused.has(`z${index}`));
}

function projectOf(sets: string[]): string {
  return zones(
    ...sets.map((set, index) => `z${index}: {inherits: base, domains: z${index}.example, named: {${set}}}`),
  );
}

function stanzasOf(sets: string[], primaries: string[] = []): string {
  const { files, diagnostics } = buildText(projectOf(sets), { primaries });
  expect(diagnostics).toEqual([]);
  return sets.map((_, index) => files[`z${index}.example.conf`]).join('');
}

describeWithBind('named-checkconf', () => {
  test('takes the statements of a whole server', () => {
    const text = statementsOf(SERVER)
      .map((statement) => printStatement(statement))
      .join('\n');
    expect(text).toContain('file "/var/log/named log" versions 3 size 5m;');
    expect(checkconf(text)).toEqual({ status: 0, lines: [] });
  });

  test('takes every value that the table takes, in either role', () => {
    const sets = accepted(
      [...ZONE_OPTIONS.keys()].flatMap((option) =>
        VALUES.map((value) => `${option}: '${value}', ${COMPANIONS[option] ?? ''}`),
      ),
    );
    expect(new Set(sets.map((set) => set.split(':')[0]))).toEqual(new Set(ZONE_OPTIONS.keys()));
    for (const primaries of [[], ['192.0.2.1']]) {
      expect(checkconf(stanzasOf(sets, primaries)).lines.filter((line) => !UNDECLARED.test(line))).toEqual(
        [],
      );
    }
  });

  test('agrees on which options go together', () => {
    const options =
      `dnssec-policy default|dnssec-policy none|inline-signing yes|update-policy local|allow-update { none; }
allow-update { }|auto-dnssec maintain|update-check-ksk yes|sig-validity-interval 30|dnssec-loadkeys-interval 5
dnskey-sig-validity 30|dnssec-update-mode maintain|forward only|forwarders { }|parental-agents { }`.split(
        /[|\n]/,
      );
    const sets = options
      .flatMap((a, i) => options.slice(0, i).flatMap((b, j) => options.slice(0, j).map((c) => [a, b, c])))
      .filter((set) => new Set(set.map((option) => option.split(' ')[0])).size === set.length);
    const yaml = sets.map((set) => set.map((option) => option.replace(/ (.*)/, ": '$1'")).join(', '));
    const text = sets.map(
      (set, index) => `zone z${index} { type master; file "z${index}"; ${set.join('; ')}; };\n`,
    );
    const refused = new Set(checkconf(text.join('')).lines.map((line) => Number(line.split(':')[1]) - 2));
    expect(accepted(yaml)).toEqual(yaml.filter((_, index) => !refused.has(index)));
  });
});
