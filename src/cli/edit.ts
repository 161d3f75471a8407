// `set` and `unset`.
import { dirname, resolve } from 'node:path';
import { Collector } from '../base/diagnostics/collector';
import { withoutSecrets } from '../base/diagnostics/secrets';
import { closest, count, quote } from '../base/diagnostics/wording';
import { catching, Invalid } from '../base/errors';
import type { SourceFile } from '../base/file';
import { openFile, type Source } from '../base/source';
import { withoutFinalDot } from '../dns/name';
import { checkKeepsInherited, lostByAdding } from '../edit/inherited';
import { editZone, type Edit } from '../edit/zone-edit';
import { diskSource, realPath } from '../host/disk';
import { withLockedFolders } from '../host/output-folders';
import { interruptibly } from '../host/signals';
import { applyChanges } from '../host/transaction';
import type { Compiled } from '../pipeline/compile';
import { readProjectFiles, type ProjectFile } from '../pipeline/read/files';
import { readProject, type Project } from '../pipeline/read/project';
import { TARGETS } from '../servers/targets';
import { pairOf } from '../syntax/tree';
import { parsingOnce } from '../syntax/yaml/read';
import { command, missingArgument, type Command } from './common/command';
import { checkEditable, refusal, withFile } from './common/editing';
import { PROJECT_FLAGS, single } from './common/flags';
import { oldWarnings } from './common/new-warnings';
import { onDisk } from './common/progress';
import { projectConfigs } from './common/project';
import { rehearse } from './common/rendering';
import { conclude, printLines, verdictOn, type CheckResult } from './common/report';

export const setCommand: Command = command({
  usage: 'set ZONE KEY... VALUE',
  summary: 'Set a key of a zone in its YAML file',
  takesWords: true,
  flags: {
    ...PROJECT_FLAGS,
    // Without nargs, it would take a VALUE of true or false for its own.
    yaml: { type: 'boolean', nargs: 0, describe: 'Read VALUE as YAML: a list, a mapping or null' },
    add: { type: 'boolean', nargs: 0, describe: 'Add VALUE to the list at the key' },
  } as const,
  examples: {
    '$0 set site machines web ipv4 192.0.2.11': 'Move a machine',
    "$0 set site --yaml dns '[ns1, ns2]'": 'Set a list',
    '$0 set --add site txt @ verify=5f2a': 'Add one value, and keep the others',
    '$0 set site txt token -- -5f2a': 'Set a value that starts with a hyphen',
  },
  run({ _: words, config, yaml, add }) {
    const [, zone, ...keys] = words.map(String);
    const text = keys.pop();
    if (zone === undefined || text === undefined || keys.length === 0) throw missingArgument(setCommand);
    const value = { kind: yaml ? 'yaml' : 'text', text } as const;
    return runEdit(config, { zone, keys, value, item: add ? 'add' : undefined });
  },
});

export const unsetCommand: Command = command({
  usage: 'unset ZONE KEY...',
  summary: 'Remove a key of a zone from its YAML file',
  takesWords: true,
  flags: { ...PROJECT_FLAGS, value: single('value', 'Remove only this item of the list at the key', String) },
  examples: {
    '$0 unset site aliases old': 'Remove an alias',
    '$0 unset site txt @ --value verify=5f2a': 'Remove one value, and keep the others',
  },
  run({ _: words, config, value: text }) {
    const [, zone, ...keys] = words.map(String);
    if (zone === undefined || keys.length === 0) throw missingArgument(unsetCommand);
    if (text === undefined) return runEdit(config, { zone, keys, value: undefined });
    return runEdit(config, { zone, keys, value: { kind: 'text', text }, item: 'remove' });
  },
});

async function runEdit(named: readonly string[] | undefined, change: Edit): Promise<void> {
  const result = await onDisk((disk) => edit(disk, projectConfigs(disk, named), change));
  conclude(result, 'text', [result.saved === undefined ? 'nothing changed' : `wrote ${result.saved}`]);
  if (!result.ok) printLines(['Nothing was saved.'], process.stderr);
  const { dropped = [] } = result;
  if (dropped.length === 0) return;
  const lines = dropped.map((value) => `  ${withoutSecrets(value)}`);
  const heading = `This replaced ${count(dropped.length, 'value')}; set --add keeps the others of a list:`;
  printLines([heading, ...lines], process.stderr);
}

export interface EditResult extends CheckResult {
  /** The file that was saved, unless it said this already. */
  readonly saved?: string;
  /** What it held before, where several values gave way. */
  readonly dropped?: readonly string[];
}

export function edit(source: Source, configs: readonly string[], change: Edit): Promise<EditResult> {
  return parsingOnce(async () => {
    const { cwd } = source;
    const found = findZone(source, configs, change.zone);
    if ('ok' in found) return found;
    const folders = [...found.files.slice(0, 1), found].map(({ file }) =>
      dirname(realPath(resolve(cwd, file.path))),
    );
    return withLockedFolders(folders, () =>
      editLocked({ ...source, ...diskSource(cwd) }, configs, change, found),
    );
  });
}

async function editLocked(
  source: Source,
  configs: readonly string[],
  change: Edit,
  unlocked: Found,
): Promise<EditResult> {
  // An edit that was made before the lock was taken must not be lost.
  const found = await interruptibly(() =>
    unlocked.files.every(({ path, file }) => openFile(source, path)?.text === file.text)
      ? unlocked
      : findZone(source, configs, change.zone),
  );
  if ('ok' in found) return found;
  const { file, files } = found;
  const path = resolve(source.cwd, file.path);
  checkEditable(file, source.read(path));

  const edited = catching(Invalid, () => {
    const roots = files.map(({ root }) => root);
    if (change.item === 'add') checkKeepsInherited(roots, change);
    return editZone(file, change);
  });
  if (edited instanceof Invalid) return refusal(edited, change.zone);
  const { text, dropped } = edited;
  const verdict = await interruptibly(() => judge(source, withFile(source, path, text), configs, change));
  if (!verdict.ok || text === file.text) return verdict;
  await applyChanges([[{ path, text }]]);
  return { ...verdict, saved: file.path, dropped };
}

function judge(source: Source, edited: Source, configs: readonly string[], change: Edit): CheckResult {
  const after = rehearse(edited, { configs });
  const verdict = verdictOn(after, {});
  let earlier: Compiled | undefined;
  const before = (): Compiled => (earlier ??= rehearse(source, { configs }));
  const lost = verdict.ok && change.item === 'add' && lostByAdding(change, () => before().zones, after.zones);
  return lost ? refusal(lost, change.zone) : { ...verdict, old: oldWarnings(verdict.diagnostics, before) };
}

interface Found {
  /** The one that defines the zone. */
  readonly file: SourceFile;
  readonly files: readonly ProjectFile[];
}

/** Other mistakes do not stand in the way: the edit may be what mends them. */
function findZone(source: Source, configs: readonly string[], zone: string): Found | EditResult {
  const { files } = readProjectFiles(source, configs, new Collector());
  const file = files.find(({ root }) => pairOf(pairOf(root, 'zones')?.value, zone))?.file;
  if (file) return { file, files };
  const collector = new Collector();
  const project = readProject(source, configs, TARGETS, collector);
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
