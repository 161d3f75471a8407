// One contract for both machines. The files of the far one are not where the test's own would be.
import * as fs from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from '@jest/globals';
import { MissingProgram, scratchOn, type Machine } from '../../src/base/machine';
import { localMachine } from '../../src/host/machine';
import { sshMachine } from '../../src/host/ssh/machine';
import { describeWith } from '../support/bind';
import { sshClient, startSshHost } from '../support/hosts';
import { testAsRoot } from '../support/root';
import { outputOf } from '../support/run';
import { readFiles, scratch, writeFiles, type Files } from '../support/scratch';

const AWKWARD = `-a 'b' "c" $(echo d) \`echo e\` \\ %s * é\n;f`;
const ALL_BYTES = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte));

interface Side {
  machine: Machine;
  folder: string;
  reach(path: string): string;
  run(script: string): string;
}

const stops: (() => Promise<void>)[] = [];
afterAll(async () => {
  for (const stop of stops.reverse()) await stop();
});

async function near(): Promise<Side> {
  const run = (script: string) => outputOf('sh', ['-ec', script]);
  return { machine: localMachine(), folder: scratch(), reach: (path) => path, run };
}

async function far(): Promise<Side> {
  const client = sshClient();
  const host = await startSshHost('ns1', client);
  stops.push(host.stop);
  const machine = await sshMachine({ destination: 'ns1', command: client.command });
  stops.push(machine.close);
  return { ...host, machine };
}

function contract(start: () => Promise<Side>, check: typeof testAsRoot): void {
  let side: Promise<Side> | undefined;
  let count = 0;
  /** A new folder. `at` is a path in it for the machine, and `here` the same for the test. */
  async function given(files: Files = {}) {
    const { machine, folder, reach, run } = await (side ??= start());
    const at = (name = '') => join(folder, String(own), name);
    const [own, here] = [count++, (name = '') => reach(at(name))];
    fs.mkdirSync(here());
    writeFiles(here(), files);
    const read = async (name: string, withBytes = true) =>
      (await machine.read([{ path: at(name), withBytes }])).get(at(name));
    return { machine, at, here, read, run, files: () => readFiles(here()) };
  }

  check('reads bytes, owners and times, and leaves out what is not there', async () => {
    const { machine, at, here, read } = await given({ [AWKWARD]: ALL_BYTES, empty: '' });
    fs.chmodSync(here(AWKWARD), 0o640);
    fs.utimesSync(here(AWKWARD), 1, 1000.25);
    const { uid, gid, ctimeMs } = fs.statSync(here(AWKWARD));
    const names = ['none', AWKWARD, 'empty/below', 'none/below', 'empty'];
    const found = await machine.read(names.map((name) => ({ path: at(name), withBytes: true })));
    expect([...found.keys()]).toEqual([at(AWKWARD), at('empty')]);
    expect(found.get(at(AWKWARD))).toEqual({
      ...{ identity: at(AWKWARD), uid, gid, mode: 0o640, modifiedAt: 1_000_250, bytes: ALL_BYTES },
      changedAt: expect.closeTo(ctimeMs, 1),
    });
    expect(found.get(at('empty'))?.bytes).toHaveLength(0);
    expect((await read(AWKWARD, false))?.bytes).toBeUndefined();
  });

  check('lists folders, and follows links', async () => {
    const { at, here, read } = await given({ 'in/.hidden': '', 'in/..b': '', [`in/${AWKWARD}/c`]: 'c' });
    fs.symlinkSync(AWKWARD, here('in/link'));
    fs.symlinkSync('none', here('in/dangling'));
    const entries = (await read('in'))?.entries?.map(({ name, isFolder }) => name + (isFolder ? '/' : ''));
    expect(entries?.sort()).toEqual([`${AWKWARD}/`, '..b', '.hidden', 'dangling', 'link/']);
    expect(await read('in/link/c')).toMatchObject({
      identity: at(`in/${AWKWARD}/c`),
      bytes: Buffer.from('c'),
    });
    expect(await read('in/dangling')).toBeUndefined();
  });

  check('says why one file cannot be read, and reads the others', async () => {
    const { machine, at, here } = await given({ huge: '', good: 'good' });
    fs.symlinkSync('loop', here('loop'));
    fs.symlinkSync('/proc/self/mem', here('broken'));
    fs.truncateSync(here('huge'), 2 ** 30);
    const names = ['loop', 'huge', 'broken', 'good'];
    const found = await machine.read(names.map((name) => ({ path: at(name), withBytes: true })));
    expect(names.map((name) => found.get(at(name))?.failure?.message)).toEqual([
      expect.stringMatching(/^cannot read .*loop: too many .*symbolic links/),
      expect.stringContaining('huge is larger than'),
      expect.stringMatching(/^cannot read .*broken: /),
      undefined,
    ]);
    expect(String(found.get(at('good'))?.bytes)).toBe('good');
  });

  check('installs and reads more files than one command takes', async () => {
    const { machine, at } = await given();
    const changes = Array.from({ length: 230 }, (_, index) => ({
      path: at(`${index}`),
      text: `-${index}\n`,
    }));
    await machine.install({ phases: [changes] });
    const found = await machine.read(changes.map(({ path }) => ({ path, withBytes: true })));
    expect(Array.from(found, ([path, { bytes }]) => ({ path, text: String(bytes) }))).toEqual(changes);
  });

  check('writes, replaces and removes, keeps modes and links, and leaves nothing else', async () => {
    const { machine, at, here, files } = await given({ real: 'old', gone: 'old', '.nozone-1-2.new': 'left' });
    fs.chmodSync(here('real'), 0o640);
    fs.symlinkSync('real', here('link'));
    await machine.install({
      folders: [at(), at('made/deep'), at('unused')],
      phases: [
        [
          { path: at(`made/deep/${AWKWARD}`), text: AWKWARD },
          { path: at('link'), text: 'new' },
        ],
        [{ path: at('secret'), text: ALL_BYTES, mode: 0o600 }],
        ['gone', 'never'].map((name) => ({ path: at(name), text: undefined })),
      ],
    });
    expect(fs.readdirSync(here()).sort()).toEqual(['link', 'made', 'real', 'secret']);
    expect(files()).toMatchObject({ real: 'new', [`made/deep/${AWKWARD}`]: AWKWARD });
    expect(fs.readFileSync(here('secret'))).toEqual(ALL_BYTES);
    expect(['real', 'secret'].map((name) => fs.statSync(here(name)).mode & 0o777)).toEqual([0o640, 0o600]);
    expect(fs.lstatSync(here('link')).isSymbolicLink()).toBe(true);
  });

  check('writes into a file that is to stay the same file, and puts its text back on failure', async () => {
    const { machine, at, here, files } = await given({ mounted: 'a long old text' });
    const { ino } = fs.statSync(here('mounted'));
    const change = (text: string) => ({ path: at('mounted'), text, inPlace: true });
    await machine.install({ phases: [[change('short')]] });
    const tooLong = { path: at('a'.repeat(300)), text: 'new' };
    await expect(machine.install({ phases: [[change('a longer one')], [tooLong]] })).rejects.toThrow(
      'name too long',
    );
    expect(files()).toEqual({ mounted: 'short' });
    expect(fs.statSync(here('mounted')).ino).toBe(ino);
  });

  check('changes nothing if one file cannot be staged', async () => {
    const { machine, at, files } = await given({ a: 'old', 'folder/b': 'old' });
    const install = (name: string) =>
      machine.install({ phases: [[{ path: at('a'), text: 'new' }], [{ path: at(name), text: 'new' }]] });
    await expect(install('folder')).rejects.toThrow(`cannot write ${at('folder')}: it is not a file`);
    await expect(install('none/b')).rejects.toThrow(`cannot write ${at('none/b')}: `);
    expect(files()).toEqual({ a: 'old', 'folder/b': 'old' });
  });

  testAsRoot('changes nothing if the disk is full, or if a late rename fails', async () => {
    const { machine, at, here } = await given({ a: 'old', gone: 'old', busy: 'old', 'small/x': '' });
    const early = [
      { path: at('a'), text: 'new' },
      { path: at('added'), text: 'new' },
      { path: at('gone'), text: undefined },
    ];
    const { run } = await given();
    run(`mount -t tmpfs -o size=4k none ${at('small')}; mount --bind ${at('busy')} ${at('busy')}`);
    try {
      await expect(
        machine.install({ phases: [early, [{ path: at('small/b'), text: 'b'.repeat(9000) }]] }),
      ).rejects.toMatchObject({
        message: `cannot write ${at('small/b')}: no space left on device`,
        hint: 'free some space, and run again',
      });
      await expect(machine.install({ phases: [early, [{ path: at('busy'), text: 'new' }]] })).rejects.toThrow(
        `cannot replace ${at('busy')}: `,
      );
      expect(readFiles(here())).toEqual({ a: 'old', gone: 'old', busy: 'old' });
    } finally {
      run(`umount ${at('small')} ${at('busy')}`);
    }
  });

  testAsRoot('keeps an owner, and grants a group what it lacks', async () => {
    const { machine, at, here } = await given({ owned: 'old', closed: '', open: '' });
    fs.chownSync(here('owned'), 71, 72);
    fs.chmodSync(here('closed'), 0o600);
    await machine.install({
      phases: [[{ path: at('owned'), text: 'new' }]],
      grants: ['closed', 'open', 'none'].map((name) => ({ path: at(name), group: 73, access: 'read' })),
    });
    expect(fs.statSync(here('owned'))).toMatchObject({ uid: 71, gid: 72 });
    expect(fs.statSync(here('closed'))).toMatchObject({ gid: 73, mode: 0o100640 });
    expect(fs.statSync(here('open')).gid).toBe(0);
  });

  check('makes a file later than it was, even in the future', async () => {
    const { machine, at, here } = await given({ replaced: 'old', kept: 'old' });
    fs.utimesSync(here('replaced'), 4e9, 4e9);
    fs.utimesSync(here('kept'), 1, 1);
    await machine.install({
      phases: [[{ path: at('replaced'), text: 'new' }]],
      touches: [at('replaced'), at('kept')],
    });
    expect(fs.statSync(here('replaced')).mtimeMs).toBeGreaterThan(4e12);
    expect(fs.statSync(here('kept')).mtimeMs).toBeGreaterThan(Date.now() - 60_000);
  });

  check('runs programs with their words, input and folder, and gives the results in order', async () => {
    const { machine, at } = await given({ [`${AWKWARD}/a`]: 'a' });
    const numbers = Array.from({ length: 40 }, (_, index) => String(index));
    const [failed, stopped, ...rest] = await machine.run([
      { words: ['sh', '-c', 'echo err >&2; echo out; exit 3'] },
      { words: ['sleep', '60'], timeoutMs: 50 },
      { words: ['printf', '%s|', AWKWARD, ''] },
      { words: ['cat'], input: AWKWARD },
      { words: ['cat', 'a', '-'], cwd: at(AWKWARD) },
      ...numbers.map((number) => ({ words: ['printf', number] })),
    ]);
    expect(failed).toEqual({ ok: false, status: 3, stdout: 'out\n', output: 'out\nerr\n' });
    expect(stopped).toMatchObject({ ok: false, status: undefined });
    expect(rest.map(({ stdout }) => stdout)).toEqual([`${AWKWARD}||`, AWKWARD, 'a', ...numbers]);
  });

  check('names a program that is missing or cannot be run', async () => {
    const { machine, at } = await given({ plain: '' });
    await expect(machine.run([{ words: ['no-such-program'] }])).rejects.toThrow(MissingProgram);
    await expect(machine.run([{ words: [at('plain')] }])).rejects.toThrow(
      `cannot run ${at('plain')}: permission denied`,
    );
  });

  check('keeps scratch files from others, and only for the call', async () => {
    const { machine } = await given();
    const files = scratchOn(machine);
    files.files.set(join(files.folder, 'key'), 'secret');
    const results = await machine.run(
      [{ words: ['cat', 'key'], cwd: files.folder }, { words: ['ls', '-ld', files.folder] }],
      files,
    );
    expect(results.map(({ stdout }) => stdout.slice(0, 10))).toEqual(['secret', 'drwx------']);
    expect((await machine.read([{ path: files.folder, withBytes: false }])).size).toBe(0);
  });

  check('holds a lock while it works, and then removes it and the folders made for nothing', async () => {
    const { machine, at, here } = await given();
    const failing = machine.withLock([at('a/b')], async () => {
      expect(fs.readdirSync(here('a/b'))).toEqual([expect.stringMatching(/^\.nozone-lock-\d+-\d+-.+@\d+$/)]);
      throw new Error('the work failed');
    });
    await expect(failing).rejects.toThrow('the work failed');
    expect(fs.readdirSync(here())).toEqual([]);
  });

  check('clears away the lock of a run that died, with what that left', async () => {
    const { machine, at, here, files } = await given({
      'elsewhere/.nozone-5-0.old': '',
      'out/.nozone-6-0.new': '',
    });
    writeFiles(here('out'), { '.nozone-lock-1-1-other@1': `${at('elsewhere/.nozone-5-')}\0` });
    fs.utimesSync(here('out/.nozone-lock-1-1-other@1'), 1, 1);
    await machine.withLock([at('out')], async () => undefined);
    expect(files()).toEqual({});
  });

  check('writes nothing once its lock is gone', async () => {
    const { machine, at, here, files } = await given();
    const writing = machine.withLock([at()], () => {
      fs.rmSync(here(fs.readdirSync(here())[0]));
      return machine.install({ phases: [[{ path: at('a'), text: 'new' }]] });
    });
    await expect(writing).rejects.toThrow(`the lock on ${at()} was removed`);
    expect(files()).toEqual({});
  });

  check('knows its user, its name and the time', async () => {
    const { machine, run } = await given();
    expect(machine.userId).toBe(process.getuid?.());
    expect(machine.ownNames).toContain(run('uname -n').trim());
    expect(Math.abs(machine.now() - Date.now())).toBeLessThan(60_000);
  });
}

describe('this machine', () => {
  contract(near, test);
});

describeWith('OpenSSH', 'a machine behind ssh', () => {
  contract(far, testAsRoot);
});
