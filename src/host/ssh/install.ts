// Changes files on the far side as `../transaction.ts` does here. Staging, renaming and undoing are one request,
// so they are carried to their end even if the connection is not.
import { randomInt } from 'node:crypto';
import { dirname, join } from 'node:path';
import { groupBy } from '../../base/collections';
import { EnvironmentError } from '../../base/errors';
import { modeGranting, type FileChange, type GroupAccess, type InstallBatch } from '../../base/machine';
import { cannotGrant, TIME_STEPS_MS } from '../file-access';
import { lockLost } from '../held-locks';
import { stopUnlessUninterruptible } from '../signals';
import { groupWouldLose, needsGroup, notAFile, notPutBack } from '../transaction';
import { RequestFailed, type Connection } from './connection';
import { SWEEP } from './lock';
import { statAll, type FarFile } from './read';
import { perCommand, orFail, printed, sequence, word, words } from './shell';

const READABLE = 0o666;
/** What a request fails of, where that is no failure of the system. */
const [LOCK_LOST, GROUP_LOST] = ['hold the lock ', 'keep the group of '];

interface FileStep extends FileChange {
  readonly target: string;
  readonly old: FarFile | undefined;
  /** With `.new` it names the new content, and with `.old` the old file. */
  readonly temporary: string;
  readonly action: 'replace' | 'remove' | 'overwrite';
}

export interface InstallContext {
  readonly umask: number;
  /** The session's own folder. */
  readonly home: string;
  readonly now: () => number;
}

const STEPS = String.raw`
done=0
nz_confirm() {
  for link in "$nz_home"/lock.*; do
    [ -e "$link" ] || [ ! -L "$link" ] || { done=0; nz_fail "${LOCK_LOST}$(readlink "$link")"; }
  done
}
nz_note() {
  nz_confirm
  for link in "$nz_home"/lock.*; do [ ! -L "$link" ] || printf '%s\000' "$1" >>"$link"; done
}
nz_there() { [ -e "$1" ] || [ -L "$1" ]; }
nz_replace() {
  nz_confirm
  { ! nz_there "$1" || ln -P -- "$1" "$2.old" 2>/dev/null || cp -pP -- "$1" "$2.old"; } &&
    mv -fT -- "$2.new" "$1" || nz_fail "replace $1"
  done=$((done + 1))
}
nz_remove() {
  nz_confirm
  ! nz_there "$1" || mv -fT -- "$1" "$2.old" || nz_fail "remove $1"
  done=$((done + 1))
}
# One write covers all the old text, with empty lines if need be, so that a kill leaves no mix of the two.
nz_pour() {
  spare=$(($(stat -c %s -- "$1") - $(stat -c %s -- "$2")))
  { cat -- "$2"; [ $spare -le 0 ] || yes '' 2>/dev/null | head -c $spare; } |
    dd of="$1" bs=16M iflag=fullblock conv=notrunc status=none && truncate -r "$2" -- "$1" && sync -- "$1"
}
nz_overwrite() {
  nz_confirm
  cat -- "$1" >"$2.old" || nz_fail "write $1"
  done=$((done + 1))
  nz_pour "$1" "$2.new" || nz_fail "write $1"
}
nz_undo() {
  [ "$3" -lt $done ] || return 0
  if [ "$4" = overwrite ]; then nz_pour "$1" "$2.old"
  elif nz_there "$2.old"; then mv -fT -- "$2.old" "$1"
  else rm -f -- "$1"; fi 2>/dev/null ||
    printf '%s%s' "$1" "$nz_mark" >&2
}`;

export async function installOn(
  far: Connection,
  batch: InstallBatch,
  { umask, home, now }: InstallContext,
): Promise<void> {
  const { folders = [], phases = [], grants = [], touches = [] } = batch;
  const written = phases.flat().flatMap(({ path, text }) => (text === undefined ? [] : path));
  const before = await statAll(far, [...written, ...touches]);
  const inPlace = await writableAmong(
    far,
    phases.flat().filter((change) => change.inPlace),
  );
  await stopUnlessUninterruptible();
  const prefix = `.nozone-${randomInt(1e12)}-`;
  let count = 0;
  const planned = phases.map((changes) =>
    changes.map((change): FileStep => {
      const old = change.text === undefined ? undefined : before.get(change.path);
      if (old && !old.failure && old.kind !== 'file') throw notAFile(change.path);
      // A link stays a link: it is what it points at that is replaced.
      const target = old?.identity ?? change.path;
      const name = `${prefix}${count++}`;
      if (old && inPlace.has(change))
        return { ...change, target, old: undefined, temporary: join(home, name), action: 'overwrite' };
      const action = change.text === undefined ? 'remove' : 'replace';
      return { ...change, target, old, temporary: join(dirname(target), name), action };
    }),
  );
  if (count + folders.length > 0) await far.ask(transaction(folders, planned, prefix, umask)).catch(explain);
  await grantAll(far, grants);
  await makeLater(far, new Map(touches.map((path) => [path, before.get(path)?.modifiedAt ?? 0])), now);
}

async function writableAmong(far: Connection, changes: readonly FileChange[]): Promise<Set<FileChange>> {
  if (changes.length === 0) return new Set();
  const statuses = await far.ask(changes.map(({ path }) => `[ -w ${word(path)} ]; printf $?; nz_part`));
  return new Set(changes.filter((_, index) => statuses[index]?.toString() === '0'));
}

function transaction(
  folders: readonly string[],
  phases: readonly (readonly FileStep[])[],
  prefix: string,
  umask: number,
): string[] {
  const steps = phases.flat();
  const foldersOf = (some: readonly FileStep[]): string[] => [
    ...new Set(some.map(({ target }) => dirname(target))),
  ];
  const undo = steps.map(
    ({ target, temporary, action }, index) => `nz_undo ${words([target, temporary])} ${index} ${action}`,
  );
  const temporaries = steps.flatMap(({ temporary }) => [`${temporary}.new`, `${temporary}.old`]);
  const tidy = [
    ...perCommand(temporaries).map((paths) => `rm -f -- ${words(paths)}`),
    ...folders.map((folder) => `rmdir -- ${word(folder)}`),
  ];
  return [
    STEPS,
    SWEEP,
    `nz_finish() { ${sequence(undo.reverse())}; ${sequence(tidy)} 2>/dev/null; }`,
    `trap 'status=$?; nz_finish; exit $status' EXIT; trap '' HUP INT TERM XFSZ`,
    ...folders.flatMap((folder) => [
      orFail(`mkdir -p -- ${word(folder)}`, `make the folder ${folder}`),
      `nz_sweep ${word(folder)}`,
    ]),
    ...foldersOf(steps).map((folder) => `nz_note ${word(join(folder, prefix))}`),
    ...staging(steps, umask),
    ...phases.flatMap((phase) => [
      ...phase.map(({ action, target, temporary }) => `nz_${action} ${words([target, temporary])}`),
      ...perCommand(foldersOf(phase)).map((batch) => `sync -- ${words(batch)} 2>/dev/null`),
    ]),
    'done=0',
  ];
}

/** Until a file has its owner and mode, nobody else may open it. */
function staging(steps: readonly FileStep[], umask: number): string[] {
  const modeOf = ({ old, mode = READABLE }: FileStep): string => (old?.mode ?? mode & ~umask).toString(8);
  const writes = steps.flatMap(({ path, text, temporary }) =>
    text === undefined
      ? []
      : orFail(`nz_write ${word(`${temporary}.new`)} ${printed(text)}`, `write ${path}`),
  );
  const alike = groupBy(
    steps.filter(({ text }) => text !== undefined),
    (step) => [step.old?.uid, step.old?.gid, modeOf(step)].join(),
  );
  const settle = (batch: readonly FileStep[]): string[] => {
    const [first] = batch;
    if (!first) return [];
    const { old, path } = first;
    const files = words(batch.map(({ temporary }) => `${temporary}.new`));
    const commands = [orFail(`chmod ${modeOf(first)} -- ${files} && sync -- ${files}`, `write ${path}`)];
    if (!old) return commands;
    const keep = `{ chown +${old.uid}:+${old.gid} -- ${files} || chgrp +${old.gid} -- ${files}; } 2>/dev/null`;
    return [needsGroup(old.mode) ? orFail(keep, GROUP_LOST + path) : keep, ...commands];
  };
  return [
    'umask 077; set -C',
    ...writes,
    ...[...alike.values()].flatMap((all) => perCommand(all).flatMap(settle)),
  ];
}

function explain(error: unknown): never {
  if (!(error instanceof RequestFailed)) throw error;
  const after = (action: string): string | undefined =>
    error.message.startsWith(`cannot ${action}`) ? error.message.slice(`cannot ${action}`.length) : undefined;
  const [lock, path, stuck] = [after(LOCK_LOST), after(GROUP_LOST), error.afterwards.slice(0, -1)];
  if (lock !== undefined) throw lockLost(lock);
  if (path !== undefined) throw groupWouldLose(path);
  throw stuck.length > 0 ? notPutBack(error, stuck) : new EnvironmentError(error.message, error.hint);
}

async function grantAll(far: Connection, grants: readonly GroupAccess[]): Promise<void> {
  const present = new Map<string, Pick<FarFile, 'gid' | 'mode'>>(
    await statAll(
      far,
      grants.map(({ path }) => path),
    ),
  );
  const needed = grants.flatMap((grant) => {
    const stats = present.get(grant.path);
    const mode = stats && modeGranting(stats, grant);
    if (!stats || mode === undefined) return [];
    present.set(grant.path, { gid: grant.group, mode });
    const regroup = stats.gid === grant.group ? '' : `chgrp +${grant.group} -- ${word(grant.path)} && `;
    return {
      grant,
      command: `${regroup}chmod ${mode.toString(8)} -- ${word(grant.path)}; printf $?; nz_part`,
    };
  });
  if (needed.length === 0) return;
  const statuses = await far.ask(needed.map(({ command }) => command));
  const refused = needed.find((_, index) => statuses[index]?.toString() !== '0');
  if (refused) throw cannotGrant(refused.grant);
}

async function makeLater(
  far: Connection,
  earlier: ReadonlyMap<string, number>,
  now: () => number,
): Promise<void> {
  let open = [...earlier];
  for (const step of TIME_STEPS_MS) {
    const present = await statAll(
      far,
      open.map(([path]) => path),
    );
    open = open.filter(([path, time]) => (present.get(path)?.modifiedAt ?? Infinity) <= time);
    if (open.length === 0) return;
    const seconds = (time: number): string => (Math.max(now(), time + step) / 1000).toFixed(3);
    await far.ask([...open.map(([path, time]) => `touch -c -d @${seconds(time)} -- ${word(path)}`), ':']);
  }
}
