// Puts a zone's name servers, and their glue, into its parent.
import { APEX, isWithin, relative, withoutFinalDot, type Name } from '../../dns/name';
import { rdataText } from '../../dns/rdata';
import { isAddress, type Namespace } from '../model/namespace';
import type { BuiltRecord } from '../model/record';
import type { Zone } from '../model/zone';
import type { Origin } from '../sections/draft';
import { Additions, withAbsoluteNames } from './additions';

export function deriveDelegations(namespace: Namespace): Namespace {
  const additions = new Additions();
  for (const zone of namespace.zones) {
    const parent = zone.delegate && namespace.parentOf(zone);
    if (!parent) continue;
    delegate(zone, parent, { section: 'delegate', at: zone.delegate.at, rank: 0 }, namespace, additions);
  }
  return additions.applyTo(namespace);
}

/** A base may ask for delegation wherever it can be had, so one domain with a parent, in one view, is enough. */
export function checkParentsExist(namespaces: readonly Namespace[]): void {
  const asking = namespaces.flatMap((namespace) =>
    namespace.zones.flatMap((zone) =>
      zone.delegate?.isInherited === false
        ? { zone, at: zone.delegate.at, hasParent: namespace.domainAbove(zone.domain) !== undefined }
        : [],
    ),
  );
  const answered = new Set(asking.filter(({ hasParent }) => hasParent).map(({ at }) => at));
  for (const { zone, at } of asking.filter((request) => !answered.has(request.at))) {
    zone.report({
      rule: 'no-parent',
      at,
      message: `no domain of the project lies above ${withoutFinalDot(zone.domain)}, so there is nothing to delegate it from`,
      hint: 'add the parent domain to the project, or remove delegate and tell its operator the name servers',
    });
  }
}

export function delegate(
  child: Zone,
  parent: Zone,
  origin: Origin,
  namespace: Namespace,
  additions: Additions,
): void {
  const servers = child.content.find(APEX, 'NS').map((record) => withAbsoluteNames(record, child));
  for (const server of servers) additions.add(parent, { ...server, origin });
  for (const name of servers.map(({ data }) => rdataText(data))) {
    const home = isWithin(name, child.domain) ? namespace.zoneOf(name) : undefined;
    if (!home) continue;
    const glue = addressesAt(home, name).map((record) => withAbsoluteNames(record, home));
    checkGlueAgrees(parent, name, glue, origin);
    for (const record of glue) additions.add(parent, { ...record, origin });
  }
}

function addressesAt({ content, domain }: Zone, name: Name): BuiltRecord[] {
  return content.at(relative(name, domain)).filter(isAddress);
}

/** Glue that was written by hand and has gone stale must not be pooled with the child's. */
function checkGlueAgrees(parent: Zone, name: Name, glue: readonly BuiltRecord[], { at }: Origin): void {
  const addresses = new Set(glue.map(({ data }) => rdataText(data)));
  const stale = addressesAt(parent, name).find(({ data }) => !addresses.has(rdataText(data)));
  if (!stale || glue.length === 0) return;
  parent.report({
    rule: 'machine-conflict',
    at: stale.at,
    message: `this gives ${withoutFinalDot(name)} the address ${rdataText(stale.data)}, which its own zone does not`,
    hint: 'remove this entry: delegate brings the glue',
    notes: [{ at, message: 'the zone is delegated here' }],
  });
}
