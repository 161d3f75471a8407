import type { Problem } from '../../base/diagnostics/problem';
import { quote } from '../../base/diagnostics/wording';
import type { Scalar } from '../../syntax/tree';
import type { Removal } from '../read/definition/entry';

/**
 * Tells which `null`s removed nothing. One in a base is judged over all the zones that inherit it:
 * a mixin may remove what only some of them have.
 */
export class Removals {
  private readonly met = new Map<Scalar, Removal>();
  private readonly useful = new Set<Scalar>();

  note(removal: Removal, removedSomething: boolean): void {
    this.met.set(removal.key, removal);
    if (removedSomething) this.useful.add(removal.key);
  }

  idle(): { readonly zone: string; readonly problem: Problem }[] {
    return [...this.met.values()]
      .filter(({ key }) => !this.useful.has(key))
      .map(({ zone, key }) => ({
        zone,
        problem: {
          rule: 'nothing-to-remove',
          at: key,
          message: `${quote(key.text)} is not inherited here, so null removes nothing`,
          hint: 'remove this entry, or check its spelling and its section against the zone that gives it',
        },
      }));
  }
}
