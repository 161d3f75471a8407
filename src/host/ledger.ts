// The file in which renders note what they wrote to a folder: only that is ever removed.
import { join } from 'node:path';
import { EnvironmentError } from '../base/errors';
import { compareText } from '../base/order';
import { readIfThere } from './disk';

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
  /** Only a folder that `deploy` keeps has this. */
  readonly deployed?: Deployed | undefined;
}

export interface Deployed {
  /** The last commit that was deployed from a git checkout. */
  readonly commit: string | undefined;
  /** Set while a deploy is under way, so that the next knows if this one was killed. */
  readonly unfinished: boolean;
  /** The data files of the dynamic zones that it may have left frozen. */
  readonly frozen: readonly string[];
  /** When the server had last read its configuration, as it said once it served all the files. */
  readonly configuredAt?: number | undefined;
}

export function readLedger(folder: string): Ledger {
  const path = join(folder, LEDGER_NAME);
  const bytes = readIfThere(path);
  if (!bytes) return { files: new Set(), dynamic: new Set(), retired: new Map() };
  const { format, files, dynamic = [], retired, deploy } = jsonFieldsOf(bytes.toString());
  if (typeof format === 'number' && format > LEDGER_FORMAT) {
    throw new EnvironmentError(`${path} was written by a newer nozone`, 'upgrade nozone');
  }
  const serials = typeof retired === 'object' && retired !== null ? Object.entries(retired) : undefined;
  const deployed = deployedIn(deploy);
  if (
    format === LEDGER_FORMAT &&
    (deploy === undefined || deployed) &&
    Array.isArray(files) &&
    files.every(isOutputName) &&
    Array.isArray(dynamic) &&
    dynamic.every(isOutputName) &&
    serials?.every(isRetiredSerial)
  ) {
    return { files: new Set(files), dynamic: new Set(dynamic), retired: new Map(serials), deployed };
  }
  throw new EnvironmentError(
    `${path} is damaged`,
    'restore it; or remove it, and remove the files of domains that are gone by hand',
  );
}

export function ledgerText({ files, dynamic, retired, deployed }: Ledger): string {
  const serials = Object.fromEntries([...retired].sort(([a], [b]) => compareText(a, b)));
  const fields = {
    format: LEDGER_FORMAT,
    files: [...files].sort(),
    dynamic: dynamic.size > 0 ? [...dynamic].sort() : undefined,
    retired: serials,
    deploy: deployed && {
      commit: deployed.commit,
      unfinished: deployed.unfinished || undefined,
      frozen: deployed.frozen.length > 0 ? deployed.frozen : undefined,
      configuredAt: deployed.configuredAt,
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
    frozen = [],
    configuredAt,
  }: Partial<Record<string, unknown>> = { ...value };
  const isSound =
    (commit === undefined || (typeof commit === 'string' && COMMIT_ID.test(commit))) &&
    typeof unfinished === 'boolean' &&
    (configuredAt === undefined || typeof configuredAt === 'number') &&
    Array.isArray(frozen) &&
    frozen.every(isOutputName);
  return isSound ? { commit, unfinished, frozen, configuredAt } : undefined;
}

function isOutputName(name: unknown): name is string {
  return typeof name === 'string' && OUTPUT_NAME.test(name);
}

function isRetiredSerial(entry: [string, unknown]): entry is [string, number] {
  const [, serial] = entry;
  return typeof serial === 'number' && serial === serial >>> 0;
}
