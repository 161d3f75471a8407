// Whether a folder is free for the project that `init` or `import` writes.
import { join, sep } from 'node:path';
import { Collector } from '../../base/diagnostics/collector';
import { EnvironmentError } from '../../base/errors';
import { displayPath, openFile, type Source } from '../../base/source';
import { isProject, isYaml } from '../../import/sources/formats';
import { findProject, PROJECT_NAMES, readProjectFiles } from '../../pipeline/read/files';

/** A folder without a nozone.yaml stands for all its YAML files, so a new one would take their domains away. */
export function refuseProjectIn(source: Source, folder: string, hint: string): void {
  const existing = ownProjectFile(source, folder) ?? includedFile(source, folder);
  if (existing !== undefined)
    throw new EnvironmentError(`there is a project already: ${displayPath(source, existing)}`, hint);
}

function ownProjectFile(source: Source, folder: string): string | undefined {
  const names = (source.list(folder) ?? []).map(({ name }) => name).filter(isYaml);
  const found = names.find(
    (name) => PROJECT_NAMES.includes(name) || isProject(openFile(source, join(folder, name))?.text ?? ''),
  );
  return found && join(folder, found);
}

/** A file anywhere below the folder that a project above it reads. */
function includedFile(source: Source, folder: string): string | undefined {
  const above = findProject({ ...source, cwd: folder });
  const files = above === undefined ? [] : readProjectFiles(source, [above], new Collector()).files;
  return files.find(({ path }) => path.startsWith(folder + sep))?.path;
}
