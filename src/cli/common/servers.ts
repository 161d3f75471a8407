// The servers of a project that a command line means.
import { series } from '../../base/diagnostics/wording';
import { EnvironmentError } from '../../base/errors';
import { profileOf, type LayoutOptions } from '../../pipeline/layout';
import type { Project } from '../../pipeline/read/project';
import type { ProjectServer } from '../../pipeline/read/servers';
import { TARGETS } from '../../servers/targets';
import { repeatable } from './flags';
import { oneNamed } from './project';

export const ON_FLAG = repeatable('on', "Only these of the project's servers (repeatable, or with commas)");

export function serverNamed({ servers }: Project, name: string): ProjectServer {
  return oneNamed('server', servers, name, 'list them under servers:, or leave out --on');
}

/** Those that `--on` lists, or else all, in the project's order. */
export function chosenServers(project: Project, on: readonly string[] | undefined): readonly ProjectServer[] {
  const named = on?.flatMap((list) => list.split(',')).map((name) => serverNamed(project, name));
  return project.servers.filter((server) => named?.includes(server) ?? true);
}

/** What a server is, and where its files live there. */
export function layoutOptionsOf(
  server: ProjectServer,
  project: Project,
): LayoutOptions & { readonly confdir: string; readonly datadir: string } {
  const { address, role, target, version } = server;
  const confdir = server.out ?? profileOf(server, project, TARGETS).target.usualFolder;
  return { address, role, target, version, confdir, datadir: server.datadir ?? confdir };
}

/** For a command that can do nothing by queries alone. */
export function requireReachable(chosen: readonly ProjectServer[]): void {
  if (chosen.every(({ ssh }) => ssh === undefined)) {
    throw new EnvironmentError(
      `the project does not say how to reach ${series(
        chosen.map(({ name }) => name),
        'or',
      )}`,
      'give a server ssh: HOST in the project, or ssh: local for this machine',
    );
  }
}
