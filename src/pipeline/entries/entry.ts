// The parts that a zone's definition is made of. Each remembers where it was written.
import type { Place } from '../../base/file';
import type { Scalar } from '../../syntax/tree';
import type { Pieces } from './variables';

/** What a field's parser made of a scalar. */
export interface Value<T> {
  readonly at: Place;
  /** Undefined if the text was wrong, which has then been reported, or if it is pending. */
  readonly parsed: T | undefined;
  readonly pending?: Pending<T>;
}

/** A value that has variables, and so is parsed for each domain. `Scope.get` does that. */
export interface Pending<T> {
  readonly texts: readonly Pieces[];
  readonly parse: (texts: readonly string[]) => T;
}

interface Written {
  /** The zone whose definition has it. */
  readonly zone: string;
  readonly key: Scalar;
  /** Set by merging: the inherited entry whose place it took. */
  readonly overrode?: Entry<unknown>;
}

export interface Given<T> extends Written {
  readonly kind: 'given';
  readonly value: T;
}

/** A key with `null` after it. */
export interface Removal extends Written {
  readonly kind: 'removal';
}

export type Entry<T> = Given<T> | Removal;

/** An entry whose key is the user's own, such as a machine's name. */
export type Named<E, Key = string> = E & { readonly name: Value<Key> };

export interface Table<T, Key = string> {
  /** By the key's canonical spelling. */
  readonly entries: ReadonlyMap<string, Named<Entry<T>, Key>>;
  /** Whether it was written as a list, which replaces all that was inherited. */
  readonly replaces: boolean;
}

/** Half of a surrogate pair, which is no text, and so in no zone's name. */
const LAYER_MARK = '\udc80';

/** The name of the definition that the blocks of a zone come to. It is merged as a last parent of that zone. */
export function layerName(zone: string): string {
  return zone + LAYER_MARK;
}

/** For the `zone` of an entry: the zone that has it typed, or has the block that made it. */
export function writtenIn(zone: string): string {
  return zone.endsWith(LAYER_MARK) ? zone.slice(0, -1) : zone;
}

export function given<T>(entry: Entry<T> | undefined): Given<T> | undefined {
  return entry?.kind === 'given' ? entry : undefined;
}
