// The project, and the view of it, that a command line means.
import { closest, quote, series } from '../../base/diagnostics/wording';
import { EnvironmentError } from '../../base/errors';
import type { Source } from '../../base/source';
import { findProject } from '../../pipeline/read/files';
import type { View } from '../../pipeline/read/server/settings';

/** What `diff` and `verify` both take. */
export interface ComparisonRequest {
  /** The files that the user named, if any. */
  readonly configs?: readonly string[] | undefined;
  readonly templates?: string | undefined;
  readonly view?: string | undefined;
  readonly keyFiles?: readonly string[] | undefined;
}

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

/** Whether there is a file or a folder at the path. */
export function exists(source: Source, path: string): boolean {
  return (source.list(path) ?? source.read(path)) !== undefined;
}

/** The view that `--view` names. */
export function viewNamed(views: readonly View[], name: string): View {
  return oneNamed('view', views, name, 'leave out --view');
}

/** The view or server that a flag names. `hint` is for a project that has none. */
export function oneNamed<T extends { readonly name: string }>(
  noun: 'view' | 'server',
  all: readonly T[],
  name: string,
  hint: string,
): T {
  const found = all.find((one) => one.name === name);
  if (found) return found;
  if (all.length === 0) throw new EnvironmentError(`the project has no ${noun}s`, hint);
  const names = all.map((one) => one.name);
  const meant = closest(name, names);
  throw new EnvironmentError(
    `no ${noun} is named ${quote(name)}`,
    meant === undefined ? `the project has ${series(names, 'and')}` : `did you mean ${quote(meant)}?`,
  );
}
