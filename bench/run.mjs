// The benchmark. docs/speed.md has its method and its latest figures.
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { provideServers } from '../scripts/lib/servers.mjs';
import { benchDeploy } from './deploy.mjs';
import { benchEditor } from './editor.mjs';
import { cpuSeconds, peakMegabytes, run, sideBySide } from './measure.mjs';
import { benchReaders } from './readers.mjs';
import { benchSeries } from './series.mjs';

const CLI = join(import.meta.dirname, '../dist/cli.js');
const WORKLOADS = join(import.meta.dirname, 'workloads.mjs');

/** How often each is run, and the most that a render over existing output may take. */
const PLANS = {
  small: { runs: 31, yardstick: 'node -e 0', most: 3, peers: ['original', 'octodns'] },
  fleet: {
    runs: 15,
    yardstick: 'named-checkconf -z',
    most: 3,
    megabytes: 200,
    peers: ['original', 'octodns'],
  },
  big: { runs: 11, yardstick: 'named-checkconf -z', most: 6, megabytes: 500, peers: ['octodns'] },
  fleet10: { runs: 3, yardstick: 'fleet', most: 12, peers: [] },
  big10: { runs: 1, yardstick: 'big', most: 15, peers: [] },
  estate: { runs: 61, yardstick: 'named-checkconf -z', most: 6, peers: [] },
  hosting: { runs: 15, yardstick: 'named-checkconf -z', most: 5, peers: [] },
  estate10: { runs: 3, yardstick: 'estate', most: 12, peers: [] },
  hosting10: { runs: 3, yardstick: 'hosting', most: 12, peers: [] },
};

/** The most that a command may take on another Node than the builder's, in times `node -e 0`. */
const MOST_ON_ANOTHER_NODE = 2.3;
/** The most that `set` may take, in times `validate`. */
const MOST_FOR_EDIT = 2.5;
const OTHER_PARTS = ['series', 'review', 'edit', 'editor', 'deploy', 'readers', 'start'];

const {
  values: { node: otherNodes = [], ...peerCommands },
  positionals,
} = parseArgs({
  options: {
    original: { type: 'string' },
    octodns: { type: 'string' },
    node: { type: 'string', multiple: true },
  },
  allowPositionals: true,
});
const parts = positionals.length > 0 ? positionals : [...Object.keys(PLANS), ...OTHER_PARTS];
const scratch = mkdtempSync(join(tmpdir(), 'nozone-bench-'));
const prepared = new Set();

const nozone = (cwd, ...args) => ({ command: [process.execPath, CLI, ...args], cwd });
const render = (cwd, out = 'out') => nozone(cwd, 'render', '--out', out);
const fixed = (number, digits) => Number(number.toFixed(digits));

/** The folder of a workload, rendered once. */
function workload(name) {
  const cwd = join(scratch, name);
  if (!prepared.has(name)) {
    prepared.add(name);
    run({ command: [process.execPath, WORKLOADS, name, cwd] });
    run(render(cwd));
  }
  return cwd;
}

/** Gives a function that changes every zone, and at its next call changes them back. */
function changer(cwd) {
  const path = join(cwd, 'nozone.yml');
  const swap = (ttl) => (ttl === 'ttl: 1H' ? 'ttl: 2H' : 'ttl: 1H');
  return () => writeFileSync(path, readFileSync(path, 'utf8').replace(/ttl: [12]H/, swap));
}

function yardstickJob(yardstick, cwd) {
  if (yardstick === 'node -e 0') return { command: [process.execPath, '-e', '0'] };
  if (yardstick === 'named-checkconf -z')
    return { command: ['named-checkconf', '-z', 'out/nozone.conf'], cwd };
  return render(workload(yardstick));
}

/** Each peer has written its output once before it is timed. */
function peerJobs(peers, cwd) {
  const out = join(cwd, 'original');
  mkdirSync(out, { recursive: true });
  const jobs = {
    original: { args: ['-c', 'nozone.cfg', '--confdir', out, '--datadir', out], cwd },
    octodns: {
      args: ['--config-file', 'config.yaml', '--doit', '--force', '--quiet'],
      cwd: join(cwd, 'octodns'),
    },
  };
  const given = peers
    .filter((peer) => peerCommands[peer])
    .map((peer) => [
      peer,
      { command: [...peerCommands[peer].split(' '), ...jobs[peer].args], cwd: jobs[peer].cwd },
    ]);
  for (const [, job] of given) run(job);
  return Object.fromEntries(given);
}

function benchRender(name) {
  const { runs, yardstick, most, megabytes = Infinity, peers } = PLANS[name];
  const cwd = workload(name);
  const again = render(cwd);
  const times = sideBySide({ again, yardstick: yardstickJob(yardstick, cwd) }, runs);
  const memory = peakMegabytes(again);
  const others = sideBySide(
    { again, ...peerJobs(peers, cwd) },
    peerCommands.original || peerCommands.octodns ? Math.min(runs, 3) : 0,
  );
  const { first, changed } = sideBySide(
    {
      first: {
        ...render(cwd, 'new'),
        before: () => rmSync(join(cwd, 'new'), { recursive: true, force: true }),
      },
      changed: { ...again, before: changer(cwd) },
    },
    Math.min(runs, 3),
  );
  const ratio = times.again / times.yardstick;
  const timesOurs = (peer) =>
    others[peer] ? { [`${peer} / ours`]: fixed(others[peer] / others.again, 1) } : {};
  return {
    'again s': fixed(times.again, 3),
    'first s': fixed(first, 3),
    'changed s': fixed(changed, 3),
    MB: Math.round(memory),
    ratio: `${ratio.toFixed(1)} of ${most} x ${yardstick}`,
    holds: ratio <= most && memory <= megabytes,
    ...timesOurs('original'),
    ...timesOurs('octodns'),
  };
}

function benchReview() {
  const cwd = workload('fleet');
  changer(cwd)();
  const times = sideBySide(
    {
      validate: nozone(cwd, 'validate'),
      'diff, every zone changed': nozone(cwd, 'diff', '--against', 'out'),
      import: nozone(cwd, 'import', 'out/nozone.conf'),
    },
    5,
  );
  const rows = Object.entries(times).map(([name, seconds]) => [
    name,
    { s: fixed(seconds, 3), 'x validate': fixed(seconds / times.validate, 1) },
  ]);
  return Object.fromEntries(rows);
}

function benchEdit() {
  const cwd = workload('big');
  const path = join(cwd, 'nozone.yml');
  const text = readFileSync(path);
  const before = () => writeFileSync(path, text);
  const times = sideBySide(
    {
      set: { ...nozone(cwd, 'set', 'site0', 'machines', 'm7', 'ipv4', '192.0.2.7'), before },
      validate: { ...nozone(cwd, 'validate'), before },
    },
    5,
  );
  const ratio = times.set / times.validate;
  return {
    'set, on big': {
      s: fixed(times.set, 3),
      ratio: `${ratio.toFixed(1)} of ${MOST_FOR_EDIT} x validate`,
      holds: ratio <= MOST_FOR_EDIT,
    },
  };
}

function benchStart(node) {
  const cwd = workload('small');
  const command = [node, CLI, 'render', '--out', 'out'];
  const jobs = {
    bare: { command: [node, '-e', '0'] },
    cached: { command, cwd, env: { XDG_CACHE_HOME: scratch } },
    uncached: { command, cwd, env: { NODE_DISABLE_COMPILE_CACHE: '1' } },
  };
  run(jobs.cached);
  const [wall, cpu] = [sideBySide(jobs, 11), sideBySide(jobs, 11, cpuSeconds)];
  return {
    'node -e 0, CPU s': fixed(cpu.bare, 3),
    'no cache, CPU x': fixed(cpu.uncached / cpu.bare, 2),
    'CPU x': fixed(cpu.cached / cpu.bare, 2),
    'wall x': fixed(wall.cached / wall.bare, 2),
    holds: cpu.cached / cpu.bare <= MOST_ON_ANOTHER_NODE,
  };
}

try {
  const unknown = parts.find((part) => !(part in PLANS) && !OTHER_PARTS.includes(part));
  if (unknown)
    throw new Error(
      `there is no part ${unknown}; give one of ${[...Object.keys(PLANS), ...OTHER_PARTS].join(', ')}`,
    );
  if (positionals.includes('start') && otherNodes.length === 0) throw new Error('start needs --node PATH');
  if (parts.some((part) => part !== 'start')) process.env.PATH = (await provideServers()).path;
  console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0]?.model}`);
  const renders = parts.filter((part) => part in PLANS);
  if (renders.length > 0) console.table(Object.fromEntries(renders.map((name) => [name, benchRender(name)])));
  if (parts.includes('series')) console.table(benchSeries(scratch, render));
  if (parts.includes('review')) console.table(benchReview());
  if (parts.includes('edit')) console.table(benchEdit());
  if (parts.includes('editor')) console.table(await benchEditor(workload('estate'), nozone));
  if (parts.includes('deploy')) console.table(await benchDeploy(workload('fleet'), nozone));
  if (parts.includes('readers')) console.table(benchReaders());
  if (parts.includes('start') && otherNodes.length > 0)
    console.table(Object.fromEntries(otherNodes.map((node) => [node, benchStart(node)])));
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
