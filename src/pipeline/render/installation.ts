// The changes that bring the output folders in line with a render.
import { join, normalize } from 'node:path';
import { remembering } from '../../base/collections';
import { EnvironmentError } from '../../base/errors';
import { removalOf, type FileChange } from '../../base/machine';
import { inFolder, type Source } from '../../base/source';
import { greatestSerial } from '../../dns/serial';
import type { Folders } from '../layout';
import { FILE_KINDS, SECRET_MODE, viewOfPath, type OutputFile } from '../model/file-names';
import { LEDGER_NAME, ledgerIn, ledgerText, type Deployed, type Ledger } from './ledger';

export interface Output {
  readonly files: readonly OutputFile[];
  /** Files of living domains that this render does not write, and that must stay. */
  readonly kept: ReadonlySet<string>;
  /** The serial in a data file that is about to be removed. */
  readonly serialIn: (path: string) => number | undefined;
  /** By name: the serials of zones that `deploy` removes, which the folder may have no file of. */
  readonly retiring?: ReadonlyMap<string, number>;
  /** What `deploy` notes in the ledger. */
  readonly deployed?: Deployed;
}

export interface Installation {
  /** Those of views. */
  readonly folders: readonly string[];
  /** In an order that lets named load the folders at any instant. */
  readonly phases: readonly (readonly FileChange[])[];
  /** What stands at these paths while the index is replaced, in either direction. */
  readonly bridges: readonly FileChange[];
  readonly written: readonly string[];
  readonly removed: readonly string[];
  /** By folder, as they are afterwards. */
  readonly ledgers: ReadonlyMap<string, Ledger>;
}

export function installationOf(source: Source, chosen: Folders, output: Output): Installation {
  const { files } = output;
  const isOne = source.identity(chosen.conf) === source.identity(chosen.data);
  const folderOf = ({ kind }: OutputFile): string => (kind === 'data' && !isOne ? chosen.data : chosen.conf);
  const normalized = remembering(normalize);
  const pathOf = (file: OutputFile): string => inFolder(normalized(folderOf(file)), file.name);
  const changed = (kind: OutputFile['kind']): FileChange[] =>
    files
      .filter((file) => file.kind === kind)
      .map((file) => ({ file, path: pathOf(file) }))
      .filter(({ file, path }) => !(file.belongsToNamed ? source.read(path) : holds(source, path, file.text)))
      .map(({ file: { text, isSecret }, path }) => ({ path, text, ...(isSecret && { mode: SECRET_MODE }) }));

  const [data = [], ...configuration] = FILE_KINDS.map(changed);
  const plans = [...new Set(files.map(folderOf))].map((folder) => {
    const own = files.filter((file) => folderOf(file) === folder);
    return planFolder(source, folder, own, output, data.length > 0);
  });
  const seeds = new Set(files.filter((file) => file.belongsToNamed).map(pathOf));
  // At its next start, named would drop a zone whose journal does not lead on from the new file.
  const journals = data.flatMap(({ path }) =>
    !seeds.has(path) && source.read(`${path}.jnl`) ? `${path}.jnl` : [],
  );
  const removed = plans.flatMap(({ stale }) => stale);
  const bridges = files.flatMap((file) => {
    if (!file.bridgeFrom) return [];
    const path = pathOf(file);
    const text = file.bridgeFrom(new TextDecoder().decode(source.read(path)));
    return text === undefined ? [] : { path, text };
  });
  return {
    folders: plans.flatMap(({ viewFolders }) => viewFolders),
    phases: [
      plans.flatMap(({ before }) => before),
      journals.map(removalOf),
      data,
      ...withBridges(configuration, bridges),
      removed.map(removalOf),
      plans.flatMap(({ after }) => after),
    ],
    bridges,
    written: [...data, ...configuration.flat()].map(({ path }) => path),
    removed,
    ledgers: new Map(plans.map(({ folder, ledger }) => [folder, ledger])),
  };
}

/** Each bridge takes the place of the change to its path, which then comes last. */
export function withBridges(
  phases: readonly (readonly FileChange[])[],
  bridges: readonly FileChange[],
): (readonly FileChange[])[] {
  const texts = new Map(bridges.map(({ path, text }) => [path, text]));
  const bridged = (change: FileChange): FileChange => ({
    ...change,
    text: texts.get(change.path) ?? change.text,
  });
  return [...phases.map((phase) => phase.map(bridged)), phases.flat().filter(({ path }) => texts.has(path))];
}

export function holds(source: Source, path: string, text: string): boolean {
  const bytes = source.read(path);
  return bytes !== undefined && Buffer.from(text).equals(bytes);
}

export function ledgerChange(folder: string, ledger: Ledger): FileChange & { readonly text: string } {
  return { path: join(folder, LEDGER_NAME), text: ledgerText(ledger) };
}

/** Somebody who renders into /etc/bind must not lose the named.conf there. */
function checkNotAnothers(
  source: Source,
  folder: string,
  files: readonly OutputFile[],
  ledger: Ledger,
): void {
  for (const { name, text } of files.filter(({ kind }) => kind === 'server')) {
    const path = join(folder, name);
    if (ledger.files.has(name) || !source.read(path) || holds(source, path, text)) continue;
    throw new EnvironmentError(
      `${path} is there already, and nozone did not write it`,
      'move it away, or render into a folder of its own',
    );
  }
}

interface FolderPlan {
  readonly folder: string;
  readonly ledger: Ledger;
  readonly viewFolders: readonly string[];
  readonly before: readonly FileChange[];
  readonly stale: readonly string[];
  readonly after: readonly FileChange[];
}

/**
 * The ledger takes new files in before they are written, and lets stale ones go after they are
 * removed, so that the run after a killed one still knows them all.
 */
function planFolder(
  source: Source,
  folder: string,
  files: readonly OutputFile[],
  { kept, serialIn, retiring = new Map(), deployed }: Output,
  writesData: boolean,
): FolderPlan {
  const old = ledgerIn(source, folder);
  checkNotAnothers(source, folder, files, old);
  const names = new Set(files.filter((file) => !file.belongsToNamed).map(({ name }) => name));
  const handedOver = new Set(files.filter((file) => file.belongsToNamed).map(({ name }) => name));
  const owned = [...old.files].filter((name) => !handedOver.has(name));
  const dynamic = [...old.dynamic, ...handedOver];
  const stale = owned.filter((name) => !names.has(name) && !kept.has(name));
  const [retired, serials] = [new Map(old.retired), new Map(old.serials)];
  // A render that changes nothing leaves a ledger without serials as it is.
  const noted = writesData || deployed || serials.size > 0 ? files : [];
  for (const { name, serial } of noted) if (serial !== undefined) serials.set(name, serial);
  for (const name of stale.filter((one) => one.endsWith('.data'))) {
    const serial = greatestSerial([serialIn(join(folder, name)), serials.get(name)]);
    if (serial !== undefined) retired.set(name, serial);
    serials.delete(name);
  }
  for (const [name, serial] of retiring)
    if (!old.files.has(name)) retired.set(name, greatestSerial([serial, retired.get(name)]) ?? serial);
  const meanwhile = {
    files: new Set([...owned, ...names]),
    dynamic: new Set(dynamic),
    retired,
    serials,
    deployed,
  };
  const ledger = {
    ...meanwhile,
    files: new Set([...names, ...owned.filter((name) => kept.has(name))]),
    dynamic: new Set(dynamic.filter((name) => !names.has(name))),
    retired: new Map([...retired].filter(([name]) => !names.has(name))),
  };
  const before = ledgerChange(folder, meanwhile);
  const isShorter = (['files', 'dynamic', 'retired'] as const).some(
    (key) => ledger[key].size < meanwhile[key].size,
  );
  const views = new Set([...owned, ...names, ...handedOver].flatMap((name) => viewOfPath(name) ?? []));
  return {
    folder,
    ledger,
    viewFolders: Array.from(views, (view) => join(folder, view)),
    before: holds(source, before.path, before.text) ? [] : [before],
    stale: stale.map((name) => join(folder, name)),
    after: isShorter ? [ledgerChange(folder, ledger)] : [],
  };
}
