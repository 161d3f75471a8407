import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from '@jest/globals';
import { describeWith } from '../../support/bind';
import { nozone } from '../../support/cli';
import { eventually } from '../../support/daemon';
import { startHosts } from '../../support/hosts';
import { testAsRoot } from '../../support/root';
import { scratch, writeFiles } from '../../support/scratch';
import { zone } from './support';

/**
 * Stands in for ssh. It passes requests on up to the Nth that takes a lock, installs files or runs a program, and
 * then kills the client, before the answer. A cut at any other request leaves what one of these leaves.
 */
const CUTTER = `
const [step, program, ...args] = process.argv.slice(2);
const ssh = require('child_process').spawn(program, args, { stdio: ['pipe', 'pipe', 'inherit'] });
let [left, request] = [Number(step), ''];
ssh.on('exit', () => process.exit(255));
ssh.stdout.on('data', (answer) => (left > 0 ? process.stdout.write(answer) : ssh.kill('SIGKILL')));
process.stdin.on('end', () => ssh.stdin.end()).on('data', (bytes) => {
  request += bytes;
  if (request.includes('; nz_answer\\n')) {
    if (/ln -s|nz_finish|exec timeout/.test(request) && --left === 0) require('fs').writeFileSync('cut', '');
    request = '';
  }
  ssh.stdin.write(bytes);
});
`;

describeWith('OpenSSH', 'a deploy whose connection is cut', () => {
  testAsRoot('leaves the server loadable and unlocked at every step, and the next one finishes', async () => {
    const { hosts, ssh, stop } = await startHosts({ ns1: 'bind' });
    const { server, out, folder, reach, run, entry } = hosts.ns1;
    const cwd = scratch({ 'cutter.cjs': CUTTER });
    const deploy = (command: string) => nozone(['deploy', '--force', '--ssh', command], { cwd });
    /** Each round changes a record, adds a domain and removes one. */
    const write = (round: number) => {
      const zones = zone('a', `a.test, round${round}.test`, `192.0.2.${round + 1}`);
      writeFiles(cwd, { 'nozone.yaml': `servers: {ns1: ${entry()}}\nzones:\n${zones}` });
    };
    try {
      write(0);
      expect(deploy(ssh)).toMatchObject({ status: 0 });
      let step = 1;
      for (; ; step++) {
        write(step);
        const { status, stderr } = deploy(`${process.execPath} cutter.cjs ${step} ${ssh}`);
        if (!existsSync(join(cwd, 'cut'))) break;
        rmSync(join(cwd, 'cut'));
        expect(stderr).toContain('the connection to ns1 was lost');
        // Only the log may be missing from a deploy that says it went well.
        if (status === 0) expect(stderr).toContain('may not be in the log');
        await eventually(() => {
          expect(readdirSync(reach(out)).filter((name) => name.startsWith('.nozone-'))).toEqual([]);
          expect(readdirSync(reach(join(folder, 'tmp')))).toEqual([]);
        });
        run(`named-checkconf -z ${server.configuration}`);
        expect(deploy(ssh)).toMatchObject({ status: 0 });
        expect(server.ask(`round${step}.test`, 'A').answers).toMatchObject([{ data: `192.0.2.${step + 1}` }]);
        expect(server.ask('a.test', 'A').answers).toMatchObject([{ data: `192.0.2.${step + 1}` }]);
        expect(server.ask(`round${step - 1}.test`, 'A').status).toBe('REFUSED');
      }
      expect(step).toBeGreaterThan(8);
    } finally {
      await stop();
    }
  });
});
