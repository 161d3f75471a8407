import { painterFor, printable } from './terminal';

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
