// A named.conf with its includes put in their places, and the files that its paths lead to.
import { dirname, isAbsolute } from 'node:path';
import { quote } from '../../base/diagnostics/wording';
import { Invalid, EnvironmentError } from '../../base/errors';
import type { SourceFile } from '../../base/file';
import { isPattern, pathsMatching } from '../../base/glob';
import { LIMITS } from '../../base/limits';
import { displayPath } from '../../base/source';
import { CONTAINERS, missingSemicolon } from '../../syntax/named-conf/semicolons';
import { keywordOf, parseConf, wordOf, type ConfStatement } from '../../syntax/named-conf/syntax';
import type { Reading } from './reading';

const KEY_FILE = /\.keys?$/;

/** An included file that holds nothing but keys and ACLs, which the project can include as it is. */
export interface OwnFile {
  /** As the server has it. */
  readonly path: string;
  /** Undefined if a pattern brings it. */
  readonly include: ConfStatement | undefined;
}

interface Located {
  readonly path: string;
  readonly file: SourceFile;
}

export class ConfFiles {
  /** Where relative paths may start: `directory`, or before that wherever named was started. */
  folders: readonly string[];
  readonly statements: readonly ConfStatement[];
  private includes = 0;
  private readonly ownFiles = new Map<ConfStatement, OwnFile>();

  constructor(
    file: SourceFile,
    path: string,
    private readonly reading: Reading,
  ) {
    this.folders = [dirname(path), reading.source.cwd];
    this.statements = this.read(file, '', []);
  }

  /** Throws `Invalid` where there is no such file. */
  locate(written: string): Located {
    const path = this.reading.locate(written, this.folders);
    const file = path === undefined ? undefined : this.reading.open(path);
    if (path !== undefined && file) return { path, file };
    const [tried = written] = this.reading.candidates(written, this.folders);
    throw new Invalid(
      `there is no file ${displayPath(this.reading.source, tried)}`,
      "correct the path; for a chroot or a copy of the server's files, give the folder that stands for / with --root",
    );
  }

  ownFileOf(declaration: ConfStatement): OwnFile | undefined {
    return this.ownFiles.get(declaration);
  }

  private read(file: SourceFile, parent: string, open: readonly SourceFile[]): ConfStatement[] {
    this.reading.useAsNamed(file);
    const statements = this.reading.trying('syntax', file.place(0), () => parseConf(file));
    return this.expand(statements ?? [], parent, [...open, file]);
  }

  private expand(
    statements: readonly ConfStatement[],
    parent: string,
    open: readonly SourceFile[],
  ): ConfStatement[] {
    return statements.flatMap((statement) => {
      const keyword = keywordOf(statement);
      const fault = missingSemicolon(statement, parent);
      if (fault) {
        const { at = statement, message, hint } = fault;
        this.reading.report({ rule: 'syntax', at, message, hint });
        return [];
      }
      if (keyword === 'include')
        return (
          this.reading.trying('missing-file', statement, () => this.include(statement, parent, open)) ?? []
        );
      if (keyword === 'directory' && parent === 'options')
        this.folders = this.reading.candidates(wordOf(statement, 1) ?? '.', this.folders);
      if (!CONTAINERS.includes(keyword)) return statement;
      const parts = statement.parts.map((part) =>
        part.kind === 'block' ? { ...part, statements: this.expand(part.statements, keyword, open) } : part,
      );
      return { ...statement, parts };
    });
  }

  private include(statement: ConfStatement, parent: string, open: readonly SourceFile[]): ConfStatement[] {
    const written = wordOf(statement, 1);
    if (written === undefined || statement.parts.length > 2)
      throw new Invalid('an include takes one path', 'write include "PATH"; with its ";"');
    const files = this.filesOf(written);
    // A view comes along whole, and so does its include of keys that cannot be read.
    if (files.length === 0 && parent === 'view') return [statement];
    return files.flatMap(({ path, file }) => {
      if (open.includes(file))
        throw new Invalid(`${quote(written)} includes itself`, 'remove an include of the loop');
      if (++this.includes > LIMITS.confIncludes || open.length > LIMITS.includeDepth) {
        const hint = `include ${LIMITS.confIncludes} at most, no more than ${LIMITS.includeDepth} deep`;
        throw new Invalid('the configuration includes too many files', hint);
      }
      const statements = this.read(file, parent, open);
      if (statements.every((one) => one.file === file && ['key', 'acl'].includes(keywordOf(one)))) {
        const include = isPattern(written) ? undefined : statement;
        for (const one of statements) this.ownFiles.set(one, { path: this.reading.onServer(path), include });
      }
      return statements;
    });
  }

  private filesOf(written: string): Located[] {
    try {
      if (!isPattern(written)) return [this.locate(written)];
      const starts = isAbsolute(written) ? this.reading.candidates('/', []) : this.folders;
      const namesIn = (folder: string): string[] =>
        (this.reading.source.list(folder) ?? []).map(({ name }) => name);
      const found = starts.map((start) => pathsMatching(start, written, namesIn));
      const files = found.map((paths) =>
        paths.flatMap((path) => {
          const file = this.reading.open(path);
          return file ? { path, file } : [];
        }),
      );
      const first = files.find(({ length }) => length > 0);
      if (first) return first;
      throw new Invalid(`no file matches ${quote(written)}`, 'correct the pattern, or give --root');
    } catch (error) {
      // Keys are often for root's eyes alone, or missing from a copy, and nothing of them is imported.
      if (!KEY_FILE.test(written) || !(error instanceof Invalid || error instanceof EnvironmentError))
        throw error;
      this.reading.note('passed over key files that cannot be read', written);
      return [];
    }
  }
}
