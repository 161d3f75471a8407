import { remembering } from '../../../base/collections';
import { quote } from '../../../base/diagnostics/wording';
import { Invalid } from '../../../base/errors';
import { encoderOf, fileOf, type FileContent, type Encoder, parsing, requested } from '../../editing/library';
import { commentText, type Splice } from '../../editing/splice';
import { ZoneFile } from '../../zone-file/editing/zone-file';
import { canonicalWord } from '../meaning';
import { canonicalName, keywordOf, type ConfStatement } from '../syntax';
import { typedDeclarations, type ConfZone, type Declarations } from './declarations';
import { ConfDocument, ConfEdit, type InsertionPoint } from './edit';
import { buildStatement, type NewStatement } from './new-statement';
import { descendants, pathFrom, startingWith, type IncludedFiles, type Statement } from './statements';

export interface NamedConfOptions {
  /** The name that statements and errors give for this file. */
  readonly file?: string | undefined;
  /**
   * Gives the file that an `include` names, the files by path if it names a pattern, or undefined if
   * there is none. Without it, includes are not followed.
   */
  readonly include?:
    ((path: string) => FileContent | ReadonlyMap<string, FileContent> | undefined) | undefined;
}

/** At the end of the file, unless one of `in`, `before` and `after` says otherwise. */
export interface StatementPlacement {
  readonly in?: Statement;
  readonly before?: Statement;
  readonly after?: Statement;
  /** One line, to go above. */
  readonly comment?: string | undefined;
}

/** A named.conf that can be edited. An edit that is refused throws a RangeError, and changes nothing. */
export class NamedConf implements Declarations {
  private typed: Declarations | undefined;

  /** Throws a `ParseError` at the first mistake of syntax. */
  static parse(content: string | Uint8Array, options: NamedConfOptions = {}): NamedConf {
    const file = fileOf(options.file ?? '<named.conf>', content);
    const document = parsing(() => new ConfDocument(file, includeFrom(options)));
    return new NamedConf(document, encoderOf(content, file.text));
  }

  private constructor(
    private readonly document: ConfDocument,
    private readonly encode: Encoder,
  ) {}

  /** Those at the top level. An `include` is followed by those that it brings in. */
  get statements(): readonly Statement[] {
    return this.document.statements;
  }

  get zones(): Declarations['zones'] {
    return this.declarations.zones;
  }

  get views(): Declarations['views'] {
    return this.declarations.views;
  }

  get acls(): Declarations['acls'] {
    return this.declarations.acls;
  }

  get keys(): Declarations['keys'] {
    return this.declarations.keys;
  }

  get servers(): Declarations['servers'] {
    return this.declarations.servers;
  }

  get options(): Declarations['options'] {
    return this.declarations.options;
  }

  get logging(): Declarations['logging'] {
    return this.declarations.logging;
  }

  get controls(): Declarations['controls'] {
    return this.declarations.controls;
  }

  /** The statements at any depth that start with these words, in any case. With no words, all. */
  find(...words: string[]): Statement[] {
    return descendants(this.document.statements).filter(startingWith(words));
  }

  /** `view` is needed if several views have the zone. */
  zone(name: string, view?: string): ConfZone | undefined {
    const [zone, another] = this.zones.filter(
      (candidate) =>
        canonicalName(candidate.name) === canonicalName(name) &&
        (view === undefined || candidate.view === view),
    );
    if (another) throw new RangeError(`there are several zones named ${quote(name)}; say which view`);
    return zone;
  }

  /** Parses a zone's data file. `read` is asked for that, and for the files that it includes. */
  zoneFile(zone: ConfZone, read: (path: string) => string | Uint8Array | undefined): ZoneFile {
    const { name, path } = zone;
    if (path === undefined) throw new RangeError(`the zone ${quote(name)} has no file`);
    const content = read(path);
    if (content === undefined)
      throw new RangeError(`${quote(path)}, the file of ${quote(name)}, cannot be read`);
    const directory = this.options?.directory;
    const include = (inner: string): FileContent | undefined => read(pathFrom(directory, inner));
    return ZoneFile.parse(content, { origin: name, class: zone.class, file: path, include });
  }

  add(statement: NewStatement, placement: StatementPlacement = {}): void {
    this.addAll([statement], placement);
  }

  addAll(statements: readonly NewStatement[], placement: StatementPlacement = {}): void {
    this.edit((edit) => {
      const { before, after, comment } = placement;
      const parent = placement.in ?? (before ?? after)?.parent;
      const built = statements.map((statement) => buildStatement(statement, parent !== undefined));
      return [edit.insert(this.spot(edit, placement), built, comment && commentText(comment))];
    });
  }

  replace(old: Statement, statement: NewStatement): void {
    this.edit((edit) => [
      edit.replace(this.document.editable(old), buildStatement(statement, old.parent !== undefined)),
    ]);
  }

  /** Replaces the statement in `parent` that has the same keyword and name, or adds one if there is none. */
  set(parent: Statement, statement: NewStatement): void {
    requested(() => {
      const { keyword, statements } = this.document.editable(parent);
      const subject = replacementKey(buildStatement(statement, true), keyword);
      const [old, another] = statements.filter(({ syntax }) => replacementKey(syntax, keyword) === subject);
      if (another)
        throw new Invalid(`${quote(subject)} is there twice`, 'replace the one you mean', another.syntax);
      if (old) this.replace(old, statement);
      else this.add(statement, { in: parent });
    });
  }

  remove(statements: Statement | readonly Statement[]): void {
    this.edit((edit) => {
      const all = [statements].flat().map((statement) => edit.remove(this.document.editable(statement)));
      const outermost: Splice[] = [];
      for (const splice of all.sort((a, b) => a.start - b.start)) {
        if (splice.start >= (outermost.at(-1)?.end ?? 0)) outermost.push(splice);
      }
      return outermost;
    });
  }

  toString(): string {
    return this.document.file.text;
  }

  /** The text in the encoding that it came in, with any bytes that are not UTF-8 as they were. */
  toBytes(): Uint8Array {
    return this.encode(this.toString());
  }

  private get declarations(): Declarations {
    return (this.typed ??= typedDeclarations(this.document.statements));
  }

  private spot(edit: ConfEdit, placement: StatementPlacement): InsertionPoint {
    const { in: parent, before, after } = placement;
    const given = ['in', 'before', 'after'].filter((key) => key in placement);
    // A search that found nothing must not send the statement to the end of the file.
    if (given.length > 1 || (given.length === 1 && !(parent ?? before ?? after))) {
      throw new Invalid(
        'it is not clear where the statement goes',
        'give a statement for one of "in", "before" and "after"',
      );
    }
    if (before) return edit.before(this.document.editable(before));
    if (after) return edit.after(this.document.editable(after));
    return edit.endOf(parent && this.document.editable(parent));
  }

  private edit(plan: (edit: ConfEdit) => Splice[]): void {
    requested(() => {
      this.document.apply(plan(new ConfEdit(this.toString())));
    });
    this.typed = undefined;
  }
}

function includeFrom({ include }: NamedConfOptions): IncludedFiles | undefined {
  if (!include) return undefined;
  // An edit is judged against the files as they were first read.
  return remembering((path: string) => {
    const found = include(path);
    if (found === undefined) return undefined;
    if (typeof found === 'string' || !('get' in found)) return [fileOf(path, found)];
    return [...found].map(([name, content]) => fileOf(name, content));
  });
}

/** A block may have many of each, which the word after the keyword tells apart. */
const NAMED = new Set(
  `category channel check-names disable-algorithms disable-ds-digests disable-empty-zone dlz dns64
  dnssec-must-be-secure dyndb include key server unix zone`.split(/\s+/),
);
/** These are told apart by all their words outside blocks. */
const LISTED = new Set(['deny', 'grant', 'inet', 'listen-on', 'listen-on-v6', 'plugin']);

/** Equal for two statements of one block that set the same thing, so that one may take the other's place. */
function replacementKey(statement: ConfStatement, parent: string): string {
  const keyword = keywordOf(statement);
  const words = statement.parts.flatMap((part) => (part.kind === 'block' ? [] : part.text));
  const [, name = ''] = words;
  if (LISTED.has(keyword)) return words.join(' ').toLowerCase();
  // A zone's own check-names has only a value.
  if (!NAMED.has(keyword) || (keyword === 'check-names' && parent === 'zone')) return canonicalWord(keyword);
  if (keyword === 'include' || keyword === 'unix') return `${keyword} ${name}`;
  return `${keyword} ${keyword === 'check-names' ? canonicalWord(name) : canonicalName(name)}`;
}
