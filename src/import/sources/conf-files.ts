// A named.conf with its includes put in their places, and the files that its paths lead to.
import { dirname } from 'node:path';
import { quote } from '../../base/diagnostics/wording';
import { Invalid, EnvironmentError } from '../../base/errors';
import type { SourceFile } from '../../base/file';
import { isPattern } from '../../base/glob';
import { must } from '../../base/invariant';
import type { FaultKind } from '../../syntax/includes';
import {
  readConfWithIncludes,
  type ConfInclude,
  CONTAINERS,
  missingSemicolon,
} from '../../syntax/named-conf/includes';
import { keywordOf, type ConfStatement } from '../../syntax/named-conf/syntax';
import type { ImportContext } from './context';
import { DEBIAN_INCLUDE } from './left-to-others';
import { MEND_THE_PATH } from './paths';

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
  private hasDirectory = false;
  private readonly paths = new Map<SourceFile, string>();
  private readonly ownFiles = new Map<ConfStatement, OwnFile>();

  constructor(
    file: SourceFile,
    path: string,
    private readonly context: ImportContext,
  ) {
    this.folders = [dirname(path), context.source.cwd];
    context.useAsNamed(file);
    this.statements = readConfWithIncludes(file, {
      visit: (statement, parent) => this.hasItsSemicolon(statement, parent),
      onDirectory: (written) => {
        this.folders = context.paths.candidates(written, this.folders);
        this.hasDirectory = true;
      },
      filesOf: (include) => this.filesOf(include),
      onIncluded: this.noteOwnFile.bind(this),
      refuse: (fault, kind, include) => {
        const { at = file.place(0), hint } = fault;
        const rule = kind === 'syntax' ? 'syntax' : 'missing-file';
        context.report({ rule, at, message: includeFaultMessage(fault, kind, include?.path), hint });
      },
    });
  }

  /** Throws `Invalid` where there is no such file. */
  locate(written: string): Located {
    const path = this.context.paths.locate(written, this.folders);
    const file = path === undefined ? undefined : this.context.open(path);
    if (path !== undefined && file) return { path, file };
    throw this.missing(written);
  }

  /** Where a zone file's $INCLUDE may start. A part of a configuration lacks the `directory` of the whole. */
  foldersFor({ path }: Located): readonly string[] {
    return this.hasDirectory ? this.folders : [...this.folders, dirname(path)];
  }

  private missing(written: string): Invalid {
    return new Invalid(
      this.context.paths.absence('file', this.context.paths.candidates(written, this.folders)),
      MEND_THE_PATH,
    );
  }

  ownFileOf(declaration: ConfStatement): OwnFile | undefined {
    return this.ownFiles.get(declaration);
  }

  private hasItsSemicolon(statement: ConfStatement, parent: ConfStatement | undefined): boolean {
    const fault = missingSemicolon(statement, parent ? keywordOf(parent) : '');
    if (fault)
      this.context.report({
        rule: 'syntax',
        at: fault.at ?? statement,
        message: fault.message,
        hint: fault.hint,
      });
    return !fault;
  }

  private filesOf({ path: written, parts, parents }: ConfInclude): SourceFile[] | undefined {
    const holders = parents.map(keywordOf);
    // What the other statements include, such as the channels of `logging`, is not imported.
    if (!holders.every((keyword) => CONTAINERS.includes(keyword))) return undefined;
    if (written === undefined || parts.length > 2)
      throw new Invalid('an include takes one path', 'write include "PATH"; with its ";"');
    const found = this.matching(written);
    // A view comes along whole, and so does its include of keys that cannot be read.
    if (found.length === 0 && holders.at(-1) === 'view') return undefined;
    return found.map(({ path, file }) => {
      this.paths.set(file, path);
      this.context.useAsNamed(file);
      return file;
    });
  }

  private noteOwnFile(file: SourceFile, statements: readonly ConfStatement[], include: ConfInclude): void {
    if (!statements.every((one) => one.file === file && ['key', 'acl'].includes(keywordOf(one)))) return;
    const path = this.context.paths.onServer(must(this.paths.get(file), 'the path of an included file'));
    const isByPattern = include.path !== undefined && isPattern(include.path);
    for (const one of statements)
      this.ownFiles.set(one, { path, include: isByPattern ? undefined : include });
  }

  private matching(written: string): Located[] {
    try {
      const found = this.context.paths.locateAll(written, this.folders).flatMap((path) => {
        const file = this.context.open(path);
        return file ? { path, file } : [];
      });
      if (found.length > 0) return found;
      if (!DEBIAN_INCLUDE.test(written)) throw this.missing(written);
      this.context.note("passed over these files of Debian's, which are not there", written);
      return [];
    } catch (error) {
      // Keys are often for root's eyes alone, or missing from a copy, and nothing of them is imported.
      if (!KEY_FILE.test(written) || !(error instanceof Invalid || error instanceof EnvironmentError))
        throw error;
      this.context.note('passed over key files that cannot be read', written);
      return [];
    }
  }
}

/** A loop is named as the include writes it, since the file may have been found under --root. */
function includeFaultMessage({ message }: Invalid, kind: FaultKind, written: string | undefined): string {
  if (kind === 'loop' && written !== undefined) return `${quote(written)} includes itself`;
  return kind === 'limit' ? 'the configuration includes too many files' : message;
}
