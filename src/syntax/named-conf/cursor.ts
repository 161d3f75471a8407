import { closest, quote, series } from '../../base/diagnostics/wording';
import { attempt, Invalid, type Parser } from '../../base/errors';
import type { ConfPart, ConfStatement } from './syntax';

/** Reads a value of one form from a cursor, and throws `Invalid`, with a place, if it has another. */
export type Shape = (cursor: Cursor) => unknown;

/** Reads the parts of a statement one after another. */
export class Cursor {
  private constructor(
    private readonly statement: ConfStatement,
    private index: number,
  ) {}

  /** Holds a statement, from its part `start` to its end, to a shape. */
  static check(statement: ConfStatement, start: number, shape: Shape): void {
    const cursor = new Cursor(statement, start);
    shape(cursor);
    const { next } = cursor;
    if (!next) return;
    throw new Invalid(
      `named expects nothing more here, but finds ${describe(next)}`,
      'remove it; several items go in a list, as [one, two]',
      next,
    );
  }

  get next(): ConfPart | undefined {
    return this.statement.parts[this.index];
  }

  /** Moves past the next word if it is one of these. */
  skip(...words: string[]): boolean {
    const { next } = this;
    const found = next?.kind === 'word' && words.includes(next.text.toLowerCase());
    if (found) this.index++;
    return found;
  }

  skipRest(): void {
    this.index = this.statement.parts.length;
  }

  oneOf(words: readonly string[]): string {
    const wanted = series(words, 'or');
    return this.word(wanted, (text) => {
      if (words.includes(text.toLowerCase())) return text.toLowerCase();
      const meant = closest(text, words);
      const hint = meant === undefined ? 'write one of those words' : `did you mean ${quote(meant)}?`;
      throw new Invalid(`${quote(text)} is not ${wanted}`, hint, undefined, meant);
    });
  }

  /** A word without quotes. */
  word<T>(wanted: string, parse: Parser<T>): T {
    if (this.next?.kind === 'string') throw this.mismatch(wanted, 'leave out the inner quotes');
    return this.take(wanted, parse);
  }

  /** A word, with quotes or without. */
  text<T>(wanted: string, parse: Parser<T>): T {
    const isNetwork = this.next?.kind === 'word' && this.next.text.includes('/');
    if (isNetwork) throw this.mismatch(wanted, `write ${wanted}, not a network`);
    return this.take(wanted, parse);
  }

  /** A block, each of whose statements has the shape `item`. */
  list(item: Shape): readonly ConfStatement[] {
    const { next } = this;
    if (next?.kind !== 'block') throw this.mismatch('a list', 'write a list, as [one, two]');
    this.index++;
    for (const statement of next.statements) Cursor.check(statement, 0, item);
    return next.statements;
  }

  private take<T>(wanted: string, parse: Parser<T>): T {
    const { next } = this;
    if (!next || next.kind === 'block' || (next.kind === 'word' && next.text === '!'))
      throw this.mismatch(wanted, `write ${wanted}`);
    this.index++;
    const result = attempt(parse, next.text);
    if (result instanceof Invalid) throw new Invalid(result.message, result.hint, next, result.meant);
    return result;
  }

  private mismatch(wanted: string, hint: string): Invalid {
    const { next, statement } = this;
    const found = next ? describe(next) : 'nothing';
    return new Invalid(`named expects ${wanted} here, but finds ${found}`, hint, next ?? statement);
  }
}

function describe(part: ConfPart): string {
  return part.kind === 'block' ? 'a list or a block' : quote(part.text);
}
