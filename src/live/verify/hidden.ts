// A server answers from the nearest zone that it has, so one of its own hides records that a transfer still shows.
import { groupBy } from '../../base/collections';
import { absolute, APEX, labelsOf, withAncestors, withoutFinalDot, type Name } from '../../dns/name';
import { zoneKey, type ZoneId } from '../../dns/zone-id';
import { queryAllowingMalformed, type Server } from '../../host/dig';
import type { SideZone } from '../../inspect/diff/side';
import type { Namespace } from '../../pipeline/model/namespace';
import { servedSerial } from '../../servers/common/dig';

/** Each costs a round trip, which a large zone on a distant server could not afford for all of its names. */
const MOST_NAMES_ASKED = 100;

/** By the `zoneKey` of the project's zone: the domains of the server's zones that hide records of it. */
export type HidingDomains = ReadonlyMap<string, readonly Name[]>;

export function hidingAmong(onServer: readonly ZoneId[], namespaces: readonly Namespace[]): HidingDomains {
  const byView = new Map(namespaces.map((namespace) => [namespace.view, namespace]));
  const hiding = onServer.flatMap(({ domain, view }) => {
    const hidden = zoneHiddenBy(domain, byView.get(view));
    return hidden ? { key: zoneKey(hidden), domain } : [];
  });
  return new Map(
    Array.from(
      groupBy(hiding, ({ key }) => key),
      ([key, own]) => [key, own.map(({ domain }) => domain)],
    ),
  );
}

/** From outside, a zone shows only by its answer to a question for its SOA. */
export function askForHiding(server: Server, zones: readonly SideZone[]): HidingDomains {
  const suspects = zones.flatMap((zone) => suspectsIn(zone).map((domain) => ({ domain, view: zone.view })));
  const replies = queryAllowingMalformed(
    server,
    suspects.map(({ domain }) => ({ name: domain, type: 'SOA' })),
  );
  const onServer = suspects.filter(({ domain }, index) => {
    const reply = replies[index];
    return reply && servedSerial(reply, domain) !== undefined;
  });
  return hidingAmong(
    onServer,
    zones.flatMap(({ provenance }) => provenance?.namespace ?? []),
  );
}

/** Follows the hidden zone's domain, in a sentence. */
export function hiddenText(domain: Name): string {
  return `has records that are not served: the server answers for ${withoutFinalDot(domain)} from a zone of its own`;
}

/** The names nearest to the apex come first, since a zone there hides the most. */
function suspectsIn({ domain, records, provenance }: SideZone): Name[] {
  if (provenance?.zone.isCatalog) return [];
  return Array.from(new Set(records.flatMap(({ owner }) => withAncestors(owner))), (owner) => ({
    name: absolute(owner, domain),
    depth: labelsOf(owner).length,
  }))
    .filter(({ name }) => name !== domain)
    .sort((a, b) => a.depth - b.depth)
    .slice(0, MOST_NAMES_ASKED)
    .map(({ name }) => name);
}

/** None if the project delegates the domain, has a zone for it, or has no name at or below it. */
function zoneHiddenBy(domain: Name, namespace: Namespace | undefined): ZoneId | undefined {
  const lookup = namespace?.lookup(domain);
  return lookup?.kind === 'found' && lookup.owner !== APEX ? lookup.zone : undefined;
}
