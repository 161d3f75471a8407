import { command } from '../common/command';
import { choice, PROJECT_FLAGS, single } from '../common/flags';
import { onDisk } from '../common/progress';
import { projectConfigs } from '../common/project';
import { complain, EXIT, conclude, printLines } from '../common/report';
import { painterFor } from '../common/terminal';
import { explain, readQuestion } from './explain';
import { explanationJson } from './json';
import { explanationsText } from './text';

export const explainCommand = command({
  usage: 'explain <name> [type]',
  summary: 'Show where an answer comes from, or all that leads to an address',
  flags: {
    name: { type: 'string', demandOption: true, describe: 'A whole domain name, or an IP address' },
    type: { type: 'string', describe: 'A record type; by default, every set at the name' },
    ...PROJECT_FLAGS,
    view: single('view', 'Answer as this view does; by default, as each does', String),
    format: choice('format', 'How to print the explanation', ['text', 'json']),
    verbose: { type: 'boolean', alias: 'v', describe: 'Cut no list or value short' },
  } as const,
  examples: {
    '$0 explain www.example.com A': 'The answer, and the lines that made it',
    '$0 explain example.com': 'Every record at a name',
    '$0 explain 192.0.2.10': 'What breaks if this machine goes',
  },
  async run(flags) {
    const question = readQuestion(flags.name, flags.type);
    const { errors, explanations, outside } = await onDisk((disk) =>
      explain(disk, { configs: projectConfigs(disk, flags.config) }, question, flags.view),
    );
    const ok = errors.length === 0 && !outside;
    if (errors.length > 0) conclude({ ok, diagnostics: errors });

    if (flags.format === 'json') {
      process.stdout.write(explanationJson(ok, explanations, flags.view !== undefined));
    } else if (explanations.length > 0 && !outside) {
      const layout = { paint: painterFor(process.stdout), verbose: flags.verbose ?? false };
      process.stdout.write(`${explanationsText(explanations, layout).join('\n')}\n`);
    }
    if (outside)
      complain(`${outside.name} is in no domain of the ${flags.view ? 'view' : 'project'}`, outside.hint);
    else if (explanations.length > 0 && !ok)
      printLines(['The project has errors, so this explanation may be incomplete.'], process.stderr);
    process.exitCode = ok ? EXIT.success : EXIT.input;
  },
});
