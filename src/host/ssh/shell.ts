// Text for the shell on the far side. Whatever is not ours reaches it through `word` or `printed`, and in no other way.
import { inBatches } from '../../base/collections';
import { EnvironmentError } from '../../base/errors';
import { shellWord } from '../shell-word';

/** Even the longest paths then stay below the system's limit on arguments. */
const PATHS_AT_ONCE = 100;
/** dash recurses once for each command of a list, so a long list would overflow its stack. */
const LIST_LENGTH = 200;
const NOT_PLAIN = /^-|[^\n\t -$&(-[\]-~]/g;

export function word(text: string): string {
  if (text.includes('\0'))
    throw new EnvironmentError('a path or an argument has a NUL character in it', 'remove that character');
  return shellWord(text);
}

export function words(texts: readonly string[]): string {
  return texts.map(word).join(' ');
}

/** The format that makes printf give these bytes. printf is part of the shell, so no list of processes shows them. */
export function printed(content: string | Buffer): string {
  const octal = (byte: string): string => `\\${byte.charCodeAt(0).toString(8).padStart(3, '0')}`;
  return `'${Buffer.from(content).toString('latin1').replace(NOT_PLAIN, octal)}'`;
}

/** As many paths at a time as suit one command. */
export function perCommand<T>(items: readonly T[]): T[][] {
  return inBatches(items, PATHS_AT_ONCE);
}

/** One command, which runs these in turn. */
export function sequence(commands: readonly string[]): string {
  if (commands.length > LIST_LENGTH) return sequence(inBatches(commands, LIST_LENGTH).map(sequence));
  return `{ :\n${commands.join('\n')}\n}`;
}

/** If the command fails, the request ends with the error "cannot ACTION". */
export function orFail(command: string, action: string): string {
  return `${command} || nz_fail ${word(action)}`;
}

/**
 * What the shell is told first. `$nz_mark` parts the pieces of an answer, and `$nz_end` ends one; no file holds either
 * by chance. `$nz_home` is the session's own folder: it has the mark as a file, and a link to each lock that is held.
 */
export const PRELUDE = String.raw`
PATH=$PATH:/usr/local/sbin:/usr/sbin:/sbin LC_ALL=C IDN_DISABLE=1
export PATH LC_ALL IDN_DISABLE
[ "$(command -v printf)" = printf ] || { echo 'its sh has no printf of its own' >&2; exit 1; }
for nz_tool in cat chmod head ln mktemp mv readlink realpath sleep stat sync timeout touch; do
  command -v $nz_tool >/dev/null || { echo "it has no $nz_tool" >&2; exit 1; }
done
stat -L -c %f / >/dev/null || exit
umask "$(printf %o $(($(umask) & 022)))"
nz_home=$(mktemp -d) && nz_home=$(realpath "$nz_home") || exit

nz_leave() {
  for link in "$nz_home"/lock.*; do [ ! -L "$link" ] || rm -f -- "$(readlink "$link")"; done
  rm -rf "$nz_home"
}
trap 'kill $nz_watcher 2>/dev/null; nz_leave' EXIT
trap exit HUP INT PIPE TERM
printf %s "$nz_mark" >"$nz_home/$nz_mark" || exit

nz_expect() { nz_count=$((nz_count + 1)); echo "$nz_count $1" 1<>"$nz_home/patience"; }
nz_count=0
nz_expect "$nz_patience"

# Keeps the locks fresh. A connection can die without a word, so it also ends a session that has gone silent.
nz_watch() {
  while sleep 1 && kill -0 $$; do
    touch -c "$nz_home"/lock.*
    read -r count seconds <"$nz_home/patience"
    [ "$count" = "$last" ] || { last=$count; silent=0; }
    silent=$((silent + 1))
    [ "$seconds" = none ] || [ "$silent" -le "$seconds" ] || { kill -9 $$; break; }
  done
  nz_leave
}
nz_watch </dev/null >/dev/null 2>&1 &
nz_watcher=$!

nz_answer() {
  nz_expect none
  { nz_complaint=$(nz_request 2>&1 >&3 3>&- </dev/null); } 3>&1
  printf '%s%s %s%s' "$nz_end" $? "$nz_complaint" "$nz_end"
  nz_expect "$nz_patience"
}
nz_part() { printf %s "$nz_mark"; }
nz_fail() { printf '%s%s%s' "$nz_mark" "$1" "$nz_mark" >&2; exit 1; }
# dash does not say why a write failed, and cat does.
nz_write() { printf "$2" 2>/dev/null >"$1" || { rm -f -- "$1" && printf "$2" | cat >"$1"; }; }
`;
