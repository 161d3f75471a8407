// The names that BIND's check-names lets into a primary zone. They are absolute, unless it says otherwise.
import { firstLabel, labelsOf, parentOf, ROOT, type Name } from './name';

const HOST_NAME = /^(?:[a-z0-9](?:[a-z0-9-]*[a-z0-9])?(?:\.|$))+$/;
const SPF_EXISTS_LABELS = new Set(['_spf', '_spf_verify', '_spf_rate']);
const ACTIVE_DIRECTORY = 'gc._msdcs.';

/** It also takes a relative name, and then judges only the labels that are given. */
export function isHostName(name: Name): boolean {
  return name === ROOT || HOST_NAME.test(name);
}

export function isMailboxName(name: Name): boolean {
  // Every byte that is not printable has a decimal escape, and so have `#`, `[` and the backslash.
  return !/\\(?!035|09[12])\d/.test(firstLabel(name)) && isHostName(parentOf(name) ?? ROOT);
}

/** For the types whose owner is a machine, with the exceptions that BIND makes for addresses. */
export function isHostOwner(owner: Name, type: string): boolean {
  if (isHostName(owner.startsWith('*.') ? owner.slice(2) || ROOT : owner)) return true;
  if (type !== 'A' && type !== 'AAAA') return false;
  if (owner.startsWith(ACTIVE_DIRECTORY) && isHostName(owner.slice(ACTIVE_DIRECTORY.length))) return true;
  const labels = labelsOf(owner).slice(0, -1);
  return type === 'A' && labels.some((label) => SPF_EXISTS_LABELS.has(label));
}

/** Whether the first label is in base32hex, as the owner of an NSEC3 record is. The name may be relative. */
export function isHashedOwner(owner: Name): boolean {
  return /^(?:[\da-v]{8})+(?:\.|$)/.test(owner);
}
