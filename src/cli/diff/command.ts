import { series } from '../../base/diagnostics/wording';
import { EnvironmentError } from '../../base/errors';
import { parseServer } from '../../host/server-address';
import { hasChanges } from '../../inspect/diff/plan';
import { command } from '../common/command';
import { choice, KEY_FLAG, PROJECT_FLAGS, RENDER_FLAGS, single } from '../common/flags';
import { diffText, outlineOf, type Comparison } from '../common/plan';
import { onDisk } from '../common/progress';
import { conclude, EXIT } from '../common/report';
import { painterFor } from '../common/terminal';
import { diff } from './diff';
import { diffJson } from './json';
import { diffMarkdown } from './markdown';

const DIFF_FORMATS = ['text', 'json', 'markdown'] as const;

const PRINTERS: Record<(typeof DIFF_FORMATS)[number], (comparison: Comparison, verbose: boolean) => string> =
  {
    text: (comparison, verbose) => diffText(outlineOf(comparison, verbose), painterFor(process.stdout)),
    json: diffJson,
    markdown: (comparison, verbose) => diffMarkdown(outlineOf(comparison, verbose)),
  };

export const diffCommand = command({
  usage: 'diff',
  summary: 'Show what the project changes, against rendered output, a commit or a server',
  flags: {
    ...PROJECT_FLAGS,
    against: single('against', "A folder of rendered output; by default, the project's own", String),
    ref: single('ref', 'A git commit to compare with instead', String),
    server: single('server', 'HOST[:PORT] of a name server to compare with instead', parseServer),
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
    '$0 diff --server 192.0.2.1': 'What a name server lacks of the project',
  },
  async run(flags) {
    const { against, ref, server, key: keyFiles, format = 'text', verbose = false } = flags;
    const named = Object.entries({ against, ref, server }).flatMap(([flag, value]) =>
      value ? `--${flag}` : [],
    );
    if (named.length > 1)
      throw new EnvironmentError(
        `${series(named, 'and')} each name what to compare with`,
        'give one of them',
      );
    if (keyFiles && !server) throw new EnvironmentError('--key is for asking a server', 'give --server too');
    const request = { ...flags, configs: flags.config, keyFiles };
    const { diagnostics, comparison } = await onDisk((disk) => diff(disk, request));
    conclude({ ok: comparison !== undefined, diagnostics });
    if (!comparison) return;
    process.stdout.write(PRINTERS[format](comparison, verbose));
    if (flags['exit-code'] && hasChanges(comparison.plan)) process.exitCode = EXIT.difference;
  },
});
