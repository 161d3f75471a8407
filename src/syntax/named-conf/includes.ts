// A named.conf with the statements of its included files in their places.
import { attempt, Invalid } from '../../base/errors';
import type { SourceFile } from '../../base/file';
import { IncludeWalk, type IncludeReader } from '../includes';
import { TOP_LEVEL_KEYWORDS } from './grammar';
import { bodyOf, keywordOf, parseConf, wordOf, type ConfPart, type ConfStatement } from './syntax';

export interface ConfInclude extends ConfStatement {
  /** As it is written. It may be a pattern. */
  readonly path: string | undefined;
  /** The statements that it stands in, the outermost first, whichever files they are in. */
  readonly parents: readonly ConfStatement[];
}

export interface ConfReader extends IncludeReader<ConfInclude> {
  /** named changes to its `directory` as it reads it, so only the includes that follow start there. */
  onDirectory?(path: string): void;
  /**
   * Sees each statement as it is written, in named's order, and returns whether to keep it.
   * `gapStart` is where the white space and comments before it start.
   */
  visit?(statement: ConfStatement, parent: ConfStatement | undefined, gapStart: number): boolean;
  /** Sees what one file of an include has brought in. */
  onIncluded?(file: SourceFile, statements: readonly ConfStatement[], include: ConfInclude): void;
}

/** A statement with no include inside it is the very object that `visit` saw. */
export function readConfWithIncludes(root: SourceFile, reader: ConfReader): ConfStatement[] {
  const walk = new IncludeWalk(root, reader);

  function readFile(file: SourceFile, parents: readonly ConfStatement[]): ConfStatement[] {
    const statements = attempt(parseConf, file);
    if (!(statements instanceof Invalid)) return readList(statements, 0, parents);
    reader.refuse(statements, 'syntax');
    return [];
  }

  function readList(
    list: readonly ConfStatement[],
    start: number,
    parents: readonly ConfStatement[],
  ): ConfStatement[] {
    const parent = parents.at(-1);
    return list.flatMap((statement, index) => {
      if (reader.visit?.(statement, parent, list[index - 1]?.end ?? start) === false) return [];
      const parts = statement.parts.map((part) => readPart(part, statement, parents));
      const [keyword, path] = [keywordOf(statement), wordOf(statement, 1)];
      if (keyword === 'include') return included({ ...statement, path, parents }) ?? statement;
      if (keyword === 'directory' && path !== undefined && parent && keywordOf(parent) === 'options')
        reader.onDirectory?.(path);
      return areSame(parts, statement.parts) ? statement : { ...statement, parts };
    });
  }

  function readPart(part: ConfPart, holder: ConfStatement, parents: readonly ConfStatement[]): ConfPart {
    if (part.kind !== 'block') return part;
    const statements = readList(part.statements, part.start + 1, [...parents, holder]);
    return areSame(statements, part.statements) ? part : { ...part, statements };
  }

  function included(include: ConfInclude): ConfStatement[] | undefined {
    const byFile: ConfStatement[][] = [];
    const isFollowed = walk.follow(include, (file) => {
      const statements = readFile(file, include.parents);
      reader.onIncluded?.(file, statements, include);
      byFile.push(statements);
    });
    return isFollowed ? byFile.flat() : undefined;
  }

  return readFile(root, []);
}

/** The paths of the includes among these statements and inside them, for a caller that follows none. */
export function includedPaths(statements: readonly ConfStatement[]): string[] {
  return statements.flatMap((statement) =>
    keywordOf(statement) === 'include' ? (wordOf(statement, 1) ?? []) : includedPaths(bodyOf(statement)),
  );
}

function areSame<T>(these: readonly T[], those: readonly T[]): boolean {
  return these.length === those.length && these.every((item, index) => item === those[index]);
}

/** The statements that hold zones or their options. */
export const CONTAINERS = ['options', 'view', 'zone'];
const NEVER_ARGUMENTS = new Set([...CONTAINERS, 'include', 'directory', 'file', 'dnssec-policy']);
const END_WITH_A_BLOCK = new Set(TOP_LEVEL_KEYWORDS);

/**
 * A missing ";" is no mistake of syntax: it makes the next statement a part of this one, where it is lost.
 * `parent` is the keyword of the statement that holds this one, and '' at the top level.
 */
export function missingSemicolon(statement: ConfStatement, parent: string): Invalid | undefined {
  const { parts } = statement;
  if (parts.length < 3 || (parent !== '' && !CONTAINERS.includes(parent))) return undefined;
  const blockEndsIt = parent === 'zone' || END_WITH_A_BLOCK.has(keywordOf(statement));
  const swallowed = parts.find((part, index) => {
    if (part.kind !== 'word' || index < 2) return false;
    return (
      NEVER_ARGUMENTS.has(part.text.toLowerCase()) || (blockEndsIt && parts[index - 1]?.kind === 'block')
    );
  });
  return (
    swallowed && new Invalid('the statement before this one has no ";" at its end', 'add one', swallowed)
  );
}
