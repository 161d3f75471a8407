// Asks a name server through the dig of this machine.
import { spawnSync, type SpawnSyncReturns } from 'node:child_process';
import { EnvironmentError } from '../base/errors';
import { must } from '../base/invariant';
import type { Program, ProgramResult } from '../base/machine';
import { withoutFinalDot, type Name } from '../dns/name';
import {
  digFailure,
  digRounds,
  transferredLines,
  type Question,
  type Reply,
  type ServerAddress,
} from '../servers/common/dig';
import { errorCode, failure } from './failure';
import { readKey, unusableKey } from './key-file';
import { withNamelessFile } from './scratch';

export interface Server extends ServerAddress {
  /** A file of TSIG keys, in the syntax of BIND, NSD or Knot. */
  readonly keyFile?: string | undefined;
  /** Which key, if the file may have several. */
  readonly keyName?: string | undefined;
}

const KEY_PATH = '/dev/fd/3';

/** A well-formed reply for each question, in their order. Throws `Unreachable`. */
export function query(server: Server, questions: readonly Question[]): Reply[] {
  const replies = queryAllowingMalformed(server, questions);
  const malformed = questions.find((_, index) => replies[index]?.isMalformed);
  if (malformed) throw malformedAnswer(server, malformed);
  return replies;
}

export function questionText({ name, type }: Question): string {
  return `${withoutFinalDot(name)} ${type}`;
}

export function malformedAnswer({ host, port }: ServerAddress, question: Question): EnvironmentError {
  return new EnvironmentError(
    `the answer of ${host} port ${port} to ${questionText(question)} is malformed`,
    'the server, or something on the way, sends what resolvers cannot read; ask it with dig to see the bytes',
  );
}

/** Like `query`, for a caller that looks at `isMalformed`. */
export function queryAllowingMalformed(server: Server, questions: readonly Question[]): Reply[] {
  const rounds = digRounds(server, questions);
  let round = rounds.next();
  while (!round.done) round = rounds.next(round.value.map((program) => dig(server, program)));
  return round.value;
}

function dig(
  { keyFile, keyName }: Server,
  { words: [, ...options], input, timeoutMs }: Program,
): ProgramResult {
  const run = (more: readonly string[], key: number | 'ignore'): SpawnSyncReturns<string> =>
    spawnSync('dig', [...options, ...more], {
      input,
      stdio: ['pipe', 'pipe', 'pipe', key],
      env: { ...process.env, LC_ALL: 'C', IDN_DISABLE: '1' },
      encoding: 'utf8',
      maxBuffer: Infinity,
      timeout: timeoutMs,
    });
  // dig takes no file that has several keys.
  const { error, status, signal, stdout, stderr } =
    keyFile === undefined
      ? run([], 'ignore')
      : withNamelessFile(readKey(keyFile, keyName), (key) => run(['-k', KEY_PATH], key));
  if (errorCode(error) === 'ENOENT')
    throw new EnvironmentError(
      'cannot find dig',
      'install it (bind9-dnsutils or bind-utils), or add it to PATH',
    );
  // What dig says of the key's file is not passed on, since it may quote the secret.
  const said = stderr
    .split('\n')
    .filter((line) => !line.includes(KEY_PATH))
    .join('\n');
  const isTimedOut = errorCode(error) === 'ETIMEDOUT';
  if (signal !== null && !isTimedOut) throw digFailure(`was stopped by ${signal}`, said);
  if (status === null && !isTimedOut) throw failure('run dig', error);
  // dig goes on without a key that it cannot read.
  if (keyFile !== undefined && /couldn't \w+ key/i.test(stdout.slice(0, 500) + stderr))
    throw unusableKey(keyFile);
  return {
    ok: status === 0,
    status: isTimedOut ? undefined : (status ?? undefined),
    stdout,
    output: stdout + said,
  };
}

/** A whole zone, as the text of a zone file. */
export function transferZone(server: Server, domain: Name): string {
  const question = { name: domain, type: 'AXFR' };
  const reply = must(query(server, [question])[0], 'the reply to a transfer');
  const lines = transferredLines(reply);
  if (lines) return `${lines.join('\n')}\n`;

  const what = `${withoutFinalDot(domain)} from ${server.host} port ${server.port}`;
  if (reply.isKeyRefused) {
    throw new EnvironmentError(
      `cannot transfer ${what}: the server does not accept the key`,
      "check the key's name, algorithm and secret, and that the two clocks agree",
    );
  }
  if (reply.answer.length > 0)
    throw new EnvironmentError(`the transfer of ${what} broke off`, 'run this again');
  throw new EnvironmentError(
    `cannot transfer ${what}: the server refuses`,
    'check that it has the zone, and that its allow-transfer admits this machine or the key given with --key',
  );
}
