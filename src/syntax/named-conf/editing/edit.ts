// The splices that add, replace and remove statements, in the layout of the text round them.
import { Invalid } from '../../../base/errors';
import type { SourceFile } from '../../../base/file';
import { endOfMatch, insertion, lineEndingOf, linesAt, type Splice, spliced } from '../../editing/splice';
import { INDENT, printStatement } from '../print';
import type { ConfStatement } from '../syntax';
import { type ConfNode, descendants, readConfNodes, type IncludedFiles, type Statement } from './statements';

/** Where statements go in. They have lines of their own if there is an `indent` for those. */
export interface InsertionPoint {
  readonly offset: number;
  readonly indent: string | undefined;
}

const REST_OF_LINE = /(?:[ \t]|\/\*(?:(?!\*\/)[^\n])*\*\/)*(?:(?:#|\/\/)[^\n]*)?(?:\r?\n|$)/y;
const SPACES = /[ \t]*/y;

export class ConfEdit {
  /** One level of indentation. */
  private readonly step: string;

  constructor(private readonly text: string) {
    this.step = /\{[ \t]*\r?\n([ \t]+)\S/.exec(text)?.[1] ?? INDENT;
  }

  before(node: ConfNode): InsertionPoint {
    const indent = this.indentBefore(node.syntax.start);
    return { offset: indent === undefined ? node.syntax.start : node.commentStart, indent };
  }

  after({ syntax: { start, end } }: ConfNode): InsertionPoint {
    const indent = this.indentBefore(start);
    const lineEnd = endOfMatch(REST_OF_LINE, this.text, end);
    return indent === undefined || lineEnd === undefined
      ? { offset: end, indent: undefined }
      : { offset: lineEnd, indent };
  }

  /** The end of a statement's first block, or without one the end of the text. */
  endOf(parent: ConfNode | undefined): InsertionPoint {
    if (!parent) return { offset: this.text.length, indent: '' };
    const block = parent.syntax.parts.find((part) => part.kind === 'block');
    if (!block)
      throw new Invalid('the statement has no block to add to', 'replace it as a whole', parent.syntax);
    const brace = block.end - 1;
    const outer = this.indentBefore(brace);
    const last = block.statements.at(-1);
    if (outer === undefined) return { offset: last?.end ?? block.start + 1, indent: undefined };
    return {
      offset: brace - outer.length,
      indent: (last && this.indentBefore(last.start)) ?? outer + this.step,
    };
  }

  insert(
    { offset, indent }: InsertionPoint,
    statements: readonly ConfStatement[],
    comment: string | undefined,
  ): Splice {
    const printed = statements.map((statement) => this.print(statement, indent ?? ''));
    if (indent !== undefined) {
      const lines = comment === undefined ? printed : [`// ${comment}`, ...printed];
      return linesAt(
        this.text,
        offset,
        lines.map((line) => indent + line),
      );
    }
    const pieces = comment === undefined ? printed : [`/* ${comment.replaceAll('*/', '* /')} */`, ...printed];
    const followsSpace = /[ \t]/.test(this.text.charAt(offset - 1));
    return insertion(offset, pieces.map((piece) => (followsSpace ? `${piece} ` : ` ${piece}`)).join(''));
  }

  replace({ syntax: { start, end } }: ConfNode, statement: ConfStatement): Splice {
    return { start, end, text: this.print(statement, this.indentBefore(start) ?? '') };
  }

  /** A statement that has its lines to itself takes them along, with a comment at their end. */
  remove({ syntax: { start, end } }: ConfNode): Splice {
    const indent = this.indentBefore(start);
    const lineEnd = endOfMatch(REST_OF_LINE, this.text, end);
    if (indent !== undefined && lineEnd !== undefined)
      return { start: start - indent.length, end: lineEnd, text: '' };
    return { start, end: endOfMatch(SPACES, this.text, end) ?? end, text: '' };
  }

  private print(statement: ConfStatement, indent: string): string {
    return printStatement(statement).replace(
      /\n( *)/g,
      (_, spaces: string) =>
        lineEndingOf(this.text) + indent + this.step.repeat(spaces.length / INDENT.length),
    );
  }

  /** The white space from the start of the line to `offset`, if there is nothing else. */
  private indentBefore(offset: number): string | undefined {
    const { text } = this;
    let start = offset;
    while (text[start - 1] === ' ' || text[start - 1] === '\t') start--;
    const startsLine = start === 0 || text[start - 1] === '\n' || (start === 1 && text.startsWith('\ufeff'));
    return startsLine ? text.slice(start, offset) : undefined;
  }
}

/** A named.conf through its edits. It knows which of today's statements an earlier one has become. */
export class ConfDocument {
  statements: readonly ConfNode[];
  private readonly identities = new WeakMap<Statement, symbol>();
  private identified: Map<symbol, ConfNode> | undefined;

  constructor(
    public file: SourceFile,
    private readonly include: IncludedFiles | undefined,
  ) {
    this.statements = readConfNodes(file, include);
  }

  /** The statement as it stands now, if it is one of this file's own. */
  editable(statement: Statement): ConfNode {
    const { current } = this;
    const identity = this.identities.get(statement);
    const node = identity && current.get(identity);
    if (node) return node;
    const where = `the statement from ${statement.file}:${statement.line}`;
    throw identity
      ? new Invalid(`${where} has been removed`, 'look for the one that took its place')
      : new Invalid(`${where} is not in this file`, 'parse the file that has it, and edit it there');
  }

  /** The splices are in the order of the text. A statement that one replaces lives on as the new one. */
  apply(splices: readonly Splice[]): void {
    const file = spliced(this.file, splices);
    const statements = readConfNodes(file, this.include);
    const byNewStart = new Map<number, symbol>();
    let next = 0;
    let shift = 0;
    for (const [identity, { syntax }] of this.current) {
      let splice = splices[next];
      for (; splice && splice.end <= syntax.start; splice = splices[++next]) {
        shift += splice.text.length - (splice.end - splice.start);
      }
      const isReplaced = splice?.start === syntax.start && splice.text !== '';
      if (!splice || syntax.start < splice.start || isReplaced)
        byNewStart.set(syntax.start + shift, identity);
    }
    this.file = file;
    this.statements = statements;
    this.identified = this.identify(byNewStart);
  }

  /** This file's own statements, in order. Put off until the first edit, which most callers never make. */
  private get current(): ReadonlyMap<symbol, ConfNode> {
    return (this.identified ??= this.identify(new Map()));
  }

  private identify(byStart: ReadonlyMap<number, symbol>): Map<symbol, ConfNode> {
    const nodes = new Map<symbol, ConfNode>();
    for (const node of descendants(this.statements)) {
      if (node.syntax.file !== this.file) continue;
      const identity = byStart.get(node.syntax.start) ?? Symbol();
      this.identities.set(node, identity);
      nodes.set(identity, node);
    }
    return nodes;
  }
}
