// Whether a validating resolver takes what a server has of a zone, now and until its signer's next turn.
import { append } from '../../base/collections';
import { count, series } from '../../base/diagnostics/wording';
import { EnvironmentError } from '../../base/errors';
import type { Machine } from '../../base/machine';
import { dsMatches, hasKnownDigest, keyTag } from '../../dns/dnssec';
import { APEX, withoutFinalDot } from '../../dns/name';
import { fieldAt, type Rdata } from '../../dns/rdata';
import type { DnsRecord } from '../../dns/rrset';
import { serialAmong, type SideZone } from '../../inspect/diff/side';
import { signingOf } from '../../pipeline/model/options';
import { zoneFileOf } from '../deploy/plan/old-data';
import { isToBeSigned, type ServedZone } from './compare-server';
import { overdueSignature, type Signature, type Signer } from './expiry';
import { validate, type SignedText } from './validate';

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

interface Job extends SignedText {
  readonly finding: ServedZone;
  readonly describe: (fault: string) => string;
}

const KEY_TAG_FIELD = 6;
const SHA1 = '1';

export async function checkDnssec(
  machine: Machine,
  findings: readonly ServedZone[],
  anchorsOf: (zone: SideZone) => readonly Anchor[],
  versions: Signer['versions'],
): Promise<DnssecReport> {
  const checks = new Checks(machine.now() / 1000, versions);
  for (const finding of findings) checks.add(finding, anchorsOf(finding.zone));
  const { faults, jobs } = checks;
  const remarks = [...checks.remarks];
  try {
    const verdicts = await validate(machine, jobs);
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

  add(finding: ServedZone, all: readonly Anchor[]): void {
    const { zone, signed, method, unsigned, isUnsigned } = finding;
    const anchors = all.map((one) => ({ ...one, ds: heeded(one.ds) })).filter(({ ds }) => ds.length > 0);
    for (const anchor of anchors) this.follow(finding, anchor);
    if (!signed || isUnsigned) return;
    const signing = zone.provenance && signingOf(zone.provenance.zone.options);
    // A zone that the project unsigns passes through states that only a DS would make harmful.
    const isSignedElsewhere =
      !signing && ['SOA', 'DNSKEY'].every((type) => signaturesOver(signed.records, type).length > 0);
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

  /** One DS that leads to the keys is enough (RFC 4035, section 5.2). Rollovers and several signers rely on that. */
  private follow(finding: ServedZone, { place, ds }: Anchor): void {
    const { domain } = finding.zone;
    const apex = finding.signed?.records.filter(({ owner }) => owner === APEX) ?? [];
    const keys = apex.filter(({ type }) => type === 'DNSKEY').map(({ data }) => data);
    const named = keys.filter((key) => ds.some((one) => dsMatches(one, domain, key)));
    const tags = new Set(named.map((key) => String(keyTag(key))));
    const signatures = signaturesOver(apex, 'DNSKEY');
    const others = signatures.filter(({ data }) => !tags.has(fieldAt(data, KEY_TAG_FIELD)));
    const spare = ds.filter((one) => !named.some((key) => dsMatches(one, domain, key)));
    const notSigning = `is not signed with a key that the DS ${place} names (${tagsOf(ds)})`;
    if (keys.length === 0)
      this.fail(finding, `is not signed, though it has a DS ${place}: sign it again, or remove the DS`);
    else if (named.length === 0)
      this.fail(
        finding,
        `has no key that matches the DS ${place} (${tagsOf(ds)}); nozone ds prints the right one`,
      );
    else if (others.length === signatures.length) this.fail(finding, notSigning);
    else {
      if (spare.length > 0)
        this.remarks.add(
          `A DS of ${withoutFinalDot(domain)} ${place} (${tagsOf(spare)}) matches no served key, but another does.`,
        );
      if (others.length === 0) return;
      // dnssec-verify is content with any key's signature, so it is shown only those that count.
      const shown = apex.filter((record) => !others.includes(record));
      const lines = [zoneFileOf(domain, shown, serialAmong(shown))];
      this.jobs.push({
        finding,
        domain,
        lines,
        extent: 'keys',
        describe: (fault) => `does not validate from the DS ${place}: ${fault}`,
      });
    }
  }

  private fail(finding: ServedZone, text: string): void {
    append(this.faults, finding, { kind: 'bogus', text });
  }
}

/** Validators pass over a digest that they do not know, and over SHA-1 beside a better one (RFC 4509, section 3). */
function heeded(ds: readonly Rdata[]): Rdata[] {
  const known = ds.filter(hasKnownDigest);
  const strong = known.filter((one) => fieldAt(one, 2) !== SHA1);
  return strong.length > 0 ? strong : known;
}

function signaturesOver(records: readonly DnsRecord[], covered: string): DnsRecord[] {
  return records.filter(
    ({ owner, type, data }) => owner === APEX && type === 'RRSIG' && fieldAt(data, 0) === covered,
  );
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
  const minutes = Math.ceil((expiration - now) / 60);
  const left = minutes < 120 ? count(minutes, 'minute') : count(Math.round(minutes / 60), 'hour');
  return { kind: 'expiring', text: `has a signature that expires in ${left} (${owner} ${type}): ${advice}` };
}
