// The machine that a name server runs on. Code below host/ does I/O on it only through this.

export interface Machine {
  /** The user that programs run as, where the system has users. */
  readonly userId: number | undefined;
  /** The bytes that a file has now, or undefined where there is no file. */
  read(path: string): Buffer | undefined;
  /** Undefined where there is nothing. */
  stat(path: string): Readonly<Record<'uid' | 'gid' | 'mode', number>> | undefined;
  /** No shell reads the words. Throws `EnvironmentError` if the program cannot be started. */
  run(words: readonly string[], cwd?: string): Promise<ProgramResult>;
}

export interface ProgramResult {
  readonly ok: boolean;
  /** All that it printed. It may quote a secret from a file that it read. */
  readonly output: string;
}

const AT_ONCE = 8;

/** The results are in the order of the items. Nothing is still running when it ends, even by an error. */
export async function severalAtOnce<T, R>(items: readonly T[], work: (item: T) => Promise<R>): Promise<R[]> {
  const results: R[] = [];
  // A worker that throws closes the generator, so that the others take no more.
  const queue = (function* () {
    yield* items.entries();
  })();
  const worker = async (): Promise<void> => {
    for (const [index, item] of queue) results[index] = await work(item);
  };
  for (const outcome of await Promise.allSettled(Array.from({ length: AT_ONCE }, worker))) {
    if (outcome.status === 'rejected') throw outcome.reason;
  }
  return results;
}
