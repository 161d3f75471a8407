// The syntax of named.conf, which is the same for every statement: words, strings and blocks up to a ";".
import { Invalid } from '../../base/errors';
import type { Place, SourceFile } from '../../base/file';
import { must } from '../../base/invariant';
import { LIMITS } from '../../base/limits';
import { firstLookalike } from '../../base/lookalikes';
import { endlessComment } from '../line-endings';

export interface ConfWord extends Place {
  readonly kind: 'word' | 'string';
  readonly text: string;
}

export interface ConfBlock extends Place {
  readonly kind: 'block';
  readonly statements: readonly ConfStatement[];
}

export type ConfPart = ConfWord | ConfBlock;

/** Its place includes its ";". */
export interface ConfStatement extends Place {
  readonly parts: readonly ConfPart[];
}

const BLANK = /[ \t\r\n\ufeff]+|(?:#|\/\/)[^\n]*|\/\*[^]*?\*\//y;
/** A pattern for the word itself can exhaust V8's stack on a long one. */
const WORD_END = /[ \t\r\n{};"!#]|\/[/*]|$/g;

/** These end in text for a module, in which only braces and backslashes mean anything to BIND. */
const MODULE_KEYWORDS = /^(?:dyndb|plugin)$/i;
const MODULE_TEXT_INDEX = 3;

/** Throws `Invalid`, with a place, at the first mistake. */
export function parseConf(file: SourceFile): ConfStatement[] {
  return new ConfParser(file).statements(undefined, 0);
}

class ConfParser {
  private readonly text: string;
  private offset = 0;

  constructor(private readonly file: SourceFile) {
    this.text = file.text;
  }

  /** Reads past the "}" that matches `opening`, or without one to the end of the file. */
  statements(opening: Place | undefined, depth: number): ConfStatement[] {
    if (depth > LIMITS.nesting) {
      throw new Invalid(
        `this is nested more than ${LIMITS.nesting} levels deep`,
        'look for braces that are never closed',
        opening,
      );
    }
    const { file, text } = this;
    const statements: ConfStatement[] = [];
    let parts: ConfPart[] = [];
    for (;;) {
      this.skipBlanks();
      const start = this.offset;
      const character = text[start];
      const first = parts[0];
      if (character === undefined || character === '}') {
        if (!character && opening) throw neverClosed('{', '};', opening);
        if (character && !opening) throw new Invalid('this } closes nothing', 'remove it', this.take());
        if (first) throw new Invalid('this statement has no ";" at its end', 'add one', first);
        this.offset++;
        return statements;
      }
      if (character === ';') {
        const semicolon = this.take();
        if (!first) throw new Invalid('this ";" ends no statement', 'remove it', semicolon);
        statements.push({ file, start: first.start, end: semicolon.end, parts });
        parts = [];
      } else if (character === '"') {
        parts.push(this.string());
      } else if (character !== '{') {
        parts.push(this.word());
      } else if (
        parts.length === MODULE_TEXT_INDEX &&
        first?.kind === 'word' &&
        MODULE_KEYWORDS.test(first.text)
      ) {
        parts.push(this.moduleText());
      } else {
        const inner = this.statements(this.take(), depth + 1);
        parts.push({ kind: 'block', file, start, end: this.offset, statements: inner });
      }
    }
  }

  private skipBlanks(): void {
    const { file, text } = this;
    for (let start = this.offset; this.skip(BLANK); start = this.offset) {
      const endsInComment =
        this.offset === text.length && (text[start] === '#' || text.startsWith('//', start));
      const fault = endsInComment && endlessComment(file, start);
      if (fault) throw fault;
    }
  }

  private word(): ConfWord {
    const { text, offset: start } = this;
    if (text.startsWith('/*', start)) throw neverClosed('comment', '*/', this.take());
    WORD_END.lastIndex = start + 1;
    this.offset = text[start] === '!' ? start + 1 : must(WORD_END.exec(text), 'the end of a word').index;
    const word = this.wordFrom(start);
    const lookalike = firstLookalike(word);
    if (lookalike) throw new Invalid(`this is ${lookalike.name}`, lookalike.mend, lookalike.at);
    return word;
  }

  private string(): ConfWord {
    const { file, text, offset: start } = this;
    for (let index = start + 1; index < text.length; index++) {
      if (text[index] === '\\') {
        index++;
      } else if (text[index] === '"') {
        this.offset = index + 1;
        const content = text.slice(start + 1, index).replaceAll('\\"', '"');
        return { kind: 'string', file, start, end: this.offset, text: content };
      }
    }
    throw neverClosed('string', '"', this.take());
  }

  /** It is one word, braces included. */
  private moduleText(): ConfWord {
    const { text, offset: start } = this;
    let depth = 0;
    for (let index = start; index < text.length; index++) {
      if (text[index] === '\\') {
        index++;
      } else if (text[index] === '{') {
        depth++;
      } else if (text[index] === '}' && --depth === 0) {
        this.offset = index + 1;
        return this.wordFrom(start);
      }
    }
    throw neverClosed('{', '};', this.take());
  }

  private wordFrom(start: number): ConfWord {
    const { file, text, offset: end } = this;
    return { kind: 'word', file, start, end, text: text.slice(start, end) };
  }

  /** Takes one character. */
  private take(): Place {
    return this.file.place(this.offset, ++this.offset);
  }

  private skip(pattern: RegExp): boolean {
    pattern.lastIndex = this.offset;
    const found = pattern.test(this.text);
    if (found) this.offset = pattern.lastIndex;
    return found;
  }
}

function neverClosed(what: string, closer: string, at: Place): Invalid {
  return new Invalid(`this ${what} is never closed`, `add the closing ${closer}`, at);
}

/** The text of a statement's word or string, counting from its keyword. */
export function wordOf({ parts }: ConfStatement, index: number): string | undefined {
  const part = parts[index];
  return part?.kind === 'block' ? undefined : part?.text;
}

export function keywordOf(statement: ConfStatement): string {
  return wordOf(statement, 0)?.toLowerCase() ?? '';
}

/** The statements of its first block. */
export function bodyOf({ parts }: ConfStatement): readonly ConfStatement[] {
  return parts.find((part) => part.kind === 'block')?.statements ?? [];
}

/** The word after its keyword. It is empty where the user left it out, and then equals no name. */
export function argumentOf(statement: ConfStatement): string {
  return wordOf(statement, 1) ?? '';
}

export function optionNamed(options: readonly ConfStatement[], keyword: string): ConfStatement | undefined {
  return options.find((option) => keywordOf(option) === keyword);
}

/** The word after the keyword of an option, if the option is there. */
export function optionValue(options: readonly ConfStatement[], keyword: string): string | undefined {
  const option = optionNamed(options, keyword);
  return option && wordOf(option, 1);
}

export function withWords(statement: ConfStatement, ...words: readonly string[]): ConfStatement {
  const { file, start, end } = statement;
  return { file, start, end, parts: words.map((text) => ({ kind: 'word', file, start, end, text })) };
}

/** The statement with these in its first block. */
export function withBody(statement: ConfStatement, statements: readonly ConfStatement[]): ConfStatement {
  const block = statement.parts.find((part) => part.kind === 'block');
  const parts = statement.parts.map((part) => (part === block ? { ...part, statements } : part));
  return { ...statement, parts };
}

/** BIND compares names without case, and those of keys and zones as domain names. */
export function canonicalName(name: string): string {
  return name.toLowerCase().replace(/\.$/, '');
}
