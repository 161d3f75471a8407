// What all the sources of one import share: the files, and all that there is to say about them.
import type { Report } from '../../base/diagnostics/problem';
import type { RuleName } from '../../base/diagnostics/rules';
import { confWithoutSecrets, namesASecret } from '../../base/diagnostics/secrets';
import { series } from '../../base/diagnostics/wording';
import { catching, Invalid } from '../../base/errors';
import { describePlace, type Place, SourceFile } from '../../base/file';
import { LIMITS } from '../../base/limits';
import type { Lookalike } from '../../base/lookalikes';
import { openFile, type Progress, type Source } from '../../base/source';
import type { Name } from '../../dns/name';
import { SourcePaths } from './paths';

const MOST_NAMES_IN_NOTE = 20;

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
  readonly paths: SourcePaths;
  /** What the server calls the file that will include nozone.conf. */
  configuration = 'named.conf';
  /** The files that are named with their domains, which a folder then passes over. */
  readonly named = new Set<string>();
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
    this.paths = new SourcePaths(source, settings.root, this);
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

  /** Runs `work`, and reports its refusal under `rule`. */
  trying<T>(rule: RuleName, at: Place, work: () => T): T | undefined {
    const result = catching(Invalid, work);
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
