import { count } from '../../base/diagnostics/wording';
import { EnvironmentError } from '../../base/errors';
import type { Progress } from '../../base/source';
import { parseDomain } from '../../dns/typed-name';
import { diskSource } from '../../host/disk';
import { failure } from '../../host/failure';
import { parseServer } from '../../host/server-address';
import { Interrupted } from '../../host/signals';
import { parseCommand } from '../../pipeline/read/deploy';
import { ServerFailure } from '../../servers/common/control-program';
import { command } from '../common/command';
import { asFlag, PROJECT_FLAGS, RENDER_FLAGS, repeatable, single } from '../common/flags';
import { outlineOf, diffText } from '../common/plan';
import { withProgress } from '../common/progress';
import { projectConfigs } from '../common/project';
import { complain, EXIT, conclude, printLines } from '../common/report';
import { painterFor } from '../common/terminal';
import { deploy, type DeployOutcome } from './deploy';

const SHORT_COMMIT = 12;
const REPEAT_MS = 250;

export const deployCommand = command({
  usage: 'deploy',
  summary: 'Put the project live on this primary and prove it, or put everything back',
  flags: {
    ...PROJECT_FLAGS,
    out: single('out', 'The folder that the server reads the files from', String),
    'named-conf': single('named-conf', "The server's configuration, which gets the include", String),
    server: single('server', 'Where it answers, as HOST[:PORT]; by default, 127.0.0.1', parseServer),
    rndc: single('rndc', 'The command that controls it, with its options', asFlag('rndc', parseCommand)),
    reseed: repeatable('reseed', "Replace a dynamic zone's records with the project's (repeatable)"),
    'dry-run': { type: 'boolean', describe: 'Show the plan and check it, and change nothing' },
    force: { type: 'boolean', describe: 'Go on past risky changes and a stale checkout' },
    target: RENDER_FLAGS.target,
    templates: RENDER_FLAGS.templates,
    strict: RENDER_FLAGS.strict,
    verbose: { type: 'boolean', alias: 'v', describe: 'List every domain and every record' },
  } as const,
  examples: {
    '$0 deploy --out /var/lib/bind/nozone --dry-run': 'What a deploy would change',
    '$0 deploy --out /var/lib/bind/nozone': 'Deploy to the named of this machine',
    '$0 deploy --out /var/lib/knot/nozone --target knot': 'Deploy to Knot',
  },
  async run(flags) {
    const source = diskSource(process.cwd());
    const { out, server, rndc, force, target, templates, strict, verbose = false } = flags;
    const request = {
      ...{ out, server, rndc, force, target, templates, strict },
      configs: projectConfigs(source, flags.config),
      namedConf: flags['named-conf'],
      dryRun: flags['dry-run'],
      reseed: flags.reseed?.map(asFlag('reseed', parseDomain)),
    };
    const outcome = await deploy(source, request, {
      withProgress: withSteadyProgress,
      showVerdict: conclude,
      showPlan(comparison) {
        process.stdout.write(diffText(outlineOf(comparison, verbose), painterFor(process.stdout)));
      },
    });
    process.exitCode = reportOutcome(outcome);
  },
});

/** A deploy mostly waits for other programs, so the last word is repeated until there is a new one. */
function withSteadyProgress<T>(work: (progress: Progress) => Promise<T>): Promise<T> {
  return withProgress((progress) => {
    let last: Parameters<Progress> | undefined;
    const timer = setInterval(() => {
      if (last) progress(...last);
    }, REPEAT_MS);
    return work((...news) => {
      last = news;
      progress(...news);
    }).finally(() => {
      clearInterval(timer);
    });
  });
}

/** Gives the exit status. */
function reportOutcome(outcome: DeployOutcome): number {
  switch (outcome.kind) {
    case 'invalid':
      return EXIT.input;
    case 'risky':
      complain('the plan has risky changes, so nothing was deployed', 'if they are meant, add --force');
      return EXIT.input;
    case 'stale':
      complain(
        `this checkout does not descend from ${outcome.deployed.slice(0, SHORT_COMMIT)}, the commit that was last deployed, so nothing was deployed`,
        'pull or merge that commit first; to undo it on purpose, add --force',
      );
      return EXIT.input;
    case 'rejected':
      complain(
        'the server would not take the result, so nothing was deployed',
        outcome.hint,
        outcome.complaints,
      );
      return EXIT.input;
    case 'dry-run':
      printLines(['This was a dry run: nothing was written or reloaded.']);
      return EXIT.success;
    case 'live': {
      const { server, domains, hadWork } = outcome;
      const all = count(domains, 'domain');
      printLines([
        hadWork
          ? `Deployed: ${server} serves ${all}.`
          : `${server} already serves ${all}, so nothing was reloaded.`,
      ]);
      return EXIT.success;
    }
    case 'failed':
      return reportFailure(outcome);
  }
}

function reportFailure({
  server,
  cause,
  rollbackFailure,
}: Extract<DeployOutcome, { kind: 'failed' }>): number {
  const [first, second] = [
    explained(cause),
    rollbackFailure === undefined ? undefined : explained(rollbackFailure),
  ];
  complain(first.message, first.hint);
  if (!second) {
    printLines([`The files were put back, and ${server} serves the old answers.`], process.stderr);
    return EXIT.input;
  }
  complain(
    `the rollback could not be confirmed, so ${server} may not serve the old answers: ${second.message}`,
    second.hint ?? 'mend that, and deploy again: the next run finishes what this one left',
  );
  return EXIT.environment;
}

/** Anything but a known kind of trouble is a fault of ours, and is thrown on. */
function explained(thrown: unknown): { message: string; hint?: string | undefined } {
  const error = thrown instanceof EnvironmentError ? thrown : failure('go on', thrown);
  if (error instanceof ServerFailure || error instanceof EnvironmentError || error instanceof Interrupted)
    return error;
  throw error;
}
