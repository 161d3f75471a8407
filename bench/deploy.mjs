// A deploy of one changed zone to a named on loopback that serves a whole workload.
import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { cpuSeconds, run, sideBySide } from './measure.mjs';

/** In times `validate`. */
const MOST = 4;
const RUNS = 7;
const START_ATTEMPTS = 100;

async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

async function untilItSucceeds(job, attempts = START_ATTEMPTS) {
  try {
    run(job);
  } catch (error) {
    if (attempts === 0) throw error;
    await sleep(100);
    await untilItSucceeds(job, attempts - 1);
  }
}

/** `cwd` has the workload, and `nozone` makes the job of a command. */
export async function benchDeploy(cwd, nozone) {
  const [port, controlPort] = await freePorts(2);
  const [conf, key, project] = ['named.conf', 'rndc.key', 'deploy.yml'].map((name) => join(cwd, name));
  writeFileSync(
    key,
    `key control { algorithm hmac-sha256; secret "${randomBytes(32).toString('base64')}"; };\n`,
  );
  writeFileSync(
    conf,
    `options {
  directory "${cwd}"; pid-file none; session-keyfile none;
  listen-on port ${port} { 127.0.0.1; }; listen-on-v6 { none; };
  recursion no; dnssec-validation no; notify no;
};
include "${key}";
controls { inet 127.0.0.1 port ${controlPort} allow { 127.0.0.1; } keys { control; }; };
`,
  );
  // The first domain gets a zone of its own, so that it can change alone.
  const workload = readFileSync(join(cwd, 'nozone.yml'), 'utf8').replace('d0.site0.test', 'spare.site0.test');
  let turn = 0;
  const change = () => {
    const zone = `  changing: {inherits: site0, domains: d0.site0.test, txt: {turn: "${++turn}"}}`;
    writeFileSync(project, workload.replace(/^zones:$/m, `zones:\n${zone}`));
  };

  const rndc = ['rndc', '-s', '127.0.0.1', '-p', `${controlPort}`, '-k', 'rndc.key'];
  const named = spawn('named', ['-g', '-n', '1', '-c', conf], { stdio: 'ignore' });
  const ended = once(named, 'close');
  try {
    await untilItSucceeds({ command: [...rndc, 'status'], cwd });
    const site = ['--out', 'live', '--named-conf', conf, '--server', `127.0.0.1:${port}`];
    const jobs = {
      validate: nozone(cwd, 'validate', '-c', project),
      deploy: { ...nozone(cwd, 'deploy', '-c', project, ...site, '--rndc', rndc.join(' ')), before: change },
    };
    run(jobs.deploy);
    const [wall, cpu] = [sideBySide(jobs, RUNS), sideBySide(jobs, RUNS, cpuSeconds)];
    const ratio = wall.deploy / wall.validate;
    return {
      'deploy, one zone changed': {
        s: Number(wall.deploy.toFixed(3)),
        ratio: `${ratio.toFixed(1)} of ${MOST} x validate`,
        'CPU x': Number((cpu.deploy / cpu.validate).toFixed(1)),
        holds: ratio <= MOST,
      },
    };
  } finally {
    named.kill();
    await ended;
  }
}
