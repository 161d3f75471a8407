// Whether a parent has a DS record for just those children that are signed.
import { APEX } from '../../dns/name';
import { delegationOf, isSigned } from '../model/chain';
import type { Namespace } from '../model/namespace';
import { signingOf } from '../model/options';
import type { Zone } from '../model/zone';
import { fullName, mayLack } from './rule';

export function checkChain(child: Zone, namespace: Namespace): void {
  const delegation = delegationOf(child, namespace);
  if (!delegation || child.options.isInDoubt || child.content.isInDoubt(APEX)) return;
  const { parent, owner, ds } = delegation;
  const [first] = ds;
  const name = fullName(APEX, child);
  if (first && !isSigned(child)) {
    parent.report({
      rule: 'ds-without-key',
      at: first.origin.at,
      message: `${name} has a DS record, but is not signed, so validating resolvers will fail for it`,
      hint: 'give it dnssec: true; or remove this record, deploy, and stop signing only when its TTL has passed',
      notes: [{ at: signingOf(child.options)?.at ?? child.at, message: 'the child is here' }],
    });
  } else if (!first && isSigned(child) && isSigned(parent) && !mayLack(parent, owner, ['DS'])) {
    child.report({
      rule: 'missing-ds',
      at: child.at,
      message: `${name} is signed, but ${fullName(APEX, parent)} has no DS record for it, so resolvers take it as unsigned`,
      hint: `once it is deployed, run: nozone ds --write ${name}`,
      notes: [{ at: parent.at, message: 'the parent is listed here' }],
    });
  }
}
