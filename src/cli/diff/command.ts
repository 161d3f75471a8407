// The flags of `diff`, and the printing of its comparisons.
import { series } from '../../base/diagnostics/wording';
import { catching, EnvironmentError } from '../../base/errors';
import { parseServer } from '../../host/server-address';
import { print } from '../../host/stdout';
import { hasChanges } from '../../inspect/diff/plan';
import type { ComparedServer } from '../../live/verify/verifier';
import { compile } from '../../pipeline/compile';
import { placeOutput } from '../../pipeline/layout';
import { TARGETS } from '../../servers/targets';
import { command } from '../common/command';
import { jsonText } from '../common/diagnostics/for-programs';
import { choice, KEY_FLAG, PROJECT_FLAGS, RENDER_FLAGS, single } from '../common/flags';
import { SSH_FLAG } from '../common/machines';
import { diffText, outlineOf, type Comparison } from '../common/plan';
import { diffJson, planJson } from '../common/plan-json';
import { onDisk } from '../common/progress';
import { projectConfigs, viewNamed } from '../common/project';
import { serversToCompare, type ServerChoice } from '../common/readings';
import { complain, conclude, EXIT } from '../common/report';
import { ON_FLAG } from '../common/servers';
import { painterFor } from '../common/terminal';
import { diff, type DiffRequest } from './diff';
import { diffMarkdown } from './markdown';
import { compareWithServer } from './with-server';

const DIFF_FORMATS = ['text', 'json', 'markdown'] as const;

const PRINTERS: Record<(typeof DIFF_FORMATS)[number], (comparison: Comparison, verbose: boolean) => string> =
  {
    text: (comparison, verbose) => diffText(outlineOf(comparison, verbose), painterFor(process.stdout)),
    json: diffJson,
    markdown: (comparison, verbose) => diffMarkdown(outlineOf(comparison, verbose)),
  };

/** A server that cannot be compared does not keep the others from being shown. */
async function diffLive(
  request: DiffRequest & ServerChoice,
  format: (typeof DIFF_FORMATS)[number],
  verbose: boolean,
  wantsStatus: boolean,
): Promise<void> {
  const { collector, results } = await onDisk(async (disk) => {
    const compiled = compile(
      disk,
      { configs: projectConfigs(disk, request.configs), templates: request.templates },
      TARGETS,
    );
    if (compiled.collector.hasErrors()) return { ...compiled, results: [] };
    if (compiled.project.servers.length === 0)
      throw new EnvironmentError(
        'the project has no servers',
        'list them under servers:, or give --server HOST',
      );
    const { layout } = placeOutput({}, compiled, disk.cwd);
    const view = request.view === undefined ? undefined : viewNamed(compiled.server.views, request.view);
    const compare = (
      server: ComparedServer,
    ): { name: string; comparison?: Comparison; error?: EnvironmentError } => {
      const { name } = server;
      const found = catching(EnvironmentError, () =>
        compareWithServer(compiled, layout, server, { ...request, view }),
      );
      return found instanceof EnvironmentError ? { name, error: found } : { name, comparison: found };
    };
    return { ...compiled, results: (await serversToCompare(compiled, request, disk.cwd)).map(compare) };
  });
  conclude({ ok: !collector.hasErrors(), diagnostics: collector.list() });
  if (collector.hasErrors()) return;
  for (const { name, comparison, error } of results) {
    if (error) complain(`${name}: ${error.message}`, error.hint);
    const heading = format === 'markdown' ? `## \`${name}\`\n` : `${name}:`;
    if (comparison && format !== 'json') print(`${heading}\n${PRINTERS[format](comparison, verbose)}\n`);
  }
  const servers = results.map(({ name, comparison, error }) => ({
    name,
    plan: comparison ? planJson(comparison) : null,
    error: error?.message ?? null,
  }));
  if (format === 'json') print(jsonText({ servers }));
  if (results.some(({ error }) => error)) process.exitCode = EXIT.environment;
  else if (wantsStatus && results.some(({ comparison }) => comparison && hasChanges(comparison.plan)))
    process.exitCode = EXIT.difference;
}

export const diffCommand = command({
  usage: 'diff',
  summary: 'Show what the project changes, against rendered output, a commit or a server',
  flags: {
    ...PROJECT_FLAGS,
    against: single('against', "A folder of rendered output; by default, the project's own", String),
    ref: single('ref', 'A git commit to compare with instead', String),
    server: single('server', 'HOST[:PORT] of a name server to compare with instead', parseServer),
    live: { type: 'boolean', describe: "Compare with each of the project's servers instead" },
    on: ON_FLAG,
    ssh: SSH_FLAG,
    key: KEY_FLAG,
    view: single('view', 'Compare the zones of this view alone', String),
    target: RENDER_FLAGS.target,
    templates: RENDER_FLAGS.templates,
    format: choice('format', 'How to print the changes', DIFF_FORMATS),
    'exit-code': { type: 'boolean', describe: `Exit ${EXIT.difference} if anything differs` },
    verbose: { type: 'boolean', alias: 'v', describe: 'List every domain and every record' },
  } as const,
  examples: {
    '$0 diff --against out': 'What the next render into ./out would change',
    '$0 diff --ref HEAD': 'What the edits since the last commit change',
    '$0 diff --ref origin/main --format markdown': 'A comment for a pull request',
    '$0 diff --live': "What each of the project's servers lacks",
    '$0 diff --server 192.0.2.1': 'What a name server lacks of the project',
  },
  async run(flags) {
    const { against, ref, server, live, key: keyFiles, format = 'text', verbose = false } = flags;
    const named = Object.entries({ against, ref, server, live }).flatMap(([flag, value]) =>
      value ? `--${flag}` : [],
    );
    if (named.length > 1)
      throw new EnvironmentError(
        `${series(named, 'and')} each name what to compare with`,
        'give one of them',
      );
    if (flags.on && !live) throw new EnvironmentError('--on is for the servers of --live', 'give --live too');
    if (keyFiles && !server && !live)
      throw new EnvironmentError('--key is for asking a server', 'give --server too');
    const request = { ...flags, configs: flags.config, keyFiles };
    if (live) {
      await diffLive(request, format, verbose, flags['exit-code'] ?? false);
      return;
    }
    const { diagnostics, old, comparison } = await onDisk((disk) => diff(disk, request));
    conclude({ ok: comparison !== undefined, diagnostics, old: format === 'json' ? undefined : old });
    if (!comparison) return;
    print(PRINTERS[format](comparison, verbose));
    if (flags['exit-code'] && hasChanges(comparison.plan)) process.exitCode = EXIT.difference;
  },
});
