// Runs programs on the far side. Their output waits in the session's folder, which no other user can open.
import { must } from '../../base/invariant';
import type { Program, ProgramResult, Scratch } from '../../base/machine';
import { LONGEST_RUN_MS, missingProgram, PROGRAMS_AT_ONCE } from '../machine';
import { failureFrom, type Connection } from './connection';
import { perCommand, orFail, printed, sequence, word, words } from './shell';

/** What `timeout` exits with when it has stopped a program, and the shell's range for signals. */
const isStopped = (status: number): boolean => status === 124 || (status > 128 && status <= 192);
const NOT_STARTED = /^timeout: failed to run command /;

export async function runAll(
  far: Connection,
  programs: readonly Program[],
  scratch: Scratch | undefined,
): Promise<ProgramResult[]> {
  if (programs.length === 0) return [];
  const commands = programs.map(commandOf);
  const lanes = Array.from({ length: Math.min(PROGRAMS_AT_ONCE, programs.length) }, (_, lane) =>
    sequence(commands.filter((_command, index) => index % PROGRAMS_AT_ONCE === lane)),
  );
  const outputs = [...programs.keys()].flatMap((index) =>
    ['status', 'out', 'err'].map((kind) => `${index}.${kind} "../$nz_mark"`),
  );
  const pieces = await far.ask([
    `work=$nz_home/work scratch=; trap 'cd /; rm -rf -- "$work" \${scratch:+"$scratch"}' EXIT; trap exit PIPE`,
    orFail('mkdir "$work"', 'make a temporary folder'),
    ...(scratch ? scratchCommands(scratch) : []),
    ...lanes.map((lane) => `${lane} &`),
    'wait; cd "$work" || exit',
    ...perCommand(outputs).map((batch) => orFail(`cat ${batch.join(' ')}`, 'keep the output of a program')),
  ]);
  return programs.map(({ words: [name] }, index) => {
    const [ending = '', stdout = '', stderr = ''] = pieces.slice(index * 3, index * 3 + 3).map(String);
    const [program, code] = [must(name, 'the program of a command'), Number.parseInt(ending)];
    if (Number.isNaN(code)) throw failureFrom(`run ${program}`, stderr);
    if ((code === 126 || code === 127) && NOT_STARTED.test(stderr))
      throw code === 127 ? missingProgram(program) : failureFrom(`run ${program}`, stderr);
    return { ok: code === 0, status: isStopped(code) ? undefined : code, stdout, output: stdout + stderr };
  });
}

function commandOf({ words: given, cwd = '.', input = '', timeoutMs }: Program, index: number): string {
  const limited = `exec timeout ${(timeoutMs ?? LONGEST_RUN_MS) / 1000} ${words(given)}`;
  const start = `(cd -- ${word(cwd)} && ${limited}) >"$work/${index}.out" 2>"$work/${index}.err"`;
  const fed = input === '' ? start : `printf ${printed(input)} 2>/dev/null | ${start}`;
  return `${fed}; echo $? >"$work/${index}.status"`;
}

function scratchCommands({ folder, files }: Scratch): string[] {
  return [
    orFail(`mkdir -m 700 -- ${word(folder)}`, 'make a temporary folder'),
    `scratch=${word(folder)}`,
    ...Array.from(files, ([path, text]) =>
      orFail(`nz_write ${word(path)} ${printed(text)}`, `write ${path}`),
    ),
  ];
}
