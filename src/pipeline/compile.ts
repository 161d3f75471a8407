import { resolve } from 'node:path';
import { Collector } from '../base/diagnostics/collector';
import { EnvironmentError } from '../base/errors';
import { NO_PROGRESS, type Source } from '../base/source';
import { checkProject } from './check/checks';
import { checkViews } from './check/views';
import { derive } from './derive/derive';
import { expandProject } from './expand/project';
import type { Zone } from './model/zone';
import { readProject, type Project } from './read/project';
import { checkFileNames } from './render/file-names';
import type { Served } from './render/served';
import { keyFileReader } from './render/servers/key-files';
import { loadTemplates } from './render/templates';

export interface CompileOptions {
  /** At least one file or folder. */
  readonly configs: readonly string[];
  /** Takes the place of the project's `output.templates`. */
  readonly templates?: string | undefined;
}

/** A project that is ready to be rendered, unless its collector has errors. */
export interface Compiled extends Served {
  readonly project: Project;
  /** Those of all the namespaces. */
  readonly zones: readonly Zone[];
  readonly collector: Collector;
}

/** The stages that need no earlier output: read, merge and expand, check. Each goes on past mistakes. */
export function compile(source: Source, options: CompileOptions): Compiled {
  const collector = new Collector();
  const { progress = NO_PROGRESS } = source;
  const project = readProject(source, options.configs, collector);
  const { server } = project;
  const namespaces = derive(expandProject(project, collector, progress), server, collector);
  const zones = namespaces.flatMap((namespace) => namespace.zones);
  for (const namespace of namespaces) checkProject(namespace, progress);
  checkViews(server, namespaces, collector.report);
  checkFileNames(zones);
  const templates = loadTemplates(
    source,
    templateFolder(source, project, options, collector),
    collector.report,
  );
  return { project, server, namespaces, zones, templates, readKeyFile: keyFileReader(source), collector };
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
