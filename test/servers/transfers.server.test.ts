// Primaries and secondaries on loopback, configured by nothing but what nozone renders.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { afterEach, expect, test } from '@jest/globals';
import { render } from '../../src/cli/render';
import { diskSource } from '../../src/host/disk';
import { describeWith, describeWithBind } from '../support/bind';
import { eventually, freePort, LOOPBACK } from '../support/daemon';
import { loopbackOptions, startNamedFrom, type Named } from '../support/named';
import { BASE } from '../support/project';
import { outputOf, run } from '../support/run';
import { scratch, writeFiles } from '../support/scratch';
import { keyFileText, START_SERVER, type Server } from '../support/servers';

const TARGETS = ['bind', 'nsd', 'knot'] as const;
const PATIENCE_MS = 30_000;
const running: Named[] = [];
const sockets: { close(): unknown }[] = [];
afterEach(() => sockets.splice(0).forEach((socket) => socket.close()));
afterEach(() => Promise.all(running.splice(0).map((server) => server.stop())));

/** A project whose zone `served` has a primary and `count` secondaries. */
async function fleet(count: number) {
  const ports = await Promise.all(Array.from({ length: count + 1 }, freePort));
  const [primary, ...secondaries] = ports.map((port) => `{address: ${LOOPBACK}, port: ${port}}`);
  const cwd = scratch({
    'base.yaml': BASE,
    'xfr.key': keyFileText('xfr'),
    'other.key': keyFileText('other'),
    'served.yaml': `keys: {xfr: {file: xfr.key}, other: {file: other.key}}
zones: {served: {inherits: base, transfer: {primaries: ${primary}, secondaries: [${secondaries}], key: xfr}}}`,
  });
  const renderFor = async (index: number, target) => {
    const out = join(cwd, `server${index}`);
    const role = index === 0 ? 'primary' : 'secondary';
    const { diagnostics } = await render(diskSource(cwd), { configs: ['.'], out, role, target }, false);
    expect(diagnostics).toEqual([]);
    return out;
  };
  const start = async (index: number, target, options = ''): Promise<Server> => {
    const folder = await renderFor(index, target);
    const include = join(folder, 'nozone.conf');
    const server = await START_SERVER[target]({
      port: ports[index],
      folder: scratch(),
      include,
      options: options.replace('DIR', folder),
    });
    running.push(server);
    return server;
  };
  const describe = (main: string) => writeFiles(cwd, { 'main.yaml': main });
  const change = async (main: string, { control: [program, ...args] }: Server, target = 'bind') => {
    describe(main);
    await renderFor(0, target);
    outputOf(program, [...args, 'reload']);
  };
  return { cwd, ports, describe, renderFor, start, change };
}

/** A port that keeps what it is sent. Knot notifies by TCP. */
async function listener() {
  const [port, heard] = [await freePort(), [] as string[]];
  const hear = (message: Buffer) => heard.push(message.toString('latin1'));
  const udp = createSocket('udp4', hear).bind(port, LOOPBACK);
  const tcp = createServer((stream) =>
    stream.on('data', (data) => {
      hear(data);
      stream.destroy();
    }),
  ).listen(port, LOOPBACK);
  sockets.push(udp, tcp);
  await Promise.all([once(udp, 'listening'), once(tcp, 'listening')]);
  return { heard, port };
}

const siteAt = (address: string, more = '') =>
  `zones: {site: {inherits: served, domains: a.test, machines: {web: {ipv4: ${address}}}, ${more}}}`;

function dig({ port }: Named, ...args: string[]): string {
  return run('dig', ['-r', `@${LOOPBACK}`, '-p', String(port), '+norecurse', '+tries=1', ...args]).stdout;
}

async function answers(servers: readonly Named[], name: string, address: string, ...flags: string[]) {
  for (const server of servers)
    await eventually(
      () => expect(dig(server, '+short', ...flags, name, 'A')).toBe(`${address}\n`),
      PATIENCE_MS,
    );
}

describeWithBind('with BIND', () => {
  describeWith('NSD', 'NSD', () => {
    describeWith('Knot', 'and Knot', () => {
      test.each(TARGETS)(
        'a %s primary feeds all three under TSIG, and each refuses any other',
        async (target) => {
          const { cwd, describe, start, change } = await fleet(3);
          describe(siteAt('192.0.2.11'));
          const primary = await start(0, target);
          await answers([primary], 'a.test', '192.0.2.11');
          const secondaries = [await start(1, 'bind'), await start(2, 'nsd'), await start(3, 'knot')];
          await answers(secondaries, 'a.test', '192.0.2.11');
          // The zone's refresh is far longer than a test's patience, so only a NOTIFY can bring this.
          await change(siteAt('192.0.2.12'), primary, target);
          await answers(secondaries, 'a.test', '192.0.2.12');

          const key = ['-k', join(cwd, 'xfr.key')];
          for (const server of [primary, ...secondaries]) {
            const copies = (...flags: string[]) =>
              dig(server, ...flags, 'a.test', 'AXFR').includes('192.0.2.12');
            expect([copies(...key), copies(), copies(...key, '-b', '127.0.0.2')]).toEqual([
              true,
              false,
              false,
            ]);
          }
        },
      );

      test.each(TARGETS)(
        'a %s primary holds each secondary to its own address, key and NOTIFY',
        async (target) => {
          const { cwd, describe, start, change } = await fleet(1);
          const [told, untold] = await Promise.all([listener(), listener()]);
          const transfer = `transfer: {secondaries: [
          {address: 127.0.0.1, port: ${untold.port}, notify: false}, {address: 127.0.0.1, port: ${told.port}, key: other},
          {address: 127.0.0.2, key: null, notify: false}, {address: 127.0.1.0/24, key: other}, 127.0.2.0/24, '::/0']}`;
          describe(siteAt('192.0.2.11', transfer));
          const primary = await start(0, target);
          await answers([primary], 'a.test', '192.0.2.11');
          const keysThatCopy = (from: string) =>
            ['', 'xfr', 'other'].filter((key) =>
              dig(
                primary,
                '-b',
                from,
                ...(key ? ['-k', join(cwd, `${key}.key`)] : []),
                'a.test',
                'AXFR',
              ).includes('192.0.2.11'),
            );
          expect(['127.0.0.1', '127.0.1.7', '127.0.2.7', '127.0.3.7'].map(keysThatCopy)).toEqual([
            ['xfr', 'other'],
            ['other'],
            ['xfr'],
            [],
          ]);
          expect(keysThatCopy('127.0.0.2')).toContain('');
          await change(siteAt('192.0.2.12', transfer), primary, target);
          await eventually(() => expect(told.heard.join()).toContain('other'), PATIENCE_MS);
          expect(untold.heard).toEqual([]);
        },
      );
    });
  });

  describeWith('Knot', 'and Knot', () => {
    test('a domain that is added, changed or removed reaches both through the catalog alone', async () => {
      const { describe, start, change } = await fleet(2);
      const project = (domains: string, address: string) =>
        `catalogs: {cat.invalid: {inherits: served}}\n${siteAt(address, 'catalog: cat.invalid').replace('a.test', domains)}`;
      describe(project('a.test', '192.0.2.11'));
      const primary = await start(0, 'bind');
      const secondaries = [
        await start(1, 'bind', 'include "DIR/nozone-options.conf";'),
        await start(2, 'knot'),
      ];
      await answers(secondaries, 'a.test', '192.0.2.11');
      await change(project('b.test', '192.0.2.11'), primary);
      await answers(secondaries, 'b.test', '192.0.2.11');
      for (const server of secondaries)
        await eventually(() => expect(server.ask('a.test', 'A').status).toBe('REFUSED'), PATIENCE_MS);
      await change(project('b.test', '192.0.2.12'), primary);
      await answers(secondaries, 'b.test', '192.0.2.12');
    });

    test("a zone that nobody may copy does not take the ACL of Knot's default template", async () => {
      const { describe, renderFor } = await fleet(1);
      describe(`zones:
  closed: {inherits: served, domains: a.test, transfer: {secondaries: null, key: null}}
  open: {inherits: base, domains: b.test}`);
      const statements = `acl:\n  - id: all\n    action: transfer\ntemplate:\n  - id: default\n    acl: all`;
      const include = join(await renderFor(0, 'knot'), 'nozone.conf');
      const server = await START_SERVER.knot({ include, statements });
      running.push(server);
      for (const domain of ['a.test', 'b.test']) await answers([server], domain, '192.0.2.10');
      expect(dig(server, 'b.test', 'AXFR')).toContain('192.0.2.10');
      expect(dig(server, 'a.test', 'AXFR')).not.toContain('192.0.2.10');
    });

    test.each(['bind', 'knot'])(
      'a zone that %s signs changes twice, and its secondary follows',
      async (target) => {
        const { describe, start, change } = await fleet(1);
        describe(siteAt('192.0.2.11', 'dnssec: true'));
        const primary = await start(0, target);
        await eventually(() => expect(primary.ask('a.test', 'DNSKEY').answers).not.toEqual([]));
        const secondary = await start(1, 'knot');
        for (const address of ['192.0.2.12', '192.0.2.13']) {
          await change(siteAt(address, 'dnssec: true'), primary, target);
          await answers([secondary], 'a.test', address);
          await eventually(
            () => expect(dig(secondary, '+dnssec', 'a.test', 'A')).toMatch(/RRSIG\s+A /),
            PATIENCE_MS,
          );
        }
      },
    );
  });

  test('a secondary takes the members of each view from its catalog, and lets nobody else copy them', async () => {
    const { describe, start, change } = await fleet(1);
    const project = (domains: string) => `
views: {in: {key: xfr, match-clients: 127.0.0.2}, ex: {key: other}}
catalogs: {cat.invalid: {inherits: served}}
zones:
  site: {inherits: served, domains: a.test, catalog: cat.invalid}
  inside: {inherits: site, view: in, domains: ${domains}, machines: {web: {ipv4: 10.0.0.1}}}
`;
    describe(project('a.test'));
    const primary = await start(0, 'bind');
    const secondary = await start(1, 'bind');
    await answers([secondary], 'a.test', '192.0.2.10');
    await change(project('[a.test, b.test]'), primary);
    for (const domain of ['a.test', 'b.test'])
      await answers([secondary], domain, '10.0.0.1', '-b', '127.0.0.2');
    expect(secondary.ask('b.test', 'A').status).toBe('REFUSED');
    expect(dig(secondary, 'a.test', 'AXFR')).toContain('Transfer failed');
  });

  test('a secondary holds both views, from a named.conf that nozone wrote', async () => {
    const { ports, describe, renderFor, start, change } = await fleet(1);
    const project = (address: string) => `
views: {in: {key: xfr, match-clients: 127.0.0.2}, ex: {key: other}}
zones:
  site: {inherits: served, domains: a.test}
  inside: {inherits: site, view: in, domains: a.test, machines: {web: {ipv4: ${address}}}}
`;
    const options = `${loopbackOptions(scratch(), ports[1])} notify no;`
      .replace(/ \{ (.+); \};/g, (_, items) => ` ${JSON.stringify(items.split('; '))};`)
      .replace(/\s*([^;]+) ([^; ]+);/g, '$1: $2, ');
    describe(`named: {options: {${options}}, controls: {}}${project('10.0.0.1')}`);
    const configuration = join(await renderFor(1, 'bind'), 'named.conf');
    describe(project('10.0.0.1'));
    const primary = await start(0, 'bind');
    const secondary = await startNamedFrom(configuration, ports[1]);
    running.push(secondary);
    await answers([secondary], 'a.test', '10.0.0.1', '-b', '127.0.0.2');
    await change(project('10.0.0.2'), primary);
    await answers([secondary], 'a.test', '10.0.0.2', '-b', '127.0.0.2');
    await answers([secondary], 'a.test', '192.0.2.10');
  });
});
