// Zones whose file moves, or is not what the server has.
import { appendFileSync, cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { describeWith, describeWithBind } from '../../support/bind';
import { eventually } from '../../support/daemon';
import { outputOf } from '../../support/run';
import { loseFolder, scratch } from '../../support/scratch';
import { keyFileText } from '../../support/servers';
import { NEW, OLD, primary, VIEWS, zone } from './support';

const GRANT = 'updates: {upd: {names: "*.pool"}}';

async function deployed(target, more, top = '') {
  const site = await primary(target);
  const key = join(site.root, 'upd.key');
  writeFileSync(key, keyFileText('upd'));
  const write = (more, top = '') =>
    site.project(zone('a', 'a.test', OLD, more), `keys: {upd: {file: upd.key}}\n${top}`);
  const succeeds = (...flags) => expect(site.deploy(...flags)).toMatchObject({ status: 0, stderr: '' });
  write(more, top);
  succeeds();
  return {
    ...site,
    write,
    succeeds,
    lease(name, from = '127.0.0.1') {
      const head = `server 127.0.0.1 ${site.server.port}\nlocal ${from}\nzone a.test`;
      outputOf('nsupdate', ['-k', key], { input: `${head}\nadd ${name}.pool.a.test 60 A ${NEW}\nsend\n` });
    },
    /** Gives the function that restores the folder. */
    backUp() {
      const backup = scratch();
      cpSync(site.out, backup, { recursive: true });
      return () => {
        loseFolder(site.out);
        cpSync(backup, site.out, { recursive: true });
      };
    },
  };
}

describeWithBind('a signed copy from a backup', () => {
  test('is written anew by the deploy that follows a killed one', async () => {
    const site = await deployed('bind', `${GRANT}, dnssec: true`);
    site.control('sync');
    // named is still writing files when rndc returns.
    const restore = await eventually(site.backUp);
    site.lease('pc');
    await eventually(() => expect(site.address('pc.pool.a.test')).toBe(NEW));
    site.control('sync');
    await eventually(restore);
    site.write('dnssec: true');
    site.intercept(
      'case "$*" in reload*) touch loaded ;; sync*) [ -e loaded ] && kill -9 $PPID && exit ;; esac',
    );
    expect(site.deploy('--force').status).toBeNull();
    site.intercept('');
    site.succeeds('--force');
    await site.restart();
    await eventually(() => expect(site.address('web.a.test')).toBe(OLD), 10_000);
  });
});

describeWithBind('a dynamic zone and views', () => {
  const IN_VIEWS = `${GRANT}, view: [inside, outside]`;

  test('its updates go with it into views, and out again', async () => {
    const site = await deployed('bind', GRANT);
    site.lease('pc');
    const serial = site.serial('a.test');
    site.write(IN_VIEWS, VIEWS);
    expect(site.deploy()).toMatchObject({ status: 0, stdout: expect.not.stringContaining('Reseeding') });
    expect(readdirSync(site.out).filter((name) => name.startsWith('a.test'))).toEqual([]);
    expect([site.address('pc.pool.a.test'), site.addressInside('pc.pool.a.test')]).toEqual([NEW, NEW]);
    expect(site.serial('a.test')).toBeGreaterThan(serial);

    site.lease('private', '127.0.0.2');
    site.write(GRANT);
    expect(site.deploy()).toMatchObject({ status: 1, stderr: expect.stringContaining('foreign-change') });
    site.succeeds('--allow', 'foreign-change');
    await site.restart();
    expect([site.address('pc.pool.a.test'), site.address('private.pool.a.test')]).toEqual([NEW, undefined]);
  });

  test('it comes back to an old file above the serial that it had in views', async () => {
    const site = await deployed('bind', GRANT);
    const path = join(site.out, 'a.test.data');
    const old = readFileSync(path);
    site.write(IN_VIEWS, VIEWS);
    site.succeeds();
    writeFileSync(path, old);
    for (const name of ['pc', 'printer']) site.lease(name);
    const serial = site.serial('a.test');
    site.project(zone('b', 'b.test'));
    site.succeeds('--force');
    site.write(GRANT);
    site.succeeds('--force');
    await site.restart();
    expect(site.serial('a.test')).toBeGreaterThan(serial);
  });

  test.each(['', 'dnssec: true'])('it leaves the project, and comes back in views: %s', async (signing) => {
    const site = await deployed('bind', `${GRANT}, ${signing}`);
    site.lease('pc');
    await eventually(() => expect(site.address('pc.pool.a.test')).toBe(NEW));
    const serial = site.serial('a.test');
    site.project(zone('b', 'b.test'));
    site.succeeds('--force');
    site.write(`${IN_VIEWS}, ${signing}`, VIEWS);
    site.succeeds('--allow', 'domain-removed');
    await site.restart();
    await eventually(() =>
      expect([site.address('pc.pool.a.test'), site.addressInside('pc.pool.a.test')]).toEqual([NEW, NEW]),
    );
    expect(site.serial('a.test')).toBeGreaterThan(serial);
  });

  test('it comes back without its views, and the plan lists what only one of them had', async () => {
    const site = await deployed('bind', IN_VIEWS, VIEWS);
    for (const from of ['127.0.0.1', '127.0.0.2']) site.lease('pc', from);
    site.lease('private', '127.0.0.2');
    site.project(zone('b', 'b.test'));
    site.succeeds('--force');
    site.write(GRANT);
    expect(site.deploy('--allow', 'domain-removed')).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/- private\.pool/),
      stderr: expect.stringContaining('foreign-change'),
    });
    site.succeeds('--force');
    await site.restart();
    expect([site.address('pc.pool.a.test'), site.address('private.pool.a.test')]).toEqual([NEW, undefined]);
  });

  test('it does not come back in views past a journal that is ahead of its file', async () => {
    const site = await deployed('bind', GRANT);
    site.lease('pc');
    const restore = site.backUp();
    site.project(zone('b', 'b.test'));
    site.succeeds('--force');
    restore();
    site.write(IN_VIEWS, VIEWS);
    expect(site.deploy('--force')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('previous-serial'),
    });
  });

  test('it becomes static as it leaves its views, beside a journal from before them', async () => {
    const site = await deployed('bind', GRANT);
    site.lease('pc');
    const earlier = ['a.test.data', 'a.test.data.jnl'].map((name) => join(site.out, name));
    const contents = earlier.map((path) => readFileSync(path));
    site.write(IN_VIEWS, VIEWS);
    site.succeeds();
    earlier.forEach((path, index) => writeFileSync(path, contents[index]));
    const serial = site.serial('a.test');
    site.write('');
    expect(site.deploy('--format', 'json')).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('pc.pool.a.test'),
    });
    await site.restart();
    expect([site.address('web.a.test'), site.address('pc.pool.a.test')]).toEqual([OLD, undefined]);
    expect(site.serial('a.test')).toBeGreaterThan(serial);
  });

  test('it comes back above the serial of a static zone that took its place for a moment', async () => {
    const site = await deployed('bind', GRANT);
    site.lease('pc');
    const serial = site.serial('a.test');
    site.write('view: [inside, outside]', VIEWS);
    site.intercept('[ "$1" = reconfig ] && mkdir once 2>/dev/null && real "$@" && kill -INT -$PPID');
    expect((await site.deployUntilSignal()).stderr).toContain('serves the old answers');
    expect(site.address('pc.pool.a.test')).toBe(NEW);
    expect(site.serial('a.test')).toBeGreaterThan(serial + 1);
  });

  test('it moves though it is served static, and only a restored folder has it dynamic', async () => {
    const site = await deployed('bind', GRANT);
    const restore = site.backUp();
    site.write('');
    site.succeeds();
    restore();
    site.write(IN_VIEWS, VIEWS);
    site.succeeds();
    site.lease('pc');
    expect(site.address('pc.pool.a.test')).toBe(NEW);
  });

  test('its updates go with it out of views though its folder was lost', async () => {
    const site = await deployed('bind', GRANT);
    site.write(IN_VIEWS, VIEWS);
    site.succeeds();
    for (const from of ['127.0.0.1', '127.0.0.2']) site.lease('pc', from);
    loseFolder(site.out);
    site.write(GRANT);
    site.succeeds('--force');
    await site.restart();
    expect(site.address('pc.pool.a.test')).toBe(NEW);
  });

  test('it becomes static though its folder was lost', async () => {
    const site = await deployed('bind', `${IN_VIEWS}, dnssec: true`, VIEWS);
    site.lease('pc');
    loseFolder(site.out);
    site.write('view: [inside, outside], dnssec: true', VIEWS);
    site.succeeds();
    await site.restart();
    expect([site.address('web.a.test'), site.address('pc.pool.a.test')]).toEqual([OLD, undefined]);
  });

  test('its signing starts though its folder was lost', async () => {
    const site = await deployed('bind', IN_VIEWS, VIEWS);
    site.lease('pc');
    loseFolder(site.out);
    site.write(`${IN_VIEWS}, dnssec: true`, VIEWS);
    site.succeeds();
    await site.restart();
    await eventually(
      () => expect([site.address('pc.pool.a.test'), site.isSigned('a.test')]).toEqual([NEW, true]),
      10_000,
    );
  });

  test('it takes updates again after a move that failed', async () => {
    const site = await deployed('bind', GRANT);
    site.write(IN_VIEWS, VIEWS);
    site.intercept('[ "$1" = reconfig ] && mkdir once 2>/dev/null && exit 1');
    expect(site.deploy().status).toBe(1);
    site.lease('pc');
    expect(site.address('pc.pool.a.test')).toBe(NEW);
  });
});

for (const [software, target] of [
  ['BIND', 'bind'],
  ['Knot', 'knot'],
] as const) {
  describeWith(software, `the folder of a dynamic zone on ${software}`, () => {
    test.each([0, 1])(
      'an edit to its file is not served after a restart, with %i updates',
      async (updates) => {
        const site = await deployed(target, GRANT);
        if (updates > 0) site.lease('pc');
        appendFileSync(join(site.out, 'a.test.data'), `typed 60 A ${NEW}\n`);
        site.succeeds();
        await site.restart();
        await eventually(() => expect(site.address('web.a.test')).toBe(OLD));
        expect(site.address('typed.a.test')).toBeUndefined();
      },
    );

    test.each([0, 1])(
      'an edit to its file is not served when its signing stops, %i deploys later',
      async (deploys) => {
        const site = await deployed(target, GRANT);
        site.lease('first');
        loseFolder(site.out);
        site.succeeds();
        site.write(`${GRANT}, dnssec: true`);
        site.succeeds();
        await site.restart();
        await eventually(() => site.lease('second'));
        appendFileSync(join(site.out, 'a.test.data'), `typed.a.test. 60 A ${NEW}\n`);
        if (deploys > 0) site.succeeds();
        site.write(GRANT);
        site.succeeds('--allow', 'signing-changed');
        expect(site.address('typed.a.test')).toBeUndefined();
        await site.restart();
        await eventually(() => expect(site.address('second.pool.a.test')).toBe(NEW), 10_000);
        expect(site.address('typed.a.test')).toBeUndefined();
      },
    );

    test('one from before it was dynamic loses no update', async () => {
      const site = await deployed(target, '');
      const restore = site.backUp();
      site.write(GRANT);
      site.succeeds();
      site.lease('pc');
      restore();
      site.succeeds('--force');
      await site.restart();
      await eventually(() => expect(site.address('pc.pool.a.test')).toBe(NEW), 10_000);
    });

    test('a lost file beside a journal from a backup does not keep updates out', async () => {
      const site = await deployed(target, GRANT);
      site.lease('first');
      const restore = site.backUp();
      site.lease('second');
      restore();
      rmSync(join(site.out, 'a.test.data'));
      site.succeeds();
      site.lease('third');
      await site.restart();
      for (const name of ['first', 'second', 'third'])
        await eventually(() => expect(site.address(`${name}.pool.a.test`)).toBe(NEW), 10_000);
    });

    test('one from before it was static does not stall the deploy', async () => {
      const site = await deployed(target, GRANT);
      const restore = site.backUp();
      site.write('');
      site.succeeds();
      restore();
      site.succeeds();
      expect(site.address('web.a.test')).toBe(OLD);
    });

    test('a signed zone that is made static beside a backup loads at the next start', async () => {
      const site = await deployed(target, `${GRANT}, dnssec: true`);
      const flush = () => target === 'bind' && site.control('sync');
      flush();
      const restore = await eventually(site.backUp);
      site.lease('pc');
      await eventually(() => expect(site.address('pc.pool.a.test')).toBe(NEW));
      flush();
      await eventually(restore);
      site.write('dnssec: true');
      site.succeeds('--force');
      await site.restart();
      await eventually(() => expect(site.address('web.a.test')).toBe(OLD), 10_000);
    });

    test.each([
      ['takes updates', GRANT, NEW],
      ['is made static', '', undefined],
    ])(
      'a zone that stops being signed beside a backup does not go back to that, if it %s',
      async (_, more, lease) => {
        const site = await deployed(target, GRANT);
        site.lease('first');
        const restore = site.backUp();
        site.write(`${GRANT}, dnssec: true`);
        site.succeeds();
        site.lease('pc');
        await eventually(() => expect(site.address('pc.pool.a.test')).toBe(NEW));
        await site.restart();
        await eventually(() => expect(site.address('pc.pool.a.test')).toBe(NEW), 10_000);
        const serial = site.serial('a.test');
        await eventually(restore);
        site.write(more);
        site.succeeds('--force');
        await site.restart();
        await eventually(() => expect(site.serial('a.test')).toBeGreaterThan(serial), 10_000);
        expect(site.address('pc.pool.a.test')).toBe(lease);
      },
    );

    test('a signed zone that is made dynamic after it was lost keeps each update', async () => {
      const site = await deployed(target, 'dnssec: true');
      loseFolder(site.out);
      site.succeeds();
      site.write(`${GRANT}, dnssec: true`);
      site.succeeds();
      site.lease('pc');
      await site.restart();
      await eventually(() => expect(site.address('pc.pool.a.test')).toBe(NEW), 10_000);
    });

    test('a zone that is made static after it was lost can be signed after it is lost again', async () => {
      const site = await deployed(target, GRANT);
      site.lease('pc');
      for (const more of ['', `${GRANT}, dnssec: true`]) {
        loseFolder(site.out);
        site.write(more);
        site.succeeds('--force');
      }
      await site.restart();
      await eventually(() => expect(site.isSigned('a.test')).toBe(true), 10_000);
    });

    test('a signed zone is whole again after it was lost', async () => {
      const site = await deployed(target, `${GRANT}, dnssec: true`);
      loseFolder(site.out);
      site.succeeds();
      site.lease('pc');
      await site.restart();
      await eventually(() => expect(site.address('pc.pool.a.test')).toBe(NEW), 10_000);
      expect(site.deploy()).toMatchObject({ status: 0, stdout: expect.stringContaining('No changes') });
    });

    test('a zone that is removed after it was lost comes back with a later serial', async () => {
      const site = await deployed(target, GRANT);
      site.lease('pc');
      const serial = site.serial('a.test');
      loseFolder(site.out);
      site.project(zone('b', 'b.test'));
      site.succeeds('--force');
      site.write(GRANT);
      site.succeeds('--force');
      expect(site.serial('a.test')).toBeGreaterThan(serial);
    });
  });
}
