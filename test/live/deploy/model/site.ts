// A real server for the model test, and what can be done to it from outside.
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseRecords } from '../../../support/bind';
import { nozone } from '../../../support/cli';
import { startDaemon } from '../../../support/daemon';
import { run } from '../../../support/run';
import { scratch, writeFiles } from '../../../support/scratch';
import { keyFileText, START_SERVER } from '../../../support/servers';
import { CLIENTS, DOMAINS, textOf } from './project';

const DAEMONS = {
  bind: ['named', ['-g', '-n', '1'], /^\S+ \S+ running$/m],
  knot: ['knotd', [], /control, binding to/],
  nsd: ['nsd', ['-d'], /nsd started/],
};
const SIGNERS_TYPES = /^(RRSIG|NSEC3?|NSEC3PARAM|C?DNSKEY|CDS|TYPE65534)$/;
const QUIET_MS = 150;

/** A zone as one client sees it, or undefined if it is not served. */
function copyOf(transferred) {
  const all = transferred.map(({ owner, type, ttl, data }) => ({
    name: owner.slice(0, -1),
    type,
    ttl,
    value: data,
  }));
  const soa = all.find(({ type }) => type === 'SOA');
  if (!soa) return undefined;
  const records = all.filter(({ type }) => type !== 'SOA' && !SIGNERS_TYPES.test(type));
  const hasSignature = (set) =>
    all.some(
      ({ name, type, value }) => type === 'RRSIG' && name === set.name && value.startsWith(`${set.type} `),
    );
  return {
    serial: Number(soa.value.split(' ')[2]),
    records,
    hasKeys: all.some(({ type }) => type === 'DNSKEY'),
    isSigned: records.every(hasSignature),
  };
}

/** Unless `transfersToDeploy`, named hands its zones to the test's clients alone. */
export async function startSite(target, transfersToDeploy) {
  const allowed = [...Object.values(CLIENTS), ...(transfersToDeploy ? ['127.0.0.1'] : [])];
  const server = await START_SERVER[target]({ options: `allow-transfer { ${allowed.join('; ')}; };` });
  const root = scratch({ 'upd.key': keyFileText('upd'), 'xfr.key': keyFileText('xfr') });
  const out = join(server.folder, 'zones');
  let daemon = server;

  /** By `VIEW DOMAIN`. */
  function read() {
    const key = target === 'bind' ? [] : ['-k', join(root, 'xfr.key')];
    const copies = Object.entries(CLIENTS)
      .slice(target === 'bind' ? 0 : 1)
      .flatMap(([view, address]) => {
        const words = [
          '-r',
          '-b',
          address,
          ...key,
          '@127.0.0.1',
          '-p',
          `${server.port}`,
          '+noall',
          '+answer',
        ];
        const { stdout } = run('dig', [...words, ...DOMAINS.flatMap((domain) => [domain, 'AXFR'])]);
        const records = parseRecords(stdout).filter(({ type }) => type !== 'TSIG');
        return DOMAINS.map((domain) => [
          `${view} ${domain}`,
          copyOf(records.filter(({ owner }) => owner.endsWith(`${domain}.`))),
        ]);
      });
    return new Map(copies);
  }

  return {
    out,
    read,
    log: () => daemon.log(),
    stop: () => daemon.stop(target === 'nsd' ? 'SIGTERM' : 'SIGKILL'),
    /** The server may still be at work on what a killed deploy told it, or on its start. */
    async readAtRest() {
      for (let last = read(); ;) {
        await sleep(QUIET_MS);
        const next = read();
        if (JSON.stringify([...next]) === JSON.stringify([...last])) return next;
        last = next;
      }
    },
    async restart(signal) {
      await daemon.stop(signal);
      const [program, flags, ready] = DAEMONS[target];
      daemon = await startDaemon(program, [...flags, '-c', server.configuration], ready);
    },
    /** The result is undefined if the deploy ends without a report. It gets the signal before its action number `killAt`. */
    deploy(project, flags, killAt?, signal = 'SIGKILL') {
      writeFiles(root, { 'nozone.yaml': textOf(project, target) });
      const killer = {
        NODE_OPTIONS: `--require ${JSON.stringify(join(__dirname, 'kill-at.cjs'))}`,
        KILL_AT: `${killAt}`,
        KILL_SIGNAL: signal,
        KILL_FOLDER: server.folder,
      };
      const { status, stdout, stderr } = nozone(
        [
          ...['deploy', '--format', 'json', '--out', out, '--target', target],
          ...['--named-conf', server.configuration, '--server', `127.0.0.1:${server.port}`],
          ...['--rndc', server.control.map((word) => `'${word}'`).join(' '), ...flags],
        ],
        { cwd: root, env: killAt ? killer : {} },
      );
      if (killAt && status === null && (!stdout || signal === 'SIGKILL')) return undefined;
      if (!stdout) throw new Error(`the deploy exits ${status} without a report: ${stderr}`);
      const { plan, servers, diagnostics } = JSON.parse(stdout);
      return { status, plan, diagnostics, ...servers[0] };
    },
    /** Whether the server acknowledged it. */
    update(view, domain, lines) {
      const head = [`server 127.0.0.1 ${server.port}`, `local ${CLIENTS[view]}`, `zone ${domain}`];
      const input = [...head, ...lines, 'send', ''].join('\n');
      return run('nsupdate', ['-v', '-t', '5', '-k', join(root, 'upd.key')], { input }).status === 0;
    },
  };
}
