import { expect, test } from '@jest/globals';
import { attempt, Invalid } from '../../../src/base/errors';
import { SourceFile } from '../../../src/base/file';
import { parseZoneFileName } from '../../../src/dns/name';
import { rdataText } from '../../../src/dns/rdata';
import { typeNamed } from '../../../src/dns/types/table';
import { build } from '../../../src/index';
import { parseConf } from '../../../src/syntax/named-conf/syntax';
import { parseDataText } from '../../../src/syntax/zone-file/words';
import { NOW } from '../../support/project';
import { Mutator, SCALE } from './mutations';
import { ENTRIES, HEAD, readZone, RECORDS } from './readers-support';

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
