// Finds a project's files and follows their includes.
import { dirname, join, resolve } from 'node:path';
import { remembering } from '../../base/collections';
import type { Collector } from '../../base/diagnostics/collector';
import type { Problem } from '../../base/diagnostics/problem';
import { closest, quote } from '../../base/diagnostics/wording';
import { EnvironmentError } from '../../base/errors';
import type { SourceFile } from '../../base/file';
import { LIMITS } from '../../base/limits';
import { sortedBy } from '../../base/order';
import { displayPath, inFolder, openFile, overriding, type Source } from '../../base/source';
import { parseFile } from '../../syntax/parse';
import { itemsOf, pairOf, pairsOf, type Node } from '../../syntax/tree';
import { parsePath } from '../entries/parsers';
import { Reader } from '../entries/reader';
import { readAllowComments } from './allow-comments';
import { checkShape } from './shape';

export const MAIN_FILE = 'nozone.yaml';
export const PROJECT_NAMES = [MAIN_FILE, 'nozone.yml'];

export interface ProjectFile {
  readonly path: string;
  readonly file: SourceFile;
  /** Undefined if the file could not be parsed. */
  readonly root: Node | undefined;
}

interface Parsed extends Omit<ProjectFile, 'path'> {
  /** Held back, since the file may turn out to be a table. */
  readonly problems: readonly Problem[];
  /** How many values its aliases stand for. */
  readonly aliased: number;
}

/** The files that had no mistake of syntax or shape, for a source that gives them again. */
const faultless = new WeakMap<SourceFile, Parsed>();

/** The project file in the working folder, or in the nearest one above it. */
export function findProject(source: Source): string | undefined {
  for (let folder = source.cwd; ; folder = dirname(folder)) {
    const found = projectFileIn(source, folder);
    if (found !== undefined || folder === dirname(folder)) return found;
  }
}

function projectFileIn(source: Source, folder: string): string | undefined {
  const [found, other] = PROJECT_NAMES.map((name) => join(folder, name)).filter((path) => source.read(path));
  if (found === undefined || other === undefined || source.identity(found) === source.identity(other))
    return found;
  throw new EnvironmentError(
    `both ${displayPath(source, found)} and ${displayPath(source, other)} exist`,
    'remove one of the two, or name the file that you mean',
  );
}

/** The files that a path stands for, or undefined where there is nothing. A folder's tables are not among them. */
function filesAt(source: Source, path: string, isTable: (path: string) => boolean): string[] | undefined {
  if (!source.list(path)) return source.read(path) && [path];
  const projectFile = projectFileIn(source, path);
  if (projectFile !== undefined) return [projectFile];
  return yamlFilesBelow(source, path, new Set())
    .filter((found) => !isTable(found))
    .sort();
}

/** `visited` keeps a link to a folder above from being followed for ever. */
function yamlFilesBelow(source: Source, folder: string, visited: Set<string>): string[] {
  if (visited.has(source.identity(folder))) return [];
  visited.add(source.identity(folder));
  return sortedBy(source.list(folder) ?? [], ({ name }) => name).flatMap(({ name, isFolder }) => {
    const path = inFolder(folder, name);
    if (isFolder) return name.startsWith('.') ? [] : yamlFilesBelow(source, path, visited);
    // Emacs and macOS leave `.#x.yaml` and `._x.yaml` beside the real file.
    return /^(?!\.[#_]).*\.ya?ml$/i.test(name) ? [path] : [];
  });
}

/** Not `complete` if a file is missing or unreadable, so that some zones may be unknown. */
export function readProjectFiles(
  given: Source,
  configs: readonly string[],
  collector: Collector,
  parseTree = parseFile,
): { files: ProjectFile[]; complete: boolean } {
  const source = overriding(given, {
    identity: remembering((path: string) => given.identity(path)),
    list: remembering((path: string) => given.list(path)),
  });
  const aliased = { values: 0 };
  const parse = remembering((path: string): Parsed | undefined => {
    const file = openFile(source, path);
    if (!file) return undefined;
    const [kept, before] = [faultless.get(file), aliased.values];
    if (kept && before + kept.aliased <= LIMITS.aliasedValues) {
      aliased.values += kept.aliased;
      return kept;
    }
    const problems: Problem[] = [];
    const root = parseTree(file, (problem) => problems.push(problem), aliased, source.progress);
    return { file, root, problems, aliased: aliased.values - before };
  });
  const tables = namedTables(source, configs, parse);
  const isTable = (path: string): boolean => tables.size > 0 && tables.has(source.identity(path));
  const pending = configs.flatMap((config) => {
    const paths = filesAt(source, resolve(source.cwd, config), isTable);
    if (paths?.length) return paths;
    const message = paths ? `${config} holds no .yaml or .yml file` : `${config} does not exist`;
    throw new EnvironmentError(message, 'name a project file, or a folder of them');
  });
  const files: ProjectFile[] = [];
  const seen = new Set<string>();
  let complete = true;

  // The loop also takes the includes that it appends.
  for (const path of pending) {
    if (seen.has(source.identity(path))) continue;
    seen.add(source.identity(path));
    const parsed = parse(path);
    if (!parsed)
      throw new EnvironmentError(`${displayPath(source, path)} cannot be read`, 'mend or remove the link');
    const { file, root, problems } = parsed;
    problems.forEach(collector.report);
    files.push({ path, file, root });
    for (const acceptance of root ? readAllowComments(root) : []) collector.accepted.add(acceptance);
    if (!root) complete = false;
    const hasItsShape = root && (faultless.get(file) === parsed || checkShape(root, collector));
    if (source.open && hasItsShape && problems.length === 0) faultless.set(file, parsed);
    for (const item of itemsOf(pairOf(root, 'include')?.value)) {
      const included = resolveInclude(source, dirname(path), item, isTable, collector);
      if (included) for (const further of included) pending.push(further);
      else complete = false;
    }
  }
  return { files, complete };
}

/** The files that blocks take rows from. Any file may name one, so all are looked at before any is judged. */
function namedTables(
  source: Source,
  configs: readonly string[],
  parse: (path: string) => Parsed | undefined,
): Set<string> {
  const [tables, seen] = [new Set<string>(), new Set<string>()];
  const at = (folder: string, written: string): string[] =>
    filesAt(source, resolve(folder, written), () => false) ?? [];
  const valuesOf = (node: Node | undefined, key: string): Node[] =>
    [...pairsOf(pairOf(node, key)?.value)].map(({ value }) => value);
  const pathsIn = (node: Node | undefined, key: string): string[] =>
    itemsOf(pairOf(node, key)?.value).flatMap((item) =>
      item.kind === 'scalar' ? (Reader.topLevel(() => undefined).value(item, parsePath).parsed ?? []) : [],
    );
  const pending = configs.flatMap((config) => at(source.cwd, config));
  for (const path of pending) {
    const identity = source.identity(path);
    if (seen.has(identity) || tables.has(identity)) continue;
    seen.add(identity);
    const root = parse(path)?.root;
    const blocks = valuesOf(root, 'zones').flatMap((zone) => valuesOf(zone, 'generate'));
    for (const loop of blocks.flatMap((block) => valuesOf(block, 'for')))
      for (const written of pathsIn(loop, 'file')) {
        const table = source.identity(resolve(dirname(path), written));
        if (table !== identity) tables.add(table);
      }
    for (const written of pathsIn(root, 'include'))
      for (const further of at(dirname(path), written)) pending.push(further);
  }
  return tables;
}

function resolveInclude(
  source: Source,
  folder: string,
  item: Node,
  isTable: (path: string) => boolean,
  { report }: Collector,
): string[] | undefined {
  const written = Reader.topLevel(report).value(item, parsePath).parsed;
  if (written === undefined) return undefined;
  const paths = filesAt(source, resolve(folder, written), isTable);
  if (paths) return paths;
  const entries = source.list(dirname(resolve(folder, written))) ?? [];
  const neighbours = entries.map(({ name }) => join(dirname(written), name));
  report({
    rule: 'missing-file',
    at: item,
    message: `there is no file or folder ${quote(written)}`,
    hint: /[*?]/.test(written)
      ? 'name the folder: it stands for every YAML file below it, and patterns are not expanded'
      : 'write the path from the folder of this file',
    guess: () => closest(written, neighbours),
  });
  return undefined;
}
