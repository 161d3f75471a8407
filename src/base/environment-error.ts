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
