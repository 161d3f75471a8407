export function append<Key, T>(lists: Map<Key, T[]>, key: Key, item: T): void {
  const list = lists.get(key);
  if (list) list.push(item);
  else lists.set(key, [item]);
}

/** The groups come in the order of their first items. */
export function groupBy<Key, T>(items: Iterable<T>, keyOf: (item: T) => Key): Map<Key, T[]> {
  const groups = new Map<Key, T[]>();
  for (const item of items) append(groups, keyOf(item), item);
  return groups;
}

/** Works out a result once for each object, which must never change. */
export function memoize<Key extends object, T extends object>(derive: (key: Key) => T): (key: Key) => T {
  const known = new WeakMap<Key, T>();
  return (key) => {
    let result = known.get(key);
    if (!result) known.set(key, (result = derive(key)));
    return result;
  };
}

/** Works out a result once for all arguments with the same key, and keeps it. For undefined it asks again. */
export function remembering<Input, T>(
  work: (input: Input) => T,
  keyOf: (input: Input) => unknown = (input) => input,
): (input: Input) => T {
  const known = new Map<unknown, T>();
  return (input) => {
    const key = keyOf(input);
    let result = known.get(key);
    if (result === undefined) known.set(key, (result = work(input)));
    return result;
  };
}

/** Like `remembering`, but it keeps only the latest result. */
export function rememberingLast<Input, T>(
  work: (input: Input) => T,
  keyOf: (input: Input) => unknown = (input) => input,
): (input: Input) => T {
  let last: { readonly key: unknown; readonly result: T } | undefined;
  return (input) => {
    const key = keyOf(input);
    if (!last || last.key !== key) last = { key, result: work(input) };
    return last.result;
  };
}

/** Like `memoize`, for lists of the same objects in the same order. */
export function memoizeList<Key extends object, T extends object>(
  derive: (keys: readonly Key[]) => T,
): (keys: readonly Key[]) => T {
  interface Branch {
    readonly next: (key: Key) => Branch;
    result?: T;
  }
  const branch = (): Branch => ({ next: memoize(branch) });
  const root = branch();
  return (keys) => (keys.reduce(({ next }, key) => next(key), root).result ??= derive(keys));
}

/** Of several that are as common as each other, the one that got there first. */
export function commonest<T>(values: readonly T[]): T | undefined {
  const counts = new Map<T, number>();
  let [best, most]: [T | undefined, number] = [undefined, 0];
  for (const value of values) {
    const count = (counts.get(value) ?? 0) + 1;
    counts.set(value, count);
    if (count > most) [best, most] = [value, count];
  }
  return best;
}

/** The next items, of which there are fewer than `most` only at the end. */
export function take<T>(items: Iterator<T>, most: number): T[] {
  const taken: T[] = [];
  for (let next; taken.length < most && !(next = items.next()).done;) taken.push(next.value);
  return taken;
}

export function inBatches<T>(items: readonly T[], size: number): T[][] {
  return Array.from({ length: Math.ceil(items.length / size) }, (_, index) =>
    items.slice(index * size, (index + 1) * size),
  );
}
