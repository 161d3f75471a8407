// Times whole commands.
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const PEAK_MEMORY = fileURLToPath(new URL('peak-memory.cjs', import.meta.url));

/** Both slow down the start of a program, and have nothing to do with what is measured. */
const environment = () => ({
  ...process.env,
  NODE_EXTRA_CA_CERTS: undefined,
  PYTHONDONTWRITEBYTECODE: undefined,
});

/** A job is `{ command: [program, ...args], cwd, env, before }`. `before` is not timed. */
export function run({ command: [program, ...args], cwd, env, before }) {
  before?.();
  const start = performance.now();
  const { status, error, stderr } = spawnSync(program, args, {
    cwd,
    env: { ...environment(), ...env },
    encoding: 'utf8',
    maxBuffer: Infinity,
  });
  const seconds = (performance.now() - start) / 1000;
  if (status !== 0) throw new Error(`${[program, ...args].join(' ')} failed: ${error?.message ?? stderr}`);
  return { seconds, stderr };
}

export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** The median seconds of each job, by its key. They take turns, so that a busy machine slows all alike. */
export function sideBySide(jobs, runs, secondsOf = (job) => run(job).seconds) {
  const rounds = Array.from({ length: runs }, () => Object.values(jobs).map((job) => secondsOf(job)));
  return Object.fromEntries(
    Object.keys(jobs).map((key, index) => [key, median(rounds.map((round) => round[index]))]),
  );
}

/** The CPU seconds of a job, as bash's `times` has them for its children. A busy machine moves these less. */
export function cpuSeconds(job) {
  const command = ['bash', '-c', '"$@" && times >&2', 'bash', ...job.command];
  const [, user, system] = /0m([\d.]+)s 0m([\d.]+)s\n$/.exec(
    run({ ...job, command, env: { ...job.env, LC_ALL: 'C' } }).stderr,
  );
  return Number(user) + Number(system);
}

/** For a job that runs Node. */
export function peakMegabytes(job) {
  const { stderr } = run({ ...job, env: { NODE_OPTIONS: `--require ${JSON.stringify(PEAK_MEMORY)}` } });
  return Number(stderr.trim().split('\n').at(-1)) / 1e6;
}
