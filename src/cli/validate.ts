import { resolve } from 'node:path';
import type { Diagnostic } from '../base/diagnostics/problem';
import { count, series } from '../base/diagnostics/wording';
import { EnvironmentError } from '../base/errors';
import { displayPath, type Source } from '../base/source';
import { isInFolder } from '../host/disk';
import { mergedCommits, openRepository, outsideRepository } from '../host/git';
import { commitSource, indexSource } from '../host/git-source';
import type { Compiled } from '../pipeline/compile';
import { findProject } from '../pipeline/read/files';
import { command } from './common/command';
import { RENDER_FLAGS } from './common/flags';
import { oldWarnings } from './common/new-warnings';
import { onDisk } from './common/progress';
import { exists, projectConfigs } from './common/project';
import { ON_ONE_FLAG, rehearse, renderOptions, validate, type RenderRequest } from './common/rendering';
import { conclude, printLines, type ProjectVerdict } from './common/report';

export const validateCommand = command({
  usage: 'validate',
  summary: 'Do all that render does, short of writing',
  flags: {
    ...RENDER_FLAGS,
    on: ON_ONE_FLAG,
    staged: { type: 'boolean', describe: 'Judge the project as the git index has it' },
  } as const,
  examples: {
    '$0 validate --strict': 'Fail on warnings too',
    '$0 validate --staged': 'Check what is about to be committed',
    '$0 validate --format github': 'Annotate a pull request',
  },
  async run(flags) {
    const options = renderOptions(flags, flags.on);
    const showsAll = flags.strict === true || (flags.format ?? 'text') !== 'text';
    const verdict = await onDisk((disk) =>
      flags.staged
        ? validateStaged(disk, flags.config, options, showsAll)
        : { ...validate(disk, { ...options, configs: projectConfigs(disk, flags.config) }), remarks: [] },
    );
    conclude(verdict, flags.format, [`${count(verdict.domains, 'domain')}, no errors`]);
    printLines(verdict.remarks, process.stderr);
  },
});

const MOST_UNSTAGED_NAMED = 3;

interface StagedVerdict extends ProjectVerdict {
  /** Why the diagnostics may not fit what the user sees on disk. */
  readonly remarks: readonly string[];
}

/** Judges the project as it would be committed. */
function validateStaged(
  disk: Source,
  named: readonly string[] | undefined,
  options: Omit<RenderRequest, 'configs'>,
  showsAll: boolean,
): StagedVerdict {
  const repository = openRepository(disk.cwd);
  const index = indexSource(repository, disk);
  // A project that only the disk has is found too, so as to say that it is not staged.
  const configs = projectConfigs(named || findProject(index) ? index : disk, named);
  const paths = configs.map((config) => resolve(disk.cwd, config));
  const inRepository = (path: string): boolean =>
    isInFolder(repository.root, path) || isInFolder(repository.root, index.identity(path));
  if (!paths.some(inRepository)) throw outsideRepository(repository.root);
  const isUnstaged = (path: string): boolean => !exists(index, path) && exists(disk, path);
  const forgotten = paths.find(isUnstaged);
  if (forgotten !== undefined)
    throw new EnvironmentError(
      `${displayPath(disk, forgotten)} is not in the git index`,
      'stage it with git add',
    );

  const missed = new Set<string>();
  const source = withEarlierOutput(index, disk, options.previous, missed);
  const request = { ...options, configs };
  const whole = validate(source, request);
  const committed = (revision: string): Compiled =>
    rehearse(withEarlierOutput(commitSource(repository, revision, disk), disk, options.previous), request);
  const inParents = (): Diagnostic[] =>
    ['HEAD', ...mergedCommits(repository)].flatMap((parent) => [
      ...oldWarnings(whole.diagnostics, () => committed(parent)),
    ]);
  const verdict = showsAll ? whole : { ...whole, old: new Set(inParents()) };
  if (verdict.ok) return { ...verdict, remarks: [] };
  const unstaged = [...missed].filter(isUnstaged).map((path) => displayPath(disk, path));
  const remarks = [
    'This is the project as it is staged. Stage each fix with git add.',
    ...(unstaged.length > 0
      ? [`On disk, but not staged: ${series(unstaged, 'and', MOST_UNSTAGED_NAMED)}`]
      : []),
  ];
  return { ...verdict, remarks };
}

/** Zone files of earlier renders are seldom committed, yet their serials count. Nothing else comes from the disk. */
function withEarlierOutput(
  index: Source,
  disk: Source,
  previous: string | undefined,
  missed?: Set<string>,
): Source {
  const previousFolder = previous === undefined ? undefined : resolve(disk.cwd, previous);
  return {
    cwd: disk.cwd,
    read(path) {
      if (path.endsWith('.data')) return index.read(path) ?? disk.read(path);
      const bytes = index.read(path);
      if (!bytes) missed?.add(path);
      return bytes;
    },
    list: (path) => index.list(path) ?? (path === previousFolder ? disk.list(path) : undefined),
    identity: (path) => index.identity(path),
    progress: disk.progress,
  };
}
