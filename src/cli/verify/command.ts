import { parseServer } from '../../host/server-address';
import { command } from '../common/command';
import { complain } from '../common/complain';
import { PROJECT_FLAGS, RENDER_FLAGS, repeatable, single } from '../common/flags';
import { onDisk } from '../common/progress';
import { conclude, printLines } from '../common/report';
import { exitStatusOf, verificationText } from './print';
import { verify } from './verify';

export const KEY_FLAG: ReturnType<typeof repeatable> = repeatable(
  'key',
  "A file of TSIG keys, in place of the project's (repeatable)",
);

export const verifyCommand = command({
  usage: 'verify',
  summary: 'Compare what name servers answer with the project',
  flags: {
    ...PROJECT_FLAGS,
    server: { ...repeatable('server', "HOST[:PORT], one or more; by default, deploy's"), array: true },
    view: single('view', 'Verify this view alone', String),
    key: KEY_FLAG,
    templates: RENDER_FLAGS.templates,
    verbose: { type: 'boolean', alias: 'v', describe: 'List every zone and every difference' },
  } as const,
  examples: {
    '$0 verify --server 192.0.2.1': 'Whether it serves the project',
    '$0 verify --server ns1 ns2': 'And whether one of the two lags',
  },
  async run({ config: configs, server, view, key: keyFiles, templates, verbose = false }) {
    const request = { configs, servers: server?.map(parseServer), view, keyFiles, templates };
    const { diagnostics, verification } = await onDisk((disk) => verify(disk, request));
    conclude({ ok: verification !== undefined, diagnostics });
    if (!verification) return;
    printLines(verificationText(verification, verbose));
    for (const { message, hint } of verification.servers.flatMap(({ unreachable }) => unreachable ?? []))
      complain(message, hint);
    process.exitCode = exitStatusOf(verification);
  },
});
