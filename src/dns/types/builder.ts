// How the words of a zone file become rdata, field by field.
import { quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import type { Place } from '../../base/file';
import type { Name } from '../name';
import type { NameField, NameRole, Rdata } from '../rdata';
import type { Wire } from './wire';

/** One word of a zone file. */
export interface Word {
  /** Without its quotes, and with its escapes not yet undone. */
  readonly text: string;
  readonly quoted: boolean;
  /** No space parts it from the word before, as with the value in `alpn="h2"`. */
  readonly joined?: boolean;
  readonly at?: Place;
}

const QUOTED_FIELD = /^([\w-]+=)?"(.*)"$/;

/** The words that fields in their canonical spelling stand for. */
export function wordsOfFields(fields: readonly string[]): Word[] {
  const words: Word[] = [];
  for (const text of fields) {
    const quoted = text.endsWith('"') ? QUOTED_FIELD.exec(text) : undefined;
    const key = quoted?.[1];
    const value = quoted?.[2];
    if (key) words.push({ text: key, quoted: false });
    if (value === undefined) words.push({ text, quoted: false });
    else words.push({ text: value, quoted: true, joined: key !== undefined });
  }
  return words;
}

export type NameReader = (text: string) => Name;

/** What to do with a value that is finer than a packet can hold, and that BIND rounds in silence. */
export type Rounding = 'refuse' | 'as-bind';

/** What a field throws when the words run out before it is complete. */
export class MissingField extends Invalid {
  constructor(readonly part?: string) {
    super('the data ends too early', 'add it');
  }
}

export const NO_NAMES: readonly NameField[] = [];

// Most records have one name, so that a large zone can share a handful of these lists.
const SOLE_NAMES: Partial<Record<NameRole, (readonly NameField[])[]>> = {};

/** Rdata in the making: each field takes its words, and adds its canonical text. */
export class RdataBuilder {
  readonly fields: string[] = [];
  private names = NO_NAMES;
  private severalNames: NameField[] | undefined;
  private bytes = 0;
  private taken = 0;

  constructor(
    private readonly words: readonly Word[],
    private readonly readName: NameReader,
    readonly rounding: Rounding = 'refuse',
  ) {}

  /** The word that would be taken next. */
  get next(): Word | undefined {
    return this.words[this.taken];
  }

  /** The word that was taken last, which is the one to blame for a refusal. */
  get last(): Word | undefined {
    return this.words[this.taken - 1];
  }

  /** Takes a word, quoted or not. `part` names it where a field has several. */
  word(part?: string): Word {
    const word = this.next;
    if (!word) throw new MissingField(part);
    this.taken++;
    return word;
  }

  /** Takes a word that must have no quotes. */
  bare(part?: string): string {
    const { text, quoted } = this.word(part);
    if (quoted) throw new Invalid(`${quote(text)} is in quotes`, 'leave the quotes out');
    return text;
  }

  /** Takes all the words that are left, one at least, as one run of hex or base64. */
  run(): string {
    let text = this.bare();
    while (this.next) text += this.bare();
    return text;
  }

  /** Takes the words that are left one by one, so that a refusal points at the right one. */
  *rest(): Generator<string> {
    while (this.next) yield this.bare();
  }

  /** The value of a numeric field that has been read; -1 is the latest. */
  numberAt(index: number): number {
    return Number(this.fields.at(index));
  }

  add(text: string, bytes: number): void {
    this.fields.push(text);
    this.bytes += bytes;
  }

  /** Adds a field of several words, which have `bytes` between them. */
  addAll(texts: readonly string[], bytes: number): void {
    for (const text of texts) this.fields.push(text);
    this.bytes += bytes;
  }

  addName(text: string, role: NameRole): void {
    const index = this.fields.length;
    if (this.names === NO_NAMES) this.names = (SOLE_NAMES[role] ??= [])[index] ??= [{ index, role }];
    else (this.severalNames ??= [...this.names]).push({ index, role });
    this.fields.push(this.readName(text));
  }

  finish(): Rdata {
    // A copy has no room to grow, which would be most of its memory.
    return { fields: this.fields.slice(), names: this.severalNames ?? this.names, bytes: this.bytes };
  }
}

/** One sort of field. All its rules are in `read`, which the result of `decode` goes through too. */
export interface FieldKind {
  /** It is one string, which a map of fields gives without quotes or escapes. Others are zone-file words. */
  readonly literal?: true;
  /** It is one name. */
  readonly isName?: true;
  /** It may be left out. */
  readonly optional?: true;
  /** Takes the field's words, and adds their canonical text. */
  readonly read: (builder: RdataBuilder) => void;
  /** Takes the field's bytes, and gives them as text; undefined for valid bytes that have no text form. */
  readonly decode: (wire: Wire) => string[] | undefined;
}

export interface Field extends FieldKind {
  readonly name: string;
}

/** The same kind, as the last field of a type that can do without it. */
export function optional(kind: FieldKind): FieldKind {
  return {
    ...kind,
    optional: true,
    read(builder) {
      if (builder.next) kind.read(builder);
    },
    decode: (wire) => (wire.left > 0 ? kind.decode(wire) : []),
  };
}

/** The same kind, once or more, up to the end of the data. */
export function repeated(kind: FieldKind): FieldKind {
  return {
    read(builder) {
      do kind.read(builder);
      while (builder.next);
    },
    decode: (wire) => wire.untilEnd(() => kind.decode(wire) ?? []).flat(),
  };
}
