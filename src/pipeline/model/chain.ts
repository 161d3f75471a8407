// The links of the chain of trust that have both ends in the project.
import { APEX, relative, type Name } from '../../dns/name';
import { cutAbove, type Namespace } from './namespace';
import { staysSigned } from './options';
import type { BuiltRecord } from './record';
import type { Zone } from './zone';

export interface Delegation {
  readonly parent: Zone;
  /** The child's domain, relative to the parent. */
  readonly owner: Name;
  readonly ds: readonly BuiltRecord[];
}

/** Undefined unless a zone of the project delegates this very domain. */
export function delegationOf(child: Zone, namespace: Namespace): Delegation | undefined {
  const parent = namespace.parentOf(child);
  if (!parent) return undefined;
  const owner = relative(child.domain, parent.domain);
  const cut = cutAbove(parent.content, owner);
  if (cut?.kind !== 'delegated' || cut.records[0]?.owner !== owner) return undefined;
  return { parent, owner, ds: parent.content.find(owner, 'DS') };
}

/** By its server, or beforehand, with the signatures among its records. */
export function isSigned({ options, content }: Zone): boolean {
  return staysSigned(options) || content.find(APEX, 'RRSIG').length > 0;
}
