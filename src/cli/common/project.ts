import { EnvironmentError } from '../../base/errors';
import type { Source } from '../../base/source';
import { findProject } from '../../pipeline/read/files';

const ORIGINAL_CONFIGS = ['/etc/nozone.yml', '/etc/nozone.cfg'];

/** The files that were named, or else the project that the working folder lies in. */
export function projectConfigs(source: Source, named: readonly string[] | undefined): readonly string[] {
  if (named?.length) return named;
  const found = findProject(source);
  if (found !== undefined) return [found];
  throw new EnvironmentError(
    'there is no nozone.yaml in this folder or in one above it',
    'change to the project, name its file with -c, or start one with nozone init',
  );
}

/** The file that the original NoZone would read. */
export function originalConfig(source: Source): string | undefined {
  return ORIGINAL_CONFIGS.find((path) => source.read(path));
}

export function outsideRepository(root: string): EnvironmentError {
  return new EnvironmentError(
    `the project is outside the repository at ${root}`,
    'run this in the work tree that holds the project',
  );
}
