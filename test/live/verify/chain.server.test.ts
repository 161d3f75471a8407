// A private root delegates `test`, and the project has that and `example.test`. Unbound is the judge of verify.
import { join } from 'node:path';
import { afterEach, expect, test } from '@jest/globals';
import { describeWith } from '../../support/bind';
import { nozone } from '../../support/cli';
import { eventually, freePort, LOOPBACK } from '../../support/daemon';
import { outputOf } from '../../support/run';
import { scratch } from '../../support/scratch';
import { START_SERVER, startKnot, startNsd } from '../../support/servers';
import { startUnbound } from '../../support/unbound';
import { outcome, project } from './support';

const running = [];
afterEach(() => Promise.all(running.splice(0).map((server) => server.stop())));
const kept = (server) => (running.push(server), server);

const ROOT = '127.0.0.11';
const WRONG_DS = `1 13 2 ${'ab'.repeat(32)}`;
const WAITS =
  'dnskey-ttl max-zone-ttl publish-safety retire-safety zone-propagation-delay parent-ds-ttl parent-propagation-delay';
const QUICK = {
  bind: `dnssec-policy quick { keys { ksk lifetime unlimited algorithm 13; zsk lifetime unlimited algorithm 13; };
    ${WAITS.replace(/\S+/g, '$& 1;')} };`,
  knot: 'policy:\n  - id: quick\n    propagation-delay: 1\n    dnskey-ttl: 1\n    nsec3: on\n',
};

const dig = (address, port, ...words) =>
  outputOf('dig', ['-r', `@${address}`, '-p', String(port), '+noall', '+answer', '+nosplit', ...words]);
const control = ({ control: [program, ...words] }, ...more) => outputOf(program, [...words, ...more]);

/** The DS of each key-signing key that is served, once there are that many. */
const dsOf = (address, port, domain, count = 1) =>
  eventually(() => {
    const input = dig(address, port, domain, 'DNSKEY');
    const lines = outputOf('dnssec-dsfromkey', ['-2', '-f', '-', domain], { input }).match(/(?<= DS ).*/g);
    expect(lines).toHaveLength(count);
    return lines;
  });

async function startTree(target: 'bind' | 'knot', statements = QUICK[target]) {
  const port = await freePort();
  const tree = project('');
  const write = (ds: string[], { signs = 'quick', glue = LOOPBACK, more = '' } = {}) =>
    tree.write(`output: {target: ${target}}
zones:
  served: {lifetimes: {ttl: 1, negative: 1}, dns: [ns1.test.], transfer: {secondaries: [{address: 127.0.0.1, port: 9}]}}
  parent:
    inherits: served
    domains: test
    dnssec: quick
    machines: {ns1: {ipv4: ${glue}}}
    ${ds.length > 0 ? `records: {example: {DS: [${ds.join(', ')}]}}` : ''}
  child: {inherits: served, domains: example.test, delegate: true, dnssec: ${signs}, machines: {web: {ipv4: 192.0.2.1}}}
  ${more}`);
  write([]);
  const server = kept(await START_SERVER[target]({ port, include: await tree.render(), statements }));

  const top = project('');
  const writeRoot = (delegation: string) => {
    top.write(`output: {target: knot}
zones:
  root: {domains: ".", dnssec: true, dns: [a.], records: {a: {A: ${ROOT}}, ${delegation}}}`);
    return top.render();
  };
  const [parentDs] = await dsOf(LOOPBACK, port, 'test');
  const include = await writeRoot(`test: {NS: ns1.test., DS: ${parentDs}}, ns1.test: {A: ${LOOPBACK}}`);
  const root = kept(await startKnot({ address: ROOT, port, include }));
  const [anchor] = await dsOf(ROOT, port, '.');

  /** A new resolver has no cache that could hide a change. */
  const withResolver = async (use) => {
    const at = `${LOOPBACK}@${port}`;
    const resolver = await startUnbound(`${ROOT}@${port}`, anchor, { test: at, 'example.test': at });
    try {
      return await use(resolver);
    } finally {
      await resolver.stop();
    }
  };
  const verify = (request = {}) => tree.verify(server, request);
  const viaResolver = () =>
    withResolver((resolver) => verify({ resolver: { host: LOOPBACK, port: resolver.port } }));
  return {
    ...{ port, tree, server, write, parentDs, withResolver, verify, viaResolver },
    judge: (name = 'web.example.test') => withResolver((resolver) => resolver.judge(name)),
    childDs: (count = 1) => dsOf(LOOPBACK, port, 'example.test', count),
    async publish(ds: string[]) {
      write(ds);
      await tree.render();
      control(server, 'reload');
      await eventually(() => {
        expect(
          server
            .ask('example.test', 'DS')
            .answers.map(({ data }) => data)
            .sort(),
        ).toEqual(ds.toSorted());
      });
    },
    async delegate(delegation: string) {
      await writeRoot(delegation);
      control(root, '-b', 'zone-reload');
    },
    /** NSD takes the signer's place, with copies that `change` has had its way with. */
    async serveCopies(change: (child: string) => string, allowsTransfer: boolean) {
      const [parent, child] = ['test', 'example.test'].map((domain) =>
        dig(LOOPBACK, port, domain, 'AXFR', '+onesoa'),
      );
      return async () => {
        await server.stop();
        const folder = scratch({ test: parent, 'example.test': change(child) });
        const access = allowsTransfer ? `  provide-xfr: ${LOOPBACK} NOKEY\n` : '';
        const zones = ['test', 'example.test'].map(
          (name) => `zone:\n  name: ${name}\n  zonefile: ${join(folder, name)}\n${access}`,
        );
        kept(await startNsd({ port, statements: zones.join('') }));
      };
    },
  };
}

const tagOf = (ds: string) => ds.split(' ')[0];
const ROLLOVER = {
  bind: {
    async start(server, ds) {
      await eventually(() => expect(server.ask('example.test', 'CDS').answers).toHaveLength(1));
      control(server, 'dnssec', '-checkds', '-key', tagOf(ds), 'published', 'example.test');
      control(server, 'dnssec', '-rollover', '-key', tagOf(ds), 'example.test');
    },
    finish(server, old, fresh) {
      control(server, 'dnssec', '-checkds', '-key', tagOf(fresh), 'published', 'example.test');
      control(server, 'dnssec', '-checkds', '-key', tagOf(old), 'withdrawn', 'example.test');
    },
  },
  knot: {
    start(server) {
      control(server, '-b', 'zone-ksk-submitted', 'example.test');
      control(server, '-b', 'zone-key-rollover', 'example.test', 'ksk');
    },
    finish: (server) => control(server, '-b', 'zone-ksk-submitted', 'example.test'),
  },
};

/** Changes a letter in the middle of the signatures that `pattern` finds. */
const damaged = (pattern: RegExp) => (zone: string) =>
  zone.replace(pattern, (line) => line.slice(0, -20) + (line.at(-20) === 'A' ? 'B' : 'A') + line.slice(-19));

describeWith('Unbound', 'verify and a validating resolver', () => {
  test.each(['bind', 'knot'] as const)('agree before, during and after a rollover on %s', async (target) => {
    const { server, judge, verify, viaResolver, childDs, publish } = await startTree(target);
    const expectSound = async () => {
      expect([await judge(), await judge('none.example.test')]).toEqual(['secure', 'secure']);
      expect(await viaResolver()).toEqual(outcome(0, '2 zones match'));
    };
    const [old] = await childDs();
    await publish([old]);
    await expectSound();

    await ROLLOVER[target].start(server, old);
    const fresh = (await childDs(2)).find((ds) => ds !== old);
    await expectSound();
    await eventually(() =>
      expect(server.ask('example.test', 'CDS').answers.map(({ data }) => data)).toContain(fresh),
    );
    await publish([old, fresh]);
    await expectSound();
    ROLLOVER[target].finish(server, old, fresh);
    expect(await childDs(1)).toEqual([fresh]);
    await expectSound();
    expect((await verify()).text).toContain(
      `(key tag ${tagOf(old)}) matches no served key, but another does`,
    );
    await publish([fresh]);
    await expectSound();

    await publish([old]);
    expect(await judge()).toBe('SERVFAIL');
    expect(await verify()).toEqual(
      outcome(1, `example.test has no key that matches the DS in the project (key tag ${tagOf(old)})`),
    );
  });

  const signatureOver = (owner, type) => damaged(new RegExp(`^${owner}\\.\\s.*RRSIG\\s+${type} .*`, 'gm'));
  const unsigned = (zone) => zone.replace(/^\S+\s+\d+\s+IN\s+(RRSIG|NSEC\w*|C?DNSKEY|CDS)\s.*\n/gm, '');
  test.each([
    [
      'a damaged signature',
      true,
      signatureOver('web.example.test', 'A'),
      'no valid signature covers web.example.test A',
    ],
    [
      'a damaged signature',
      false,
      signatureOver('web.example.test', 'A'),
      'no valid signature covers web.example.test A',
    ],
    ['a damaged signature of the keys', true, signatureOver('example.test', 'DNSKEY'), 'covers its DNSKEY'],
    ['a damaged signature of the keys', false, signatureOver('example.test', 'DNSKEY'), 'covers its DNSKEY'],
    ['an unsigned child under a DS', false, unsigned, 'is not signed, though it has a DS in the project'],
  ])('both refuse %s (AXFR: %s)', async (_, allowsTransfer, change, words) => {
    const { judge, verify, childDs, publish, serveCopies, write } = await startTree('knot');
    const ds = await childDs();
    await publish(ds);
    await (
      await serveCopies(change, allowsTransfer)
    )();
    if (change === unsigned) write(ds, { signs: 'false' });
    expect(await judge()).toBe('SERVFAIL');
    const result = await verify();
    expect(result).toEqual(outcome(1, words));
    expect(result.text).toContain(`1 of 2 zones match (compared by ${allowsTransfer ? 'AXFR' : 'queries'})`);
  });

  test.each([
    [
      'a gap in the NSEC chain',
      true,
      (zone) => zone.replace(/^web\S+\s+\d+\s+IN\s+(RRSIG\s+)?NSEC\s.*\n/gm, ''),
      'Missing NSEC',
    ],
    [
      'a damaged NSEC signature',
      false,
      signatureOver('web.example.test', 'NSEC'),
      'covers web.example.test NSEC',
    ],
  ])('both refuse %s', async (_, allowsTransfer, change, words) => {
    const { withResolver, verify, childDs, publish, serveCopies } = await startTree('bind');
    await publish(await childDs());
    await eventually(async () => expect((await verify()).status).toBe(0));
    await (
      await serveCopies(change, allowsTransfer)
    )();
    expect(await withResolver(({ judge }) => judge('web.example.test', 'AAAA'))).toBe('SERVFAIL');
    expect(await verify()).toEqual(outcome(1, words));
  });

  test('both refuse keys that only a key without a DS has signed well', async () => {
    const { server, judge, verify, childDs, publish, serveCopies } = await startTree('knot');
    const [old] = await childDs();
    await publish([old]);
    ROLLOVER.knot.start(server);
    await childDs(2);
    await (
      await serveCopies(damaged(new RegExp(`^.*RRSIG\\s+DNSKEY .* ${tagOf(old)} .*`, 'gm')), true)
    )();
    expect(await judge()).toBe('SERVFAIL');
    expect(await verify()).toEqual(outcome(1, 'does not validate from the DS in the project'));
  });

  // Unbound 1.26 takes this, against the advice of RFC 4509, so it is no judge here.
  test.each([
    ['-1', `2 ${'AB'.repeat(32)}`],
    ['-2', `4 ${'AB'.repeat(48)}`],
  ])('verify refuses a wrong DS beside a right one with the weaker digest %s', async (option, digest) => {
    const { port, verify, childDs, publish } = await startTree('knot');
    const [right] = await childDs();
    const input = dig(LOOPBACK, port, 'example.test', 'DNSKEY');
    const [weak] = outputOf('dnssec-dsfromkey', [option, '-f', '-', 'example.test'], { input }).match(
      /(?<= DS ).*/,
    );
    await publish([weak, `${tagOf(right)} 13 ${digest}`]);
    expect(await verify()).toEqual(outcome(1, 'has no key that matches the DS in the project'));
  });

  test('both refuse signatures that have expired', async () => {
    const policy = `${QUICK.knot}    rrsig-lifetime: 6\n    rrsig-refresh: 3\n    rrsig-pre-refresh: 1\n`;
    const { judge, verify, childDs, publish, serveCopies } = await startTree('knot', policy);
    await publish(await childDs());
    expect([await judge(), (await verify()).status]).toEqual(['secure', 0]);
    await (
      await serveCopies((zone) => zone, true)
    )();
    await eventually(async () => expect(await judge()).toBe('SERVFAIL'));
    expect(await verify()).toEqual(outcome(1, 'has a signature that expired at'));
  });

  test("--resolver holds the parent's NS, glue and DS to the project", async () => {
    const { port, tree, parentDs, delegate, judge, verify, viaResolver, withResolver, write } =
      await startTree('knot');
    expect(await judge()).toBe('insecure');
    const glue = `ns1.test: {A: ${LOOPBACK}}`;
    await delegate(`test: {NS: ns1.test.}, ${glue}`);
    expect(await viaResolver()).toEqual(outcome(0, 'No parent has a DS for test'));

    await delegate(`test: {NS: [ns1.test., a.], DS: ${parentDs}}, ns1.test: {A: 127.0.0.9}`);
    const { status, text } = await viaResolver();
    expect(status).toBe(1);
    expect(text).toContain(`test differs in the root:
    extra    test. NS a.
    extra    ns1.test. glue 127.0.0.9
    missing  ns1.test. glue 127.0.0.1`);

    await delegate(`test: {NS: ns1.test., DS: ${WRONG_DS}}, ${glue}`);
    expect([await judge(), (await verify()).status]).toEqual(['SERVFAIL', 0]);
    const run = (resolver) =>
      nozone(
        [
          'verify',
          '--server',
          `${LOOPBACK}:${port}`,
          '--resolver',
          `${LOOPBACK}:${resolver.port}`,
          '--format',
          'json',
        ],
        { cwd: tree.root },
      );
    const json = await withResolver(run);
    expect(json.status).toBe(1);
    expect(JSON.parse(json.stdout)).toMatchObject({
      servers: [
        {
          ok: false,
          zones: [
            { state: 'matches' },
            { state: 'bogus', problems: [expect.stringContaining('DS at its parent')] },
          ],
        },
      ],
      parents: {
        ok: false,
        zones: [{ state: 'bogus' }, { domain: 'test', problems: ['test gets SERVFAIL from the resolver'] }],
      },
    });

    const silent = run({ port: await freePort() });
    expect([silent.status, JSON.parse(silent.stdout).errors]).toEqual([
      2,
      [expect.stringContaining('no answer')],
    ]);
    // An authoritative server is no resolver.
    expect(await verify({ resolver: { host: LOOPBACK, port } })).toEqual(
      outcome(2, 'finds no server of the root (REFUSED)'),
    );

    write([], { more: 'other: {inherits: served, domains: [lapsed, 10.in-addr.arpa]}' });
    const lapsed = (await viaResolver()).text;
    expect(lapsed).toContain('lapsed is not delegated by the root');
    expect(lapsed).toContain('of 3 delegations');
  });
});
