import { resolve } from 'node:path';
import { Collector } from '../base/diagnostics/collector';
import { catching, EnvironmentError } from '../base/errors';
import { NO_PROGRESS, openFile, type Source } from '../base/source';
import { checkProject, checkServer } from './check/checks';
import { checkFileNames } from './check/file-names';
import { checkReverse } from './check/reverse';
import { checkViews } from './check/views';
import { derive } from './derive/derive';
import type { KeptExpansions } from './expand/kept';
import { expandProject } from './expand/project';
import { profileOf, type ServerChoice } from './layout';
import type { Zone } from './model/zone';
import { readProject, type Project } from './read/project';
import { loadTemplates } from './render/templates';
import { parseKeyFile, type KeyFile, type ServedProject, type Targets } from './target';

export interface CompileOptions {
  /** At least one file or folder. */
  readonly configs: readonly string[];
  /** Takes the place of the project's `output.templates`. */
  readonly templates?: string | undefined;
  /** For a source that serves one run after another. */
  readonly kept?: KeptExpansions | undefined;
  /** The servers to check the project for, beside the checks that hold on all. */
  readonly servers?: readonly ServerChoice[] | ((project: Project) => readonly ServerChoice[]) | undefined;
}

/** A project that is ready to be rendered, unless its collector has errors. */
export interface Compiled extends ServedProject {
  readonly project: Project;
  readonly targets: Targets;
  /** Those of all the namespaces. */
  readonly zones: readonly Zone[];
  readonly collector: Collector;
}

/** The stages that need no earlier output: read, merge and expand, check. Each goes on past mistakes. */
export function compile(source: Source, options: CompileOptions, targets: Targets): Compiled {
  const collector = new Collector();
  const { progress = NO_PROGRESS } = source;
  const project = readProject(source, options.configs, targets, collector);
  const { server, grammar } = project;
  const namespaces = derive(expandProject(project, collector, progress, options.kept), server, collector);
  const zones = namespaces.flatMap((namespace) => namespace.zones);
  for (const namespace of namespaces) checkProject(namespace, progress);
  checkReverse(namespaces);
  checkViews(project, namespaces, collector.report);
  checkFileNames(zones);
  const folder = templateFolder(source, project, options, collector);
  const served: ServedProject = {
    server,
    grammar,
    namespaces,
    template: loadTemplates(source, folder, targets, collector.report),
    readKeyFile: (path) => readKeyFile(source, path, targets),
  };
  const { servers = [] } = options;
  for (const choice of typeof servers === 'function' ? servers(project) : servers) {
    const profile = profileOf(choice, project, targets);
    collector.forServer(() => {
      checkServer(served, profile, collector.report);
    });
  }
  collector.reportIdleComments();
  return { ...served, project, targets, zones, collector };
}

function readKeyFile(source: Source, path: string, targets: Targets): KeyFile | undefined {
  const read = catching(EnvironmentError, () => {
    const file = openFile(source, path);
    return file && parseKeyFile(file, targets);
  });
  return read instanceof EnvironmentError ? undefined : read;
}

function templateFolder(
  source: Source,
  project: Project,
  options: CompileOptions,
  { report }: Collector,
): string | undefined {
  if (options.templates !== undefined) {
    const folder = resolve(source.cwd, options.templates);
    if (source.list(folder)) return folder;
    throw new EnvironmentError(`there is no folder ${options.templates} to take templates from`);
  }
  const setting = project.output.get('templates');
  if (!setting || source.list(setting.value)) return setting?.value;
  const hint = 'write the path from the folder of this file';
  report({ rule: 'missing-file', at: setting.at, message: 'there is no such folder of templates', hint });
  return undefined;
}
