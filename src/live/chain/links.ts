// What a deploy does to each DS RRset and to the keys that it names, and whether the two still meet.
import { groupBy } from '../../base/collections';
import { Apex, heededAmong } from '../../dns/apex';
import { hasKnownDigest } from '../../dns/dnssec';
import { formatDuration } from '../../dns/duration';
import { absolute } from '../../dns/name';
import { fieldAt, rdataText, type Rdata } from '../../dns/rdata';
import { zoneKey, zoneName, type ZoneId } from '../../dns/zone-id';
import type { Plan } from '../../inspect/diff/plan';
import { isSigned } from '../../pipeline/model/chain';
import { signingOf } from '../../pipeline/model/options';
import type { Observation } from '../deploy/observe/observation';
import type { Wanted } from '../deploy/wanted';
import type { Apexes } from './apexes';

/** The DS RRset for a zone that the project has, or that the deploy removes. */
export interface Link {
  readonly child: ZoneId;
  /** The child as it is served now, which may be in another view. */
  readonly served: ZoneId | undefined;
  readonly before: readonly Rdata[];
  readonly after: readonly Rdata[];
  /** For how many seconds resolvers may keep `before`. */
  readonly cachedFor: number;
  readonly isParentSigned: boolean;
  /** The deploy changes neither the DS RRset, nor the child, nor whether the parent is signed. */
  readonly isUntouched: boolean;
  /** What the deploy does to the keys that are served, if it does not keep them. */
  readonly loss: string | undefined;
  /** That of a child which has its signatures among its records. */
  readonly presigned: Apex | undefined;
}

export function linksOf(seen: Observation, wanted: Wanted, diff: Plan): Link[] {
  const changes = new Map(diff.zones.map((change) => [zoneKey(change), change.rrsets]));
  let live: Map<string, ZoneId[]> | undefined;
  return wanted.zones.flatMap((parent) => {
    const { content, domain, view } = parent;
    const changed = (changes.get(zoneKey(parent)) ?? []).filter(({ type }) => type === 'DS');
    if (changed.length + content.ofType('DS').length === 0) return [];
    live ??= groupBy(
      [...seen.zones.values()].filter((zone) => zone.live),
      (zone) => zone.domain,
    );
    const isParentSigned = isSigned(parent) || seen.willBeDeclared.get(zoneKey(parent))?.isSigned === true;
    const wasParentSigned = seen.declared.get(zoneKey(parent))?.isSigned === true;
    const byOwner = new Map(changed.map((change) => [change.owner, change]));
    const owners = new Set([...content.ofType('DS'), ...changed].map(({ owner }) => owner));
    return [...owners].flatMap((owner): Link[] => {
      const child = { domain: absolute(owner, domain), view };
      const copies = live?.get(child.domain) ?? [];
      // A zone that moves into views, or out of them, takes its keys along.
      const served = copies.find((one) => one.view === view) ?? copies.find((one) => !wanted.zone(one));
      const zone = wanted.zone(child);
      // A child that goes with all its records in the parent leaves nothing to validate.
      if (!zone && !(served && content.at(owner).some(({ type }) => type === 'NS' || type === 'DS')))
        return [];
      const after = content.find(owner, 'DS').map(({ data }) => data);
      const change = byOwner.get(owner);
      const isPresigned = zone && !signingOf(zone.options) && isSigned(zone);
      return [
        {
          child,
          served,
          before: change ? [...change.kept, ...change.removed.map(({ data }) => data)] : after,
          after,
          cachedFor: change?.cachedFor ?? 0,
          isParentSigned,
          isUntouched: !change && !changes.has(zoneKey(child)) && isParentSigned === wasParentSigned,
          loss: !zone ? 'is removed' : isPresigned ? undefined : lossOfKeys(seen, served, child),
          presigned: isPresigned ? new Apex(child.domain, zone.content.records) : undefined,
        },
      ];
    });
  });
}

function lossOfKeys(seen: Observation, served: ZoneId | undefined, child: ZoneId): string | undefined {
  const [old, now] = [served && seen.declared.get(zoneKey(served)), seen.willBeDeclared.get(zoneKey(child))];
  if (!now?.isSigned) return 'would not be signed';
  const keeps = old?.entryKeys?.every((key) => now.entryKeys?.includes(key)) ?? true;
  return keeps ? undefined : 'would get other keys';
}

/** Whether the DS RRset gets other members, and does not just go. */
export function isReplaced({ before, after }: Link): boolean {
  const textOf = (rrset: readonly Rdata[]): string => rrset.map(rdataText).sort().join();
  return after.length > 0 && textOf(before) !== textOf(after);
}

export interface Verdict {
  /** Why the deploy would make resolvers fail for the child. */
  readonly why?: string;
  /** What is amiss, and no reason to refuse. */
  readonly remark?: string;
}

/** `secondaries` are by their names. */
export function verdictOnLink(
  link: Link,
  primary: Apexes,
  secondaries: ReadonlyMap<string, Apexes>,
): Verdict {
  const { child, served, before, after, cachedFor, loss, presigned } = link;
  const apexOn = (apexes: Apexes): Apex | undefined => served && apexes.get(zoneKey(served));
  const old = apexOn(primary);
  const now = presigned ?? (loss ? undefined : old);
  const wasWhole = leadsOn(before, old);
  const known = new Set(before.map(rdataText));
  const added = after.filter((ds) => hasKnownDigest(ds) && !known.has(rdataText(ds)));
  // No resolver follows a DS of an unsigned parent, so one that was wrong already stops no deploy.
  if (!link.isParentSigned && !wasWhole && added.length === 0) return {};

  const why = after.some(hasKnownDigest) ? whyUnreached(after, now, loss) : undefined;
  if (why !== undefined) {
    return link.isUntouched && old && !wasWhole
      ? {
          remark: `Validating resolvers already fail for ${zoneName(child)}, since no DS matches a key that signs it. This deploy does not mend that; nozone ds shows the keys.`,
        }
      : { why };
  }
  if (wasWhole && !leadsOn(before, now))
    return {
      why: `it ${loss ?? 'would get other keys'}, and resolvers keep its old DS for up to ${formatDuration(cachedFor)}`,
    };
  for (const [name, apexes] of isReplaced(link) && after.some(hasKnownDigest) && !presigned
    ? secondaries
    : []) {
    const copy = apexOn(apexes);
    if (copy && !leadsOn(after, copy)) return { why: `${name} does not serve the key of its DS yet` };
  }
  // A DS may come before its key (RFC 6781, section 4.1.2).
  const early = added.find((ds) => !now?.has(ds));
  if (!early) return {};
  return {
    remark: `The new DS of ${zoneName(child)} with the key tag ${fieldAt(early, 0)} matches no served key, but another does.`,
  };
}

function whyUnreached(
  rrset: readonly Rdata[],
  apex: Apex | undefined,
  loss: Link['loss'],
): string | undefined {
  if (loss) return `it ${loss}, and its DS stays`;
  if (!apex?.signingKeys.length) return 'it has a DS, and is not served with keys yet';
  if (leadsOn(rrset, apex)) return undefined;
  const stray = heededAmong(rrset).find((ds) => !apex.has(ds));
  return stray
    ? `the DS with the key tag ${fieldAt(stray, 0)} matches no key that it serves`
    : 'no DS matches a key that signs it';
}

function leadsOn(rrset: readonly Rdata[], apex: Apex | undefined): boolean {
  return apex !== undefined && apex.entriesFrom(rrset).length > 0;
}
