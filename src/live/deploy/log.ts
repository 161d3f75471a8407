// The deploys that went live on a server, kept in its folder: a line of JSON for each, the oldest first.
import { join } from 'node:path';
import type { Machine } from '../../base/machine';
import type { DeployOrigin } from '../../base/origin';

const LOG_NAME = '.nozone.log';
const MOST_ENTRIES = 1000;
const COMMIT_ID = /^[\da-f]{40,64}$/;

export interface LogEntry extends DeployOrigin {
  /** In UTC, as ISO 8601 has it. */
  readonly time: string;
  readonly summary: string;
}

export interface DeployLog {
  /** As they are kept, so that those of a later release lose nothing. */
  readonly lines: readonly string[];
  /** Those of the lines that can be read. */
  readonly entries: readonly LogEntry[];
}

/** Undefined where the folder is not there. */
export async function readLog(machine: Machine, folder: string): Promise<DeployLog | undefined> {
  const path = join(folder, LOG_NAME);
  const found = await machine.read([
    { path, withBytes: true },
    { path: folder, withBytes: false },
  ]);
  const info = found.get(path);
  if (info?.failure) throw info.failure;
  if (!found.has(folder)) return undefined;
  const lines = (info?.bytes?.toString() ?? '').split('\n').filter((line) => line.trim() !== '');
  return { lines, entries: lines.flatMap((line) => entryIn(line) ?? []) };
}

/** A deploy that changed nothing, and came from the same files as the last, is not worth a line. */
export async function addToLog(
  machine: Machine,
  folder: string,
  log: DeployLog | undefined,
  entry: LogEntry,
  hadWork: boolean,
): Promise<void> {
  const last = log?.entries.at(-1);
  const filesOf = ({ commit, uncommitted }: DeployOrigin): string => JSON.stringify([commit, uncommitted]);
  if (!hadWork && last && filesOf(last) === filesOf(entry)) return;
  const lines = [...(log?.lines ?? []), JSON.stringify(entry)].slice(-MOST_ENTRIES);
  await machine.install({ phases: [[{ path: join(folder, LOG_NAME), text: `${lines.join('\n')}\n` }]] });
}

function fieldsOf(value: unknown): Partial<Record<string, unknown>> {
  return typeof value === 'object' ? { ...value } : {};
}

function entryIn(line: string): LogEntry | undefined {
  let value: unknown;
  try {
    value = JSON.parse(line.trim());
  } catch {
    return undefined;
  }
  const { time, user, summary, commit, checkout, uncommitted } = fieldsOf(value);
  if (typeof time !== 'string' || typeof user !== 'string' || typeof summary !== 'string') return undefined;
  const changes = (Array.isArray(uncommitted) ? uncommitted : []).map(fieldsOf);
  return {
    time,
    user,
    summary,
    commit: typeof commit === 'string' && COMMIT_ID.test(commit) ? commit : undefined,
    checkout: typeof checkout === 'string' ? checkout : undefined,
    uncommitted: changes.flatMap(({ path, blob }) =>
      typeof path === 'string' ? { path, blob: typeof blob === 'string' ? blob : undefined } : [],
    ),
  };
}
