// Reads files on the far side. One process serves many files, since to start one costs more than to read a zone.
import { constants } from 'node:fs';
import { LIMITS } from '../../base/limits';
import type { FileInfo, FileRequest } from '../../base/machine';
import { tooLarge } from '../disk';
import { failureFrom, type Connection } from './connection';
import { perCommand, word, words } from './shell';

export interface FarFile extends FileInfo {
  readonly kind: 'file' | 'folder' | 'other';
  readonly size: number;
}

const KINDS = new Map<number, FarFile['kind']>([
  [constants.S_IFREG, 'file'],
  [constants.S_IFDIR, 'folder'],
]);
const STAT_LINE = /^(\w+) (\d+) (\d+) (\d+) (\S+ [^.]+)(\S+) \S+ (\S+ [^.]+)(\S+) \S+ (.*)\n$/s;
const ABSENT = /No such file or directory|Not a directory/;

const millisecondsOf = (time = '', fraction = ''): number =>
  Date.parse(`${time.replace(' ', 'T')}Z`) + Number(fraction) * 1000;

/** In one round trip, and without what the files hold. */
export async function statAll(far: Connection, asked: readonly string[]): Promise<Map<string, FarFile>> {
  const found = new Map<string, FarFile>();
  const paths = [...new Set(asked)];
  if (paths.length === 0) return found;
  // Each tool prints a line for each path, or a complaint. The file that is named as the mark parts them.
  const each = (tool: string): string[] =>
    perCommand(paths).map(
      (batch) => `${tool} -- ${batch.map((path) => `${word(path)} "$nz_mark"`).join(' ')} 2>&1`,
    );
  const pieces = await far.ask([
    'cd "$nz_home" || exit',
    ...each(`TZ=UTC0 stat -L -c '%f %u %g %s %y %z %n'`),
    ...perCommand(paths).map(
      (batch) => `realpath -- ${batch.map((path) => `${word(path)} "/$nz_mark"`).join(' ')} 2>/dev/null`,
    ),
    ':',
  ]);
  for (const [index, path] of paths.entries()) {
    // A piece has the end of the line of the mark before it, and the start of that of the next.
    const [said = '', real = ''] = [index, paths.length + index].map((at) =>
      pieces[at]?.toString().replace(/^\n|(?<=\n)[^\n]*$/g, ''),
    );
    const [, bits, uid, gid, size, modified, modifiedPart, changed, changedPart] = STAT_LINE.exec(said) ?? [];
    if (bits === undefined && ABSENT.test(said.slice(said.lastIndexOf(': ')))) continue;
    const mode = parseInt(bits ?? '0', 16);
    found.set(path, {
      identity: real.startsWith('/') && real.endsWith('\n') ? real.slice(0, -1) : path,
      uid: Number(uid ?? 0),
      gid: Number(gid ?? 0),
      mode: mode & 0o7777,
      modifiedAt: millisecondsOf(modified, modifiedPart) || 0,
      changedAt: millisecondsOf(changed, changedPart) || 0,
      kind: KINDS.get(mode & constants.S_IFMT) ?? 'other',
      size: Number(size ?? 0),
      failure: bits === undefined ? failureFrom(`read ${path}`, said) : undefined,
    });
  }
  return found;
}

export async function readAll(
  far: Connection,
  requests: readonly FileRequest[],
): Promise<Map<string, FileInfo>> {
  const stats = await statAll(
    far,
    requests.map(({ path }) => path),
  );
  const wanted = new Set(requests.filter(({ withBytes }) => withBytes).map(({ path }) => path));
  const found = new Map<string, FileInfo>();
  const groups: Record<FarFile['kind'], string[]> = { file: [], folder: [], other: [] };
  for (const [path, { kind, size, ...info }] of stats) {
    const isTooLarge = wanted.has(path) && kind === 'file' && size > LIMITS.fileBytes;
    found.set(path, isTooLarge ? { ...info, failure: tooLarge(path) } : info);
    if (!info.failure && !isTooLarge && (kind === 'folder' || wanted.has(path))) groups[kind].push(path);
  }
  const add = (path: string, more: Partial<FileInfo>): void => {
    const info = found.get(path);
    if (info) found.set(path, { ...info, ...more });
  };

  // cat does not show which of its files failed, so those of a batch that did are read again, one by one.
  const batches = perCommand(groups.file);
  const pieces = await askUnlessIdle(far, [
    ...groups.folder.map((path) => `nz_list ${word(path)}`),
    ...batches.map(
      (batch) => `cat -- ${batch.map((path) => `${word(path)} "$mark"`).join(' ')}; echo $?; nz_part`,
    ),
  ]);
  for (const path of groups.folder) {
    const listing = pieces.next().value?.toString() ?? '';
    add(
      path,
      listing === '!' ? { failure: failureFrom(`read ${path}`, 'permission denied') } : listed(listing),
    );
  }
  const singles = groups.other;
  for (const batch of batches) {
    const contents = batch.map((path) => ({ path, bytes: pieces.next().value }));
    if (pieces.next().value?.toString() !== '0\n') singles.push(...batch);
    else for (const { path, bytes } of contents) add(path, { bytes });
  }
  const again = await askUnlessIdle(
    far,
    singles.map((path) => `nz_read ${words([path, String(LIMITS.fileBytes + 1)])}`),
  );
  for (const path of singles) {
    const [bytes, complaint = ''] = [again.next().value, again.next().value?.toString()];
    if (ABSENT.test(complaint)) found.delete(path);
    else if (complaint !== '') add(path, { failure: failureFrom(`read ${path}`, complaint) });
    else add(path, bytes && bytes.length > LIMITS.fileBytes ? { failure: tooLarge(path) } : { bytes });
  }
  return found;
}

const READERS = String.raw`
mark=$nz_home/$nz_mark
nz_list() {
  if [ -r "$1" ]; then
    for entry in "$1"/* "$1"/.[!.]* "$1"/..?*; do
      if [ -d "$entry" ]; then printf 'd%s\000' "$entry"
      elif [ -e "$entry" ] || [ -L "$entry" ]; then printf 'f%s\000' "$entry"; fi
    done
  else printf '!'; fi
  nz_part
}
nz_read() {
  { said=$(head -c "$2" -- "$1" 2>&1 >&4) || said="failed: $said"; } 4>&1
  nz_part; printf %s "$said"; nz_part
}`;

async function askUnlessIdle(
  far: Connection,
  commands: readonly string[],
): Promise<Iterator<Buffer, undefined>> {
  return (commands.length === 0 ? [] : await far.ask([READERS, ...commands])).values();
}

function listed(listing: string): Pick<FileInfo, 'entries'> {
  const entries = listing
    .split('\0')
    .slice(0, -1)
    .map((entry) => ({ name: entry.slice(entry.lastIndexOf('/') + 1), isFolder: entry.startsWith('d') }));
  return { entries };
}
