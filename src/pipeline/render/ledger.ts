// The file in which renders note what they wrote to a folder: only that is ever removed.
import { join } from 'node:path';
import { EnvironmentError } from '../../base/errors';
import type { Source } from '../../base/source';

export const LEDGER_NAME = '.nozone.json';
const LEDGER_FORMAT = 1;
/** No path but a view's folder: a ledger that somebody has edited must not reach outside its folder. */
const OUTPUT_NAME = /^(?:\w[\w.-]*\/)?[\w-][\w.-]*\.(?:conf|data)$/;
const COMMIT_ID = /^[\da-f]{40,64}$/;

export interface Ledger {
  readonly files: ReadonlySet<string>;
  /** The data files of dynamic zones, which belong to named and so are not among `files`. */
  readonly dynamic: ReadonlySet<string>;
  /** The last serial of each data file that was removed, should its domain come back. */
  readonly retired: ReadonlyMap<string, number>;
  /** The greatest serial that each data file's zone is known to have had, should the file be lost. */
  readonly serials: ReadonlyMap<string, number>;
  /** Only a folder that `deploy` keeps has this. */
  readonly deployed?: Deployed | undefined;
}

export interface Deployed {
  /** The last commit that was deployed from a git checkout. */
  readonly commit: string | undefined;
  /** Set while a deploy is under way, so that the next knows if this one was killed. */
  readonly unfinished: boolean;
  /** When the server had last read its configuration, as it said once it served all the files. */
  readonly configuredAt?: number | undefined;
  /** When nozone.conf had last changed by then. A copy of the folder has another time, however it was made. */
  readonly indexChangedAt?: number | undefined;
  /** Of each static zone's data file, as it was deployed. The first release kept none. */
  readonly digests?: ReadonlyMap<string, string> | undefined;
  /** The paths of the data files that lie where the server had them, for those who read the folder. */
  readonly kept?: ReadonlyMap<string, string> | undefined;
}

/** A run asks for a ledger several times, and it has a line for each file. */
const parsed = new WeakMap<Uint8Array, Ledger>();

export function ledgerIn(source: Pick<Source, 'read'>, folder: string): Ledger {
  const path = join(folder, LEDGER_NAME);
  const bytes = source.read(path);
  if (!bytes) return { files: new Set(), dynamic: new Set(), retired: new Map(), serials: new Map() };
  const ledger = parsed.get(bytes) ?? parseLedger(bytes, path);
  parsed.set(bytes, ledger);
  return ledger;
}

function parseLedger(bytes: Uint8Array, path: string): Ledger {
  const {
    format,
    files,
    dynamic = [],
    retired,
    serials = {},
    deploy,
  } = jsonFieldsOf(Buffer.from(bytes).toString());
  if (typeof format === 'number' && format > LEDGER_FORMAT) {
    throw new EnvironmentError(`${path} was written by a newer nozone`, 'upgrade nozone');
  }
  const [lastSerials, presentSerials] = [retired, serials].map((table) => tableOf(table, isSerial));
  const deployed = deployedIn(deploy);
  if (
    format === LEDGER_FORMAT &&
    (deploy === undefined || deployed) &&
    Array.isArray(files) &&
    files.every(isOutputName) &&
    Array.isArray(dynamic) &&
    dynamic.every(isOutputName) &&
    lastSerials &&
    presentSerials
  ) {
    return {
      files: new Set(files),
      dynamic: new Set(dynamic),
      retired: lastSerials,
      serials: presentSerials,
      deployed,
    };
  }
  throw new EnvironmentError(
    `${path} is damaged`,
    'restore it; or remove it, and remove the files of domains that are gone by hand',
  );
}

export function ledgerText({ files, dynamic, retired, serials, deployed }: Ledger): string {
  const fields = {
    format: LEDGER_FORMAT,
    files: [...files].sort(),
    dynamic: dynamic.size > 0 ? [...dynamic].sort() : undefined,
    retired: sortedObject(retired),
    serials: serials.size > 0 ? sortedObject(serials) : undefined,
    deploy: deployed && {
      commit: deployed.commit,
      unfinished: deployed.unfinished || undefined,
      configuredAt: deployed.configuredAt,
      indexChangedAt: deployed.indexChangedAt,
      digests: deployed.digests && sortedObject(deployed.digests),
      kept: deployed.kept?.size ? sortedObject(deployed.kept) : undefined,
    },
  };
  return `${JSON.stringify(fields, undefined, 2)}\n`;
}

function jsonFieldsOf(text: string): Partial<Record<string, unknown>> {
  try {
    const value: unknown = JSON.parse(text.replace(/^\ufeff/, ''));
    return typeof value === 'object' ? { ...value } : {};
  } catch {
    return {};
  }
}

function deployedIn(value: unknown): Deployed | undefined {
  if (typeof value !== 'object' || value === null) return undefined;
  const {
    commit,
    unfinished = false,
    configuredAt,
    indexChangedAt,
    digests,
    kept,
  }: Partial<Record<string, unknown>> = { ...value };
  const isSound =
    (commit === undefined || (typeof commit === 'string' && COMMIT_ID.test(commit))) &&
    typeof unfinished === 'boolean' &&
    (configuredAt === undefined || typeof configuredAt === 'number');
  return isSound
    ? {
        commit,
        unfinished,
        configuredAt,
        indexChangedAt: typeof indexChangedAt === 'number' ? indexChangedAt : undefined,
        digests: tableOf(digests, isText),
        kept: tableOf(kept, isText),
      }
    : undefined;
}

function isOutputName(name: unknown): name is string {
  return typeof name === 'string' && OUTPUT_NAME.test(name);
}

function isSerial(value: unknown): value is number {
  return typeof value === 'number' && value === value >>> 0;
}

function isText(value: unknown): value is string {
  return typeof value === 'string';
}

/** Undefined unless it is an object whose values all fit. */
function tableOf<T>(table: unknown, fits: (value: unknown) => value is T): Map<string, T> | undefined {
  if (typeof table !== 'object' || table === null) return undefined;
  const entries: [string, unknown][] = Object.entries(table);
  return entries.every((entry): entry is [string, T] => fits(entry[1])) ? new Map(entries) : undefined;
}

function sortedObject<T>(table: ReadonlyMap<string, T>): object {
  // Object.fromEntries is slower: V8 makes a shape for each key.
  const object: Record<string, T | undefined> = {};
  for (const name of [...table.keys()].sort()) object[name] = table.get(name);
  return object;
}
