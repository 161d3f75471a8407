// `import`: makes a project of what a server, or another tool, has now.
import { dirname, join, resolve } from 'node:path';
import { Collector } from '../../base/diagnostics/collector';
import type { Diagnostic } from '../../base/diagnostics/problem';
import { EnvironmentError } from '../../base/errors';
import { displayPath, NO_PROGRESS, openFile, type Progress, type Source } from '../../base/source';
import { withoutFinalDot, type Name } from '../../dns/name';
import { currentTime } from '../../host/clock';
import { transferZone } from '../../host/dig';
import { withLockedFolders } from '../../host/output-folders';
import { parseAxfrUrl } from '../../host/server-address';
import { applyChanges } from '../../host/transaction';
import { prove, type Proof } from '../../import/prove';
import { translateCfg } from '../../import/sources/cfg';
import { ImportContext } from '../../import/sources/context';
import { isYaml } from '../../import/sources/formats';
import { readSources, type Imported } from '../../import/sources/sources';
import { isAxfrSource } from '../../import/sources/zone-file';
import { writeProject } from '../../import/structure/project';
import { MAIN_FILE } from '../../pipeline/read/files';
import { SCHEMA_FILE, schemaLine } from '../common/editor';
import { refuseProjectIn } from '../common/existing-project';

const ELSEWHERE = 'give --out another folder, or leave --out out to print the YAML';

export interface ImportRequest {
  readonly sources: readonly string[];
  readonly origin?: Name | undefined;
  /** Without it nothing is written, and the project is one file. */
  readonly out?: string | undefined;
  readonly root?: string | undefined;
  readonly keyFile?: string | undefined;
  readonly dns?: readonly Name[] | undefined;
  readonly factor: boolean;
  /** With it, the folder gets this text for editors, and each file a line that names it. */
  readonly schema?: string | undefined;
  /** With it, the notes on a server's configuration end by naming this page. */
  readonly guide?: string | undefined;
}

export interface ImportedProject {
  /** The text of each file, by its path in the project's folder. */
  readonly files: ReadonlyMap<string, string>;
  readonly before: Omit<Proof, 'warnings'>;
  readonly after: Proof;
  /** How many records stand in it as comments only. */
  readonly leftOut: number;
}

export interface ImportResult {
  readonly diagnostics: readonly Diagnostic[];
  /** What was left out or assumed, a line each. */
  readonly notes: readonly string[];
  /** Undefined after an error, and where the sources have no zone to import. */
  readonly project: ImportedProject | undefined;
}

export async function importZones(
  source: Source,
  request: ImportRequest,
  progress: Progress = NO_PROGRESS,
): Promise<ImportResult> {
  const folder = request.out === undefined ? undefined : resolve(source.cwd, request.out);
  if (folder !== undefined) refuseProjectIn(source, folder, ELSEWHERE);
  const result = convert(source, request, progress);
  if (folder !== undefined && result.project)
    await writeImported(source, folder, result.project.files, request.schema);
  return result;
}

function convert(source: Source, request: ImportRequest, progress: Progress): ImportResult {
  const { sources, origin, guide } = request;
  const root = request.root === undefined ? undefined : resolve(source.cwd, request.root);
  if (root !== undefined && !source.list(root))
    throw new EnvironmentError(
      `there is no folder ${displayPath(source, root)}`,
      '--root names the folder that stands for /',
    );
  if (request.keyFile !== undefined && !sources.some(isAxfrSource))
    throw new EnvironmentError('--key is for axfr:// sources', 'leave it out');
  const keyFile = request.keyFile === undefined ? undefined : resolve(source.cwd, request.keyFile);
  const transfer = (url: string): { domain: Name; text: string } => {
    const { domain, ...server } = parseAxfrUrl(url);
    progress(`Transferring ${withoutFinalDot(domain)}`);
    return { domain, text: transferZone({ ...server, keyFile }, domain) };
  };

  const settings = { root, dns: request.dns, keepsAll: !request.factor, now: currentTime(), guide };
  const collector = new Collector();
  const reading = new ImportContext(source, collector.report, progress, settings);
  const found = readSources(sources, { origin, transfer }, reading);
  const errors = found.originals.flatMap((original) => original.errors);
  const isSound = errors.length === 0 && !collector.hasErrors() && found.zones.length > 0;
  const project = isSound ? projectOf(found, request, reading) : undefined;
  return {
    diagnostics: [...errors, ...collector.list()],
    notes: reading.notes,
    project: collector.hasErrors() ? undefined : project,
  };
}

function projectOf(
  { zones, server, originals }: Imported,
  request: ImportRequest,
  reading: ImportContext,
): ImportedProject {
  const { progress, report, lines } = reading;
  const { factor } = request;
  const leftOut = zones.flatMap((zone) => zone.leftOut ?? []).reduce((sum, one) => sum + (one.count ?? 1), 0);
  const before = {
    zones: zones.length,
    records: zones.reduce((sum, zone) => sum + zone.records.length, leftOut),
    lines,
  };
  // A .cfg has the structure that its owner gave it.
  const own =
    factor && !request.dns && request.sources.length === 1 && originals[0]
      ? translateCfg(originals[0])
      : undefined;
  if (own)
    return {
      files: forEditors(new Map([[MAIN_FILE, own.text]]), request),
      before,
      after: own.proof,
      leftOut,
    };

  const note = reading.note.bind(reading);
  const singleFile = request.out === undefined;
  const files = forEditors(writeProject(zones, { factor, singleFile, progress, server, note }), request);
  progress('Building the project, to compare it with the source');
  return { files, before, after: prove(zones, files, report, server), leftOut };
}

function forEditors(
  files: ReadonlyMap<string, string>,
  { schema }: ImportRequest,
): ReadonlyMap<string, string> {
  if (schema === undefined) return files;
  return new Map(Array.from(files, ([path, text]) => [path, `${schemaLine(path)}\n\n${text}`]));
}

async function writeImported(
  source: Source,
  folder: string,
  files: ReadonlyMap<string, string>,
  schema: string | undefined,
): Promise<void> {
  const changes = [...files].map(([name, text]) => ({ path: join(folder, name), text }));
  const schemaPath = join(folder, SCHEMA_FILE);
  if (schema !== undefined && !source.read(schemaPath)) changes.push({ path: schemaPath, text: schema });
  const folders = new Set([folder, ...changes.map(({ path }) => dirname(path))]);
  await withLockedFolders([...folders], async () => {
    refuseProjectIn(source, folder, ELSEWHERE);
    // The project includes its other folders whole, so any YAML in them would become part of it.
    const strangers = [...folders]
      .slice(1)
      .flatMap((inner) =>
        (source.list(inner) ?? []).filter(({ name }) => isYaml(name)).map(({ name }) => join(inner, name)),
      );
    // What a run that was cut short has written already is not in the way.
    const texts = new Map(changes.map(({ path, text }) => [path, text]));
    const taken = [...strangers, ...texts.keys()].find((path) => {
      const found = openFile(source, path);
      return found && found.text !== texts.get(path);
    });
    if (taken !== undefined)
      throw new EnvironmentError(`${displayPath(source, taken)} is in the way`, 'give --out another folder');
    // The main file goes last, so that a run which is cut short leaves no half of a project to render.
    const isMain = ({ path }: { path: string }): boolean => path === join(folder, MAIN_FILE);
    await applyChanges([changes.filter((change) => !isMain(change)), changes.filter(isMain)]);
  });
}
