// Between the library and its caller: the errors thrown in place of `Invalid`, and files as text or bytes.
import { Invalid } from '../../base/errors';
import { describePlace, type Place } from '../../base/file';

/** A mistake in a zone file or a named.conf. Lines and columns count from 1. */
export class ParseError extends Error {
  override readonly name = 'ParseError';

  constructor(
    reason: string,
    /** How to mend it. */
    readonly hint: string,
    readonly file: string,
    readonly line: number,
    readonly column: number,
  ) {
    super(`${file}:${line}:${column}: ${reason}`);
  }
}

export function parseError(reason: string, hint: string, { file, start }: Place): ParseError {
  const { line, column } = file.position(start);
  return new ParseError(reason, hint, file.path, line, column);
}

/** Runs `read`, whose refusals are mistakes in a file. */
export function parsing<T>(read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof Invalid && error.at ? parseError(error.message, error.hint, error.at) : error;
  }
}

/** Runs `work`, whose refusals are mistakes in what the caller asked for. */
export function requested<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof Invalid)) throw error;
    const where = error.at?.file.path ? `${describePlace(error.at)}: ` : '';
    throw new RangeError(`${where}${error.message}; ${error.hint}`, { cause: error });
  }
}
