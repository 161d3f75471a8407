// Config::Record syntax, which NoZone 1.0 used: one item a line.
import type { Report } from '../base/diagnostics/problem';
import type { Place, SourceFile } from '../base/file';
import { must } from '../base/invariant';
import { LIMITS } from '../base/limits';
import { addPair, tooDeep, type Node, type Pair, type Scalar } from './tree';

/** A line that is neither blank nor a comment, without its indentation. */
interface Line extends Place {
  readonly text: string;
}

interface Block {
  readonly opening: Place;
  readonly closer: '}' | ')';
  readonly content: Map<string, Pair> | Node[];
}

// The original knew only letters, digits and `_-.` in a key; `@`, `*` and quotes reach the other names.
const KEY_AND_EQUALS = /^(?:"([^"]*)"|([^\s="]+))\s*=\s*/;
const BRACKET = /^([{}()])\s*(?:#.*)?$/;
const HERE_DOCUMENT = /^<<(\w+)$/;
const QUOTED_VALUE = /^"(.*)"\s*(?:(\\)\s*)?(?:#.*)?$/s;
const BARE_VALUE = /^(.*?)(\\)?$/s;

/** The tree of a .cfg file, or undefined if it is too broken to have one. */
export function parseCfg(file: SourceFile, report: Report): Node | undefined {
  return new CfgParser(file, report).parse();
}

function* linesOf(file: SourceFile): Generator<Line, undefined> {
  for (const { 0: whole, index } of file.text.matchAll(/[^\r\n]+/g)) {
    const text = whole.trim();
    const start = index + whole.length - whole.trimStart().length;
    if (text !== '' && !text.startsWith('#')) yield { file, start, end: start + text.length, text };
  }
  return undefined;
}

class CfgParser {
  private readonly lines: Generator<Line, undefined>;
  private readonly blocks: Block[] = [];
  private failed = false;
  private readUpTo = 0;

  constructor(
    private readonly file: SourceFile,
    private readonly report: Report,
  ) {
    this.lines = linesOf(file);
  }

  parse(): Node | undefined {
    const pairs = new Map<string, Pair>();
    for (let line = this.next(); line; line = this.next()) {
      if (this.blocks.length > LIMITS.nesting) {
        this.report(tooDeep(line));
        return undefined;
      }
      const content = this.blocks.at(-1)?.content ?? pairs;
      const bracket = BRACKET.exec(line.text)?.[1];
      if (bracket === '}' || bracket === ')') this.close(line, bracket);
      else if (Array.isArray(content)) content.push(this.item(line));
      else this.pair(line, content);
    }
    const open = this.blocks.at(-1);
    if (open && !this.failed) {
      this.fail(open.opening, 'this bracket is never closed', `add a line with ${open.closer} where it ends`);
    }
    return this.failed ? undefined : { kind: 'mapping', ...this.file.place(0), pairs };
  }

  private next(): Line | undefined {
    const line = this.lines.next().value;
    this.readUpTo = line?.end ?? this.readUpTo;
    return line;
  }

  private close(line: Line, closer: string): void {
    const block = this.blocks.pop();
    if (!block) this.fail(line, `this ${closer} closes nothing`, 'remove it, or add the line that opens it');
    else if (block.closer !== closer)
      this.fail(line, `this ${closer} does not match`, `write ${block.closer}`);
  }

  private item(line: Line): Node {
    if (/^[\w.-]+\s+=(?:\s|$)/.test(line.text)) {
      this.fail(
        line,
        'a list holds values, not KEY = VALUE',
        'close the list with ) first, or quote the value',
      );
    }
    return this.value(line, line);
  }

  private pair(line: Line, pairs: Map<string, Pair>): void {
    const match = KEY_AND_EQUALS.exec(line.text);
    if (!match) {
      this.fail(
        line,
        'this line is not KEY = VALUE',
        'write one KEY = VALUE a line; a list goes between ( and )',
      );
      // Its bracket still counts, or the line that closes it would be blamed too.
      if (/[{(]$/.test(line.text)) this.value({ ...line, text: line.text.slice(-1) }, line);
      return;
    }
    const text = must(match[1] ?? match[2], 'the key of a line');
    const keyEnd = line.start + text.length + (match[1] === undefined ? 0 : 2);
    const key: Scalar = { kind: 'scalar', ...this.file.place(line.start, keyEnd), text };
    const rest = { ...line, start: line.start + match[0].length, text: line.text.slice(match[0].length) };
    addPair(pairs, { key, value: this.value(rest, key) }, this.report);
  }

  private value({ text, ...at }: Line, holder: Place): Node {
    if (text === '') return { kind: 'empty', ...this.file.place(holder.start, holder.end) };
    const bracket = BRACKET.exec(text)?.[1];
    if (bracket === '{') {
      const pairs = new Map<string, Pair>();
      this.blocks.push({ opening: at, closer: '}', content: pairs });
      return { kind: 'mapping', ...at, pairs };
    }
    if (bracket === '(') {
      const items: Node[] = [];
      this.blocks.push({ opening: at, closer: ')', content: items });
      return { kind: 'list', ...at, items };
    }
    if (/^(?:\{.*\}|\(.*\))$/.test(text)) {
      this.fail(
        at,
        'brackets cannot open and close on one line',
        'give each item and the closing bracket a line; quote it if it is text',
      );
    }
    const endWord = HERE_DOCUMENT.exec(text)?.[1];
    const whole = endWord ? this.hereDocument(endWord, at) : this.continued(text, at);
    return { kind: 'scalar', ...at, end: this.readUpTo, text: whole };
  }

  private hereDocument(endWord: string, at: Place): string {
    let text = '';
    for (let line = this.next(); line; line = this.next()) {
      if (line.text === endWord) return text;
      text += `${this.file.line(this.file.position(line.start).line)}\n`;
    }
    this.fail(at, `no line ends this <<${endWord} block`, `add a line with ${endWord} alone after the text`);
    return text;
  }

  private continued(first: string, at: Place): string {
    let [, text = '', continues] = QUOTED_VALUE.exec(first) ?? BARE_VALUE.exec(first) ?? [];
    while (continues) {
      const line = this.next();
      if (!line) {
        this.fail(at, 'the file ends after a "\\" that continues this value', 'remove the last backslash');
        break;
      }
      const quoted = QUOTED_VALUE.exec(line.text);
      const [, piece = '', backslash] = quoted ?? BARE_VALUE.exec(line.text) ?? [];
      text += quoted ? piece : piece.trimEnd();
      continues = backslash;
    }
    return text;
  }

  private fail(at: Place, message: string, hint: string): void {
    this.failed = true;
    this.report({ rule: 'syntax', at, message, hint });
  }
}
