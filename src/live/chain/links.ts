// What a deploy does to each DS RRset and to the keys that it names, and whether the two still meet.
import { groupBy } from '../../base/collections';
import { dsMatches, hasKnownDigest } from '../../dns/dnssec';
import { formatDuration } from '../../dns/duration';
import { absolute } from '../../dns/name';
import { fieldAt, rdataText, type Rdata } from '../../dns/rdata';
import { zoneKey, type ZoneId } from '../../dns/zone-id';
import type { Plan } from '../../inspect/diff/plan';
import { isSigned } from '../../pipeline/model/chain';
import { signingOf } from '../../pipeline/model/options';
import type { Observation } from '../deploy/observe/observation';
import type { Wanted } from '../deploy/wanted';
import { Apex, type Apexes } from './keys';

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
          isParentSigned: isSigned(parent) || seen.willBeDeclared.get(zoneKey(parent))?.isSigned === true,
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

export function addedTo({ before, after }: Link): Rdata[] {
  const known = new Set(before.map(rdataText));
  return after.filter((ds) => !known.has(rdataText(ds)) && hasKnownDigest(ds));
}

/** Why resolvers would fail for the child. `secondaries` are by their names. */
export function breakIn(
  link: Link,
  primary: Apexes,
  secondaries: ReadonlyMap<string, Apexes>,
): string | undefined {
  const { served, before, after, cachedFor, loss, presigned } = link;
  const apexOn = (apexes: Apexes): Apex | undefined => served && apexes.get(zoneKey(served));
  const old = apexOn(primary);
  const now = presigned ?? (loss ? undefined : old);
  const added = addedTo(link);
  const wasWhole = leadsOn(before, old);
  // No resolver follows a DS of an unsigned parent, so one that was wrong already stops no deploy.
  if (!link.isParentSigned && !wasWhole && added.length === 0) return undefined;

  if (after.some(hasKnownDigest)) {
    if (loss) return `it ${loss}, and its DS stays`;
    if (!now?.signingKeys.length) return 'it has a DS, and is not served with keys yet';
    const stray = added.find((ds) => !now.has(ds));
    if (stray) return `the DS with the key tag ${fieldAt(stray, 0)} matches no key that it serves`;
    if (!leadsOn(after, now)) return 'no DS matches a key that signs it';
    for (const [name, apexes] of added.length > 0 && !presigned ? secondaries : []) {
      const copy = apexOn(apexes);
      if (copy && !leadsOn(after, copy)) return `${name} does not serve the key of its DS yet`;
    }
  }
  if (!wasWhole || leadsOn(before, now)) return undefined;
  return `it ${loss ?? 'would get other keys'}, and resolvers keep its old DS for up to ${formatDuration(cachedFor)}`;
}

/** Validators go by the strongest type of digest alone (RFC 4509, section 3), and need one DS of that to match. */
function leadsOn(rrset: readonly Rdata[], apex: Apex | undefined): boolean {
  if (!apex) return false;
  const typeOf = (ds: Rdata): number => Number(fieldAt(ds, 2));
  const strongest = Math.max(...rrset.filter(hasKnownDigest).map(typeOf));
  const keys = apex.signingKeys;
  return rrset.some((ds) => typeOf(ds) === strongest && keys.some((key) => dsMatches(ds, apex.domain, key)));
}
