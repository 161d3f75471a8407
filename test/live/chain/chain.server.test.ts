import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { describeWith, runBind } from '../../support/bind';
import { nozone } from '../../support/cli';
import { eventually, freePort } from '../../support/daemon';
import { outputOf } from '../../support/run';
import { primary, VIEWS, zone } from '../deploy/support';
import { startFleet } from '../fleet/support';

const CHILD = 'lab.example.com';
const WRONG = `1 13 2 ${'AB'.repeat(32)}`;

/** A policy that has named publish a CDS within seconds. */
const policy = (keys = 'csk lifetime unlimited algorithm 13', more = '') =>
  `dnssec-policy quick { keys { ${keys}; }; dnskey-ttl 1; max-zone-ttl 1; publish-safety 1; retire-safety 1; zone-propagation-delay 1; parent-ds-ttl 1; parent-propagation-delay 1; ${more} };`;

function dsFromKey(port: number, domain = CHILD): string {
  const input = outputOf('dig', ['-r', '@127.0.0.1', '-p', `${port}`, domain, 'DNSKEY', '+noall', '+answer']);
  return runBind('dnssec-dsfromkey', ['-2', '-f', '-', domain], { input }).stdout;
}

async function signedPair(target: 'bind' | 'knot', statements = '', top = '') {
  const site = await primary(target, { statements });
  const write = (ds: string | undefined, child: string | undefined = 'dnssec: true') =>
    site.project(
      zone(
        'parent',
        'example.com',
        undefined,
        `dnssec: true, records: {lab: {NS: [a.example.net., b.example.net.]${ds ? `, DS: [${ds}]` : ''}}}`,
      ) + (child === 'gone' ? '' : zone('child', CHILD, undefined, child)),
      top,
    );
  const ds = (...args: string[]) =>
    nozone(['ds', '--server', `127.0.0.1:${site.server.port}`, ...args], { cwd: site.root });
  const others = ['signing-changed', 'domain-removed'].flatMap((risk) => ['--allow', risk]);
  /** What a dry run says of the chain. */
  const risk = (...args: string[]) => {
    const { status, stdout } = site.deploy('--dry-run', ...others, ...args);
    const why = /Risky: DNSSEC chain broken: lab.example.com (?:\(view \w+\) )?\((.*?)\)/.exec(stdout)?.[1];
    expect(status).toBe(why === undefined ? 0 : 1);
    return why;
  };
  const served = () => dsFromKey(site.server.port).split(' DS ')[1].trim();
  return { ...site, write, ds, risk, served };
}

describeWith('Knot', 'the chain of trust', () => {
  test.each(['bind', 'knot'] as const)(
    'is kept whole by a deploy to %s',
    async (target) => {
      const { write, risk, deploy, served, ds, root } = await signedPair(target);
      write(WRONG);
      expect(risk()).toMatch(/not served with keys yet/);
      write(undefined);
      expect(deploy().status).toBe(0);
      const right = served();
      // named has no CDS yet, and Knot's comes before the unsigned answers have expired.
      const early = ds(CHILD);
      expect(early.stdout).toContain(`${CHILD}. IN DS ${right}\n`);
      expect(early.stdout).toMatch(target === 'bind' ? /no CDS/ : /unsigned answers/);
      expect(early.status).toBe(3);
      expect(ds('--write')).toMatchObject({
        status: 3,
        stdout: expect.stringContaining('Nothing was written'),
      });

      write(`${right}, ${WRONG}`);
      expect(deploy('--dry-run')).toMatchObject({
        status: 0,
        stdout: expect.stringContaining('with the key tag 1 matches no served key, but another does'),
      });
      write(undefined);
      expect(ds('--write', '--force').status).toBe(0);
      expect(ds(CHILD).status).toBe(3);
      expect(deploy()).toMatchObject({ status: 0, stderr: '' });
      expect(ds(CHILD).status).toBe(0);
      expect(risk()).toBeUndefined();

      write(right, '');
      expect(risk()).toBe('it would not be signed, and its DS stays');
      write(right, 'gone');
      expect(risk()).toBe('it is removed, and its DS stays');
      write(undefined, '');
      expect(risk()).toMatch(/resolvers keep its old DS for up to 1H/);
      write(WRONG);
      expect(
        JSON.parse(deploy('--format', 'json', '--allow', 'broken-chain=example.org').stdout),
      ).toMatchObject({
        servers: [{ outcome: 'refused', refusals: [{ risk: 'broken-chain', domain: CHILD }] }],
      });
      expect(deploy('--dry-run', '--allow', `broken-chain=${CHILD}`).status).toBe(0);

      // A chain that is broken already stops only a deploy that has a part in it.
      expect(deploy('--allow', `broken-chain=${CHILD}`).status).toBe(0);
      appendFileSync(join(root, 'nozone.yaml'), zone('other', 'example.org'));
      expect(deploy('--dry-run')).toMatchObject({
        status: 0,
        stdout: expect.stringContaining(`Validating resolvers already fail for ${CHILD}`),
      });
      write(WRONG, 'dnssec: true, records: {new: {TXT: a}}');
      expect(risk()).toMatch(/key tag 1 matches no key/);

      write(undefined);
      expect(deploy().status).toBe(0);
      write(undefined, '');
      expect(risk()).toBeUndefined();
    },
    120_000,
  );

  test('follows a rollover of named, and tells a policy with other keys from one with other timings', async () => {
    const policies = [
      policy(),
      policy('csk lifetime 400d algorithm ecdsa256').replace('quick', 'yearly'),
      policy('csk lifetime unlimited algorithm ed25519').replace('quick', 'other'),
    ];
    const { write, risk, deploy, served, ds, control, server } = await signedPair(
      'bind',
      policies.join('\n'),
    );
    write(undefined, 'dnssec: quick, lifetimes: {ttl: 1, negative: 1}');
    expect(deploy().status).toBe(0);
    const old = served();
    const [tag] = old.split(' ');
    const cds = () => server.ask(CHILD, 'CDS').answers.map(({ data }) => data.split(' ')[0]);
    await eventually(() => expect(cds()).toEqual([tag]));
    expect(ds('--write').status).toBe(0);
    expect(deploy().status).toBe(0);

    write(old, 'dnssec: other, lifetimes: {ttl: 1, negative: 1}');
    expect(risk()).toBe('it would get other keys, and its DS stays');
    write(old, 'dnssec: yearly, lifetimes: {ttl: 1, negative: 1}');
    expect(risk()).toBeUndefined();

    write(old, 'dnssec: quick, lifetimes: {ttl: 1, negative: 1}');
    control('dnssec', '-checkds', '-key', tag, 'published', CHILD);
    control('dnssec', '-rollover', '-key', tag, CHILD);
    await eventually(() => expect(cds().filter((one) => one !== tag)).toHaveLength(1));
    const { domains, written } = JSON.parse(ds('--write', CHILD, '--format', 'json').stdout);
    expect(written).toEqual(['nozone.yaml']);
    expect(domains[0].ds.map(({ key_tag }) => `${key_tag}`).sort()).toEqual(cds().sort());
    expect(deploy()).toMatchObject({ status: 0, stderr: '' });
  }, 120_000);

  test('is read from the views of named', async () => {
    const { write, risk, deploy, served, ds } = await signedPair('bind', '', VIEWS);
    write(undefined);
    expect(deploy().status).toBe(0);
    expect(ds(CHILD)).toMatchObject({ status: 2, stdout: expect.stringContaining('gets the view outside') });
    expect(ds(CHILD, '--view', 'outside').stdout).toContain(served());
    write(WRONG);
    expect(risk()).toMatch(/matches no key/);
    write(served());
    expect(risk()).toBeUndefined();
  }, 120_000);

  test('ds reads every view on a server that it can reach', async () => {
    const { servers, write, run } = await startFleet({ p: 'bind' });
    write({ top: VIEWS, zone: 'dnssec: true' });
    expect(run('deploy').status).toBe(0);
    const { domains } = JSON.parse(run('ds', '--format', 'json').stdout);
    expect(domains.map(({ view, state }) => `${view} ${state}`)).toEqual(['inside wait', 'outside wait']);
    expect(dsFromKey(servers.p.port, 'example.com')).toContain(domains[1].ds[0].digest);
  }, 120_000);

  test('ds asks every server, and gives the DS to no other domain of the parent', async () => {
    const { servers, write, run, folder } = await startFleet({ p: 'knot', s: 'nsd' });
    const content = {
      domains: 'Example.com., example.org',
      zone: `dnssec: true\n  child: {inherits: served, domains: ${CHILD}, delegate: true, dnssec: true, lifetimes: {ttl: 1, negative: 1}}`,
    };
    write(content);
    expect(run('deploy').status).toBe(0);
    await eventually(() => expect(run('ds', CHILD).status).toBe(0));
    const [knotc, ...options] = servers.p.control;
    outputOf(knotc, [...options, '-b', 'zone-ksk-submitted', CHILD]);
    await eventually(() => expect(servers.s.ask(CHILD, 'CDS').answers).toEqual([]));
    await eventually(() => expect(run('ds', CHILD).status).toBe(0));

    write({ ...content, entries: { s: `{address: '127.0.0.1:${await freePort()}', role: secondary}` } });
    expect(run('ds', CHILD, '--write')).toMatchObject({
      status: 2,
      stdout: expect.stringContaining('s: there is no answer'),
    });
    write(content);
    expect(run('ds', '--write', 'example.org').stderr).toContain('no zone of the project delegates');
    expect(run('ds', '--write')).toMatchObject({ status: 0, stderr: '' });
    const text = readFileSync(join(folder, 'nozone.yaml'), 'utf8');
    expect(run('ds', '--write').stdout).toContain('Nothing was written');
    expect(readFileSync(join(folder, 'nozone.yaml'), 'utf8')).toBe(text);

    expect(JSON.parse(run('deploy', '--format', 'json').stdout)).toMatchObject({
      ok: true,
      diagnostics: [],
      plan: { domains: [{ domain: 'example.com' }] },
    });
    const [{ data }] = servers.s.ask(CHILD, 'DS').answers;
    expect(dsFromKey(servers.p.port).replaceAll(' ', '')).toContain(data.replaceAll(' ', ''));

    write({
      ...content,
      zone: `records: {lab: {DS: ${WRONG}}}\n    ${content.zone}`,
      domains: 'example.com',
    });
    expect(run('deploy', '--allow', 'domain-removed').stderr).toContain(`--allow broken-chain=${CHILD}`);
    // The delegation goes with the child.
    write({ zone: `dnssec: true\n    records: {lab: {DS: ${data}}}` });
    expect(run('deploy', '--allow', 'domain-removed').stdout).toContain('it is removed, and its DS stays');
  }, 120_000);
});
