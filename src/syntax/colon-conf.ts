// nsd.conf and knot.conf. Both are sections of `keyword: value`, and both become one list of entries.
// Which keywords there are, and which values suit them, is for the server's own checker to say.
import { Invalid } from '../base/errors';
import type { Place, SourceFile } from '../base/file';
import { IncludeWalk, NO_INCLUDES, type IncludeReader } from './includes';

export type ColonSyntax = keyof typeof PARSERS;

export interface ColonValue extends Place {
  /** Without its quotes. Backslashes stay, since it depends on the keyword what they mean. */
  readonly text: string;
}

/** Its place runs from its keyword to the end of its last value, or of its "]". */
export interface ColonSetting extends Place {
  readonly keyword: string;
  /** The words that follow the keyword in NSD, or the items of a list in Knot. */
  readonly values: readonly ColonValue[];
}

/**
 * One zone, key, pattern or template, or a section without names such as `server`. Its place starts
 * at its section's keyword, or in Knot at its "-", and ends with the last of its text in that file.
 * In NSD an included file can add settings to the entry that is open, and these lie outside the place.
 */
export interface ColonEntry extends Place {
  readonly section: string;
  readonly settings: readonly ColonSetting[];
}

/** A relative path starts at NSD's working folder, and for Knot at the folder of the including file. */
export interface ColonInclude extends Place {
  /** As it is written. It may be a pattern. */
  readonly path: string;
}

/** The entries in the server's order, with those of included files in their places. */
export function readColonConf(
  file: SourceFile,
  syntax: ColonSyntax,
  reader: IncludeReader<ColonInclude> = NO_INCLUDES,
): ColonEntry[] {
  const parser = new PARSERS[syntax](file, reader);
  parser.read(file);
  return parser.entries;
}

/**
 * Undefined for other text, such as BIND's. Only Knot has items that start with "-". A file that only includes
 * others has none, so its `name` counts too.
 */
export function colonSyntaxOf({ text }: SourceFile, name = ''): ColonSyntax | undefined {
  const firstLine = /^[ \t\ufeff]*([^#\s].*)/m.exec(text)?.[1];
  if (firstLine === undefined || !/^[a-z][\w-]* *:/.test(firstLine)) return undefined;
  return /^knot\b/i.test(name) || /^[ \t]*-[ \t]+[\w-]+[ \t]*:/m.test(text) ? 'knot' : 'nsd';
}

/** The value of a keyword that takes one. If it is written twice, both servers take the last. */
export function colonValue({ settings }: ColonEntry, keyword: string): string | undefined {
  return settings.findLast((setting) => setting.keyword === keyword)?.values[0]?.text;
}

/** What a zone, a key, a pattern or a template is called. */
export function entryName(entry: ColonEntry): string | undefined {
  return colonValue(entry, 'name') ?? colonValue(entry, knotIdentifier(entry.section));
}

/** The values of a keyword that takes a list, which may be written on several lines. */
export function valuesOf({ settings }: ColonEntry, keyword: string): string[] {
  return settings.flatMap((setting) =>
    setting.keyword === keyword ? setting.values.map(({ text }) => text) : [],
  );
}

export function entriesByName(
  entries: readonly ColonEntry[],
  section: string,
): Map<string | undefined, ColonEntry> {
  return new Map(entries.filter((one) => one.section === section).map((one) => [entryName(one), one]));
}

function knotIdentifier(section: string): string {
  if (section === 'zone') return 'domain';
  return section === 'log' ? 'target' : 'id';
}

interface OpenSetting extends ColonSetting {
  end: number;
  readonly values: ColonValue[];
}

interface OpenEntry extends ColonEntry {
  end: number;
  readonly settings: ColonSetting[];
}

abstract class ColonParser {
  readonly entries: OpenEntry[] = [];
  private readonly walk: IncludeWalk<ColonInclude>;

  constructor(
    root: SourceFile,
    private readonly reader: IncludeReader<ColonInclude>,
  ) {
    this.walk = new IncludeWalk(root, reader);
  }

  abstract read(file: SourceFile): void;

  protected open(section: string, { file, start, end }: Place): OpenEntry {
    const entry = { file, start, end, section, settings: [] };
    this.entries.push(entry);
    return entry;
  }

  protected include({ file, start }: Place, { end, text }: ColonValue): void {
    this.walk.follow({ file, start, end, path: text }, (inner) => {
      this.read(inner);
    });
  }

  protected refuse(message: string, hint: string, at: Place): void {
    this.reader.refuse(new Invalid(message, hint, at), 'syntax');
  }
}

function valueAt(file: SourceFile, start: number, written: string): ColonValue {
  const text = written.startsWith('"') ? written.slice(1, -1) : written;
  return { file, start, end: start + written.length, text };
}

const NSD_SECTIONS = new Set('dnstap key pattern remote-control server tls-auth verify zone'.split(' '));
/** A comment, a string, a quote that is never closed, or a word. Inside a word, "#" is a letter. */
const NSD_TOKEN = /#.*|"[^"\\]*(?:\\[^][^"\\]*)*"|"|(?:[^"\\ \t\r\n\ufeff]+|\\.?)+/g;

/** Lines mean nothing to NSD: it reads one stream of words, into which an include puts those of its files. */
class NsdParser extends ColonParser {
  private setting: OpenSetting | undefined;

  read(file: SourceFile): void {
    let include: Place | undefined;
    for (const { 0: token, index } of file.text.matchAll(NSD_TOKEN)) {
      if (token.startsWith('#')) continue;
      const word = valueAt(file, index, token);
      if (token === '"') {
        this.refuse('this string is never closed', 'add the closing "', word);
        return;
      }
      if (include) this.include(include, word);
      else if (!/^[a-z][a-z\d-]*:$/.test(token)) this.addValue(word);
      else if (token !== 'include:') this.addKeyword(token.slice(0, -1), word);
      include = !include && token === 'include:' ? word : undefined;
      const entry = this.entries.at(-1);
      // An include at the end of an entry may as well bring other entries, so it is no part of this one.
      const last = entry?.settings.at(-1);
      if (entry?.file === file && last?.file === file) entry.end = last.end;
    }
    if (include) this.refuse('the include names no file', 'write include: "FILE"', include);
  }

  private addKeyword(keyword: string, at: Place): void {
    const entry = this.entries.at(-1);
    this.setting = undefined;
    if (NSD_SECTIONS.has(keyword)) {
      this.open(keyword, at);
    } else if (entry) {
      this.setting = { file: at.file, start: at.start, end: at.end, keyword, values: [] };
      entry.settings.push(this.setting);
    } else {
      this.refuse('this setting is in no section', 'put a line such as server: or zone: above it', at);
    }
  }

  private addValue(value: ColonValue): void {
    const { setting } = this;
    // NSD takes `name:example.com` for one word. An IPv6 address has a second colon.
    const lacksSpace = /^[a-z][a-z\d-]*:[^:]+$/.test(value.text) && setting?.values.length !== 0;
    if (!setting || (lacksSpace && value.file.text[value.start] !== '"')) {
      this.refuse('this is not KEYWORD: VALUE', 'put a colon and a space after the keyword', value);
      return;
    }
    setting.values.push(value);
    if (value.file === setting.file) setting.end = value.end;
  }
}

const KNOT_HEAD = /^[ \t]*(-[ \t]+)?(\w[\w.-]*)[ \t]*:(?![^ \t])/;
/** A comment, a string, a word, or any other character. */
const KNOT_TOKEN = /#.*|"[^"\\]*(?:\\.[^"\\]*)*"|(?:[^ \t"#[\],\\]+|\\.)+|[^ \t]/g;

/** It looks like YAML, but is a setting to a line and two levels deep. No section reaches past an include. */
class KnotParser extends ColonParser {
  read(file: SourceFile): void {
    let header: ColonSetting | undefined;
    let entry: OpenEntry | undefined;
    for (const { 0: line, index } of file.text.matchAll(/[^\r\n\ufeff]+/g)) {
      const item = /^[ \t]*(?:#|$)/.test(line) ? undefined : this.item(file, index, line);
      if (!item) continue;
      const { setting, dash } = item;
      if (setting.start === index) {
        header = setting.values.length > 0 ? undefined : setting;
        entry = undefined;
        this.atTop(setting);
      } else if (header) {
        if (dash !== undefined) entry = this.open(header.keyword, file.place(dash));
        else if (setting.keyword === knotIdentifier(header.keyword))
          this.refuse('this starts an entry, and has no "-"', 'put "- " before it', setting);
        entry ??= this.open(header.keyword, header);
        entry.settings.push(setting);
        entry.end = setting.end;
      } else {
        this.refuse('this setting is in no section', 'put a line such as server: or zone: above it', setting);
      }
    }
  }

  private atTop(setting: ColonSetting): void {
    const { keyword, values, end } = setting;
    if (keyword === 'include') {
      if (values.length === 0) this.refuse('the include names no file', 'write include: "FILE"', setting);
      for (const path of values) this.include(setting, { ...path, end });
    } else if (values.length > 0) {
      // Such as `clear: zone`, which is a section and its only setting at once.
      this.open(keyword, setting).settings.push(setting);
    }
  }

  /** `dash` is the offset of the line's "-". */
  private item(
    file: SourceFile,
    lineStart: number,
    line: string,
  ): { setting: ColonSetting; dash: number | undefined } | undefined {
    const [head, dash, keyword] = KNOT_HEAD.exec(line) ?? [];
    const whole = file.place(lineStart + line.search(/[^ \t]/), lineStart + line.length);
    if (head === undefined || keyword === undefined) {
      this.refuse('this is not KEYWORD: VALUE', 'put a colon and a space after the keyword', whole);
      return undefined;
    }
    const restStart = lineStart + head.length;
    const tokens = [...line.slice(head.length).matchAll(KNOT_TOKEN)].filter(
      ([text]) => !text.startsWith('#'),
    );
    const isValue = ([text]: RegExpExecArray): boolean => !/^["[\],\\]$/.test(text);
    const shape = tokens.map((token) => (isValue(token) ? 'v' : token[0])).join('');
    if (!/^(?:v?|\[(?:v(?:,v)*)?\])$/.test(shape)) {
      const hint = 'quote a value that has spaces, and write a list on one line, as in [one, two]';
      this.refuse('this is neither one value nor a list', hint, whole);
      return undefined;
    }
    const values = tokens.filter(isValue).map(({ 0: text, index }) => valueAt(file, restStart + index, text));
    const last = tokens.at(-1);
    const end = restStart + (last ? last.index + last[0].length : 0);
    const start = whole.start + (dash?.length ?? 0);
    return {
      setting: { file, start, end, keyword, values },
      dash: dash === undefined ? undefined : whole.start,
    };
  }
}

const PARSERS = { nsd: NsdParser, knot: KnotParser };
