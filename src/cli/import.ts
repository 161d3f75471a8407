// `import`: makes a project of what a server, or another tool, has now.
import { dirname, join, resolve } from 'node:path';
import { Collector } from '../base/diagnostics/collector';
import type { Diagnostic } from '../base/diagnostics/problem';
import { count, quote, series } from '../base/diagnostics/wording';
import { EnvironmentError, Invalid } from '../base/errors';
import { displayPath, NO_PROGRESS, openFile, type Progress, type Source } from '../base/source';
import { familyOf } from '../dns/address';
import { labelsOf, withoutFinalDot, type Name } from '../dns/name';
import { parseDomain } from '../dns/typed-name';
import { currentTime } from '../host/clock';
import { transferZone } from '../host/dig';
import { diskSource } from '../host/disk';
import { withLockedFolders } from '../host/output-folders';
import { parseAxfrUrl } from '../host/server-address';
import { print } from '../host/stdout';
import { applyChanges } from '../host/transaction';
import { prove, type Proof } from '../import/prove';
import { translateCfg } from '../import/sources/cfg';
import { ImportContext } from '../import/sources/context';
import { readSources, type Imported } from '../import/sources/sources';
import { isAxfrSource } from '../import/sources/zone-file';
import { writeProject } from '../import/structure/project';
import { MAIN_FILE } from '../pipeline/read/files';
import { command } from './common/command';
import { diagnosticsText } from './common/diagnostics/text';
import { SCHEMA_FILE, schemaLine } from './common/editor';
import { refuseProjectIn } from './common/existing-project';
import { asFlag, single } from './common/flags';
import { manualPage } from './common/manual';
import { withProgress } from './common/progress';
import { EXIT, printLines } from './common/report';
import { painterFor } from './common/terminal';

const MOST_FILES_NAMED = 3;

export const importCommand = command({
  usage: 'import <source..>',
  summary: 'Make a project of existing zones',
  flags: {
    source: {
      type: 'string',
      array: true,
      demandOption: true,
      describe:
        "A zone file or FILE=DOMAIN, a folder, a server's or octoDNS's configuration, or axfr://HOST[:PORT]/DOMAIN",
    },
    out: single('out', 'The folder for the project; without it, the YAML is printed', String),
    origin: single('origin', 'The domain of a zone file that does not say', asFlag('origin', parseDomain)),
    dns: {
      type: 'string',
      array: true,
      requiresArg: true,
      describe: "Your name servers, in place of the source's",
      coerce: (names: string[]) => [
        ...new Set(names.flatMap((name) => name.split(',')).map(asFlag('dns', parseServer))),
      ],
    },
    root: single('root', "The folder that stands for / in the sources' paths", String),
    key: single('key', 'A TSIG key file for axfr://', String),
    'no-factor': { type: 'boolean', describe: 'Write one flat zone a domain' },
  } as const,
  examples: {
    '$0 import /etc/bind/named.conf --out dns': 'Bring in a whole server',
    '$0 import db.example --origin example.com': 'Print one zone as YAML',
    '$0 import axfr://192.0.2.1/example.com': 'Take a zone from a running server',
  },
  async run(flags) {
    const { source: sources, origin, out, root, key: keyFile } = flags;
    // yargs takes a lone "-" for an argument, and then drops it.
    if (process.argv.includes('-'))
      throw new EnvironmentError('"-" names no file', 'write /dev/stdin to read a zone file from a pipe');
    const request = { sources, origin, out, root, keyFile, dns: flags.dns, factor: !flags['no-factor'] };
    // Printed YAML has no schema beside it to name.
    const schema = out === undefined ? undefined : NOZONE_SCHEMA;
    const guide = manualPage('docs/guides/move-in.md');
    const { diagnostics, notes, project } = await withProgress((progress) =>
      importZones(diskSource(process.cwd()), { ...request, schema, guide }, progress),
    );
    process.stderr.write(diagnosticsText(diagnostics, painterFor(process.stderr)));
    const hasErrors = diagnostics.some(({ severity }) => severity === 'error');
    if (!hasErrors)
      printLines(
        notes.map((note) => `note: ${note}`),
        process.stderr,
      );
    if (!project) {
      const why = hasErrors
        ? 'Nothing was imported.'
        : `There is no zone to import in ${series(sources, 'or', MOST_FILES_NAMED)}.`;
      printLines([why], process.stderr);
      process.exitCode = EXIT.input;
    } else if (out === undefined) {
      for (const text of project.files.values()) print(text);
      printLines(summary(project, []), process.stderr);
    } else {
      const paths = [...project.files.keys()].map((name) => join(out, name));
      printLines(summary(project, [`Wrote ${series(paths, 'and', MOST_FILES_NAMED)}.`]));
    }
  },
});

function parseServer(text: string): Name {
  const name = parseDomain(text);
  if (labelsOf(name).length > 1 && !familyOf(text)) return name;
  throw new Invalid(`${quote(text)} is not the whole name of a server`, 'write one such as ns1.example.com');
}

function summary({ before, after, leftOut }: ImportedProject, written: readonly string[]): string[] {
  const sizes = ({ zones, records, lines }: typeof before): string =>
    `${count(zones, 'zone')}, ${count(records, 'record')}, ${count(lines, 'line')}`;
  return [
    `In:  ${sizes(before)}`,
    `Out: ${sizes(after)}`,
    leftOut === 0
      ? 'The project was built, and gives the same records and TTLs as the source.'
      : 'The project was built, and gives the records and TTLs that were taken from the source.',
    ...(after.warnings > 0
      ? [`nozone validate has ${count(after.warnings, 'warning')} about those records.`]
      : []),
    ...written,
    ...(leftOut > 0 ? [`Left out: ${count(leftOut, 'record')}. Search the project for "# Left out".`] : []),
  ];
}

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

interface ImportedProject {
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
