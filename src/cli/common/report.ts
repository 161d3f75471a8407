// How a command ends: its diagnostics in the chosen format, what it has to say, and its exit status.
import type { Diagnostic } from '../../base/diagnostics/problem';
import { count } from '../../base/diagnostics/wording';
import { checkoutRoot } from '../../host/disk';
import { print } from '../../host/stdout';
import type { Compiled } from '../../pipeline/compile';
import { diagnosticsGithub, diagnosticsJson, diagnosticsSarif } from './diagnostics/for-programs';
import { diagnosticsText } from './diagnostics/text';
import { painterFor, printable } from './terminal';

export const DIAGNOSTIC_FORMATS = ['text', 'json', 'github', 'sarif'] as const;
export type DiagnosticFormat = (typeof DIAGNOSTIC_FORMATS)[number];

export interface CheckResult {
  readonly ok: boolean;
  readonly diagnostics: readonly Diagnostic[];
  /** The warnings that were there before a change. As text, they are only counted. */
  readonly old?: ReadonlySet<Diagnostic> | undefined;
}

export interface ProjectVerdict extends CheckResult {
  readonly domains: number;
}

export function verdictOn(
  { collector, zones }: Compiled,
  { strict }: { readonly strict?: boolean | undefined },
): ProjectVerdict {
  const diagnostics = collector.list();
  const ok = diagnostics.every(({ severity }) => severity === 'warning' && !strict);
  return { ok, diagnostics, domains: new Set(zones.map(({ domain }) => domain)).size };
}

const FOR_PROGRAMS: Record<Exclude<DiagnosticFormat, 'text'>, (verdict: CheckResult) => string> = {
  json: ({ ok, diagnostics }) => diagnosticsJson(ok, diagnostics),
  github: ({ diagnostics }) => diagnosticsGithub(diagnostics, checkoutRoot(process.cwd())),
  sarif: ({ diagnostics }) => diagnosticsSarif(diagnostics, checkoutRoot(process.cwd())),
};

export function printLines(lines: readonly string[], stream: NodeJS.WriteStream = process.stdout): void {
  const text = lines.map((line) => `${printable(line)}\n`).join('');
  if (stream === process.stdout) print(text);
  else stream.write(text);
}

/** The line that stands for what is not listed, if anything is. */
export function omitted(number: number, noun: string): string[] {
  return number > 0 ? [`and ${count(number, noun)}; --verbose lists all`] : [];
}

/** `successLines` are for people, and give way where standard output belongs to a program. */
export function conclude(
  verdict: CheckResult,
  format: DiagnosticFormat = 'text',
  successLines: readonly string[] = [],
): void {
  const { ok, diagnostics } = verdict;
  if (format === 'text') printForPeople(verdict);
  else print(FOR_PROGRAMS[format](verdict));
  if (ok) printLines(successLines, format === 'text' ? process.stdout : process.stderr);
  else if (diagnostics[0]?.severity === 'warning')
    printLines(['With --strict, a warning fails the run.'], process.stderr);
  process.exitCode = ok ? EXIT.success : EXIT.input;
}

function printForPeople({ diagnostics, old }: CheckResult): void {
  const shown = diagnostics.filter((diagnostic) => !old?.has(diagnostic));
  process.stderr.write(diagnosticsText(shown, painterFor(process.stderr)));
  if (old?.size)
    printLines([`${count(old.size, 'older warning')} not shown; nozone validate lists all`], process.stderr);
}

export const EXIT = {
  success: 0,
  /** Problems in the user's files. */
  input: 1,
  /** Wrong usage, or a failure of the machine. */
  environment: 2,
  /** `diff --exit-code` found a difference. */
  difference: 3,
};

/** Prints an error that has no place in a file. */
export function complain(message: string, hint: string | undefined, details: readonly string[] = []): void {
  const paint = painterFor(process.stderr);
  const lines = [
    `nozone: ${paint('red', 'error:')} ${printable(message)}`,
    ...details.map((line) => `  ${printable(line)}`),
    ...(hint === undefined ? [] : [`  ${paint('green', 'hint:')} ${printable(hint)}`]),
  ];
  process.stderr.write(`${lines.join('\n')}\n`);
}

/** For what has no place in the project's files. */
export function warn(message: string): void {
  printLines([`nozone: warning: ${message}`], process.stderr);
}
