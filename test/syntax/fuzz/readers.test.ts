import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { attempt, Invalid } from '../../../src/base/errors';
import { decode, SourceFile } from '../../../src/base/file';
import { parseZoneFileName } from '../../../src/dns/name';
import { rdataText } from '../../../src/dns/rdata';
import { typeNamed } from '../../../src/dns/types/table';
import { build } from '../../../src/index';
import { parseConf } from '../../../src/syntax/named-conf/syntax';
import { readZoneFile } from '../../../src/syntax/zone-file/reader';
import { parseDataText } from '../../../src/syntax/zone-file/words';
import { compileZone, describeWithBind, runBind } from '../../support/bind';
import { NOW } from '../../support/project';
import { scratch } from '../../support/scratch';
import { Mutator, SCALE } from './mutations';

const ORIGIN = 'example.test.';
const HEAD = '$TTL 60\n@ SOA ns.invalid. mail.invalid. 1 2 3 4 5\n NS ns.invalid.\n';

const RECORDS = readFileSync(join(__dirname, '../../dns/fixtures/valid-records.txt'), 'utf8')
  .split('\n')
  .filter((line) => /^\w/.test(line))
  .map((line) => line.split(' => ')[0]);

const ENTRIES = [
  'a 1h30m IN A 192.0.2.1\n\tIN 5 TXT "x y" z ; note',
  '$ORIGIN sub\n@ ( MX 1 ; one\n mx )\n$TTL 2d\n\\$b\\.c TXT "q\\"\\065"',
  '$GENERATE 1-5/2 h${1,3,x} 30 CNAME t$.\\$x',
  '$GENERATE 8-9 $ MX "1 m${0,3,n}"',
];

const CFG = `# note
zones = {
  site = {
    domains = (
      example.com
    )
    machines = {
      web = {
        ipv4 = 192.0.2.1
      }
    }
    dns = {
      ns1 = web
    }
    txt = {
      "@" = "one " \\
        two
      long = <<END
text
END
    }
  }
}
`;

const CONF = `/* note */ options { directory "/var/named"; allow-query { !10/8; key "a\\"b"; { any; }; }; };
# note
view v { zone "example.com" IN { type primary; file "z"; }; }; // note
plugin query "p.so" { any { text } };
`;

/** Tries damaged texts, and expects that some are taken and some refused, and that none throws. */
function fuzz(rounds: number, samples: readonly string[], isTaken: (text: string) => boolean): void {
  const mutator = new Mutator();
  const outcomes = new Set();
  for (let round = 0; round < rounds * SCALE; round++) {
    const text = mutator.mutate(mutator.pick(samples));
    try {
      outcomes.add(isTaken(text));
    } catch (error) {
      outcomes.add(`${JSON.stringify(text)}: ${error.message}`);
    }
  }
  expect([...outcomes].sort().slice(0, 10)).toEqual([false, true]);
}

function readZone(text: string) {
  const problems = [];
  const file = new SourceFile('zone', decode(Buffer.from(text)));
  const records = [...readZoneFile(file, { origin: ORIGIN, report: (problem) => problems.push(problem) })];
  return { records, problems };
}

test('a .cfg file gives a result or a diagnostic', () => {
  fuzz(500, [CFG], (text) => build({ now: NOW, files: { 'a.cfg': text }, config: ['a.cfg'] }).ok);
});

test('named.conf gives a result or a refusal with a place', () => {
  fuzz(3000, [CONF], (text) => {
    const result = attempt(parseConf, new SourceFile('named.conf', text));
    if (result instanceof Invalid) expect(result.at.start).toBeLessThanOrEqual(text.length);
    return !(result instanceof Invalid);
  });
});

test('a very long word of named.conf does not exhaust the stack', () => {
  expect(parseConf(new SourceFile('named.conf', `${'a/'.repeat(1e7)};`))).toHaveLength(1);
});

test('a zone file gives records or problems', () => {
  // A long range is sound, and only slow.
  const isQuick = (text) => !/-\d{4}/.test(text);
  fuzz(3000, [HEAD + ENTRIES.join('\n')], (text) => isQuick(text) && readZone(text).problems.length === 0);
});

test('record data is refused, or has a spelling that reads back the same', () => {
  fuzz(10_000, RECORDS, (text) => {
    const [name, ...words] = text.split(' ');
    const type = typeNamed(name);
    const parse = (data) => parseDataText(type, data, parseZoneFileName);
    const data = type && attempt(parse, words.join(' '));
    if (!data || data instanceof Invalid) return false;
    expect(rdataText(parse(rdataText(data)))).toBe(rdataText(data));
    return true;
  });
});

describeWithBind('the zone reader and named-compilezone', () => {
  // These are sound by themselves, but not at every name or beside every other.
  const isPlaced = (text) => !/^(?:SOA|NSEC3|RRSIG|SIG) /.test(text);
  const samples = [...ENTRIES, ...ENTRIES, ...RECORDS.filter(isPlaced).map((text) => `x ${text}`)];
  // BIND skips stray text in these, and reads such a TTL as 0, where we refuse to guess.
  const NO_GUESS = /is not a range|is not a modifier|groups of hex digits|too long a time/;
  const ZONE_FAULTS = /top of zone|other data|multiple RRs|out of zone|out-of-zone|wildcard|no address/;

  test('take the same texts, and find the same records in them', () => {
    const mutator = new Mutator();
    const disagreements = [];
    let taken = 0;
    for (let round = 0; round < 80 * SCALE; round++) {
      const entry = mutator.mutate(mutator.pick(round % 2 ? ENTRIES : samples));
      if (/-\d{4}/.test(entry)) continue;
      const text = `${HEAD}${entry}\n`;
      const { records, problems } = readZone(text);
      const args = ['-k', 'ignore', '-n', 'ignore', '-o', '/dev/null', ORIGIN, 'zone'];
      const { status, stdout, stderr } = runBind('named-compilezone', args, { cwd: scratch({ zone: text }) });
      if (NO_GUESS.test(problems[0]?.message ?? '')) continue;
      if (ZONE_FAULTS.test(stdout + stderr)) continue;
      if ((status === 0) !== (problems.length === 0)) {
        disagreements.push(`${JSON.stringify(entry)}: ${problems[0]?.message ?? stdout + stderr}`);
      } else if (status === 0) {
        taken++;
        const lines = records.map(
          ({ owner, ttl, type, data }) => `${owner} ${ttl} ${type} ${rdataText(data)}\n`,
        );
        const [ours, theirs] = [lines.join(''), text].map((zone) =>
          JSON.stringify(compileZone(ORIGIN, zone)),
        );
        if (ours.toLowerCase() !== theirs.toLowerCase()) disagreements.push(JSON.stringify(entry));
      }
    }
    expect(disagreements).toEqual([]);
    expect(taken).toBeGreaterThan(10);
  });
});
