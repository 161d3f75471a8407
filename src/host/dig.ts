// Asks a name server through dig, and reads what dig prints.
import { spawnSync, type SpawnSyncReturns } from 'node:child_process';
import { attempt, EnvironmentError, Invalid } from '../base/errors';
import { must } from '../base/invariant';
import { parseZoneFileName, withoutFinalDot, type Name } from '../dns/name';
import { typeNamed } from '../dns/types/table';
import { errorCode, failure } from './failure';
import { readKey, unusableKey } from './key-file';
import { withNamelessFile } from './scratch';
import type { ServerAddress } from './server-address';

export interface Server extends ServerAddress {
  /** A file of TSIG keys, in the syntax of BIND, NSD or Knot. */
  readonly keyFile?: string | undefined;
  /** Which key, if the file may have several. */
  readonly keyName?: string | undefined;
}

/** No reply at all. A server that refuses has replied. */
export class Unreachable extends EnvironmentError {}

const QUERY_OPTIONS = ['+norecurse', '+nocookie', '+nosearch', '+time=3', '+tries=2'];
/** One connection for all is quick, is never truncated, and escapes a server's rate limit. */
const TCP = ['+tcp', '+keepopen'];
const UDP = ['+notcp'];
/** dig goes on through a batch when the server has gone silent, and waits for each question. */
const BATCH_MILLISECONDS = 20_000;
const BATCH_SIZE = 20_000;
const KEY_PATH = '/dev/fd/3';
const NO_REPLY_STATUS = 9;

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
  const replies = new Map<string, Reply>();
  let open = [...new Map(questions.map((question) => [questionKey(question), question])).values()];
  for (let [first] = open; first; [first] = open) {
    const { reply, transport } = askAlone(server, first);
    replies.set(questionKey(first), reply);
    const batch = open.slice(1, BATCH_SIZE);
    if (batch.length > 0) {
      const { stdout, status } = dig(server, transport, batch, BATCH_MILLISECONDS);
      for (const [key, found] of repliesIn(stdout, status === null)) replies.set(key, found);
    }
    open = open.filter((question) => !replies.has(questionKey(question)));
  }
  return questions.flatMap((question) => replies.get(questionKey(question)) ?? []);
}

/** Finds out whether the server is there, and how it can be asked. */
function askAlone(server: Server, question: Question): { reply: Reply; transport: readonly string[] } {
  let said = '';
  for (const transport of question.type === 'AXFR' ? [['+tcp', '+tries=1']] : [TCP, UDP]) {
    const { stdout, stderr } = dig(server, transport, [question]);
    const [reply] = repliesIn(stdout, false).values();
    if (reply) return { reply, transport };
    said += stdout + stderr;
  }
  const reason =
    /connection refused|timed out|unreachable|couldn't get address|end of file|connection reset/i.exec(said);
  throw new Unreachable(
    `there is no answer from ${server.host} port ${server.port}${reason ? `: ${reason[0].toLowerCase()}` : ''}`,
    'check the host and the port, and that the server takes queries from here',
  );
}

/** `-r` keeps ~/.digrc from changing what is printed. */
function dig(
  { host, port, keyFile, keyName }: Server,
  transport: readonly string[],
  questions: readonly Question[],
  timeout?: number,
): SpawnSyncReturns<string> {
  const options = ['-r', `@${host}`, '-p', String(port), ...PRINT_OPTIONS, ...QUERY_OPTIONS, ...transport];
  const lines = questions.map((one) => `-q ${one.name} -t ${typeForDig(one.type)} -c ${one.class ?? 'IN'}\n`);
  const run = (more: readonly string[], key: number | 'ignore'): SpawnSyncReturns<string> =>
    spawnSync('dig', [...options, ...more, '-f', '-'], {
      input: lines.join(''),
      stdio: ['pipe', 'pipe', 'pipe', key],
      env: { ...process.env, LC_ALL: 'C', IDN_DISABLE: '1' },
      encoding: 'utf8',
      maxBuffer: Infinity,
      timeout,
    });
  // dig takes no file that has several keys.
  const result =
    keyFile === undefined
      ? run([], 'ignore')
      : withNamelessFile(readKey(keyFile, keyName), (key) => run(['-k', KEY_PATH], key));
  const { error, status, signal, stdout, stderr } = result;
  if (errorCode(error) === 'ENOENT')
    throw new EnvironmentError(
      'cannot find dig',
      'install it (bind9-dnsutils or bind-utils), or add it to PATH',
    );
  const isTimedOut = errorCode(error) === 'ETIMEDOUT';
  if (signal !== null && !isTimedOut) throw digFailure(`was stopped by ${signal}`, stderr);
  if (status === null && !isTimedOut) throw failure('run dig', error);
  // dig goes on without a key that it cannot read. Its own words are not passed on, since they may quote the secret.
  if (keyFile !== undefined && /couldn't \w+ key/i.test(stdout.slice(0, 500) + stderr))
    throw unusableKey(keyFile);
  // A host name without an address gets the same status as a wrong option.
  const isServersFault = isTimedOut || status === NO_REPLY_STATUS || /couldn't get address/.test(stderr);
  if (isServersFault) return result;
  if (status !== 0) throw digFailure(`failed with status ${String(status)}`, stderr);
  if (!/^;/m.test(stdout + stderr)) throw digFailure('printed neither an answer nor a reason', stderr);
  return result;
}

/** What dig says of the key's file is left out, since it may quote the secret. */
function digFailure(what: string, stderr: string): EnvironmentError {
  const said = stderr.split('\n').find((line) => line.trim() !== '' && !line.includes(KEY_PATH));
  return new EnvironmentError(
    `dig ${what}${said === undefined ? '' : `: ${said.trim()}`}`,
    'check that the first dig on PATH runs, and is that of BIND 9.18 or later',
  );
}

/** A whole zone, as the text of a zone file. */
export function transferZone(server: Server, domain: Name): string {
  const question = { name: domain, type: 'AXFR' };
  const { reply } = askAlone(server, question);
  if (reply.isMalformed) throw malformedAnswer(server, question);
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

export interface Question {
  /** Absolute. */
  readonly name: Name;
  /** A record type, or AXFR. */
  readonly type: string;
  readonly class?: 'CH';
}

/** Its sections are lines of a zone file. Those of a transfer's messages are joined. */
export interface Reply {
  /** NOERROR, REFUSED and so on. */
  status: string;
  isAuthoritative: boolean;
  /** The server does not know the key, or its reply is not signed with it. */
  isKeyRefused: boolean;
  /** dig could not parse it. Its sections are then empty, and say nothing of the zone. */
  isMalformed: boolean;
  readonly answer: string[];
  readonly authority: string[];
  readonly additional: string[];
}

/** With +qr, each question stands before its reply, even if the reply does not repeat it. */
const PRINT_OPTIONS = ['+noall', '+qr', '+comments', '+question', '+answer', '+authority', '+additional'];

const REPLY_SECTIONS = new Map<string, 'answer' | 'authority' | 'additional'>([
  [';; ANSWER SECTION:', 'answer'],
  [';; AUTHORITY SECTION:', 'authority'],
  [';; ADDITIONAL SECTION:', 'additional'],
]);
/** dig gives up on some such messages, and prints others without the records that it cannot read. */
const MALFORMED = /^;; (?:Got bad packet|Warning: Message parser reports malformed|ERROR: short)/m;
const TSIG_LINE = /^\S+\s+\d+\s+ANY\s+TSIG\s/;
const SOA_LINE = /^(\S+)\s+\d+\s+IN\s+SOA\s+\S+\s+\S+\s+(\d+)/;

function questionKey({ name, type }: Question): string {
  return `${name} ${typeForDig(type)}`;
}

/** By its number, since an older dig would ask for A in place of a type that it does not know. */
function typeForDig(type: string): string {
  const code = typeNamed(type)?.code;
  return code === undefined ? type : `TYPE${code}`;
}

/** By `questionKey`. A question that got no reply is left out, as is the last if dig was cut short. */
function repliesIn(output: string, isCutShort: boolean): Map<string, Reply> {
  const exchanges = output.split(/^;; Sending:\n/m).slice(1, isCutShort ? -1 : undefined);
  const replies = new Map<string, Reply>();
  for (const exchange of exchanges) {
    const [, text, type] = /^;; QUESTION SECTION:\n;(\S+)\s+\w+\s+(\S+)/m.exec(exchange) ?? [];
    if (text === undefined || type === undefined) continue;
    const name = attempt(parseZoneFileName, text);
    const reply = replyIn(exchange);
    if (reply && !(name instanceof Invalid)) replies.set(questionKey({ name, type }), reply);
  }
  return replies;
}

function replyIn(exchange: string): Reply | undefined {
  const start = exchange.indexOf(';; Got answer:');
  const isMalformed = MALFORMED.test(exchange);
  if (start < 0 && !isMalformed) return undefined;
  const text = isMalformed ? '' : exchange.slice(start);
  const reply: Reply = {
    status: /status: (\w+)/.exec(text)?.[1] ?? '',
    isAuthoritative: /^;; flags:[a-z ]* aa\b/m.test(text),
    isKeyRefused: !isMalformed && /^;; (?:Couldn't verify signature|WARNING -- Some TSIG)/m.test(exchange),
    isMalformed,
    answer: [],
    authority: [],
    additional: [],
  };
  let lines: string[] | undefined;
  for (const line of text.split('\n')) {
    const section = REPLY_SECTIONS.get(line);
    if (section) lines = reply[section];
    else if (line !== '' && !line.startsWith(';') && !TSIG_LINE.test(line)) lines?.push(line);
  }
  return reply;
}

/** Undefined unless the server answers for this very domain, and from a zone of its own. */
export function servedSerial(
  { isAuthoritative, isKeyRefused, answer }: Reply,
  domain: Name,
): number | undefined {
  const [first] = answer;
  if (first === undefined || !isAuthoritative || isKeyRefused) return undefined;
  const [, owner, serial] = SOA_LINE.exec(first) ?? [];
  return owner !== undefined && attempt(parseZoneFileName, owner) === domain ? Number(serial) : undefined;
}

/** The lines of a whole zone. dig exits 0 even if the server refuses, or stops half way. */
export function transferredLines({ answer, isKeyRefused }: Reply): string[] | undefined {
  const isWhole = !isKeyRefused && answer.length > 1 && SOA_LINE.test(must(answer.at(-1), 'the last line'));
  return isWhole ? answer.slice(0, -1) : undefined;
}
