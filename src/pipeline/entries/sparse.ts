/** A table after merging, some of whose keys may be dormant. dormant.ts says which. */
export interface Sparse<T> {
  /** Those that are not dormant. */
  readonly awake: ReadonlyMap<string, T>;
  get(key: string): T | undefined;
  /** The dormant ones too, and so not for work that every domain needs. */
  all(): ReadonlyMap<string, T>;
}

export function wholly<T>(awake: ReadonlyMap<string, T>): Sparse<T> {
  return { awake, get: (key) => awake.get(key), all: () => awake };
}
