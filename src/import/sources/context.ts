// What all the sources of one import share: the files, and all that there is to say about them.
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import type { Report } from '../../base/diagnostics/problem';
import type { RuleName } from '../../base/diagnostics/rules';
import { confWithoutSecrets, namesASecret } from '../../base/diagnostics/secrets';
import { quote, series } from '../../base/diagnostics/wording';
import { attempt, Invalid } from '../../base/errors';
import { describePlace, type Place, SourceFile } from '../../base/file';
import { LIMITS } from '../../base/limits';
import type { Lookalike } from '../../base/lookalikes';
import { isPattern, pathsMatching } from '../../base/glob';
import { displayPath, openFile, type Progress, type Source } from '../../base/source';
import type { Name } from '../../dns/name';
import { endingsInCopy, placesInCopy } from './copy';

const MOST_NAMES_IN_NOTE = 20;
export const MEND_THE_PATH =
  "correct the path; for a chroot or a copy of the server's files, give the folder that stands for / with --root";

/** What the user asked for. */
export interface ImportSettings {
  /** The folder that stands for `/` in the paths that files hold. */
  readonly root: string | undefined;
  /** The name servers that every zone is to have. */
  readonly dns: readonly Name[] | undefined;
  /** Whether to keep what is not the owner's, too. */
  readonly keepsAll: boolean;
  readonly now: Date;
  /** The path of the page that tells how to take a server over. */
  readonly guide?: string | undefined;
}

export class ImportContext {
  /** That of the source that is being read, which may be a copy of a server's. */
  folder = '/';
  /** What the server calls the file that will include nozone.conf. */
  configuration = 'named.conf';
  /** The files that are named with their domains, which a folder then passes over. */
  readonly named = new Set<string>();
  private readonly root: string;
  /** The server's path of each file that was found in a copy. */
  private readonly originals = new Map<string, string>();
  /** The files that were found by the end of a path alone. */
  private readonly guessed = new Set<string>();
  private readonly opened = new Map<string, SourceFile>();
  private readonly used = new Set<SourceFile>();
  private readonly noted = new Map<string, Set<string>>();
  private readonly replaced = new Set<string>();
  private records = 0;

  constructor(
    readonly source: Source,
    readonly report: Report,
    readonly progress: Progress,
    readonly settings: ImportSettings,
  ) {
    this.root = settings.root ?? '/';
  }

  /** A file is read once, however many zones have it, so that each of its faults is reported once. */
  open(path: string): SourceFile | undefined {
    const identity = this.source.identity(path);
    const known = this.opened.get(identity);
    if (known) return known;
    const plain = openFile(this.source, path);
    const file = plain && namesASecret(plain.text) ? new MaskedFile(plain.path, plain.text) : plain;
    if (file) this.opened.set(identity, file);
    return file;
  }

  /** Counts a file among those that went in. */
  use(file: SourceFile): void {
    this.used.add(file);
  }

  /** Like `use`, for one of named's files, where a comment would hide the lines after a lone CR. */
  useAsNamed(file: SourceFile): void {
    this.use(file);
    const loneReturn = file.text.search(/\r(?![\r\n]|$)/);
    if (loneReturn < 0) return;
    this.report({
      rule: 'encoding',
      at: file.place(loneReturn),
      message: 'this line ends in a carriage return alone, which does not end a comment for named',
      hint: 'save the file with Unix or Windows line endings',
    });
  }

  /** Counts a record, and says whether there is room for it. The first that finds none is reported. */
  admits(at: Place): boolean {
    if (++this.records === LIMITS.importedRecords + 1) {
      this.report({
        rule: 'limit',
        at,
        message: `with this the import would read more than ${LIMITS.importedRecords} records`,
        hint: 'import the zones in parts, each into a folder of its own',
      });
    }
    return this.records <= LIMITS.importedRecords;
  }

  get lines(): number {
    return [...this.used].reduce((sum, file) => sum + file.position(file.text.length - 1).line, 0);
  }

  /** Where a written path may lead: a relative one starts from one of `folders`. */
  candidates(written: string, folders: readonly string[]): string[] {
    if (isAbsolute(written)) return [join(this.root, resolve(written))];
    return [...new Set(folders.map((folder) => resolve(folder, written)))];
  }

  /** A path as the server has it, for which the root is `/`. */
  onServer(path: string): string {
    const inner = relative(this.root, path);
    return this.originals.get(path) ?? (inner.split(sep)[0] === '..' ? path : join('/', inner));
  }

  /** The file that a written path means. Throws `Invalid` if that depends on which folder it starts from. */
  locate(written: string, folders: readonly string[]): string | undefined {
    const [first, ...others] = this.candidates(written, folders).flatMap((path) =>
      this.filesFor(path, (place) => [place]),
    );
    if (first === undefined) return this.guess(written, folders, (place) => [place])[0];
    const rival = others.find((path) => this.open(path)?.text !== this.open(first)?.text);
    if (rival === undefined) return first;
    throw new Invalid(
      `${quote(written)} could be ${displayPath(this.source, first)} or ${displayPath(this.source, rival)}`,
      'write the whole path, or run this in the folder that named runs in',
    );
  }

  /** Like `locate`, for the path of an include, which may be a pattern. */
  locateAll(written: string, folders: readonly string[]): string[] {
    if (!isPattern(written)) return [this.locate(written, folders) ?? []].flat();
    const namesIn = (folder: string): string[] => (this.source.list(folder) ?? []).map(({ name }) => name);
    // The folder of a copy is no part of the pattern, whatever its name holds.
    const matches = (pattern: string): string[] => {
      const start = [...folders, this.folder, this.root].find((one) => pattern.startsWith(`${one}/`)) ?? '/';
      return pathsMatching(start, relative(start, pattern), namesIn);
    };
    const found = this.candidates(written, folders).map((pattern) => this.filesFor(pattern, matches));
    return found.find(({ length }) => length > 0) ?? this.guess(written, folders, matches);
  }

  /** For a path of the server's that leads nowhere, in a copy that keeps its files in other folders. */
  private guess(written: string, folders: readonly string[], expand: (place: string) => string[]): string[] {
    const [path, another] = this.candidates(written, folders);
    const isServers = path !== undefined && another === undefined && !path.startsWith(`${this.folder}/`);
    if (!isServers || written.startsWith('..') || this.settings.root !== undefined) return [];
    for (const place of endingsInCopy(path, this.folder)) {
      const found = expand(place).filter((one) => this.open(one));
      if (found.length === 0) continue;
      this.guessed.add(place);
      this.takeForOriginal(place, path);
      const [copy, original] = [displayPath(this.source, dirname(place)), dirname(path)];
      this.note(
        'found these files elsewhere, so see that they are the right ones',
        `those of ${original} in ${copy}`,
      );
      return found;
    }
    return [];
  }

  /** Throws `Invalid` if a guess would give two of the server's files, such as those of two views, one content. */
  private takeForOriginal(place: string, path: string): void {
    const other = this.originals.get(place) ?? path;
    if (other !== path && this.guessed.has(place))
      throw new Invalid(`${displayPath(this.source, place)} could be ${other} or ${path}`, MEND_THE_PATH);
    this.originals.set(place, path);
  }

  /** A copy's own files come before those of this machine. */
  private filesFor(path: string, expand: (place: string) => string[]): string[] {
    const places = this.placesOf(path);
    for (const place of places) {
      const found = expand(place).filter((one) => this.open(one));
      if (found.length === 0) continue;
      if (place !== path) {
        this.note("read the copy's own files in place of those in", dirname(path));
        if (found.includes(place)) this.takeForOriginal(place, path);
      } else if (places.length > 1) {
        this.note("read these from this machine, since the source's folder has no copy of them", path);
      }
      return found;
    }
    return [];
  }

  private placesOf(path: string): string[] {
    return this.settings.root === undefined ? [...placesInCopy(path, this.folder), path] : [path];
  }

  /** Says where something was looked for in vain. */
  absence(what: 'file' | 'folder', paths: readonly string[]): string {
    const places = paths.flatMap((path) => [
      path,
      ...this.placesOf(path).filter((place) => !place.endsWith(path)),
    ]);
    const shown = new Set(places.map((place) => displayPath(this.source, place)));
    return `there is no ${what} ${series([...shown], 'or')}`;
  }

  /** Runs `work`, and reports its refusal under `rule`. */
  trying<T>(rule: RuleName, at: Place, work: () => T): T | undefined {
    const result = attempt(work, undefined);
    if (!(result instanceof Invalid)) return result;
    this.report({ rule, at: result.at ?? at, message: result.message, hint: result.hint });
    return undefined;
  }

  /** `program` is what reads the source today. */
  warnOfLookalike({ at, name, mend }: Lookalike, program: string): void {
    this.report({
      rule: 'served-differently',
      at,
      message: `this is ${name}, which ${program} takes for part of the record`,
      hint: `it is imported as it is; unless it is meant, ${mend}`,
    });
  }

  /** All the names that are noted under one heading share a line. */
  note(heading: string, name: string): void {
    this.noted.set(heading, (this.noted.get(heading) ?? new Set<string>()).add(name));
  }

  /** Notes a statement that the project's nozone.conf will hold, and that named takes only once. */
  replaces(what: string, at?: Place): void {
    this.replaced.add(at ? `${what} (${describePlace(at)})` : what);
  }

  get notes(): string[] {
    const notes = [...this.noted].map(
      ([heading, names]) => `${heading}: ${series([...names], 'and', MOST_NAMES_IN_NOTE)}`,
    );
    if (this.replaced.size === 0) return notes;
    const { guide } = this.settings;
    const all = series([...this.replaced], 'and', this.replaced.size);
    return [
      ...notes,
      `to switch over, run nozone deploy --adopt, which will take these out of ${this.configuration}: ${all}`,
      ...(guide === undefined ? [] : [`the steps are in ${guide}`]),
    ];
  }
}

/** It parses as it stands, but diagnostics show its lines with stars for the secrets. */
class MaskedFile extends SourceFile {
  private hidden: SourceFile | undefined;

  override line(number: number): string {
    this.hidden ??= new SourceFile(this.path, confWithoutSecrets(this.text));
    return this.hidden.line(number);
  }
}

export function isPrivateKey({ text }: SourceFile): boolean {
  return /^(?:Private-key-format:|-----BEGIN [A-Z ]*PRIVATE KEY)/m.test(text);
}
