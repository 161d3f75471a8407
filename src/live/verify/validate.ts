// Has dnssec-verify judge signatures. It reads a file, and asks no server.
import { join } from 'node:path';
import { series } from '../../base/diagnostics/wording';
import { EnvironmentError } from '../../base/errors';
import { must } from '../../base/invariant';
import { MissingProgram, scratchOn, type Machine, type ProgramResult } from '../../base/machine';
import type { Name } from '../../dns/name';

export interface SignedText {
  readonly domain: Name;
  /** Of a zone file, in any order. */
  readonly lines: readonly string[];
  /** What is to be judged: a whole zone, the RRsets that are there, or the DNSKEY RRset alone. */
  readonly extent: 'zone' | 'rrsets' | 'keys';
}

const MOST_NAMED = 3;
/** It is printed once a key has been found to sign the keys. */
const KEYS_ARE_SIGNED = /^Verifying the zone using/m;
const KEYS_ARE_NOT_SIGNED = /^No self-signed|^Zone contains no DNSSEC keys|^DNSKEY is not signed/m;
const BAD_RRSET = /^No (?:correct \S+ signature|signatures) for (\S+)[ /](\S+)$/gm;
const NO_NEWS = /^(?:Loading zone|Verifying the zone|- \w+$|\s*$)/;

/** For each text, what is wrong with it, or undefined. Servers with the same copy cost one run. */
export async function validateSignatures(
  machine: Machine,
  texts: readonly SignedText[],
): Promise<(string | undefined)[]> {
  if (texts.length === 0) return [];
  const scratch = scratchOn(machine);
  const runs = new Map<string, { index: number; words: string[] }>();
  const indexes = texts.map(({ domain, lines }) => {
    const text = `$ORIGIN ${domain}\n${lines.toSorted().join('\n')}\n`;
    const path = join(scratch.folder, String(runs.size));
    // Validators take a signature of any key, whatever its flags, and so does -z.
    const run = runs.get(text) ?? { index: runs.size, words: ['dnssec-verify', '-z', '-o', domain, path] };
    if (!runs.has(text)) scratch.files.set(path, text);
    runs.set(text, run);
    return run.index;
  });
  const results = await machine.run([...runs.values()], scratch).catch((error: unknown) => {
    if (!(error instanceof MissingProgram)) throw error;
    throw new MissingProgram(
      'cannot find dnssec-verify, so no signature was validated',
      'install it (bind9-utils or bind-dnssec-utils), or add it to PATH',
    );
  });
  return texts.map(({ extent }, at) =>
    faultIn(must(results[must(indexes[at], 'a run')], 'its result'), extent),
  );
}

function faultIn(
  { ok, status, stdout, output }: ProgramResult,
  extent: SignedText['extent'],
): string | undefined {
  // The cause is on standard error, and standard output has only a summary.
  const said = output
    .slice(stdout.length)
    .split('\n')
    .find((line) => !NO_NEWS.test(line));
  if ((status !== 1 && !(ok && KEYS_ARE_SIGNED.test(output))) || !/^Loading zone/m.test(output)) {
    throw new EnvironmentError(
      `dnssec-verify failed, so no signature was validated${said === undefined ? '' : `: ${said}`}`,
      'check that the first dnssec-verify on PATH runs, and is that of BIND 9.18 or later',
    );
  }
  if (ok) return undefined;
  if (KEYS_ARE_NOT_SIGNED.test(output)) return 'no valid signature covers its DNSKEY';
  if (!KEYS_ARE_SIGNED.test(output)) return said ?? 'dnssec-verify refuses it';
  if (extent === 'keys') return undefined;
  const bad = new Set(
    Array.from(output.matchAll(BAD_RRSET), ([, owner = '', type = '']) => `${owner} ${type}`),
  );
  if (bad.size > 0) return `no valid signature covers ${series([...bad], 'and', MOST_NAMED)}`;
  // A part of a zone has gaps in its chain of NSEC records.
  return extent === 'zone' ? (said ?? 'dnssec-verify refuses it') : undefined;
}
