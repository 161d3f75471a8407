import { resolve } from 'node:path';
import { series } from '../../base/diagnostics/wording';
import { EnvironmentError } from '../../base/errors';
import { displayPath, type Source } from '../../base/source';
import { isWithin } from '../../host/checkout';
import { openRepository } from '../../host/git';
import { indexSource } from '../../host/git-source';
import { findProject } from '../../pipeline/read/files';
import { outsideRepository, projectConfigs } from '../common/project';
import { validate, type RenderRequest, type Verdict } from '../render/render';

const MOST_NAMED = 3;

export interface StagedVerdict extends Verdict {
  /** Why the diagnostics may not fit what the user sees on disk. */
  readonly remarks: readonly string[];
}

/** Judges the project as it would be committed. */
export function validateStaged(
  disk: Source,
  named: readonly string[] | undefined,
  options: Omit<RenderRequest, 'configs'>,
): StagedVerdict {
  const repository = openRepository(disk.cwd);
  const index = indexSource(repository, disk);
  // A project that only the disk has is found too, so as to say that it is not staged.
  const configs = projectConfigs(named || findProject(index) ? index : disk, named);
  const paths = configs.map((config) => resolve(disk.cwd, config));
  const inRepository = (path: string): boolean =>
    isWithin(repository.root, path) || isWithin(repository.root, index.identity(path));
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
  const verdict = validate(source, { ...options, configs });
  if (verdict.ok) return { ...verdict, remarks: [] };
  const unstaged = [...missed].filter(isUnstaged).map((path) => displayPath(disk, path));
  const remarks = [
    'This is the project as it is staged. Stage each fix with git add.',
    ...(unstaged.length > 0 ? [`On disk, but not staged: ${series(unstaged, 'and', MOST_NAMED)}`] : []),
  ];
  return { ...verdict, remarks };
}

function exists(source: Source, path: string): boolean {
  return (source.list(path) ?? source.read(path)) !== undefined;
}

/** Zone files of earlier renders are seldom committed, yet their serials count. Nothing else comes from the disk. */
function withEarlierOutput(
  index: Source,
  disk: Source,
  previous: string | undefined,
  missed: Set<string>,
): Source {
  const previousFolder = previous === undefined ? undefined : resolve(disk.cwd, previous);
  return {
    cwd: disk.cwd,
    read(path) {
      if (path.endsWith('.data')) return index.read(path) ?? disk.read(path);
      const bytes = index.read(path);
      if (!bytes) missed.add(path);
      return bytes;
    },
    list: (path) => index.list(path) ?? (path === previousFolder ? disk.list(path) : undefined),
    identity: (path) => index.identity(path),
    progress: disk.progress,
  };
}
