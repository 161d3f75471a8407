import { Invalid } from '../../../base/errors';
import type { SourceFile } from '../../../base/file';
import { spliced, type Splice } from '../../editing/splice';
import { descendants, readConfNodes, type IncludedFiles, type ConfNode, type Statement } from './statements';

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
