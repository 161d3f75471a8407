// Finds a signature that its signer should have renewed by now.
import { groupBy } from '../../base/collections';
import { attempt, Invalid } from '../../base/errors';
import { MOST_BACKDATING } from '../../dns/dnssec';
import { APEX } from '../../dns/name';
import { fieldAt } from '../../dns/rdata';
import { rrsetKey, type DnsRecord, type RRsetId } from '../../dns/rrset';
import { parseTime } from '../../dns/types/dnssec-kinds';
import type { Signing } from '../../pipeline/model/options';
import { TARGETS } from '../../servers/targets';
import { bodyOf, optionValue } from '../../syntax/named-conf/syntax';
import { parseConfDuration } from '../../syntax/named-conf/values';

const HOUR = 3600;
const DAY = 24 * HOUR;
/** BIND's `signatures-refresh`, where a policy does not say. */
const USUAL_REFRESH = 5 * DAY;

export interface Signature extends RRsetId {
  /** In seconds since 1970, like `inception`. */
  readonly expiration: number;
  readonly inception: number;
}

/** What the project says of a zone's signer. */
export interface Signer {
  readonly signing: Signing | undefined;
  /** That of each primary, where it is given. */
  readonly versions: readonly (string | undefined)[];
}

/** The signature with which the first RRset is lost, if that is overdue. */
export function overdueSignature(
  records: readonly DnsRecord[],
  signer: Signer,
  now: number,
): Signature | undefined {
  const lasting = Array.from(groupBy(records.flatMap(signatureIn), rrsetKey).values(), (ofRRset) =>
    ofRRset.reduce((a, b) => (b.expiration > a.expiration ? b : a)),
  );
  const soa = lasting.find(({ owner, type }) => owner === APEX && type === 'SOA');
  if (!soa) return undefined;
  const first = lasting.reduce((a, b) => (b.expiration < a.expiration ? b : a), soa);
  const longestTtl = records.reduce((most, { ttl }) => Math.max(most, ttl), 0);
  // The SOA's signature shows the policy's validity, since signers add no jitter to it.
  const margin = marginFor(soa.expiration - soa.inception, longestTtl, signer);
  return first.expiration - now < margin ? first : undefined;
}

function signatureIn({ owner, type, data }: DnsRecord): Signature | [] {
  if (type !== 'RRSIG') return [];
  const [expiration, inception] = [
    attempt(parseTime, fieldAt(data, 4)),
    attempt(parseTime, fieldAt(data, 5)),
  ];
  if (expiration instanceof Invalid || inception instanceof Invalid) return [];
  return { owner, type: fieldAt(data, 0), expiration, inception };
}

/** The time that a healthy signer leaves on every signature, with room to spare. */
function marginFor(span: number, longestTtl: number, { signing, versions }: Signer): number {
  const validity = Math.max(span - MOST_BACKDATING, 0);
  const late = TARGETS.flatMap(({ driver }) => driver.renewsLate ?? []).find(
    ({ backdating }) => (span - backdating) % HOUR === 0,
  );
  if (late) {
    const mayBeLate = versions.some((version) => version === undefined || late.versions.includes(version));
    // Later versions add a tenth of the validity.
    return Math.min(validity / 10, mayBeLate ? longestTtl : 2 * DAY);
  }
  if (signing?.definition) {
    const refresh = attempt(
      parseConfDuration,
      optionValue(bodyOf(signing.definition), 'signatures-refresh') ?? '',
    );
    return (refresh instanceof Invalid ? USUAL_REFRESH : refresh) / 2;
  }
  return signing?.policy === 'default'
    ? Math.min(validity / 5, USUAL_REFRESH / 2)
    : Math.min(validity / 20, 2 * DAY);
}
