import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test } from '@jest/globals';
import { diskSource } from '../../../src/host/disk';
import { outcomeOfServer, verifyProject } from '../../../src/live/verify/verification';
import { compile } from '../../../src/pipeline/compile';
import { TARGETS } from '../../../src/servers/targets';
import { scratch } from '../../support/scratch';

const { PATH } = process.env;
afterEach(() => void (process.env.PATH = PATH));

test.each([
  ['the address of a name server', '192.0.2.1', 53, 'unknown'],
  ['the name of one', 'NS.example.net', 53, 'unknown'],
  ['a hidden address', '192.0.2.9', 53, 'wrong'],
  ['a private address', '10.0.0.2', 53, 'wrong'],
  ['a port behind a front end', '192.0.2.1', 5353, 'wrong'],
])('a server that was read, and is silent to this machine at %s', async (_, host, port, outcome) => {
  const folder = scratch({
    dig: '#!/bin/sh\necho ";; no servers could be reached"; exit 9\n',
    'nozone.yaml': `zones:
  site:
    domains: example.com
    dns: [ns1.example.com., ns2.example.com., ns.example.net.]
    machines: {ns1: {ipv4: 192.0.2.1}, ns2: {ipv4: 10.0.0.2}}`,
  });
  chmodSync(join(folder, 'dig'), 0o755);
  process.env.PATH = folder;
  const disk = diskSource(folder);
  const compiled = compile(disk, { configs: ['nozone.yaml'] }, TARGETS);
  const fleet = [{ name: 'ns', address: { host, port }, reading: { copies: new Map(), declared: [] } }];
  const verification = await verifyProject(disk, compiled, { fleet }, {});
  const [verdict] = verification.servers;
  expect(outcomeOfServer(verdict, verification)).toBe(outcome);
  expect(verdict.views[0].findings).toHaveLength(1);
});
