import { expect, test } from '@jest/globals';
import { rdataText } from '../../../src/dns/rdata';
import { compileZone, describeWithBind, runBind } from '../../support/bind';
import { scratch } from '../../support/scratch';
import { Mutator, SCALE } from './mutations';
import { ENTRIES, HEAD, ORIGIN, readZone, RECORDS } from './readers-support';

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
