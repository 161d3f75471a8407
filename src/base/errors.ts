import type { Place } from './file';

/** Wrong usage or a failure of the machine, as opposed to a problem in the user's files. */
export class EnvironmentError extends Error {
  constructor(
    message: string,
    readonly hint?: string,
  ) {
    super(message);
  }
}

/** A file that is too large to read. That is a problem in the input, though it has no place to point at. */
export class TooLarge extends EnvironmentError {}

/** What a parser throws for text that it cannot read. Whoever knows the place reports it. */
export class Invalid extends Error {
  /** `at` is for a parser that can point more closely than at the whole of its text. `meant` is as in a `Problem`. */
  constructor(
    message: string,
    readonly hint: string,
    readonly at?: Place,
    readonly meant?: string,
  ) {
    // Nobody sees its stack, and to capture one is most of what a mistake costs.
    const { stackTraceLimit } = Error;
    Error.stackTraceLimit = 0;
    super(message);
    Error.stackTraceLimit = stackTraceLimit;
  }
}

export type Parser<T> = (text: string) => T;

/** Hands back an error of this class as a value. Any other is thrown on. */
export function catching<Failure, T>(kind: new (...args: never[]) => Failure, work: () => T): T | Failure {
  try {
    return work();
  } catch (error) {
    if (error instanceof kind) return error;
    throw error;
  }
}

/** Runs a parser, and hands back its refusal as a value. */
export function attempt<Input, T>(parse: (input: Input) => T, input: Input): T | Invalid {
  return catching(Invalid, () => parse(input));
}
