import type { Report } from '../../../base/diagnostics/problem';
import { quote } from '../../../base/diagnostics/wording';
import { referencesIn } from '../../../syntax/named-conf/address-match';
import { canonicalName, type Declaration } from './settings';

/** Puts each ACL after those that it names, and reports any that names itself. */
export function inOrderOfUse(
  acls: ReadonlyMap<string, Declaration>,
  report: Report,
): Map<string, Declaration> {
  const ordered = new Map<string, Declaration>();
  const open = new Set<string>();
  // Each step yields the ACLs that must come first. Recursion would overflow in a long chain.
  function* visit(spelling: string): Generator<string, void> {
    const acl = acls.get(spelling);
    if (!acl || ordered.has(spelling)) return;
    open.add(spelling);
    for (const { kind, name, at } of referencesIn(acl.statement ? [acl.statement] : [])) {
      if (kind !== 'acl') continue;
      if (!open.has(canonicalName(name))) yield canonicalName(name);
      else
        report({
          rule: 'server-option',
          at,
          message: `the ACL ${quote(name)} contains itself`,
          hint: 'remove a step of the loop',
        });
    }
    open.delete(spelling);
    ordered.set(spelling, acl);
  }
  const stack: Iterator<string, unknown>[] = [acls.keys()];
  for (let step; (step = stack.at(-1)?.next());) {
    if (step.done) stack.pop();
    else stack.push(visit(step.value));
  }
  return ordered;
}
