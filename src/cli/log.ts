import { resolve } from 'node:path';
import { groupBy } from '../base/collections';
import { Collector } from '../base/diagnostics/collector';
import { count, series } from '../base/diagnostics/wording';
import { EnvironmentError } from '../base/errors';
import type { Source } from '../base/source';
import { diskSource } from '../host/disk';
import { localMachine } from '../host/machine';
import { print } from '../host/stdout';
import { readLog, type DeployLog, type LogEntry } from '../live/deploy/log';
import { seenFromChroot } from '../live/deploy/relocated';
import { placeOutput } from '../pipeline/layout';
import { readProject, type Project } from '../pipeline/read/project';
import { TARGETS } from '../servers/targets';
import { command } from './common/command';
import { jsonText } from './common/diagnostics/for-programs';
import { choice, PROJECT_FLAGS, single } from './common/flags';
import { SSH_FLAG, withMachine } from './common/machines';
import { projectConfigs } from './common/project';
import { complain, conclude, EXIT, printLines } from './common/report';
import { chosenServers, layoutOptionsOf, ON_FLAG, requireReachable } from './common/servers';

const SHORT_COMMIT = 12;
const MOST_FILES = 5;

interface LogFolder {
  /** Undefined for a folder of this machine. */
  readonly name: string | undefined;
  readonly folder: string;
  readonly read: () => Promise<DeployLog | undefined>;
}

type Logged = LogEntry & { readonly server: string | undefined };

export const logCommand = command({
  usage: 'log',
  summary: 'Show who deployed what, and when',
  flags: {
    ...PROJECT_FLAGS,
    on: ON_FLAG,
    ssh: SSH_FLAG,
    out: single('out', 'The folder of this machine that was deployed to', String),
    format: choice('format', 'How to print the deploys', ['text', 'json']),
  } as const,
  examples: {
    '$0 log': "The deploys to the project's servers, the latest first",
    '$0 log --out /var/lib/bind/nozone': 'Those to the server of this machine',
  },
  async run({ config, on, ssh, out, format }) {
    if (out !== undefined && on)
      throw new EnvironmentError('--on and --out each name whose log to show', 'give one of them');
    const source = diskSource(process.cwd());
    let folders = out === undefined ? undefined : [here(resolve(out))];
    if (!folders) {
      const collector = new Collector();
      const project = readProject(source, projectConfigs(source, config), TARGETS, collector);
      if (collector.hasErrors()) {
        conclude({ ok: false, diagnostics: collector.list() });
        return;
      }
      folders =
        project.servers.length > 0 || on ? serversOf(project, on, ssh) : [here(folderOf(project, source))];
    }
    const deploys = merged((await Promise.all(folders.map(entriesOn))).flat());
    if (format === 'json') print(jsonText({ deploys: deploys.map(asJson) }));
    else if (deploys.length > 0) printLines(deploys.flatMap(asText).slice(0, -1));
    else if (!process.exitCode) printLines(['No deploy is recorded.']);
  },
});

function here(folder: string): LogFolder {
  return { name: undefined, folder, read: () => readLog(localMachine(), folder) };
}

function folderOf(project: Project, { cwd }: Source): string {
  const out = project.deploy.get('out')?.value;
  const { layout, isChosen } = placeOutput(
    { out, confdir: out, datadir: out },
    { project, targets: TARGETS },
    cwd,
  );
  if (isChosen) return layout.confdir;
  throw new EnvironmentError(
    'there is no folder to read the log of',
    'give --out DIR, as for deploy; or list your servers in the project, under servers',
  );
}

function serversOf(
  project: Project,
  on: readonly string[] | undefined,
  ssh: readonly string[] | undefined,
): LogFolder[] {
  const chosen = chosenServers(project, on);
  const reached = chosen.filter((server) => server.ssh !== undefined);
  requireReachable(chosen);
  return reached.map((server) => {
    const folder = `${server.root ?? ''}${seenFromChroot(server.root, layoutOptionsOf(server, project).confdir)}`;
    return {
      name: server.name,
      folder,
      read: () => withMachine(server, ssh, (machine) => readLog(machine, folder)),
    };
  });
}

/** One server that cannot be read does not hide the others. */
async function entriesOn({ name, folder, read }: LogFolder): Promise<Logged[]> {
  try {
    const log = await read();
    if (!log && name === undefined)
      throw new EnvironmentError(`there is no folder ${folder}`, 'name the one that deploy was given');
    const { lines = [], entries = [] } = log ?? {};
    if (lines.length > entries.length)
      printLines(
        [
          `Left out: ${count(lines.length - entries.length, 'damaged line')} in the log of ${name ?? folder}.`,
        ],
        process.stderr,
      );
    return entries.map((entry) => ({ ...entry, server: name }));
  } catch (error) {
    if (!(error instanceof EnvironmentError)) throw error;
    complain(name === undefined ? error.message : `${name}: ${error.message}`, error.hint);
    process.exitCode = EXIT.environment;
    return [];
  }
}

interface Deploy extends LogEntry {
  readonly servers: readonly string[];
}

/** A deploy gives all its servers the same entry. The latest comes first. */
function merged(all: readonly Logged[]): Deploy[] {
  const alike = groupBy(all, ({ time, user, commit, summary }) =>
    JSON.stringify([time, user, commit, summary]),
  );
  return [...alike.values()]
    .flatMap((same) =>
      same.slice(0, 1).map((entry) => ({ ...entry, servers: same.flatMap(({ server }) => server ?? []) })),
    )
    .sort((a, b) => Date.parse(a.time) - Date.parse(b.time))
    .reverse();
}

function asJson({ time, user, commit, uncommitted, summary, servers }: Deploy): object {
  return {
    time,
    user,
    commit: commit ?? null,
    uncommitted: uncommitted.map(({ path }) => path),
    summary,
    servers,
  };
}

function asText({ time, user, commit, uncommitted, summary, servers }: Deploy): string[] {
  const paths = uncommitted.map(({ path }) => path);
  const heading = [
    time.replace('T', ' ').replace(/(?:\.\d+)?Z$/, ' UTC'),
    user,
    commit?.slice(0, SHORT_COMMIT) ?? 'no commit',
  ];
  return [
    [...heading, ...(servers.length > 0 ? [`on ${servers.join(', ')}`] : [])].join('  '),
    `  ${summary}`,
    ...(paths.length > 0 ? [`  With uncommitted changes to ${series(paths, 'and', MOST_FILES)}.`] : []),
    '',
  ];
}
