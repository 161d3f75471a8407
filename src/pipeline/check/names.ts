// The length of names, their international labels, and BIND's check-names.
import type { Place } from '../../base/file';
import { isHashedOwner, isHostName, isHostOwner, isMailboxName } from '../../dns/host-names';
import { labelFaults, NOT_AN_ENCODING, type LabelFault } from '../../dns/idna';
import {
  absolute,
  isAbsolute,
  isWildcard,
  isWithin,
  MAX_NAME_BYTES,
  wireLength,
  type Name,
} from '../../dns/name';
import { typeNamed } from '../../dns/types/table';
import { perContent, type Reference } from '../model/content';
import { settingOf } from '../model/options';
import type { Zone } from '../model/zone';
import { oddNamesOf, suspectNames } from './odd-names';
import { fullName, type Finding } from './rule';

const REVERSE_TREES = ['in-addr.arpa.', 'ip6.arpa.', 'ip6.int.'];
const SERVICE_DISCOVERY = /^(?:b|db|r|dr|lb)\._dns-sd\._udp\./;
const HOST_NAME_HINT = 'use letters, digits and hyphens, with no hyphen at either end of a label';
const LIFT_HINT = 'named: {check-names: warn} lets it load as it is';

/** A name that fits by itself may be too long once the domain is added. */
export function checkNameLengths(zone: Zone): void {
  const room = MAX_NAME_BYTES - wireLength(zone.domain) + 1;
  const { owners, references } = suspectNames(zone);
  const check = (name: Name, at: Place): void => {
    if (isAbsolute(name) || wireLength(name) <= room) return;
    zone.report({
      rule: 'name-length',
      at,
      message: `with its domain, this name is ${wireLength(absolute(name, zone.domain))} bytes long`,
      hint: `shorten it: a whole name has at most ${MAX_NAME_BYTES} bytes`,
    });
  };
  for (const owner of owners) check(owner, zone.content.at(owner)[0]?.origin.at ?? zone.at);
  for (const { name, at } of references) check(name, at);
}

/** Each forbidden label, at the first place that has it. */
const forbiddenLabelsOf = perContent((content) => {
  const { owners, references } = oddNamesOf(content);
  const found = new Map<string, Finding & { at: Place }>();
  const note = (fault: LabelFault, at: Place): void => {
    if (!found.has(fault.label)) found.set(fault.label, { at, ...labelFinding(fault) });
  };
  for (const owner of owners) {
    const origin = content.at(owner)[0]?.origin;
    if (origin) for (const fault of labelFaults(owner)) note(fault, origin.nameAt ?? origin.at);
  }
  // A provider may make a label of a customer's whole domain, which then only looks like an encoding.
  for (const { name, at } of references)
    for (const fault of labelFaults(name)) if (fault.reason !== NOT_AN_ENCODING) note(fault, at);
  return [...found.values()];
});

function labelFinding({ label, reason }: LabelFault): Finding {
  return {
    message: `IDNA2008 forbids the label ${label}: it ${reason}`,
    hint: 'use letters and digits, with hyphens between them; registries, certificate authorities and some clients refuse this name',
  };
}

export function checkInternationalLabels({ domain, at, content, report }: Zone): void {
  for (const fault of labelFaults(domain)) report({ rule: 'idna', at, ...labelFinding(fault) });
  for (const finding of forbiddenLabelsOf(content)) report({ rule: 'idna', ...finding });
}

/** BIND's check-names, which named applies to a primary zone and named-checkzone does not. */
export function checkHostNames(zone: Zone): void {
  const { content, domain, options } = zone;
  const level = settingOf(options, 'check-names') ?? 'fail';
  if (level !== 'ignore') checkHashedOwners(zone);
  if (level !== 'fail') return;
  const blame = (name: Name, at: Place, { message, hint }: Finding): void => {
    // Where the domain is at fault every name in it would be, so the domain is blamed once.
    const isDomainsFault = !isAbsolute(name) && !isHostName(domain);
    zone.report({
      rule: 'check-names',
      at: isDomainsFault ? zone.at : at,
      message,
      hint: `${hint}; ${LIFT_HINT}`,
    });
  };

  const { owners, references } = suspectNames(zone);
  for (const owner of owners) {
    const records = content.at(owner);
    const name = absolute(owner, domain);
    if (isHostName(name)) continue;
    const mailbox = records.find(({ type }) => typeNamed(type)?.mailboxOwner && !isMailboxName(name));
    if (mailbox) {
      blame(owner, mailbox.origin.at, {
        message: `${fullName(owner, zone)} is not a mailbox, so named refuses its ${mailbox.type} record`,
        hint: `after the first label, ${HOST_NAME_HINT}`,
      });
    }
    const record = records.find(({ type }) => typeNamed(type)?.hostOwner && !isHostOwner(name, type));
    if (!record) continue;
    blame(owner, record.origin.at, {
      message: `${fullName(owner, zone)} is not a host name, so named refuses its ${record.type} record`,
      hint:
        record.origin.section === 'machines'
          ? `${HOST_NAME_HINT}, or give the machine publish: false`
          : HOST_NAME_HINT,
    });
  }

  for (const reference of references) {
    const { name, role, record, at } = reference;
    const full = absolute(name, domain);
    if (role === 'mailbox' ? isMailboxName(full) : isHostName(full) || !namesHost(reference, domain))
      continue;
    blame(name, at, {
      message: `named refuses ${fullName(name, zone)} as the ${role === 'mailbox' ? 'mailbox' : 'host'} of this ${record.type} record`,
      hint:
        role === 'mailbox'
          ? 'give a whole address whose domain is a host name, as in hostmaster: you@example.com'
          : HOST_NAME_HINT,
    });
  }
}

/** The one part of check-names that `warn` does not lift. */
function checkHashedOwners(zone: Zone): void {
  for (const { owner, origin } of zone.content.ofType('NSEC3')) {
    // Another rule reports an NSEC3 record at a wildcard.
    if (isHashedOwner(absolute(owner, zone.domain)) || isWildcard(owner)) continue;
    zone.report({
      rule: 'check-names',
      at: origin.at,
      message: `${fullName(owner, zone)} does not start with a hash, so named refuses its NSEC3 record`,
      hint: 'leave NSEC3 records to the signer',
    });
  }
}

function namesHost({ role, record }: Reference, domain: Name): boolean {
  if (record.type !== 'PTR') return role === 'host';
  const owner = absolute(record.owner, domain);
  return REVERSE_TREES.some((tree) => isWithin(owner, tree)) && !SERVICE_DISCOVERY.test(owner);
}
