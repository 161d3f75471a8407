// The tables of options against the installed named-checkconf, in both directions.
import { readFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { hasKeyword } from '../../../src/servers/bind/changes';
import { BIND_GRAMMAR } from '../../../src/servers/bind/grammar';
import { SOURCE_OPTIONS } from '../../../src/syntax/named-conf/grammar';
import { printStatement } from '../../../src/syntax/named-conf/print';
import { describeWithBind, runBind } from '../../support/bind';
import { scratch } from '../../support/scratch';
import { statementsOf } from '../../syntax/named-conf/options-support';
import {
  buildFor,
  checkconf,
  checkconfTakes,
  picker,
  VALUES,
  VERSION,
  ZONE_OPTIONS,
} from './options-support';

const { keywords } = BIND_GRAMMAR;
const LONG = 600_000;

/** The words in BIND's own parser library, among which are all its keywords. */
function wordsOfParser(): string[] {
  const { stderr } = runBind('named-checkconf', ['-v'], { env: { LD_DEBUG: 'libs' } });
  const [, path] = /calling init: (\S*libisccfg\S*)/.exec(stderr);
  const words = readFileSync(path, 'latin1').match(/[a-z][a-z\d-]+(?=\0)/g);
  // The linker stores "notify" as the end of "also-notify".
  const ends = words.flatMap((word) => word.split('-').map((_, index, all) => all.slice(index).join('-')));
  return [...new Set(ends)].filter((word) => /^[a-z]/.test(word) && word !== 'include');
}

/** The parser goes on past a word that it does not know, and stops at any other fault. */
function knownAmong(candidates: string[], open: string, close: string): string[] {
  const folder = scratch();
  const known = [];
  for (let rest = candidates; rest.length > 0;) {
    const batch = rest.slice(0, 100);
    const { said } = checkconf(`${open}${batch.map((word) => `${word} !;`).join('\n')}${close}`, folder);
    const passed = new Set(Array.from(said.matchAll(/unknown option '([\w-]+)/g), ([, word]) => word));
    // A message has only the start of a long word.
    const stop = batch.findIndex((word) => !passed.has(word.slice(0, 30)));
    if (stop >= 0 && !said.includes(`'${rest[stop]}' no longer exists`)) known.push(rest[stop]);
    rest = rest.slice(stop < 0 ? batch.length : stop + 1);
  }
  return known.sort();
}

/** Options of stub, static-stub and delegation-only zones, which a project's own zones never are. */
const OF_OTHER_ZONES = ['delegation-only', 'server-addresses', 'server-names'];

/** They need something else: a folder, a feature that is chosen when BIND is built, or another statement. */
const NOT_ALONE =
  /^(?:include|directory|dnsrps-.*|dnstap.*|fstrm-.*|tkey-dhkey|cookie-secret|disable-ds-digests)$/;

/** What named-checkconf takes and nozone refuses on purpose. */
const STRICTER = [
  // named-checkconf does not look into these lists.
  /^(?:deny-answer-addresses|keep-response-order|no-case-compress|sortlist|blackhole)/,
  // A zone's data comes as text.
  /^masterfile-format/,
  // Here the zone has more records, types or seconds than that, which only loading it shows.
  /^max-(?:records|records-per-type|types-per-name|zone-ttl): '\d+'/,
  // BIND 9.20 ignores these, whatever their value.
  /^(?:dnskey-sig-validity|sig-validity-interval)/,
  // named-checkconf looks at these only where a zone or a view uses them.
  /^(?:[\w-]+-source(?:-v6)?: '\* port 53|dnssec-policy|also-notify|sig-signing-type|allow-|(?:max|min)-re(?:fresh|try)-time)/,
];

function inOptions(lines: string[]): string {
  return `keys: {k: {file: /k}}\nnamed:\n  options:\n${lines.map((line) => `    ${line}\n`).join('')}zones: {}`;
}

function inZones(lines: string[]): string {
  const zones = lines.map(
    (line, index) => `  z${index}: {inherits: base, domains: z${index}.example, named: {${line}}}\n`,
  );
  return `keys: {k: {file: /k}}\nnamed: {}\nzones:\n${zones.join('')}`;
}

/** Both have their first line as the fourth of the file. A mistake may hide another, so this tries again. */
function taken(lines: string[], project: (lines: string[]) => string): string[] {
  const refused = new Set(
    buildFor(project(lines)).diagnostics.flatMap(({ file, line }) => (file === 'main.yaml' ? line - 4 : [])),
  );
  const rest = lines.filter((_, index) => !refused.has(index));
  return rest.length === lines.length ? lines : taken(rest, project);
}

function printed(line: string): string {
  return printStatement(statementsOf(line)[0]);
}

const PLACES = [
  {
    place: 'options',
    options: keywords.options.filter((keyword) => !NOT_ALONE.test(keyword)),
    project: inOptions,
    conf: (lines: string[]) => `options {\n${lines.map(printed).join('\n')}\n};`,
  },
  {
    place: 'a zone',
    // The project is built for a primary, which is not held to the version of a secondary's options.
    options: [...ZONE_OPTIONS].flatMap(([keyword, { suits }]) =>
      suits !== 'secondary' || hasKeyword(VERSION, keyword) ? keyword : [],
    ),
    project: inZones,
    conf: (lines: string[]) =>
      lines
        .map((line, index) => {
          const isSecondary = ZONE_OPTIONS.get(line.split(':')[0]).suits === 'secondary';
          const type = isSecondary ? 'secondary; primaries { 192.0.2.1; }' : 'primary';
          return `zone z${index} { type ${type}; file "z${index}"; ${printed(line)} };`;
        })
        .join('\n'),
  },
];

describeWithBind(`the tables for BIND ${VERSION}`, () => {
  test.each([
    ['the top level', keywords.top, '', ''],
    ['options', keywords.options, 'options {', '};'],
    ['a view', keywords.view, 'view v {', '};'],
    ['a zone', [...ZONE_OPTIONS.keys(), ...SOURCE_OPTIONS, ...OF_OTHER_ZONES], 'zone z {', '};'],
  ])(
    'have just the keywords that it has in %s',
    (_, listed, open, close) => {
      const ofAll = listed.filter((keyword) => keyword !== 'include');
      const known = knownAmong([...new Set([...ofAll, ...wordsOfParser()])], open, close);
      expect(known).toEqual(ofAll.filter((keyword) => hasKeyword(VERSION, keyword)).sort());
    },
    LONG,
  );

  test.each(PLACES)(
    'take the values that it takes in $place',
    ({ options, project, conf }) => {
      const groups = VALUES.map((value) =>
        taken(
          options.map((option) => `${option}: '${value}'`),
          project,
        ),
      );
      const accepted = new Set(groups.flat());
      const groupsTaken = checkconfTakes(groups.map(conf));
      const inDoubt = groups.filter((_, index) => !groupsTaken[index]).flat();

      // Each refused value needs a run of its own. So these are the numbers out of range, and two by chance.
      const pick = picker(1);
      const sample = options
        .filter((option) => hasKeyword(VERSION, option))
        .flatMap((option) => {
          const refused = VALUES.map((value) => `${option}: '${value}'`).filter(
            (line) => !accepted.has(line),
          );
          const numbers = accepted.has(`${option}: '30'`)
            ? refused.filter((line) => /'\d{1,6}'/.test(line))
            : [];
          return refused.length > 0 ? [...numbers, pick(refused), pick(refused)] : [];
        })
        .filter((line) => !STRICTER.some((pattern) => pattern.test(line)));

      const alone = [...inDoubt, ...sample];
      const byBind = checkconfTakes(alone.map((line) => conf([line])));
      const faults = alone.flatMap((line, index) => {
        if (accepted.has(line)) return byBind[index] ? [] : `only nozone takes ${line}`;
        return byBind[index] && taken([line], project).length === 0 ? `only BIND takes ${line}` : [];
      });
      expect(faults).toEqual([]);
      expect(accepted.size).toBeGreaterThan(options.length * 3);
    },
    LONG,
  );

  test.each([
    'dnssec-policy p: {inline-signing: yes}',
    'dnssec-policy p: {cdnskey: no, cds-digest-types: sha-256}',
    'dnssec-policy p: {parent-registration-delay: 1d}',
    'dnssec-policy p: {nsec3param: iterations 5 optout no salt-length 8}',
    'dnssec-policy p: {nsec3param: iterations 0}',
    'dnssec-policy p: {keys: [csk key-directory lifetime unlimited algorithm 13]}',
    'dnssec-policy p: {keys: [csk lifetime P1Y algorithm 13 tag-range 0 32767]}',
    'dnssec-policy p: {dnskey-tll: 1h}',
    'key-store s: {directory: /}',
    'remote-servers r: [192.0.2.1]',
    'primaries r source 192.0.2.9: [192.0.2.1]',
    'server 10.0.0.0/8: {require-cookie: yes}',
    'server 192.0.2.1: {bogus: yes, keys: k, transfers: 3}',
    'tls t: {cipher-suites: TLS_AES_128_GCM_SHA256}',
    'controls: [unix /run/c perm 384 owner 0 group 0]',
    'zone x: {type: delegation-only}',
    'zone x: {type: secondary, primaries source 192.0.2.9: [192.0.2.1]}',
    'zone x: {type: secondary, primaries: [nowhere]}',
    'zone x: {type: secondary, primaries: [r]}, parental-agents r: [192.0.2.1]',
    'zone x: {type: forward, forwarders: [192.0.2.1 tls ephemeral]}',
    'options: {dnssec-validation: yes}',
    'options: {dnssec-validation: yes}, trust-anchors: []',
    'options: {query-source: none, query-source-v6: none}',
    'options: {listen-on tls nowhere: any}',
    'options: {forward: only}',
    'options: {response-policy: [zone x ede blocked]}, zone x: {type: secondary, primaries: 192.0.2.1}',
    'options: {response-policy: [zone x policy cname a.example log no]}, zone x: {type: secondary, primaries: ::1}',
    'options: {catalog-zones: ["zone x default-primaries { ::1; } in-memory no"]}, zone x: {type: secondary, primaries: ::1}',
  ])('agree with it on %s', (named) => {
    const { diagnostics } = buildFor(
      `keys: {k: {file: /k}}\nnamed: {${named}}\nzones: {a: {inherits: base, domains: a.example}}`,
    );
    const { status, lines } = checkconf(
      statementsOf(`{${named}}`)
        .map((one) => printStatement(one))
        .join('\n'),
    );
    const errors = diagnostics.filter(({ severity }) => severity === 'error');
    expect(status === 0 ? errors : errors.length > 0 || lines).toEqual(status === 0 ? [] : true);
  });
});
