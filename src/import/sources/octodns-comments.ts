// The comments of an octoDNS zone, each with the record that it stands beside or above.
import { CST, Lexer } from 'yaml';
import { append, groupBy } from '../../base/collections';
import type { Place, SourceFile } from '../../base/file';
import type { Commented } from '../imported';

interface Comment {
  readonly text: string;
  readonly isAbove: boolean;
  /** The end of the line that it is about. Undefined if no line follows it. */
  readonly reach: number | undefined;
}

/** What the lexer says between the pieces of the text. */
const SIGNALS: readonly string[] = [CST.DOCUMENT, CST.FLOW_END, CST.SCALAR];

export class OctodnsComments {
  /** The record that each name, set or value gave first. */
  private readonly firsts = new Map<Place, Commented>();
  private waiting: Place[] = [];

  /** The comments of this name, set or value go to the next record. */
  enter(node: Place): void {
    this.waiting.push(node);
  }

  found(record: Commented | undefined): void {
    for (const node of this.waiting) if (record && !this.firsts.has(node)) this.firsts.set(node, record);
    this.waiting = [];
  }

  /** `below` has those that no record follows. */
  settle(): { commented: <R extends Commented>(record: R) => R; below: string | undefined } {
    const byRecord = new Map<Commented | undefined, Comment[]>();
    for (const [file, marks] of groupBy(this.firsts, ([node]) => node.file)) {
      marks.sort(([a], [b]) => a.start - b.start);
      let index = 0;
      for (const comment of commentsIn(file)) {
        const { reach = -1 } = comment;
        while ((marks[index + 1]?.[0].start ?? Infinity) <= reach) index++;
        append(byRecord, reach < 0 ? undefined : marks[index]?.[1], comment);
      }
    }
    const textOf = (record: Commented | undefined, isAbove: boolean): string | undefined => {
      const own = byRecord.get(record)?.filter((comment) => comment.isAbove === isAbove) ?? [];
      return own.map(({ text }) => text).join(isAbove ? '\n' : '; ') || undefined;
    };
    return {
      commented: (record) =>
        byRecord.has(record)
          ? { ...record, comment: textOf(record, false), above: textOf(record, true) }
          : record,
      below: textOf(undefined, true),
    };
  }
}

function commentsIn({ text }: SourceFile): Comment[] {
  const comments: Comment[] = [];
  let above: string[] = [];
  let [offset, isText, isLineEmpty] = [0, false, true];
  for (const token of text.includes('#') ? new Lexer().lex(text) : []) {
    const type = isText ? 'scalar' : CST.tokenType(token);
    isText = token === CST.SCALAR;
    if (SIGNALS.includes(token)) continue;
    const words = type === 'comment' ? token.replace(/^#+ ?/, '').trimEnd() : undefined;
    if (words !== undefined) {
      if (isLineEmpty) above.push(words);
      else if (words !== '') comments.push({ text: words.trim(), isAbove: false, reach: offset });
    } else if (type !== 'space' && type !== 'newline' && type !== 'byte-order-mark') {
      const end = above.length > 0 ? text.indexOf('\n', offset) : 0;
      for (const line of above)
        comments.push({ text: line, isAbove: true, reach: end < 0 ? text.length : end });
      above = [];
      isLineEmpty = false;
    }
    if (token.endsWith('\n')) isLineEmpty = true;
    offset += token.length;
  }
  return [...comments, ...above.map((line) => ({ text: line, isAbove: true, reach: undefined }))];
}
