// Merges `vars`, which comes before all else, since any key or value may use them.
import { memoize } from '../../base/collections';
import { LIMITS } from '../../base/limits';
import { Sieve } from './dormant';
import type { Entry, Table, Value } from './entry';
import type { History, Inheritance, Merger } from './merger';
import type { Sparse } from './sparse';
import { isBuiltIn, isLiteralText } from './variables';

export type MergedVariables = Sparse<Entry<Value<string>>>;

/** A variable that names another may be at fault though nothing uses it, and so may a long one. */
function cannotFail({ at, pending }: Value<string>): boolean {
  if (!pending) return true;
  const isKnown = pending.texts.flat().every((piece) => isLiteralText(piece) || isBuiltIn(piece.name));
  return isKnown && at.end - at.start <= LIMITS.recordLength;
}

export const variableSieve = memoize(
  (graph: Inheritance['graph']) =>
    new Sieve<Value<string>>(graph, {
      mayRest: cannotFail,
      rests: (values) => values.slice(-1).every(cannotFail),
    }),
);

/** Each name's latest entry stands, and the merger's scope has the variables from then on. */
export function mergeVariables(history: History<Table<Value<string>>>, merger: Merger): MergedVariables {
  const vars = variableSieve(merger.graph).merge<Entry<Value<string>>>(
    history,
    merger.scope,
    (awake) => merger.byKey(awake),
    (_, entries) => merger.whole(entries),
  );
  merger.scope.define(vars);
  return vars;
}
