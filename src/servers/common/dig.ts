// How to ask a name server with dig, and what dig prints. Whoever has a machine runs it.
import { isIPv6 } from 'node:net';
import { inBatches } from '../../base/collections';
import { attempt, EnvironmentError, Invalid } from '../../base/errors';
import { must } from '../../base/invariant';
import type { Machine, Program, ProgramResult } from '../../base/machine';
import { DNS_PORT } from '../../dns/address';
import { parseZoneFileName, type Name } from '../../dns/name';
import type { ServerAddress } from '../../dns/server-address';
import { typeNamed } from '../../dns/types/table';

export type { ServerAddress };

export function describeServer({ host, port }: ServerAddress): string {
  if (port === DNS_PORT) return host;
  return isIPv6(host) ? `[${host}]:${port}` : `${host}:${port}`;
}

/** No reply at all. A server that refuses has replied. */
export class Unreachable extends EnvironmentError {}

const QUERY_OPTIONS = ['+norecurse', '+nocookie', '+nosearch', '+time=3', '+tries=2'];
const RESOLVER_OPTIONS = { validated: ' +recurse +time=10', unchecked: ' +recurse +time=10 +cdflag' };
/** One connection for all is quick, is never truncated, and escapes a server's rate limit. */
const TCP = ['+tcp', '+keepopen'];
const UDP = ['+notcp'];
/** dig goes on through a batch when the server has gone silent, and waits for each question. */
const BATCH_MILLISECONDS = 20_000;
const BATCH_SIZE = 20_000;
const NO_REPLY_STATUS = 9;

/** A reply for each question, in their order. Throws `Unreachable`. */
export async function askOn(
  machine: Machine,
  server: ServerAddress,
  questions: readonly Question[],
): Promise<Reply[]> {
  const rounds = digRounds(server, questions);
  let round = rounds.next();
  while (!round.done) round = rounds.next(await machine.run(round.value));
  return round.value;
}

/** Yields the programs to run, is given their results, and returns `T`. */
type Rounds<T> = Generator<Program[], T, ProgramResult[]>;

/** What `askOn` does, for any way of running dig. */
export function* digRounds(server: ServerAddress, questions: readonly Question[]): Rounds<Reply[]> {
  const replies = new Map<string, Reply>();
  let open = [...new Map(questions.map((question) => [questionKey(question), question])).values()];
  for (let [first] = open; first; [first] = open) {
    const { reply, transport } = yield* askAlone(server, first);
    replies.set(questionKey(first), reply);
    const batches = inBatches(open.slice(1), BATCH_SIZE).map((batch) => ({
      ...digFor(server, transport, batch),
      timeoutMs: BATCH_MILLISECONDS,
    }));
    for (const result of batches.length > 0 ? yield batches : [])
      for (const [key, found] of repliesOf(result)) replies.set(key, found);
    open = open.filter((question) => !replies.has(questionKey(question)));
  }
  return questions.flatMap((question) => replies.get(questionKey(question)) ?? []);
}

/** Finds out whether the server is there, and how it can be asked. */
function* askAlone(
  server: ServerAddress,
  question: Question,
): Rounds<{ reply: Reply; transport: readonly string[] }> {
  let said = '';
  for (const transport of question.type === 'AXFR' ? [['+tcp', '+tries=1']] : [TCP, UDP]) {
    const result = must((yield [digFor(server, transport, [question])])[0], 'the result of dig');
    const [reply] = repliesOf(result).values();
    if (reply) return { reply, transport };
    said += result.output;
  }
  const reason =
    /connection refused|timed out|unreachable|couldn't get address|end of file|connection reset/i.exec(said);
  throw new Unreachable(
    `there is no answer from ${server.host} port ${server.port}${reason ? `: ${reason[0].toLowerCase()}` : ''}`,
    `check the host and the port, and that the server takes queries from here; dig @${server.host} -p ${server.port} shows more`,
  );
}

/** `-r` keeps ~/.digrc from changing what is printed. */
function digFor(
  { host, port }: ServerAddress,
  transport: readonly string[],
  questions: readonly Question[],
): Program {
  const options = ['-r', `@${host}`, '-p', String(port), ...PRINT_OPTIONS, ...QUERY_OPTIONS, ...transport];
  const lines = questions.map(
    (one) =>
      `-q ${one.name} -t ${typeForDig(one.type)} -c ${one.class ?? 'IN'}${one.withSignatures ? ' +dnssec' : ''}${one.ofResolver ? RESOLVER_OPTIONS[one.ofResolver] : ''}\n`,
  );
  return { words: ['dig', ...options, '-f', '-'], input: lines.join('') };
}

/** Throws if dig is at fault, and not the server. */
function repliesOf({ status, stdout, output }: ProgramResult): Map<string, Reply> {
  const said = output.slice(stdout.length);
  // A host name without an address gets the same status as a wrong option.
  const isServersFault =
    status === undefined || status === NO_REPLY_STATUS || /couldn't get address/.test(said);
  if (!isServersFault && status !== 0) throw digFailure(`failed with status ${status}`, said);
  if (!isServersFault && !/^;/m.test(output))
    throw digFailure('printed neither an answer nor a reason', said);
  return repliesIn(stdout, status === undefined);
}

export function digFailure(what: string, stderr: string): EnvironmentError {
  const said = stderr.split('\n').find((line) => line.trim() !== '');
  return new EnvironmentError(
    `dig ${what}${said === undefined ? '' : `: ${said.trim()}`}`,
    'check that the first dig on PATH runs, and is that of BIND 9.18 or later',
  );
}

export interface Question {
  /** Absolute. */
  readonly name: Name;
  /** A record type, or AXFR. */
  readonly type: string;
  readonly class?: 'CH';
  readonly withSignatures?: boolean;
  /** Asks for recursion, and says whether the resolver is to validate. */
  readonly ofResolver?: keyof typeof RESOLVER_OPTIONS;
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
