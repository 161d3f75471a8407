import { Invalid } from '../../base/errors';
import type { Place, SourceFile } from '../../base/file';
import { firstLookalike, lookalikeInValue, type Lookalike } from '../../base/lookalikes';
import type { Word } from '../../dns/types/builder';
import { endlessComment } from '../line-endings';

/** Its place is made only when asked for, which for most words is never. */
export class PlacedWord implements Word {
  constructor(
    readonly text: string,
    readonly quoted: boolean,
    readonly joined: boolean,
    private readonly file: SourceFile,
    private readonly start: number,
    readonly end: number,
  ) {}

  get at(): Place {
    return this.file.place(this.start, this.end);
  }
}

/** One record or directive: a line, or several that parentheses hold together. */
export interface ScannedEntry {
  readonly words: readonly PlacedWord[];
  /** It starts with white space, and so has no owner of its own. */
  readonly indented: boolean;
  /** From the start of its first line to its last word or parenthesis. */
  readonly at: Place;
  /** The comments on its lines, without their ";" and joined by spaces. */
  readonly comment: string | undefined;
  /** What is wrong with its quotes or parentheses. */
  readonly fault: Invalid | undefined;
}

const NUL = 0x00;
const TAB = 0x09;
const LF = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;
const QUOTE = 0x22;
const OPEN = 0x28;
const CLOSE = 0x29;
const SEMICOLON = 0x3b;
const BACKSLASH = 0x5c;

/** Splits zone-file text into entries, and those into words. */
export class Scanner {
  /** Whether it has passed a comment. */
  sawComment = false;
  /** The comments on lines of their own that it has passed, until a reader takes them away. */
  readonly loneComments: string[] = [];
  private readonly text: string;
  private offset: number;
  private fault: Invalid | undefined;
  /** Once a "(" has run to the end of the file, a line that starts with a word ends any that is open. */
  private distrustsParentheses = false;

  constructor(private readonly file: SourceFile) {
    this.text = file.text;
    this.offset = this.text.startsWith('\ufeff') ? 1 : 0;
  }

  /** The next entry that has a word or a fault. */
  next(): ScannedEntry | undefined {
    while (this.offset < this.text.length) {
      const entry = this.entry();
      if (entry.words.length > 0 || entry.fault) return entry;
      if (entry.comment) this.loneComments.push(entry.comment);
    }
    return undefined;
  }

  private entry(): ScannedEntry {
    const { text, file, offset: start } = this;
    const words: PlacedWord[] = [];
    let end = start;
    let wordEnd = -1;
    let depth = 0;
    let opened = start;
    let comment: string | undefined;
    this.fault = undefined;
    while (this.offset < text.length) {
      const here = this.offset;
      const code = text.charCodeAt(here);
      if (code === SPACE || code === TAB) {
        this.offset++;
      } else if (code === LF || code === CR) {
        this.offset++;
        if (depth === 0 || (this.distrustsParentheses && this.atWord())) break;
      } else if (code === SEMICOLON) {
        const remark = this.commentText();
        if (remark) comment = comment ? `${comment} ${remark}` : remark;
      } else if (code === OPEN) {
        if (depth++ === 0) opened = here;
        end = ++this.offset;
      } else if (code === CLOSE) {
        if (depth > 0) depth--;
        else this.fail('a ")" closes nothing', 'remove it, or put a "(" before it', here);
        end = ++this.offset;
      } else if (code === NUL) {
        this.fail('there is a zero byte', 'remove it, or write it as \\000', here);
        end = ++this.offset;
      } else {
        const quoted = code === QUOTE;
        const joined = here === wordEnd;
        const word = quoted ? this.quotedText() : this.bareText();
        wordEnd = end = this.offset;
        words.push(new PlacedWord(word, quoted, joined, file, here, end));
      }
    }
    if (depth > 0 && !this.distrustsParentheses) {
      this.distrustsParentheses = true;
      this.offset = start;
      return this.entry();
    }
    if (depth > 0) this.fail('a "(" is never closed', 'put a ")" at the end of the record', opened);
    const first = text.charCodeAt(start);
    return {
      words,
      indented: first === SPACE || first === TAB,
      at: file.place(start, end),
      comment,
      fault: this.fault,
    };
  }

  private atWord(): boolean {
    return !endsBareWord(this.text.charCodeAt(this.offset));
  }

  private bareText(): string {
    const { text, offset: start } = this;
    let end = start;
    for (; end < text.length; end++) {
      const code = text.charCodeAt(end);
      if (code === BACKSLASH) {
        const escaped = text.charCodeAt(end + 1);
        if (escaped !== LF && escaped !== CR && end + 1 < text.length) end++;
      } else if (endsBareWord(code)) {
        break;
      }
    }
    this.offset = end;
    return text.slice(start, end);
  }

  private quotedText(): string {
    const { text, offset: start } = this;
    let end = start + 1;
    for (; end < text.length; end++) {
      const code = text.charCodeAt(end);
      if (code === QUOTE || code === LF) break;
      if (code === BACKSLASH) end++;
    }
    if (text.charCodeAt(end) === QUOTE) {
      this.offset = end + 1;
    } else {
      this.offset = Math.min(end, text.length);
      this.fail('a quote is never closed', 'end the string with a quote on the same line', start);
    }
    return text.slice(start + 1, end);
  }

  private commentText(): string {
    const { text } = this;
    let start = this.offset;
    while (text.charCodeAt(start) === SEMICOLON) start++;
    const end = text.indexOf('\n', start);
    if (end < 0) this.fault ??= endlessComment(this.file, this.offset);
    this.offset = end < 0 ? text.length : end;
    this.sawComment = true;
    return text.slice(start, this.offset).trim();
  }

  private fail(message: string, hint: string, offset: number): void {
    this.fault ??= new Invalid(message, hint, this.file.place(offset, offset + 1));
  }
}

function endsBareWord(code: number): boolean {
  if (code > CLOSE) return code === SEMICOLON;
  return (
    code === SPACE ||
    code === TAB ||
    code === LF ||
    code === CR ||
    code === QUOTE ||
    code === NUL ||
    code >= OPEN
  );
}

/** The pasted spaces and curly quotes that named would take for data: the first of each entry. */
export function lookalikesInZone(file: SourceFile): Lookalike[] {
  if (!firstLookalike(file.place(0, file.text.length))) return [];
  const lookalikes: Lookalike[] = [];
  const scanner = new Scanner(file);
  for (let entry = scanner.next(); entry; entry = scanner.next()) {
    const [lookalike] = entry.words.flatMap(({ at }) => lookalikeInValue(at) ?? []);
    if (lookalike) lookalikes.push(lookalike);
  }
  return lookalikes;
}
