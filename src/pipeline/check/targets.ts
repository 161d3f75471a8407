// Where the names in records lead. Each gets one diagnostic at most.
import type { Problem } from '../../base/diagnostics/problem';
import { closest } from '../../base/diagnostics/wording';
import { absolute, APEX, isAbsolute, isWithin, parentOf, ROOT, type Name } from '../../dns/name';
import { ADDRESS_TYPES } from '../../dns/rrset';
import type { Reference } from '../model/content';
import { isAddress, type Lookup, type Namespace } from '../model/namespace';
import type { Zone } from '../model/zone';
import { isCname } from './aliases';
import { lacksGlue } from './delegations';
import {
  followDnames,
  absoluteTarget,
  ADDRESS_HINT,
  addressIn,
  addressMessage,
  isUnknownTarget,
  unknownTarget,
} from './follow';
import { isServerWithoutAddress } from './name-servers';
import { fullName, mayLack } from './rule';

type LookupInProject = Exclude<Lookup, { kind: 'outside' }>;

/** The types whose target must itself have the addresses (RFC 2181, RFC 2782). */
const SERVER_TYPES = new Set(['MX', 'NS', 'SRV']);

export function checkTargets(zone: Zone, namespace: Namespace): void {
  for (const reference of zone.content.references) {
    const { record, name, written, role } = reference;
    if (role === 'mailbox' && isUnknownMailDomain(zone, namespace, written))
      zone.report(unknownTarget(zone, reference));
    if (role === 'mailbox' || role === 'other' || name === ROOT) continue;
    // What `delegate` copies is checked in the zone that it comes from.
    if (record.origin.section === 'delegate') continue;
    const problem = isUnknownTarget(zone, namespace, written)
      ? unknownTarget(zone, reference)
      : targetProblem(zone, reference, namespace);
    if (problem) zone.report(problem);
  }
}

/** `joe.example.net` without its final dot. */
function isUnknownMailDomain(zone: Zone, namespace: Namespace, mailbox: Name): boolean {
  return isUnknownTarget(zone, namespace, parentOf(mailbox) ?? APEX);
}

function targetProblem(zone: Zone, reference: Reference, namespace: Namespace): Problem | undefined {
  const { record, name, written, at } = reference;
  const isServer = SERVER_TYPES.has(record.type);
  const found = namespace.lookupFrom(zone, name);
  if (found.kind === 'outside') {
    const address = isAbsolute(written) ? addressIn(written) : undefined;
    const rule = isServer ? 'target-without-address' : 'dangling-target';
    return address ? { rule, at, message: addressMessage(address), hint: ADDRESS_HINT } : undefined;
  }
  const problem = isServer
    ? serverProblem(reference, found)
    : danglingProblem(reference, followDnames(found, namespace));
  return problem && !isExempt(zone, reference, found) ? problem : undefined;
}

function serverProblem(reference: Reference, found: LookupInProject): Problem | undefined {
  const { record, at } = reference;
  const { zone, owner } = found;
  if (found.kind === 'delegated') return undefined;
  if (found.kind === 'missing' || found.records.length === 0) return danglingProblem(reference, found);
  if (found.records.some(isAddress)) return undefined;
  const alias = found.kind === 'redirected' ? found.records[0] : found.records.find(isCname);
  if (alias && !zone.content.isInDoubt(owner)) {
    return {
      rule: 'target-is-alias',
      at,
      message: `this ${record.type} record points at ${fullName(owner, zone)}, which is an alias`,
      hint: isCname(alias)
        ? `point at ${absoluteTarget(alias, zone)} instead, or give the name addresses in place of its CNAME`
        : 'point at the name that has the addresses',
      notes: [{ at: alias.origin.at, message: `its ${alias.type} comes from here` }],
    };
  }
  if (mayLack(zone, owner, ADDRESS_TYPES)) return undefined;
  return {
    rule: 'target-without-address',
    at,
    message: `this ${record.type} record points at ${fullName(owner, zone)}, which has no address`,
    hint: 'give that name a machine, or point at one that has an address',
  };
}

function danglingProblem({ record, at }: Reference, found: Lookup): Problem | undefined {
  if (found.kind === 'outside') return undefined;
  // A DNAME needs only names below its target.
  if (found.kind !== 'missing' && (found.records.length > 0 || record.type === 'DNAME')) return undefined;
  const { zone, owner } = found;
  if (mayLack(zone, owner, SERVER_TYPES.has(record.type) ? ADDRESS_TYPES : undefined)) return undefined;
  return {
    rule: 'dangling-target',
    at,
    message: `${fullName(owner, zone)} has no records in the zone ${fullName(APEX, zone)}`,
    hint: 'define that name, or point at one that exists',
    guess: () => {
      const meant = closest(owner, zone.content.byOwner.keys());
      return meant && absolute(meant, zone.domain);
    },
  };
}

/** Whether another rule reports this target, or it is meant to lead nowhere. */
function isExempt(zone: Zone, { record, name }: Reference, found: LookupInProject): boolean {
  // RFC 2317 gives every address an alias, whether or not it has a PTR.
  if (isCname(record) && found.zone !== zone && isWithin(zone.domain, 'in-addr.arpa.')) return true;
  if (zone.outsideServers.some((server) => server.name === name)) return true;
  return (
    isServerWithoutAddress(zone, name) ||
    isServerWithoutAddress(found.zone, found.owner) ||
    lacksGlue(zone, record)
  );
}
