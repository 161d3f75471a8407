// The files that a project names with `{file: PATH}`, such as tables and keys.
import { dirname, join, resolve } from 'node:path';
import type { Problem } from '../../base/diagnostics/problem';
import { closest, quote } from '../../base/diagnostics/wording';
import type { Place, SourceFile } from '../../base/file';
import { openFile, type Source } from '../../base/source';

/** It reads through the project's own `Source`, so a commit or the library's files are seen as YAML is. */
export class NamedFiles {
  /** How often a file has been asked for. */
  uses = 0;
  private readonly opened = new Map<string, SourceFile | undefined>();

  constructor(private readonly source: Source) {}

  /** `written` is relative to the file that has `at`. One path always gives the same object. */
  open(written: string, at: Place): SourceFile | undefined {
    this.uses++;
    const path = this.pathOf(written, at);
    if (!this.opened.has(path)) this.opened.set(path, openFile(this.source, path));
    return this.opened.get(path);
  }

  missing(written: string, at: Place): Problem {
    const path = this.pathOf(written, at);
    const neighbours = (): string[] =>
      (this.source.list(dirname(path)) ?? []).map(({ name }) => join(dirname(written), name));
    return {
      rule: 'missing-file',
      at,
      message: this.source.list(path)
        ? `${quote(written)} is a folder`
        : `there is no file ${quote(written)}`,
      hint: 'write the path of a file from the folder of this one; for a commit, git add it too',
      guess: () =>
        closest(
          written,
          neighbours().filter((name) => name !== written),
        ),
    };
  }

  private pathOf(written: string, { file }: Place): string {
    return resolve(this.source.cwd, dirname(file.path), written);
  }
}
