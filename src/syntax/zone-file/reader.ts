// Zone files (RFC 1035, section 5) as BIND 9.18 reads them.
import type { Report } from '../../base/diagnostics/problem';
import { quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import type { Place, SourceFile } from '../../base/file';
import { LIMITS } from '../../base/limits';
import { INTERNET } from '../../dns/classes';
import { MAX_TTL, parseDuration, parseTtl } from '../../dns/duration';
import { ROOT, type Name } from '../../dns/name';
import type { Rdata } from '../../dns/rdata';
import { soaFields } from '../../dns/serial';
import { parseRdata } from '../../dns/types/parse';
import { EntryWords, parseWord } from './entry';
import { parseRange, parseTemplate } from './generate';
import { PassedTtls } from './runs';
import { Scanner, type ScannedEntry, type PlacedWord } from './scanner';
import { FileScope } from './scope';
import { dataWords } from './words';

/** What is in force at one point of a file. */
export interface Defaults {
  /** It completes a name that has no final dot. */
  readonly origin: Name;
  /** Without one, a record that has no TTL takes that of the record before it. */
  readonly defaultTtl: number | undefined;
  readonly class: string;
}

/** A record as its file has it. Its owner and the names in its rdata are absolute. */
export interface FileRecord extends Defaults {
  readonly owner: Name;
  readonly ttl: number;
  readonly type: string;
  readonly data: Rdata;
  /** The whole entry, less a comment at its end. */
  readonly at: Place;
  /** Where the owner was written, which for an indented record is in an earlier one. */
  readonly ownerAt: Place;
  /** Undefined if it has no TTL of its own. */
  readonly ttlAt: Place | undefined;
  readonly dataAt: Place;
  /** It is one of those that the $GENERATE at `at` stands for. */
  readonly generated: boolean;
  /** The comments on its lines, without their ";" and joined by spaces. */
  readonly comment: string | undefined;
  /** The comments on lines of their own since the record before it, a line each. */
  readonly above?: string | undefined;
  /** The names in it, the owner too, that were written with no final dot, as they were before completion. */
  readonly undotted: readonly Name[];
}

export interface ReadOptions {
  /** Without one, a relative name needs an $ORIGIN above it. */
  readonly origin: Name | undefined;
  /** As a $TTL above the first line. */
  readonly defaultTtl?: number | undefined;
  /** IN by default, or `AS_FIRST_RECORD`. */
  readonly class?: string;
  readonly report: Report;
  /** Opens the file that an $INCLUDE names. Loops are found by the `path` of what it returns. */
  readonly include?: (path: string) => SourceFile | undefined;
  /** With it, a TTL above 2^31-1 is read as 0, as named reads it, and this is told where. Without, it is refused. */
  readonly onLongTtl?: ((at: Place) => void) | undefined;
  /** Hears of the comments on lines of their own that no record follows, a line each. */
  readonly onLastComments?: ((comments: string) => void) | undefined;
  /** Sees each entry first, and gives it in BIND's words, or nothing to have it passed over. */
  readonly adapt?: ((entry: ScannedEntry, origin: Name | undefined) => ScannedEntry | undefined) | undefined;
  /** Sees the words after each owner, and returns true for a record that is not to be read. */
  readonly divert?: ((owner: Name, words: readonly PlacedWord[], entry: ScannedEntry) => boolean) | undefined;
}

export const AS_FIRST_RECORD = 'as the first record';

/**
 * Gives a file's records one by one, and reports each entry that it cannot read. Whether they make
 * a zone (all within it, one SOA, one TTL to an RRset) is for the caller to judge. Returns what is in force
 * at the end.
 */
export function readZoneFile(file: SourceFile, options: ReadOptions): Generator<FileRecord, Defaults> {
  return new ZoneFileReader(options).records(
    file,
    new FileScope(options.origin, undefined, [file.path]),
    options.onLastComments,
  );
}

class OverLimit extends Invalid {}

class ZoneFileReader {
  private defaultTtl: number | undefined;
  private latestTtl: number | undefined;
  private class: string | undefined;
  private generated = 0;
  private includes = 0;
  private above: string | undefined;
  private readonly included = new Set<string>();
  private readonly passedTtls: PassedTtls;

  constructor(private readonly options: ReadOptions) {
    this.defaultTtl = options.defaultTtl;
    this.passedTtls = new PassedTtls(options.origin);
    if (options.class !== AS_FIRST_RECORD) this.class = options.class ?? INTERNET;
  }

  *records(
    file: SourceFile,
    scope: FileScope,
    onLastComments?: ReadOptions['onLastComments'],
  ): Generator<FileRecord, Defaults> {
    const scanner = new Scanner(file);
    const { adapt } = this.options;
    for (let scanned = scanner.next(); scanned; scanned = scanner.next()) {
      this.takeComments(scanner);
      const entry = adapt ? adapt(scanned, scope.origin) : scanned;
      if (!entry) continue;
      scope.takeUndotted();
      try {
        if (!entry.indented && entry.words[0]?.text.startsWith('$')) {
          yield* this.directive(entry, scope);
        } else {
          const record = this.record(entry, scope);
          if (record && this.defaultTtl === undefined) this.latestTtl = this.passedTtls.after(record);
          if (record) yield record;
        }
      } catch (error) {
        if (!(error instanceof Invalid)) throw error;
        const { message, hint, at = entry.at } = entry.fault ?? error;
        this.options.report({ rule: error instanceof OverLimit ? 'limit' : 'zone-file', at, message, hint });
      }
    }
    this.takeComments(scanner);
    if (this.above !== undefined) onLastComments?.(this.above);
    return { origin: scope.origin ?? ROOT, defaultTtl: this.defaultTtl, class: this.class ?? INTERNET };
  }

  private takeComments({ loneComments }: Scanner): void {
    if (loneComments.length > 0) this.above = [this.above ?? [], loneComments.splice(0)].flat().join('\n');
  }

  private record(entry: ScannedEntry, scope: FileScope): FileRecord | undefined {
    const words = new EntryWords(entry);
    if (!entry.indented) {
      const word = words.word('the owner');
      scope.owner = 'unreadable';
      scope.owner = { name: parseWord(word, scope.readName), at: word.at };
    }
    if (entry.fault) throw entry.fault;
    const { owner } = scope;
    if (!owner) {
      scope.owner = 'unreadable';
      throw new Invalid(
        'the first record has no owner',
        'start the line with a name, or with @ for the origin',
      );
    }
    if (owner !== 'unreadable' && this.options.divert?.(owner.name, words.rest(), entry)) return undefined;
    const { ttl: written, ttlAt, class: recordClass, type } = words.heading(this.class, this.readTtl);
    this.class = recordClass;
    this.latestTtl = written ?? this.latestTtl;
    const data = parseRdata(type, words.rest(), scope.readName, 'as-bind');
    if (type.name === 'SOA' && this.latestTtl === undefined)
      this.defaultTtl ??= this.readTtl({ text: String(soaFields(data).minimum), at: words.restAt() });
    const ttl = written ?? this.impliedTtl();
    if (owner === 'unreadable') return undefined;
    return {
      owner: owner.name,
      ttl,
      type: type.name,
      data,
      at: entry.at,
      ownerAt: owner.at,
      ttlAt,
      dataAt: words.restAt(),
      generated: false,
      comment: entry.comment,
      above: this.takeAbove(),
      undotted: scope.takeUndotted(),
      origin: scope.origin ?? ROOT,
      defaultTtl: this.defaultTtl,
      class: recordClass,
    };
  }

  private takeAbove(): string | undefined {
    const { above } = this;
    this.above = undefined;
    return above;
  }

  private readonly readTtl = (word: Pick<PlacedWord, 'text' | 'at'>): number => {
    const { onLongTtl } = this.options;
    const ttl = parseWord(word, onLongTtl ? parseDuration : parseTtl);
    if (ttl <= MAX_TTL) return ttl;
    onLongTtl?.(word.at);
    return 0;
  };

  private impliedTtl(): number {
    const ttl = this.defaultTtl ?? this.latestTtl;
    if (ttl !== undefined) return ttl;
    // Said once, and not for every record that follows.
    this.latestTtl = 0;
    throw new Invalid('the record has no TTL', 'put a line such as $TTL 1H at the top of the file');
  }

  private directive(entry: ScannedEntry, scope: FileScope): Iterable<FileRecord> {
    if (entry.fault) throw entry.fault;
    const words = new EntryWords(entry);
    const { text, at } = words.word('the directive');
    switch (text.toUpperCase()) {
      case '$INCLUDE':
        return this.include(words, scope);
      case '$GENERATE':
        return this.generate(words, scope, entry);
      case '$ORIGIN':
        scope.origin = parseWord(words.bare('the origin'), scope.readName);
        break;
      case '$TTL':
        // If it cannot be read, the records after it are not blamed as well.
        this.defaultTtl ??= 0;
        this.defaultTtl = this.readTtl(words.bare('the TTL'));
        break;
      case '$DATE':
        // When named wrote the file, which matters only to a cache.
        words.bare('the date');
        break;
      default:
        throw new Invalid(
          `${quote(text)} is not a directive`,
          'write $ORIGIN, $TTL, $INCLUDE or $GENERATE; a name that starts with a dollar sign needs \\$',
          at,
        );
    }
    words.end();
    return [];
  }

  private include(words: EntryWords, scope: FileScope): Iterable<FileRecord> {
    const word = words.word('the file name');
    const origin = words.next ? parseWord(words.bare('the origin'), scope.readName) : scope.origin;
    words.end('write $INCLUDE FILE [ORIGIN], with quotes round a file name that has spaces');
    const path = directiveText(word);
    if (++this.includes > LIMITS.zoneFileIncludes || scope.openPaths.length > LIMITS.includeDepth) {
      throw new OverLimit(
        'the zone includes too many files',
        `include ${LIMITS.zoneFileIncludes} at most, no more than ${LIMITS.includeDepth} deep`,
      );
    }
    const file = this.options.include?.(path);
    if (!file) {
      const hint = this.options.include ? 'correct the path' : "put that file's records in this one";
      throw new Invalid(`the included file ${quote(path)} cannot be read`, hint, word.at);
    }
    if (scope.openPaths.includes(file.path)) {
      throw new Invalid(`${quote(path)} includes itself`, 'remove an $INCLUDE of the loop', word.at);
    }
    // A file that is read again multiplies records just as $GENERATE does.
    if (this.included.has(file.path)) this.generated += file.position(file.text.length).line;
    if (this.generated > LIMITS.generatedRecords) {
      throw new OverLimit(
        'the zone includes the same files too often',
        `repeat ${LIMITS.generatedRecords} lines at most`,
      );
    }
    this.included.add(file.path);
    return this.records(file, new FileScope(origin, scope.owner, [...scope.openPaths, file.path]));
  }

  private *generate(
    words: EntryWords,
    scope: FileScope,
    { at, comment }: ScannedEntry,
  ): Generator<FileRecord> {
    const rangeWord = words.bare('the range');
    const { start, step, count } = parseWord(rangeWord, parseRange);
    const ownerWord = words.bare('the owner');
    const { ttl: written, ttlAt, class: recordClass, type } = words.heading(this.class, this.readTtl);
    this.class = recordClass;
    const dataWord = words.word('the data');
    words.end('put data of several words in quotes');
    if (this.generated + count > LIMITS.generatedRecords) {
      throw new OverLimit(
        `$GENERATE would make ${this.generated + count} records in this zone`,
        `narrow the range, to make ${LIMITS.generatedRecords} at most`,
        rangeWord.at,
      );
    }
    this.generated += count;
    this.latestTtl = written ?? this.latestTtl;
    const ttl = written ?? this.impliedTtl();
    const ownerOf = parseWord(ownerWord, parseTemplate);
    const dataOf = parseWord(dataWord, () => parseTemplate(directiveText(dataWord)));
    for (let index = 0; index < count; index++) {
      const counter = start + index * step;
      const owner = parseWord(ownerWord, () => scope.readName(ownerOf(counter)));
      const data = parseWord(dataWord, () =>
        parseRdata(type, dataWords(dataOf(counter)), scope.readName, 'as-bind'),
      );
      yield {
        owner,
        ttl,
        type: type.name,
        data,
        at,
        ownerAt: ownerWord.at,
        ttlAt,
        dataAt: dataWord.at,
        generated: true,
        comment,
        above: this.takeAbove(),
        undotted: scope.takeUndotted(),
        origin: scope.origin ?? ROOT,
        defaultTtl: this.defaultTtl,
        class: recordClass,
      };
    }
  }
}

/** In a directive's quoted word BIND undoes `\"`, and no other escape. */
function directiveText({ text, quoted }: PlacedWord): string {
  return quoted ? text.replace(/\\[^]/g, (escape) => (escape === '\\"' ? '"' : escape)) : text;
}
