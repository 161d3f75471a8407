// `set` and `unset`.
import { dirname, resolve } from 'node:path';
import { Collector } from '../base/diagnostics/collector';
import { closest, quote } from '../base/diagnostics/wording';
import { attempt, EnvironmentError, Invalid } from '../base/errors';
import type { SourceFile } from '../base/file';
import type { Source } from '../base/source';
import { withoutFinalDot } from '../dns/name';
import { editZone, type Edit } from '../edit/zone-edit';
import { diskSource, realPath } from '../host/disk';
import { withLockedFolders } from '../host/output-folders';
import { interruptibly } from '../host/signals';
import { applyChanges } from '../host/transaction';
import { readProject, type Project } from '../pipeline/read/project';
import { TARGETS } from '../servers/targets';
import { command, missingArgument, type Command } from './common/command';
import { PROJECT_FLAGS } from './common/flags';
import { onDisk } from './common/progress';
import { projectConfigs } from './common/project';
import { validate } from './common/rendering';
import { conclude, printLines, type CheckResult } from './common/report';

export const setCommand: Command = command({
  usage: 'set ZONE KEY... VALUE',
  summary: 'Set a key of a zone in its YAML file',
  takesWords: true,
  flags: {
    ...PROJECT_FLAGS,
    // Without nargs, it would take a VALUE of true or false for its own.
    yaml: { type: 'boolean', nargs: 0, describe: 'Read VALUE as YAML: a list, a mapping or null' },
  } as const,
  examples: {
    '$0 set site machines web ipv4 192.0.2.11': 'Move a machine',
    "$0 set site --yaml domains '[example.com, example.org]'": 'Set a list',
    '$0 set site txt token -- -5f2a': 'Set a value that starts with a hyphen',
  },
  run({ _: words, config, yaml }) {
    const [, zone, ...keys] = words.map(String);
    const text = keys.pop();
    if (zone === undefined || text === undefined || keys.length === 0) throw missingArgument(setCommand);
    return runEdit(config, { zone, keys, value: { kind: yaml ? 'yaml' : 'text', text } });
  },
});

export const unsetCommand: Command = command({
  usage: 'unset ZONE KEY...',
  summary: 'Remove a key of a zone from its YAML file',
  takesWords: true,
  flags: PROJECT_FLAGS,
  examples: { '$0 unset site aliases old': 'Remove an alias' },
  run({ _: words, config }) {
    const [, zone, ...keys] = words.map(String);
    if (zone === undefined || keys.length === 0) throw missingArgument(unsetCommand);
    return runEdit(config, { zone, keys, value: undefined });
  },
});

async function runEdit(named: readonly string[] | undefined, change: Edit): Promise<void> {
  const result = await onDisk((disk) => edit(disk, projectConfigs(disk, named), change));
  conclude(result, 'text', [result.saved === undefined ? 'nothing changed' : `wrote ${result.saved}`]);
  if (!result.ok) printLines(['Nothing was saved.'], process.stderr);
}

export interface EditResult extends CheckResult {
  /** The file that was saved, unless it said this already. */
  readonly saved?: string;
}

export async function edit(source: Source, configs: readonly string[], change: Edit): Promise<EditResult> {
  const { cwd } = source;
  const found = findZone(source, configs, change.zone);
  if ('ok' in found) return found;
  const folders = [found.start, found.file].map(({ path }) => dirname(realPath(resolve(cwd, path))));
  // Read again under the lock, or an edit made in between would be lost.
  return withLockedFolders(folders, () => editLocked({ ...source, ...diskSource(cwd) }, configs, change));
}

async function editLocked(source: Source, configs: readonly string[], change: Edit): Promise<EditResult> {
  const found = await interruptibly(() => findZone(source, configs, change.zone));
  if ('ok' in found) return found;
  const { file } = found;
  const path = resolve(source.cwd, file.path);
  checkEditable(file, source.read(path));

  const text = attempt((wanted) => editZone(file, wanted), change);
  if (text instanceof Invalid) {
    const { at, message, hint } = text;
    if (!at) throw new EnvironmentError(message, hint);
    const collector = new Collector();
    collector.within({ zone: change.zone })({ rule: 'wrong-shape', at, message, hint });
    return { ok: false, diagnostics: collector.list() };
  }
  const verdict = await interruptibly(() => validate(withFile(source, path, text), { configs }));
  if (!verdict.ok || text === file.text) return verdict;
  await applyChanges([[{ path, text }]]);
  return { ...verdict, saved: file.path };
}

/** Other mistakes do not stand in the way: the edit may be what mends them. */
function findZone(
  source: Source,
  configs: readonly string[],
  zone: string,
): { file: SourceFile; start: SourceFile } | EditResult {
  const collector = new Collector();
  const project = readProject(source, configs, TARGETS, collector);
  const file = project.zones.get(zone)?.name.file;
  if (file) return { file, start: project.start.file };
  if (project.complete) {
    collector.report({
      rule: 'unknown-zone',
      at: project.start,
      message: `no zone is named ${quote(zone)}`,
      hint: 'give the name that it has under zones',
      guess: () => zoneOfDomain(project, zone) ?? closest(zone, project.zones.keys()),
    });
  }
  return { ok: false, diagnostics: collector.list() };
}

function zoneOfDomain({ zones }: Project, domain: string): string | undefined {
  const isIt = ({ parsed }: { parsed?: string | undefined }): boolean =>
    parsed !== undefined && withoutFinalDot(parsed) === withoutFinalDot(domain);
  return [...zones.values()].find(({ domains }) => domains.some(isIt))?.name.text;
}

function checkEditable({ path, text }: SourceFile, bytes: Uint8Array | undefined): void {
  if (/\.cfg$/i.test(path)) {
    throw new EnvironmentError(
      `${path} is not YAML`,
      'edit it by hand, or turn it into YAML with nozone import',
    );
  }
  if (!bytes || !Buffer.from(text).equals(bytes))
    throw new EnvironmentError(`${path} is not UTF-8`, 'save it as UTF-8');
}

function withFile(source: Source, path: string, text: string): Source {
  const identity = source.identity(path);
  return {
    ...source,
    read: (other) => (source.identity(other) === identity ? Buffer.from(text) : source.read(other)),
  };
}
