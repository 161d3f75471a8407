// Brings the output folders in line with a render.
import { mkdirSync, rmdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { EnvironmentError } from '../base/errors';
import type { Folders } from '../pipeline/layout';
import { FILE_KINDS, SECRET_MODE, viewOfPath, type OutputFile } from '../pipeline/model/file-names';
import { readIfThere, realPath } from './disk';
import { quietly, trying } from './failure';
import { LEDGER_NAME, ledgerText, readLedger, type Deployed, type Ledger } from './ledger';
import { lockFolder } from './lock';
import { removeLeftovers } from './temporary-files';
import { applyChanges, type FileChange } from './transaction';

export interface InstallResult {
  readonly written: readonly string[];
  readonly removed: readonly string[];
}

type FileWrite = FileChange & { readonly text: string };

export interface Installation {
  readonly files: readonly OutputFile[];
  /** Files of living domains that this render does not write, and that must stay. */
  readonly kept: ReadonlySet<string>;
  /** The serial in a data file that is about to be removed. */
  readonly serialIn: (path: string) => number | undefined;
  /** What `deploy` notes in the ledger. */
  readonly deployed?: Deployed;
}

/** Runs `work` while no other run can write to the folders. Folders made for nothing are removed again. */
export async function withLockedFolders<T>(folders: readonly string[], work: () => Promise<T>): Promise<T> {
  const cleanups: (() => void)[] = [];
  try {
    for (const folder of folders) cleanups.push(makeFolder(folder));
    for (const folder of [...new Set(folders.map(realPath))].sort()) {
      cleanups.push(await lockFolder(folder));
      removeLeftovers(folder);
    }
    return await work();
  } finally {
    for (const cleanup of cleanups.reverse()) cleanup();
  }
}

function makeFolder(folder: string): () => void {
  const topmost = trying(`make the folder ${folder}`, () => mkdirSync(folder, { recursive: true }));
  return () => {
    for (let made = folder; topmost !== undefined && made.startsWith(topmost); made = dirname(made)) {
      removeIfEmpty(made);
    }
  };
}

/** In an order that lets named load the folders at any instant. */
export async function install(chosen: Folders, installation: Installation): Promise<InstallResult> {
  const { files } = installation;
  const folders =
    realPath(chosen.conf) === realPath(chosen.data) ? { conf: chosen.conf, data: chosen.conf } : chosen;
  const folderOf = ({ kind }: OutputFile): string => (kind === 'data' ? folders.data : folders.conf);
  const changed = (kind: OutputFile['kind']): FileWrite[] =>
    files
      .filter((file) => file.kind === kind)
      .filter((file) => !file.belongsToNamed || !readIfThere(join(folderOf(file), file.name)))
      .map((file) => ({
        path: join(folderOf(file), file.name),
        text: file.text,
        ...(file.isSecret && { mode: SECRET_MODE }),
      }))
      .filter(differsFromDisk);

  const plans = [...new Set(files.map(folderOf))].map((folder) => {
    const inFolder = files.filter((file) => folderOf(file) === folder);
    return planFolder(folder, inFolder, installation);
  });
  const writes = FILE_KINDS.map(changed);
  const removals = plans.flatMap(({ stale }) => stale.map((path) => ({ path, text: undefined })));
  await withViewFolders(
    plans.flatMap(({ viewFolders }) => viewFolders),
    () =>
      applyChanges([
        plans.flatMap(({ before }) => before),
        ...writes,
        removals,
        plans.flatMap(({ after }) => after),
      ]),
  );
  return { written: writes.flat().map(({ path }) => path), removed: removals.map(({ path }) => path) };
}

/** The lock of the folder above covers them. One that is empty afterwards is removed. */
export async function withViewFolders(folders: readonly string[], work: () => Promise<void>): Promise<void> {
  try {
    for (const folder of folders) {
      makeFolder(folder);
      removeLeftovers(folder);
    }
    await work();
  } finally {
    for (const folder of folders) removeIfEmpty(folder);
  }
}

/** rmdir refuses a folder that has anything in it. */
function removeIfEmpty(folder: string): void {
  quietly(() => {
    rmdirSync(folder);
  });
}

/** Somebody who renders into /etc/bind must not lose the named.conf there. */
export function checkNotAnothers(folder: string, files: readonly OutputFile[], { files: own }: Ledger): void {
  for (const { name, text } of files.filter(({ kind }) => kind === 'server')) {
    const path = join(folder, name);
    if (own.has(name) || !readIfThere(path) || !differsFromDisk({ path, text })) continue;
    throw new EnvironmentError(
      `${path} is there already, and nozone did not write it`,
      'move it away, or render into a folder of its own',
    );
  }
}

/**
 * The ledger takes new files in before they are written, and lets stale ones go after they are
 * removed, so that the run after a killed one still knows them all.
 */
function planFolder(
  folder: string,
  files: readonly OutputFile[],
  { kept, serialIn, deployed }: Installation,
): { before: FileChange[]; stale: string[]; after: FileChange[]; viewFolders: string[] } {
  const old = readLedger(folder);
  checkNotAnothers(folder, files, old);
  const names = new Set(files.filter((file) => !file.belongsToNamed).map(({ name }) => name));
  const handedOver = new Set(files.filter((file) => file.belongsToNamed).map(({ name }) => name));
  const owned = [...old.files].filter((name) => !handedOver.has(name));
  const dynamic = [...old.dynamic, ...handedOver];
  const stale = owned.filter((name) => !names.has(name) && !kept.has(name));
  const retired = new Map(old.retired);
  for (const name of stale) {
    const serial = name.endsWith('.data') ? serialIn(join(folder, name)) : undefined;
    if (serial !== undefined) retired.set(name, serial);
  }
  const change = (ledger: Ledger): FileWrite => ({
    path: join(folder, LEDGER_NAME),
    text: ledgerText({ ...ledger, deployed }),
  });
  const before = change({ files: new Set([...owned, ...names]), dynamic: new Set(dynamic), retired });
  const after = change({
    files: new Set([...names, ...owned.filter((name) => kept.has(name))]),
    dynamic: new Set(dynamic.filter((name) => !names.has(name))),
    retired: new Map([...retired].filter(([name]) => !names.has(name))),
  });
  const views = new Set([...owned, ...names, ...handedOver].flatMap((name) => viewOfPath(name) ?? []));
  return {
    viewFolders: Array.from(views, (view) => join(folder, view)),
    before: [before].filter(differsFromDisk),
    stale: stale.map((name) => join(folder, name)),
    after: after.text === before.text ? [] : [after],
  };
}

export function differsFromDisk({ path, text }: FileWrite): boolean {
  return readIfThere(path)?.equals(Buffer.from(text)) !== true;
}
