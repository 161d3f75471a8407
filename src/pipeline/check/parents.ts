// Whether a domain and the domain of the project above it agree.
import { series } from '../../base/diagnostics/wording';
import { APEX, parentOf, relative, type Name } from '../../dns/name';
import { rdataText } from '../../dns/rdata';
import { cutAbove, isAddress, type Namespace } from '../model/namespace';
import type { ZoneRecord } from '../model/record';
import type { Zone } from '../model/zone';
import { targetOf } from './follow';
import { fullName, mayLack, notesAt } from './rule';

const MOST_NAMED = 4;

export function checkParent(child: Zone, namespace: Namespace): void {
  const above = parentOf(child.domain);
  const parent = above === undefined ? undefined : namespace.zoneOf(above);
  if (!parent || child.isCatalog || child.content.isInDoubt(APEX)) return;
  const owner = relative(child.domain, parent.domain);
  const servers = child.content.find(APEX, 'NS');
  if (servers.length === 0 || parent.content.isInDoubt(owner)) return;

  const cut = cutAbove(parent.content, owner);
  if (cut?.kind !== 'delegated') {
    if (!mayLack(parent, owner)) reportMissing(child, parent, owner);
  } else if (cut.records[0]?.owner === owner) {
    // Otherwise a zone that the project does not have stands between the two.
    compareServers(child, servers, parent, cut.records);
    for (const server of cut.records) compareGlue(child, parent, targetOf(server, parent));
  }
}

function reportMissing(child: Zone, parent: Zone, owner: Name): void {
  const [signer] = parent.content.find(owner, 'DS');
  child.report({
    rule: 'missing-delegation',
    at: child.at,
    message: `${fullName(APEX, parent)} does not delegate ${fullName(APEX, child)}`,
    hint: 'give this zone delegate: true, or give the parent NS records for it',
    notes: [
      { at: parent.at, message: 'the parent is listed here' },
      ...(signer ? [{ at: signer.origin.at, message: 'this DS record has no NS records beside it' }] : []),
    ],
  });
}

function compareServers(
  child: Zone,
  servers: readonly ZoneRecord[],
  parent: Zone,
  delegation: readonly ZoneRecord[],
): void {
  const own = new Set(servers.map((record) => targetOf(record, child)));
  const delegated = new Set(delegation.map((record) => targetOf(record, parent)));
  const extra = delegation.find((record) => !own.has(targetOf(record, parent)));
  const [first] = delegation;
  if (!first || (!extra && own.size === delegated.size)) return;
  const list = (names: ReadonlySet<Name>): string =>
    series([...names].map((name) => fullName(name, child)).sort(), 'and', MOST_NAMED);
  parent.report({
    rule: 'delegation-mismatch',
    at: (extra ?? first).at,
    message: `${fullName(APEX, child)} is delegated to ${list(delegated)}, but itself names ${list(own)}`,
    hint: 'make the two the same; or remove these records, and give the child delegate: true',
    notes: notesAt(servers, 'the child names a server here'),
  });
}

function compareGlue(child: Zone, parent: Zone, server: Name): void {
  const owner = relative(server, child.domain);
  if (mayLack(child, owner)) return;
  const addresses = child.content.at(owner).filter(isAddress);
  const [first] = addresses;
  const known = new Set(addresses.map(({ data }) => rdataText(data)));
  const glue = parent.content.at(relative(server, parent.domain)).filter(isAddress);
  const stale = glue.find(({ data }) => !known.has(rdataText(data)));
  if (!stale || !first) return;
  parent.report({
    rule: 'delegation-mismatch',
    at: stale.at,
    message: `the glue for ${fullName(server, parent)} is ${rdataText(stale.data)}, but its own zone gives it ${series([...known], 'and', MOST_NAMED)}`,
    hint: 'make the two the same; or remove the delegation and its glue, and give the child delegate: true',
    notes: [{ at: first.at, message: 'the child gives its address here' }],
  });
}
