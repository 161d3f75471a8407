// Whether a validating resolver takes what a server has of a zone, now and until its signer's next turn.
import { append, groupBy } from '../../base/collections';
import { series } from '../../base/diagnostics/wording';
import { EnvironmentError } from '../../base/errors';
import type { Machine } from '../../base/machine';
import { Apex, heededAmong } from '../../dns/apex';
import { hasKnownDigest } from '../../dns/dnssec';
import { roughDuration } from '../../dns/duration';
import { withoutFinalDot } from '../../dns/name';
import { fieldAt, type Rdata } from '../../dns/rdata';
import { zoneKey } from '../../dns/zone-id';
import { serialAmong, type SideZone } from '../../inspect/diff/side';
import { signingOf } from '../../pipeline/model/options';
import { zoneFileOf } from '../deploy/plan/old-data';
import { isToBeSigned, type ServedZone } from './compare-server';
import { overdueSignature, type Signature, type Signer } from './expiry';
import { validateSignatures, type SignedText } from './validate';

export interface DnssecFault {
  /** Resolvers refuse it now, or will soon. */
  readonly kind: 'bogus' | 'expiring';
  /** Follows the domain, in a sentence. */
  readonly text: string;
}

export interface DnssecReport {
  /** The worst comes first. */
  readonly faults: ReadonlyMap<ServedZone, readonly DnssecFault[]>;
  /** The zones whose signatures were left unchecked because of `error`. */
  readonly unvalidated: ReadonlySet<ServedZone>;
  readonly error?: EnvironmentError | undefined;
  readonly remarks: readonly string[];
}

/** A DS RRset for a zone. */
export interface Anchor {
  /** Who has it, as in "the DS in the project". */
  readonly place: string;
  readonly ds: readonly Rdata[];
}

/** One server's copy of a zone. */
interface ServerCopy {
  readonly server: string;
  readonly finding: ServedZone;
  readonly apex: Apex;
}

interface Job extends SignedText {
  readonly finding: ServedZone;
  readonly describe: (fault: string) => string;
}

/** `served` has the zones of each server, by its name. */
export async function checkDnssec(
  machine: Machine,
  served: ReadonlyMap<string, readonly ServedZone[]>,
  anchorsOf: (zone: SideZone) => readonly Anchor[],
  versions: Signer['versions'],
): Promise<DnssecReport> {
  const checks = new Checks(machine.now() / 1000, versions);
  const copies = [...served].flatMap(([server, findings]) =>
    findings.map((finding) => ({
      server,
      finding,
      apex: new Apex(finding.zone.domain, finding.signed?.records ?? []),
    })),
  );
  for (const copy of copies) checks.add(copy, anchorsOf(copy.finding.zone));
  const signed = copies.filter(({ finding }) => isToBeSigned(finding.zone));
  for (const own of groupBy(signed, ({ finding }) => zoneKey(finding.zone)).values()) checks.compareKeys(own);
  const { faults, jobs } = checks;
  const remarks = [...checks.remarks];
  try {
    const verdicts = await validateSignatures(machine, jobs);
    for (const [index, { finding, describe }] of jobs.entries()) {
      const [fault, known] = [verdicts[index], faults.get(finding) ?? []];
      if (fault !== undefined && !known.some(({ kind }) => kind === 'bogus'))
        faults.set(finding, [{ kind: 'bogus', text: describe(fault) }, ...known]);
    }
    return { faults, unvalidated: new Set(), remarks };
  } catch (error) {
    if (!(error instanceof EnvironmentError)) throw error;
    return { faults, unvalidated: new Set(jobs.map(({ finding }) => finding)), error, remarks };
  }
}

/** Does what needs no cryptography, and lists the rest as jobs. */
class Checks {
  readonly faults = new Map<ServedZone, DnssecFault[]>();
  readonly jobs: Job[] = [];
  readonly remarks = new Set<string>();

  constructor(
    private readonly now: number,
    private readonly versions: Signer['versions'],
  ) {}

  add({ finding, apex }: ServerCopy, all: readonly Anchor[]): void {
    const { zone, signed, method, unsigned, isUnsigned } = finding;
    const anchors = all.filter(({ ds }) => ds.some(hasKnownDigest));
    for (const anchor of anchors) this.follow(finding, apex, anchor);
    if (!signed || isUnsigned) return;
    const signing = zone.provenance && signingOf(zone.provenance.zone.options);
    // A zone that the project unsigns passes through states that only a DS would make harmful.
    const isSignedElsewhere =
      !signing && ['SOA', 'DNSKEY'].every((type) => apex.signaturesOver(type).length > 0);
    if (anchors.length === 0 && !isToBeSigned(zone) && !isSignedElsewhere) return;

    const [bare] = unsigned;
    if (bare) this.fail(finding, `does not validate: no signature covers ${bare.owner} ${bare.type}`);
    const overdue = overdueSignature(signed.records, { signing, versions: this.versions }, this.now);
    if (overdue) append(this.faults, finding, expiryFault(overdue, this.now));
    this.jobs.push({
      finding,
      domain: zone.domain,
      lines: signed.lines,
      extent: method === 'transfer' ? 'zone' : 'rrsets',
      describe: (fault) => `does not validate: ${fault}`,
    });
  }

  /** A resolver may have a zone's keys from one server and its records from another (RFC 8901, section 3). */
  compareKeys(copies: readonly ServerCopy[]): void {
    for (const { finding, apex } of copies) {
      const others = copies
        .filter((other) => other.apex !== apex && other.apex.lacksKeysOf(apex))
        .map(({ server }) => server);
      if (others.length === 0) continue;
      const text = `is signed with a key that is not served by ${series(others, 'or')}: let one primary sign it, or give all the same keys`;
      this.faults.set(finding, [{ kind: 'bogus', text }, ...(this.faults.get(finding) ?? [])]);
    }
  }

  private follow(finding: ServedZone, apex: Apex, { place, ds }: Anchor): void {
    const { domain } = apex;
    const entries = apex.entriesFrom(ds);
    if (entries.length === 0) {
      this.fail(finding, whyUnreached(apex, { place, ds: heededAmong(ds) }));
      return;
    }
    const spare = ds.filter((one) => hasKnownDigest(one) && !apex.has(one));
    if (spare.length > 0)
      this.remarks.add(
        `A DS of ${withoutFinalDot(domain)} ${place} (${tagsOf(spare)}) matches no served key, but another does.`,
      );
    // dnssec-verify is content with any key's signature, so it is shown only those that count.
    const shown = apex.asSignedBy(entries);
    if (shown.length === apex.records.length) return;
    this.jobs.push({
      finding,
      domain,
      lines: [zoneFileOf(domain, shown, serialAmong(shown))],
      extent: 'keys',
      describe: (fault) => `does not validate from the DS ${place}: ${fault}`,
    });
  }

  private fail(finding: ServedZone, text: string): void {
    append(this.faults, finding, { kind: 'bogus', text });
  }
}

function whyUnreached(apex: Apex, { place, ds }: Anchor): string {
  if (apex.rdata('DNSKEY').length === 0)
    return `is not signed, though it has a DS ${place}: sign it again, or remove the DS`;
  return ds.some((one) => apex.has(one))
    ? `is not signed with a key that the DS ${place} names (${tagsOf(ds)})`
    : `has no key that matches the DS ${place} (${tagsOf(ds)}); nozone ds prints the right one`;
}

function tagsOf(ds: readonly Rdata[]): string {
  const tags = [...new Set(ds.map((one) => fieldAt(one, 0)))];
  return `key ${tags.length === 1 ? 'tag' : 'tags'} ${series(tags, 'and')}`;
}

function expiryFault({ owner, type, expiration }: Signature, now: number): DnssecFault {
  const time = `${new Date(expiration * 1000).toISOString().slice(0, 16).replace('T', ' ')} UTC`;
  const advice = 'see that the primary signs, and that this server fetches from it';
  if (expiration < now)
    return { kind: 'bogus', text: `has a signature that expired at ${time} (${owner} ${type}): ${advice}` };
  const left = roughDuration(expiration - now);
  return { kind: 'expiring', text: `has a signature that expires in ${left} (${owner} ${type}): ${advice}` };
}
