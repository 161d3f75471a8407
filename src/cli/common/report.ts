// How a command ends: its diagnostics in the chosen format, what it has to say, and its exit status.
import { checkoutRoot } from '../../host/checkout';
import type { Verdict } from '../render/render';
import { diagnosticsGithub } from './diagnostics/github';
import { diagnosticsJson } from './diagnostics/json';
import { diagnosticsSarif } from './diagnostics/sarif';
import { diagnosticsText } from './diagnostics/text';
import { EXIT } from './exit';
import { painterFor, printable } from './terminal';

export const FORMATS = ['text', 'json', 'github', 'sarif'] as const;
export type Format = (typeof FORMATS)[number];

type Outcome = Pick<Verdict, 'ok' | 'diagnostics'>;

const FOR_PROGRAMS: Record<Exclude<Format, 'text'>, (outcome: Outcome, cwd: string) => string> = {
  json: ({ ok, diagnostics }) => diagnosticsJson(ok, diagnostics),
  github: ({ diagnostics }, cwd) => diagnosticsGithub(diagnostics, { cwd, root: checkoutRoot(cwd) }),
  sarif: ({ diagnostics }, cwd) => diagnosticsSarif(diagnostics, { cwd, root: checkoutRoot(cwd) }),
};

export function printLines(lines: readonly string[], stream: NodeJS.WriteStream = process.stdout): void {
  stream.write(lines.map((line) => `${printable(line)}\n`).join(''));
}

/** `successLines` are for people, and give way where standard output belongs to a program. */
export function conclude(
  outcome: Outcome,
  format: Format = 'text',
  successLines: readonly string[] = [],
): void {
  const { ok, diagnostics } = outcome;
  if (format === 'text') process.stderr.write(diagnosticsText(diagnostics, painterFor(process.stderr)));
  else process.stdout.write(FOR_PROGRAMS[format](outcome, process.cwd()));
  if (ok) printLines(successLines, format === 'text' ? process.stdout : process.stderr);
  else if (diagnostics[0]?.severity === 'warning')
    printLines(['With --strict, a warning fails the run.'], process.stderr);
  process.exitCode = ok ? EXIT.success : EXIT.input;
}
