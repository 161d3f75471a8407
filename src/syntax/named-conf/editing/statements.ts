// The statements of a named.conf as a tree, with included files in their places.
import { posix } from 'node:path';
import { quote } from '../../../base/diagnostics/wording';
import { Invalid } from '../../../base/errors';
import type { SourceFile } from '../../../base/file';
import { readConfWithIncludes, missingSemicolon } from '../includes';
import { keywordOf, type ConfStatement } from '../syntax';

/** A statement as it was when it was read. It can still be given to an edit after others. */
export interface Statement {
  /** Its first word in lower case, or '' if it starts with a block. */
  readonly keyword: string;
  /** All its words and strings outside blocks, from the first on, without quotes. */
  readonly words: readonly string[];
  /** The statements in its blocks. An `include` is followed by those that it brings in. */
  readonly statements: readonly Statement[];
  readonly parent: Statement | undefined;
  /** The comment lines just above it, as they are written. */
  readonly comment: string | undefined;
  readonly file: string;
  readonly line: number;
  /** The first of its statements that starts with these words, in any case. */
  get(...words: string[]): Statement | undefined;
  /** As it is written, from its first word to its ";". */
  toString(): string;
}

/** The files that the path in an `include` stands for. */
export type IncludedFiles = (path: string) => readonly SourceFile[] | undefined;

const GAP_PIECE = /\/\*[^]*?\*\/|(?:#|\/\/)[^\n]*\n|[ \t\r]*\n|[ \t\r]+/g;

export class ConfNode implements Statement {
  readonly keyword: string;
  readonly words: readonly string[];
  readonly statements: ConfNode[] = [];
  readonly #syntax: ConfStatement;
  readonly #parent: ConfNode | undefined;
  readonly #gapStart: number;

  /** `gapStart` is where the white space and comments before it start. */
  constructor(syntax: ConfStatement, parent: ConfNode | undefined, gapStart: number) {
    this.keyword = keywordOf(syntax);
    this.words = syntax.parts.filter((part) => part.kind !== 'block').map((part) => part.text);
    this.#syntax = syntax;
    this.#parent = parent;
    this.#gapStart = gapStart;
  }

  get syntax(): ConfStatement {
    return this.#syntax;
  }

  get parent(): ConfNode | undefined {
    return this.#parent;
  }

  get file(): string {
    return this.syntax.file.path;
  }

  get line(): number {
    return this.syntax.file.position(this.syntax.start).line;
  }

  get comment(): string | undefined {
    return this.syntax.file.text.slice(this.commentStart, this.syntax.start).trim() || undefined;
  }

  /** The start of the comment lines above it, or else of its own line, or else of itself. */
  get commentStart(): number {
    const { file, start } = this.syntax;
    const gap = file.text.slice(this.#gapStart, start);
    let found = this.#gapStart === 0 ? Number(gap.startsWith('\ufeff')) : undefined;
    for (const { 0: piece, index } of gap.matchAll(GAP_PIECE)) {
      const isBlankLine = piece.trim() === '' && (index === 0 || gap[index - 1] === '\n');
      if (piece.endsWith('\n') && (found === undefined || isBlankLine)) found = index + piece.length;
    }
    return found === undefined ? start : this.#gapStart + found;
  }

  get(...words: string[]): ConfNode | undefined {
    return this.statements.find(startingWith(words));
  }

  toString(): string {
    return this.syntax.file.text.slice(this.syntax.start, this.syntax.end);
  }
}

export function startingWith(words: readonly string[]): (statement: Statement) => boolean {
  const wanted = words.map((word) => word.toLowerCase());
  return (statement) => wanted.every((word, index) => statement.words[index]?.toLowerCase() === word);
}

/** Each statement, and then those inside it. */
export function descendants(statements: readonly ConfNode[], found: ConfNode[] = []): ConfNode[] {
  for (const statement of statements) {
    found.push(statement);
    descendants(statement.statements, found);
  }
  return found;
}

/** Where named finds a path, once it has changed to its `directory`. */
export function pathFrom(directory: string | undefined, path: string): string {
  return directory === undefined || posix.isAbsolute(path) ? path : posix.join(directory, path);
}

export function readConfNodes(file: SourceFile, filesAt: IncludedFiles | undefined): ConfNode[] {
  const top: ConfNode[] = [];
  const nodes = new Map<ConfStatement, ConfNode>();
  let directory: string | undefined;
  readConfWithIncludes(file, {
    visit(syntax, holder, gapStart) {
      const fault = missingSemicolon(syntax, holder ? keywordOf(holder) : '');
      if (fault) throw fault;
      const parent = holder && nodes.get(holder);
      const node = new ConfNode(syntax, parent, gapStart);
      nodes.set(syntax, node);
      (parent?.statements ?? top).push(node);
      return true;
    },
    onDirectory: (path) => (directory = path),
    filesOf({ path: written }) {
      if (!filesAt) return undefined;
      if (written === undefined) throw new Invalid('the include names no file', 'write include "FILE";');
      const path = pathFrom(directory, written);
      const files = filesAt(path);
      if (files) return files;
      throw new Invalid(`the included file ${quote(path)} cannot be read`, 'correct the path');
    },
    refuse(fault) {
      throw fault;
    },
  });
  return top;
}
