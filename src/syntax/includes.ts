// Following includes, as far as it is the same in the configuration of every server.
import { attempt, Invalid } from '../base/errors';
import { quote } from '../base/diagnostics/wording';
import type { Place, SourceFile } from '../base/file';
import { LIMITS } from '../base/limits';

export type FaultKind = 'syntax' | 'missing-file' | 'loop' | 'limit';

/** What a walk is handed. It does no I/O itself, and does not know where relative paths start. */
export interface IncludeReader<Include extends Place> {
  /** Throws `Invalid` if a file is missing. Undefined leaves the include as it is written. */
  filesOf(include: Include): readonly SourceFile[] | undefined;
  /** Unless this throws, the walk goes on without the part that is at fault. */
  refuse(fault: Invalid, kind: FaultKind, include?: Include): void;
  /** How many files may be included, if that is not `LIMITS.confIncludes`. */
  readonly limit?: number;
}

/** For one file alone, of which as much is read as can be. */
export const NO_INCLUDES: IncludeReader<Place> = { filesOf: () => undefined, refuse: () => undefined };

export class IncludeWalk<Include extends Place> {
  private readonly open: string[];
  private count = 0;

  constructor(
    root: SourceFile,
    private readonly reader: IncludeReader<Include>,
  ) {
    this.open = [root.path];
  }

  /** Calls `read` for each file of the include. Returns false if the reader leaves the include alone. */
  follow(include: Include, read: (file: SourceFile) => void): boolean {
    const { reader, open } = this;
    const { limit = LIMITS.confIncludes } = reader;
    const refuse = (kind: FaultKind, message: string, hint: string, at: Place = include): true => {
      reader.refuse(new Invalid(message, hint, at), kind, include);
      return true;
    };
    const files = attempt((one) => reader.filesOf(one), include);
    if (files instanceof Invalid) return refuse('missing-file', files.message, files.hint, files.at);
    for (const file of files ?? []) {
      if (open.includes(file.path))
        return refuse('loop', `${quote(file.path)} includes itself`, 'remove an include of the loop');
      if (++this.count > limit || open.length > LIMITS.includeDepth) {
        const hint = `include ${limit} at most, no more than ${LIMITS.includeDepth} deep`;
        return refuse('limit', 'too many files are included', hint);
      }
      open.push(file.path);
      read(file);
      open.pop();
    }
    return files !== undefined;
  }
}
