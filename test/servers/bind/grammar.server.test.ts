import { expect, test } from '@jest/globals';
import { hasKeyword } from '../../../src/servers/bind/changes';
import { printStatement } from '../../../src/syntax/named-conf/print';
import { describeWithBind } from '../../support/bind';
import { zones } from '../../support/project';
import { SERVER, statementsOf } from '../../syntax/named-conf/options-support';
import { buildFor, checkconf, VALUES, VERSION, ZONE_OPTIONS } from './options-support';

/** What an option needs beside it. */
const COMPANIONS = {
  forward: 'forwarders: 192.0.2.1',
  'dnssec-policy': 'inline-signing: yes',
  'auto-dnssec': 'inline-signing: yes',
};
/** The server may define lists and policies of any name. */
const UNDECLARED = /undefined ACL|unable to find|has no matching dnssec-policy|acl expansion failed/;

/** Most values have the wrong form, which a zone without domains shows at a fraction of the cost. */
function wellFormed(sets: string[]): string[] {
  const { diagnostics } = buildFor(zones(...sets.map((set, index) => `z${index}: {named: {${set}}}`)));
  const refused = new Set(diagnostics.map(({ line }) => line - 2));
  return sets.filter((_, index) => !refused.has(index));
}

/** Builds one zone for each set of options, and gives the sets that are accepted. */
function accepted(sets: string[]): string[] {
  const { diagnostics } = buildFor(projectOf(sets));
  const refused = new Set(diagnostics.flatMap((diagnostic) => diagnostic.zones));
  return sets.filter((_, index) => !refused.has(`z${index}`));
}

function projectOf(sets: string[]): string {
  return zones(
    ...sets.map((set, index) => `z${index}: {inherits: base, domains: z${index}.example, named: {${set}}}`),
  );
}

function stanzasOf(sets: string[], primaries: string[] = []): string {
  const { files, diagnostics } = buildFor(projectOf(sets), { primaries });
  expect(diagnostics.filter(({ severity }) => severity === 'error')).toEqual([]);
  return sets.map((_, index) => files[`z${index}.example.conf`]).join('');
}

describeWithBind('named-checkconf', () => {
  test('takes the statements of a whole server', () => {
    const text = statementsOf(SERVER)
      .map((statement) => printStatement(statement))
      .join('\n');
    expect(text).toContain('file "/var/log/named log" versions 3 size 5m;');
    expect(checkconf(text)).toMatchObject({ status: 0, lines: [] });
  });

  test('takes every value that the table takes, in either role', () => {
    const options = [...ZONE_OPTIONS.keys()].filter((option) => hasKeyword(VERSION, option));
    const sets = accepted(
      wellFormed(
        options.flatMap((option) =>
          VALUES.map((value) => `${option}: '${value}', ${COMPANIONS[option] ?? ''}`),
        ),
      ),
    );
    expect(new Set(sets.map((set) => set.split(':')[0]))).toEqual(new Set(options));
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
dnskey-sig-validity 30|dnssec-update-mode maintain|forward only|forwarders { }|parental-agents { }
max-zone-ttl 1d|inline-signing no`
        .split(/[|\n]/)
        .filter((option) => hasKeyword(VERSION, option.split(' ')[0]));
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
