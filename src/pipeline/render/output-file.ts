/** Each kind names files of the kinds before it, so this is the order in which they are safe to write. */
export const FILE_KINDS = ['data', 'conf', 'index', 'server'] as const;

export interface OutputFile {
  readonly kind: (typeof FILE_KINDS)[number];
  /** Its path within the output folder: a view's files have a folder of their own. */
  readonly name: string;
  readonly text: string;
  /** The data of a dynamic zone: to be written only if absent, and never removed. */
  readonly belongsToNamed: boolean;
  /** It holds keys: it is written with `SECRET_MODE`, and its text is never shown. */
  readonly isSecret?: boolean;
}

/** The server reads it through its group. */
export const SECRET_MODE = 0o640;
