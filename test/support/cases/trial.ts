import { symlinkSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { expect } from '@jest/globals';
import { compileZoneFile, type BindRecord } from '../bind';
import { cliPath, neutralEnvironment, nozone } from '../cli';
import { run } from '../run';
import { readFiles, scratch, writeFiles } from '../scratch';
import { takeMarks, type Case, type Mark, type Section } from './case-file';
import { comparable, listedRecords, serialOf, setOf, standsAt } from './records';

// `exits` is there because `set -e` does not stop at a command that `!` negates.
const SHELL_PRELUDE = `
set -eE -o pipefail
trap 'echo "failed: $BASH_COMMAND" >&2' ERR
exits() {
  local want=$1 got=0
  shift
  "$@" || got=$?
  [ $got = $want ] || { echo "failed: $* exits $got, not $want" >&2; exit 1; }
}
`;
const STACK_FRAME = /^\s+at .*:\d+:\d+\)?$/m;

function folderWithCommand(): string {
  const folder = scratch();
  symlinkSync(cliPath, join(folder, 'nozone'));
  return folder;
}

function isReported({ place, severity, words }: Mark, stderr: string): boolean {
  const heading = new RegExp(`^\\S+:\\d+:\\d+: ${severity}: .*\\[[\\w-]+\\]\n`);
  const namesPlace = new RegExp(`${place.replace(/\W/g, '\\$&')}\\b`);
  return stderr
    .split(/^(?=\S+:\d+:\d+: (?:error|warning): )/m)
    .filter((diagnostic) => heading.test(diagnostic) && namesPlace.test(diagnostic))
    .some((diagnostic) => diagnostic.toLowerCase().includes(words.toLowerCase()));
}

/** One case on its way through its sections, in a folder of its own. */
class Trial {
  private readonly folder = scratch();
  /** The marks of the files written since the last command; undefined if none was written. */
  private unrendered: Mark[] | undefined;

  constructor(private readonly variables: Record<string, string>) {}

  step({ kind, args: [domain = '', ...args], body }: Section): void {
    if (kind.includes('.')) this.write(kind, body);
    else if (kind === 'render') this.render();
    else if (kind === 'run') this.runScript(body);
    else if (kind === 'zone') this.expectZone(domain, body, args[0]);
    else if (kind === 'has') this.expectSets(domain, body, args[0]);
    else if (kind === 'lacks') this.expectNothingAt(domain, body, args[0]);
    else if (kind === 'serial') expect(serialOf(this.rendered(domain, args[1]))).toBe(args[0]);
    else throw new Error(`unknown section "${kind}"`);
  }

  renderIfWritten(): void {
    if (this.unrendered) this.render();
  }

  private write(file: string, body: string): void {
    const { text, marks } = takeMarks(file, body);
    writeFiles(this.folder, { [file]: text });
    this.unrendered = [...(this.unrendered ?? []), ...marks];
  }

  private render(): void {
    const marks = this.unrendered ?? [];
    this.unrendered = undefined;
    const mustFail = marks.some(({ severity }) => severity === 'error');
    const out = join(this.folder, 'out');
    const before = readFiles(out);
    const { status, stderr } = nozone(['render', '--out', 'out'], { cwd: this.folder });
    const unreported = marks.filter((mark) => !isReported(mark, stderr));
    // stderr stands on both sides so that a failure shows it.
    expect({ status, unreported, stderr }).toEqual({ status: mustFail ? 1 : 0, unreported: [], stderr });
    expect(stderr).not.toMatch(STACK_FRAME);
    if (mustFail) expect(readFiles(out)).toEqual(before);
  }

  private runScript(script: string): void {
    this.unrendered = undefined;
    const env = {
      ...neutralEnvironment,
      ...this.variables,
      PATH: `${folderWithCommand()}${delimiter}${process.env.PATH}`,
    };
    const { status, stdout, stderr } = run('bash', ['-c', SHELL_PRELUDE + script], { cwd: this.folder, env });
    expect({ status, stdout, stderr }).toEqual({ status: 0, stdout, stderr });
  }

  private rendered(domain: string, file = `out/${domain.replaceAll('/', '_')}.data`): BindRecord[] {
    this.renderIfWritten();
    return compileZoneFile(domain, join(this.folder, file));
  }

  private expectZone(domain: string, body: string, file?: string): void {
    expect(comparable(this.rendered(domain, file))).toEqual(comparable(listedRecords(domain, body)));
  }

  private expectSets(domain: string, body: string, file?: string): void {
    const listed = listedRecords(domain, body);
    const sets = new Set(listed.map(setOf));
    const found = this.rendered(domain, file).filter((record) => sets.has(setOf(record)));
    expect(comparable(found)).toEqual(comparable(listed));
  }

  private expectNothingAt(domain: string, body: string, file?: string): void {
    const lines = body.trim().split('\n');
    const isUnwanted = (record: BindRecord) => lines.some((line) => standsAt(record, domain, line));
    expect(comparable(this.rendered(domain, file).filter(isUnwanted))).toEqual([]);
  }
}

/** `variables` are for its scripts. */
export function runCase({ sections }: Case, variables: Record<string, string> = {}): void {
  const trial = new Trial(variables);
  for (const section of sections) trial.step(section);
  trial.renderIfWritten();
}
