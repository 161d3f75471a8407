// Makes a project of what a server, or another tool, has now.
import { dirname, join, resolve } from 'node:path';
import { Collector } from '../../base/diagnostics/collector';
import type { Diagnostic } from '../../base/diagnostics/problem';
import { EnvironmentError } from '../../base/errors';
import { displayPath, openFile, NO_PROGRESS, type Progress, type Source } from '../../base/source';
import type { Name } from '../../dns/name';
import { currentTime } from '../../host/clock';
import { transferZone } from '../../host/dig';
import { holdingFolders } from '../../host/output-folders';
import { applyChanges } from '../../host/transaction';
import { prove, type Proof } from '../../import/prove';
import { translated } from '../../import/sources/original';
import { Reading } from '../../import/sources/reading';
import { readSources, type Found } from '../../import/sources/sources';
import { isTransfer, type Transfer } from '../../import/sources/transfer';
import { writeProject } from '../../import/structure/project';
import { MAIN_FILE } from '../../pipeline/read/files';
import { refuseProjectIn } from '../common/existing-project';

const ELSEWHERE = 'give --out another folder, or leave --out out to print the YAML';

export interface ImportRequest {
  readonly sources: readonly string[];
  readonly origin?: Name | undefined;
  /** Without it nothing is written, and the project is one file. */
  readonly out?: string | undefined;
  readonly root?: string | undefined;
  readonly keyFile?: string | undefined;
  readonly factor: boolean;
}

export interface ImportedProject {
  /** The text of each file, by its path in the project's folder. */
  readonly files: ReadonlyMap<string, string>;
  readonly before: Omit<Proof, 'warnings'>;
  readonly after: Proof;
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
  if (folder !== undefined && result.project) await write(source, folder, result.project.files);
  return result;
}

function convert(source: Source, request: ImportRequest, progress: Progress): ImportResult {
  const { sources, origin } = request;
  const root = request.root === undefined ? undefined : resolve(source.cwd, request.root);
  if (root !== undefined && !source.list(root))
    throw new EnvironmentError(
      `there is no folder ${displayPath(source, root)}`,
      '--root names the folder that stands for /',
    );
  if (request.keyFile !== undefined && !sources.some(isTransfer))
    throw new EnvironmentError('--key is for axfr:// sources', 'leave it out');
  const keyFile = request.keyFile === undefined ? undefined : resolve(source.cwd, request.keyFile);
  const transfer = ({ host, port, domain }: Transfer): string =>
    transferZone({ host, port, keyFile }, domain);

  const collector = new Collector();
  const reading = new Reading(source, collector.report, progress, root);
  const found = readSources(sources, { origin, now: currentTime(), transfer }, reading);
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
  { zones, server, originals }: Found,
  request: ImportRequest,
  reading: Reading,
): ImportedProject {
  const { progress, report, lines } = reading;
  const { factor } = request;
  const before = {
    zones: zones.length,
    records: zones.reduce((sum, zone) => sum + zone.records.length, 0),
    lines,
  };
  // A .cfg has the structure that its owner gave it.
  const own = factor && request.sources.length === 1 && originals[0] ? translated(originals[0]) : undefined;
  if (own) return { files: new Map([[MAIN_FILE, own.text]]), before, after: own.proof };

  const note = reading.note.bind(reading);
  const files = writeProject(zones, {
    factor,
    singleFile: request.out === undefined,
    progress,
    server,
    note,
  });
  progress('Building the project, to compare it with the source');
  return { files, before, after: prove(zones, files, report, server) };
}

async function write(source: Source, folder: string, files: ReadonlyMap<string, string>): Promise<void> {
  const changes = [...files].map(([name, text]) => ({ path: join(folder, name), text }));
  const folders = new Set([folder, ...changes.map(({ path }) => dirname(path))]);
  await holdingFolders([...folders], async () => {
    refuseProjectIn(source, folder, ELSEWHERE);
    // The project includes its other folders whole, so any YAML in them would become part of it.
    const strangers = [...folders]
      .slice(1)
      .flatMap((inner) =>
        (source.list(inner) ?? [])
          .filter(({ name }) => /\.ya?ml$/i.test(name))
          .map(({ name }) => join(inner, name)),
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
