// The old side of a diff, from the project as a commit has it.
import { dirname, resolve } from 'node:path';
import { count } from '../../base/diagnostics/wording';
import { EnvironmentError } from '../../base/errors';
import type { Source } from '../../base/source';
import { isInFolder } from '../../host/disk';
import { openRepository, outsideRepository } from '../../host/git';
import { commitSource } from '../../host/git-source';
import { projectServerSide, projectSide } from '../../inspect/diff/project-side';
import { compile, type Compiled } from '../../pipeline/compile';
import type { Placement } from '../../pipeline/layout';
import { findProject } from '../../pipeline/read/files';
import { TARGETS } from '../../servers/targets';
import { exists, type ComparisonRequest } from '../common/project';
import { emptySide, type OldSide } from './old-side';

export function oldProject(
  disk: Source,
  ref: string,
  configs: readonly string[],
  { layout }: Placement,
  request: ComparisonRequest,
): OldSide {
  const compiled = projectAt(disk, ref, configs, request);
  if (!compiled) return emptySide(ref, `${ref} does not have the project`);
  return {
    side: projectSide(compiled, layout),
    settings: projectServerSide(compiled, layout),
    project: compiled,
    against: ref,
    remarks: remarksOnErrors(compiled, ref),
  };
}

/** Undefined if the commit does not have it. */
export function projectAt(
  disk: Source,
  ref: string,
  configs: readonly string[],
  request: ComparisonRequest,
): Compiled | undefined {
  const repository = openRepository(disk.cwd);
  const commit = commitSource(repository, ref, disk);
  const paths = configs.map((config) => resolve(disk.cwd, config));
  if (!paths.some((path) => isInFolder(repository.root, commit.identity(path))))
    throw outsideRepository(repository.root);

  const oldConfigs = request.configs
    ? paths.filter((path) => exists(commit, path))
    : formerProjectFile(commit, paths);
  if (oldConfigs.length === 0) return undefined;

  const templates =
    request.templates && exists(commit, resolve(disk.cwd, request.templates)) ? request.templates : undefined;
  return compile(commit, { configs: oldConfigs, templates }, TARGETS);
}

/** It may have had its other name. One in a folder further up is another project. */
function formerProjectFile(commit: Source, [path]: readonly string[]): string[] {
  const found = findProject(commit);
  return found !== undefined && path !== undefined && dirname(found) === dirname(path) ? [found] : [];
}

/** A change that mends a broken commit deserves its diff too, as long as the commit's domains are known. */
function remarksOnErrors({ collector, project, zones }: Compiled, ref: string): string[] {
  const errors = collector
    .list()
    .filter(({ severity, rule }) => severity === 'error' && rule !== 'no-domains');
  const [first] = errors;
  if (!first) return [];
  const which = `${count(errors.length, 'error')} (${first.file}:${first.line}: ${first.message})`;
  const built = new Set(zones.map(({ domain }) => domain));
  const listed = [...project.zones.values()].flatMap(({ domains }) =>
    domains.flatMap(({ parsed }) => parsed ?? []),
  );
  if (project.complete && listed.every((domain) => built.has(domain)))
    return [`${ref} has ${which}. Records that an error hides there are shown as new.`];
  throw new EnvironmentError(
    `the project cannot be read as ${ref} has it: it has ${which}`,
    'compare with a commit that validates, or with rendered output by --against',
  );
}
