import { afterAll, beforeAll, describe, expect, test } from '@jest/globals';
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync } from 'node:fs';
import { createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { cliPath, neutralEnvironment } from '../support/cli';
import { scratch } from '../support/scratch';

const PROJECT = `zones:
  site:
    domains: [example.com, example.org]
    dns: [ns1.example.net., ns2.example.net.]
    records: {odd: {A: 192.0.2.1}, www: {A: 192.0.2.2}}
`;

const name = (text: string) =>
  text
    .split('.')
    .map((label) => Buffer.from([label.length, ...Buffer.from(label)]).toString('hex'))
    .join('');
const record = (type: number, rdata: string) =>
  `c00c${type.toString(16).padStart(4, '0')}000100000e10${(rdata.length / 2).toString(16).padStart(4, '0')}${rdata}`;
const [A, SOA, AXFR] = [1, 6, 252];
const SHORT_ADDRESS = record(A, 'c00002');
const BAD_POINTER = record(A, 'c0000201').replace('c00c', 'c0ff');

/** The one question that gets a malformed answer. Of the rest, only those for an SOA get a record. */
let fault: { name: string; type: number; answer: string };

function answerTo(query: Buffer): Buffer {
  const end = query.indexOf(0, 12) + 1;
  const type = query.readUInt16BE(end);
  const isFaulty = query.toString('hex', 12, end) === name(fault.name) && type === fault.type;
  const soa = record(SOA, name('ns1.example.net.') + name('h.example.net.') + '00000001'.repeat(5));
  const answer = isFaulty ? fault.answer : type === SOA ? soa : '';
  const flags = type === AXFR && !isFaulty ? '8005' : '8400';
  const header = `${query.toString('hex', 0, 2)}${flags}0001000${answer ? 1 : 0}00000000`;
  const message = Buffer.from(header + query.toString('hex', 12, end + 4) + answer, 'hex');
  return Buffer.concat([Buffer.from([0, message.length]), message]);
}

const server = createServer((socket) => {
  socket.on('data', (data) => socket.write(answerTo(data.subarray(2)))).on('error', () => undefined);
});
const address = () => `127.0.0.1:${(server.address() as AddressInfo).port}`;
beforeAll(() => once(server.listen(0, '127.0.0.1'), 'listening'));
afterAll(() => void server.close());

/** It does not block, since the server above runs in this process. */
function nozone(args: string[], env = {}): Promise<{ status: unknown; said: string }> {
  const options = {
    cwd: scratch({ 'nozone.yaml': PROJECT }),
    env: { ...process.env, ...neutralEnvironment, ...env },
  };
  return new Promise((resolve) => {
    execFile(process.execPath, [cliPath, ...args], options, (error, stdout, stderr) =>
      resolve({ status: error?.code ?? 0, said: stdout + stderr }),
    );
  });
}

describe('one malformed answer', () => {
  test.each([
    ['odd.example.com A', { name: 'odd.example.com.', type: A, answer: SHORT_ADDRESS }],
    ['odd.example.com A', { name: 'odd.example.com.', type: A, answer: BAD_POINTER }],
    ['example.com SOA', { name: 'example.com.', type: SOA, answer: BAD_POINTER }],
    ['example.com AXFR', { name: 'example.com.', type: AXFR, answer: SHORT_ADDRESS }],
  ])('to %s is named by verify, which compares the rest: %#', async (question, given) => {
    fault = given;
    const { status, said } = await nozone(['verify', '--server', address()]);
    expect(said).toContain(`example.com gets a malformed answer to ${question}\n`);
    expect(said).toContain('example.org differs');
    expect(status).toBe(1);
  });

  test('is not taken for a missing record', async () => {
    fault = { name: 'odd.example.com.', type: A, answer: SHORT_ADDRESS };
    const { said } = await nozone(['verify', '--server', address()]);
    expect([said.match(/missing +odd/g)?.length, said.match(/missing +www/g)?.length]).toEqual([1, 2]);
  });

  test('stops diff and import', async () => {
    fault = { name: 'example.com.', type: AXFR, answer: BAD_POINTER };
    const stopped = { status: 2, said: expect.stringContaining('to example.com AXFR is malformed') };
    expect(await nozone(['diff', '--server', address()])).toEqual(stopped);
    expect(await nozone(['import', `axfr://${address()}/example.com`])).toEqual(stopped);
  });
});

test.each([
  ['echo "Invalid option: -r" >&2; exit 1', 'dig failed with status 1: Invalid option: -r'],
  ['echo "/dev/fd/3:1: near c2VjcmV0" >&2; exit 10', 'dig failed with status 10\n'],
  ['kill -KILL $$', 'dig was stopped by SIGKILL'],
  ['exit 0', 'dig printed neither an answer nor a reason'],
  ['echo ";; connection timed out"; exit 9', 'there is no answer from 127.0.0.1'],
  [undefined, 'cannot find dig'],
])('a dig that does `%s` is reported as that', async (script, words) => {
  const folder = scratch(script ? { dig: `#!/bin/sh\n${script}\n` } : {});
  if (script) chmodSync(join(folder, 'dig'), 0o755);
  const outcome = await nozone(['verify', '--server', address()], { PATH: folder });
  expect(outcome).toEqual({ status: 2, said: expect.stringContaining(words) });
});
