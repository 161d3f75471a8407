// Planning and rollback, without a server.
import { describe, expect, jest, test } from '@jest/globals';
import { notAllowed, parseAllowance } from '../../../src/live/deploy/plan/refusals';
import { deploy, FakeMachine, FULL_DISK, NAMED_CONF, OUT, prepare } from './fake-machine';

const [OLD, NEW] = ['192.0.2.10', '192.0.2.11'];
const DATA = `${OUT}/a.test.data`;

const project = (addresses: Record<string, string>, more = '') =>
  `zones:\n${Object.entries(addresses)
    .map(
      ([name, address]) =>
        `  ${name}: {domains: ${name}.test, serial: increment, dns: [a.example.net., b.example.net.], machines: {web: ${address}}, ${more}}\n`,
    )
    .join('')}`;
const BOTH = project({ a: OLD, b: OLD });
const CHANGED = project({ a: NEW, b: OLD });

async function deployed(text = BOTH) {
  const machine = new FakeMachine();
  expect(await deploy(machine, text)).toEqual({ kind: 'live' });
  machine.calls.length = 0;
  return machine;
}

/** Somebody adds a host to the file of a.test, and has named load it. */
function addByHand(machine: FakeMachine, serial: number) {
  machine.write(DATA, `${machine.text(DATA).replace(/\d+ ; serial/, `${serial}`)}vpn A 192.0.2.7\n`);
  machine.load('a.test.');
}

describe('the plan', () => {
  test('is empty, and reads no zone, while the server provably has the last deploy', async () => {
    const machine = await deployed();
    const { plan, changes } = await prepare(machine, BOTH);
    expect([plan.hasWork, changes]).toEqual([false, []]);
    expect(machine.calls).not.toContain('rndc dumpdb -zones');
  });

  test('loads one changed zone, and does not reconfigure', async () => {
    const { plan, changes } = await prepare(await deployed(), CHANGED);
    expect(changes).toEqual(['a.test. web A changed']);
    expect(plan.steps.filter(({ kind }) => kind === 'serve')).toMatchObject([
      { configuration: undefined, goals: [{ zone: { domain: 'a.test.' }, reload: 'at-once', serial: 2 }] },
    ]);
  });

  test.each([
    ['only the changed zone, if that passes', CHANGED, 0, [['a']]],
    ['all the zones, if the changed one does not pass alone', CHANGED, 1, [['a'], ['a', 'b']]],
    [
      'all the zones, if the configuration changes',
      project({ a: NEW, b: OLD, c: OLD }),
      0,
      [['a', 'b', 'c']],
    ],
  ])('shows the checker %s', async (_, text, failures, shown) => {
    const machine = await deployed();
    const { check } = await prepare(machine, text);
    const run = jest.spyOn(machine, 'run');
    machine.intercept = () => run.mock.calls.length > failures;
    expect(await check()).toEqual([]);
    const zonesIn = (call) => {
      const scratch = call[1];
      const expand = (path) =>
        (scratch.files.get(path) ?? machine.text(path)).replace(/include "(.*?)";/g, (_, inner) =>
          expand(inner),
        );
      const root = [...scratch.files.keys()].find((path) => scratch.files.get(path).includes('options'));
      return Array.from(expand(root).matchAll(/zone "(\w+)/g), ([, name]) => name);
    };
    expect(run.mock.calls.map(zonesIn)).toEqual(shown);
  });

  test.each([
    ['a higher serial', 50],
    ['the same serial', 1],
  ])('shows a record that was added by hand under %s, though the file was put back', async (_, serial) => {
    const machine = await deployed();
    const text = machine.text(DATA);
    addByHand(machine, serial);
    machine.write(DATA, text);
    expect((await prepare(machine, BOTH)).changes).toEqual(['a.test. vpn A removed']);
    await deploy(machine, BOTH);
    expect([machine.serial('a.test'), machine.answers().join()]).toEqual([
      serial + 1,
      expect.not.stringContaining('vpn'),
    ]);
  });

  test.each([
    ['edited', (text: string) => `${text}vpn A 192.0.2.7\n`],
    ['damaged', () => 'rubbish'],
  ])('replaces a file that was %s and never loaded, so that a restart changes nothing', async (_, edit) => {
    const machine = await deployed();
    const answers = machine.answers();
    machine.write(DATA, edit(machine.text(DATA)));
    expect((await prepare(machine, BOTH)).changes).toEqual([]);
    await deploy(machine, BOTH);
    machine.configure(true);
    expect(machine.answers()).toEqual(answers);
  });

  test('has the zones and the serials of a folder that is lost', async () => {
    const machine = await deployed();
    await deploy(machine, CHANGED);
    machine.remove(() => true);
    const { changes, refusals } = await prepare(machine, project({ a: OLD }));
    expect(changes).toEqual(['a.test. web A changed', 'b.test. removed']);
    expect(refusals).toEqual(['domain-removed b.test.']);
    await deploy(machine, project({ a: OLD }));
    expect([machine.serial('a.test'), machine.zones.size]).toEqual([3, 1]);
  });

  test('has what came after the backup that the folder was restored from', async () => {
    const machine = await deployed();
    const backup = new Map(machine.files);
    await deploy(machine, project({ a: NEW, b: OLD, c: OLD }));
    machine.files.clear();
    for (const [path, file] of backup) machine.files.set(path, file);
    expect((await prepare(machine, BOTH)).changes).toEqual(['a.test. web A changed', 'c.test. removed']);
  });

  test('keeps the serial rising if a data file is lost and named has been restarted', async () => {
    const machine = await deployed();
    await deploy(machine, CHANGED);
    machine.remove((name) => name === 'a.test.data');
    machine.configure(true);
    await deploy(machine, CHANGED);
    expect(machine.serial('a.test')).toBe(3);
  });

  test('is refused where the records cannot all be known', async () => {
    const machine = await deployed();
    machine.dumps = false;
    addByHand(machine, 50);
    // The answers bear the file out.
    expect(await prepare(machine, BOTH)).toMatchObject({ changes: ['a.test. vpn A removed'], refusals: [] });
    machine.remove((name) => name === 'a.test.data');
    expect((await prepare(machine, BOTH)).refusals).toEqual(['unknown-records a.test.']);
    machine.remove(() => true);
    expect((await prepare(machine, BOTH)).refusals).toContain('unknown-records');
  });

  test('gives a zone the serial that it is asked for', async () => {
    const machine = await deployed();
    await deploy(machine, CHANGED, {
      serials: new Map([
        ['a.test.', 70],
        ['b.test.', 80],
      ]),
    });
    expect(['a.test', 'b.test'].map(machine.serial)).toEqual([70, 80]);
    await expect(prepare(machine, BOTH, { serials: new Map([['a.test.', 60]]) })).rejects.toThrow(
      'not above 70',
    );
  });

  test('has a digest that follows its changes, and not the clock', async () => {
    const machine = await deployed();
    const digest = async (text: string, year = 2031) =>
      (await prepare(machine, text.replaceAll('increment', 'unixtime'), { now: new Date(year, 0) })).digest;
    expect(await digest(CHANGED, 2032)).toBe(await digest(CHANGED));
    const others = [
      CHANGED,
      BOTH,
      project({ a: OLD, b: NEW }),
      project({ a: NEW, b: OLD }, 'named: {notify: no}'),
    ];
    const digests = [];
    for (const text of others) digests.push(await digest(text));
    expect(new Set(digests).size).toBe(others.length);
  });

  test('is checked for the version that the server reports', async () => {
    const machine = new FakeMachine();
    const text = project({ a: OLD }, 'named: {check-svcb: no}');
    await expect(prepare(machine, text)).rejects.toThrow('BIND 9.18');
    machine.version = '9.20.30';
    expect((await prepare(machine, text)).changes).toEqual(['a.test. added']);
  });
});

test('an allowance lifts its own risk, for its domain or for all', () => {
  const refusals = ['a.test.', 'b.test.'].map((domain) => ({ kind: 'domain-removed' as const, domain }));
  const left = (text: string) => notAllowed(refusals, [parseAllowance(text)]).map(({ domain }) => domain);
  expect(['domain-removed', 'domain-removed=A.test.', 'stale-checkout'].map(left)).toEqual([
    [],
    ['b.test.'],
    ['a.test.', 'b.test.'],
  ]);
  expect(() => parseAllowance('domain-remove')).toThrow('is no risk');
  for (const text of ['domain-removed=', 'domain-removed=a.test,b.test'])
    expect(() => parseAllowance(text)).toThrow('takes one domain');
});

test('a control command for another host is refused, and nothing is written', async () => {
  const machine = new FakeMachine();
  const before = machine.texts();
  for (const command of [
    'rndc -s 192.0.2.1',
    'rndc -s192.0.2.1',
    'rndc -Vs 192.0.2.1 -k/etc/keys.conf',
    'sudo -- rndc -s 127.0.0.1 -s 192.0.2.1',
  ])
    await expect(prepare(machine, BOTH, {}, command.split(' '))).rejects.toThrow('another host, 192.0.2.1');
  expect(machine.calls).toEqual([]);
  Object.assign(machine, { host: 'ns2', dumps: false });
  await expect(prepare(machine, BOTH)).rejects.toThrow('another host, ns2');
  expect(machine.texts()).toEqual(before);
});

test('the calls of the machine do not grow with the zones', async () => {
  const callsFor = async (zones: number) => {
    const all = (address: string) =>
      project(Object.fromEntries(Array.from({ length: zones }, (_, n) => [`d${n}`, address])));
    const machine = new FakeMachine();
    for (const address of [OLD, NEW]) await deploy(machine, all(address));
    machine.remove(() => true);
    await deploy(machine, all(OLD));
    expect(machine.answers().filter((line) => line.endsWith(OLD))).toHaveLength(zones);
    return machine.calls.length;
  };
  expect(await callsFor(100)).toBe(await callsFor(2));
});

describe('a rollback', () => {
  const NEXT = project({ a: NEW, c: OLD });

  test('brings the old answers back, now and after a restart, whichever call fails', async () => {
    let failed = 0;
    for (let failing = 1; ; failing++) {
      const machine = await deployed();
      const [answers, { deployment }] = [machine.answers(), await prepare(machine, NEXT)];
      let [calls, highest] = [0, 1];
      machine.intercept = () => {
        if (calls < failing) highest = Math.max(highest, machine.serial('a.test'));
        if (++calls === failing) throw FULL_DISK;
      };
      const result = await deployment
        .run()
        .catch((cause) => ({ kind: 'failed', cause, rollbackFailure: undefined }));
      if (calls < failing) break;
      if (result.kind === 'live') continue;
      failed++;
      expect(result).toEqual({ kind: 'failed', cause: FULL_DISK, rollbackFailure: undefined });
      expect(machine.answers()).toEqual(answers);
      expect(machine.serial('a.test')).toBeGreaterThanOrEqual(highest === 1 ? 1 : highest + 1);
      machine.configure(true);
      expect(machine.answers()).toEqual(answers);
    }
    expect(failed).toBeGreaterThan(4);
  });

  test('is not needed after a kill: the next deploy finishes, whichever call was the last', async () => {
    const answers = (await deployed(NEXT)).answers();
    for (let last = 0, isKilled = true; isKilled; last++) {
      const machine = await deployed();
      const { deployment } = await prepare(machine, NEXT);
      let calls = 0;
      machine.intercept = () => {
        if (calls++ >= last) throw FULL_DISK;
      };
      await deployment.run().catch(() => undefined);
      isKilled = calls > last;
      machine.intercept = () => true;
      expect(await deploy(machine, NEXT)).toEqual({ kind: 'live' });
      expect(machine.answers()).toEqual(answers);
      machine.configure(true);
      expect(machine.answers()).toEqual(answers);
    }
  });

  test('can follow a deploy that went well, as when another server has failed', async () => {
    const machine = await deployed();
    const [answers, { deployment }] = [machine.answers(), await prepare(machine, NEXT)];
    await deployment.apply();
    await deployment.readBack();
    await deployment.rollBack();
    expect([machine.answers(), machine.serial('a.test')]).toEqual([answers, 3]);
    await deploy(machine, NEXT);
    expect(machine.serial('c.test')).toBe(2);
  });

  test('brings back what was served, and not an edit that was never loaded', async () => {
    const machine = await deployed();
    const answers = machine.answers();
    machine.write(DATA, `${machine.text(DATA)}vpn A 192.0.2.7\n`);
    const { deployment } = await prepare(machine, CHANGED);
    await deployment.apply();
    await deployment.rollBack();
    expect(machine.answers()).toEqual(answers);
  });

  test('leaves no trace of a first deploy whose command is refused', async () => {
    const machine = new FakeMachine();
    const before = machine.text(NAMED_CONF);
    machine.intercept = (call) => call !== 'rndc reconfig';
    expect(await deploy(machine, BOTH)).toMatchObject({ kind: 'failed', rollbackFailure: undefined });
    expect(machine.texts()).toEqual({ [NAMED_CONF]: before });
  });
});
