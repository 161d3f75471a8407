// A server that somebody has kept by hand, as another user than root, with clients that never pause.
import { execFile } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterEach, expect } from '@jest/globals';
import { cliPath, neutralEnvironment } from '../../support/cli';
import { eventually, freePort, LOOPBACK, startDaemon } from '../../support/daemon';
import { asking, loopbackOptions } from '../../support/named';
import { outputOf } from '../../support/run';
import { scratch, writeFiles } from '../../support/scratch';
import { keyFileText } from '../../support/servers';

export const isRoot = process.getuid() === 0;
export const SECRET = Buffer.alloc(32, 7).toString('base64');
export const ZONE_FILE =
  '; By hand.\n$TTL 1h\n@ SOA a.example.net. hostmaster 7 4h 1h 2w 1h\n NS a.example.net.\n NS b.example.net.\nwww A 192.0.2.10\n';

const cleanups = [];
afterEach(async () => {
  for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
});

function run(program, args, cwd, input = '') {
  return new Promise<{ status; stdout; stderr }>((resolve) => {
    const env = { ...process.env, ...neutralEnvironment };
    const child = execFile(program, args, { cwd, env }, (_, stdout, stderr) =>
      resolve({ status: child.exitCode, stdout, stderr }),
    );
    child.stdin.on('error', () => {}).end(input);
  });
}

/** For the address of `name`, with signatures. */
function question(name) {
  const labels = name.split('.').flatMap((label) => [label.length, ...Buffer.from(label)]);
  const edns = [0, 0, 41, 4, 208, 0, 0, 128, 0, 0, 0];
  return Buffer.from([0, 1, 0, 0, 0, 1, 0, 0, 0, 0, 0, 1, ...labels, 0, 0, 1, 0, 1, ...edns]);
}

/** `files` is given the server's folder. Its zones.conf is included at the end of the main file. */
export async function handKept(target, files, { chroot = false } = {}) {
  const [folder, home, port, controlPort] = [scratch(), scratch(), await freePort(), await freePort()];
  const inner = chroot ? '' : folder;
  const main = join(folder, 'main.conf');
  const heads = {
    bind: `options {${loopbackOptions(inner || '/', port)} notify no; allow-transfer { none; }; };
include "${inner}/rndc.key";
controls { inet ${LOOPBACK} port ${controlPort} allow { ${LOOPBACK}; } keys { "control"; }; };
include "${inner}/zones.conf";\n`,
    nsd: `server:\n  ip-address: ${LOOPBACK}@${port}\n  username: "${isRoot ? 'nobody' : ''}"\n  database: ""\n  pidfile: ""
  zonesdir: "${folder}"\n  zonelistfile: zone.list\n  xfrdfile: xfrd.state\n  xfrdir: "${folder}"\n  verbosity: 1
remote-control:\n  control-enable: yes\n  control-interface: "${folder}/nsd.sock"\ninclude: "${folder}/zones.conf"\n`,
    knot: `server:\n  listen: ${LOOPBACK}@${port}\n  rundir: "${folder}"\n  udp-workers: 1\n  tcp-workers: 1\n${isRoot ? `  user: nobody:${outputOf('id', ['-gn', 'nobody']).trim()}\n` : ''}log:
  - target: stderr\n    any: info\ndatabase:\n  storage: "${folder}"\ninclude: "${folder}/zones.conf"\n`,
  };
  const keys = { 'rndc.key': keyFileText('control'), 'upd.key': keyFileText('upd', SECRET) };
  writeFiles(folder, { 'main.conf': heads[target], ...keys, ...files(inner) });
  if (isRoot) {
    outputOf('chown', ['-R', 'nobody:', folder]);
  }
  const named = [...(isRoot ? ['-u', 'nobody'] : []), ...(chroot ? ['-t', folder] : [])];
  const [program, args, ready, control] = {
    bind: [
      'named',
      ['-g', '-n', '1', ...named, '-c', `${inner}/main.conf`],
      /^\S+ \S+ running$/m,
      `rndc -s ${LOOPBACK} -p ${controlPort} -k ${folder}/rndc.key`,
    ],
    nsd: ['nsd', ['-d', '-c', main], /nsd started/, `nsd-control -c ${main}`],
    knot: ['knotd', ['-c', main], /control, binding to/, `knotc -c ${main}`],
  }[target];
  let daemon = await startDaemon(program, args, ready);
  cleanups.push(() => daemon.stop());

  const { ask } = asking(port);
  const nozone = (...words) => run(process.execPath, [cliPath, ...words], home);
  const update = async (zone, name, key = join(folder, 'upd.key')) => {
    const script = `server ${LOOPBACK} ${port}\nzone ${zone}\nadd ${name} 60 A 192.0.2.50\nsend\n`;
    return (await run('nsupdate', ['-v', '-k', key], home, script)).status === 0;
  };
  const deployArgs = (...more) => [
    ...['deploy', '--target', target, '--out', join(folder, 'live'), '--server', `${LOOPBACK}:${port}`],
    ...(more.includes('--rndc') ? [] : ['--rndc', control]),
    ...more,
  ];
  const data = (name, type = 'A') => ask(name, type).answers.map((record) => record.data);
  return {
    folder,
    home,
    main,
    control,
    data,
    update,
    nozone,
    read: (name) => readFileSync(join(folder, name), 'latin1'),
    deployArgs,
    deploy: (...more) => nozone(...deployArgs(...more)),
    async restart() {
      await daemon.stop();
      daemon = await startDaemon(program, args, ready);
    },
    /** Runs `work` while one client asks and another updates. Gives the names that were added. */
    async underLoad({ plain = [], signed = [], dynamic = [] }, work) {
      const socket = createSocket('udp4');
      const isRight = async (zone) => {
        socket.send(question(`www.${zone}`), port, LOOPBACK);
        const [reply] = await once(socket, 'message', { signal: AbortSignal.timeout(20_000) });
        return (reply[3] & 15) === 0 && reply.readUInt16BE(6) >= (signed.includes(zone) ? 2 : 1);
      };
      const [failed, added] = [[], []];
      let isOver = false;
      const repeat = async (zones, pause, turn) => {
        while (!isOver) {
          for (const zone of zones) await turn(zone);
          await sleep(pause);
        }
      };
      cleanups.push(() => socket.close());
      for (const zone of [...plain, ...signed])
        await eventually(async () => expect(await isRight(zone)).toBe(true));
      const clients = Promise.all([
        repeat(
          [...plain, ...signed],
          2,
          async (zone) => (await isRight(zone)) || failed.push(`query ${zone}`),
        ),
        repeat(dynamic, 20, async (zone) => {
          const name = `pc${added.length}.pool.${zone}`;
          if (await update(zone, name)) added.push(name);
          else failed.push(`update ${name}`);
        }),
      ]);
      await work().finally(() => {
        isOver = true;
        return clients;
      });
      expect(failed).toEqual([]);
      expect(added.length).toBeGreaterThanOrEqual(dynamic.length);
      return added;
    },
    async expectServed(names) {
      await eventually(async () => {
        const replies = await asking(port).askAll(names.map((name) => [name, 'A']));
        expect(names.filter((_, index) => replies[index].answers.length === 0)).toEqual([]);
      }, 10_000);
    },
  };
}
