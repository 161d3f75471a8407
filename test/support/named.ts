import { join } from 'node:path';
import { parseRecords, type BindRecord } from './bind';
import { freePort, LOOPBACK, startDaemon, type Daemon } from './daemon';
import { outputOf } from './run';
import { scratch, writeFiles } from './scratch';

export interface Reply {
  /** Such as `NOERROR`, `NXDOMAIN` or `REFUSED`. */
  status: string | undefined;
  authoritative: boolean;
  answers: BindRecord[];
}

export interface FullReply extends Reply {
  /** The name servers of a referral, or the SOA of a negative answer. */
  authority: BindRecord[];
}

export type Question = readonly [name: string, type: string];

export interface Named extends Daemon {
  port: number;
  ask(name: string, type: string): Reply;
  /** Many questions in one run of dig. */
  askAll(questions: readonly Question[]): Promise<FullReply[]>;
}

/**
 * Recursion and validation are off, as each would make named contact other servers. The blackhole stops the rest:
 * 9.20 looks for the parent of a signed zone, and only the zone's own statement can turn that off.
 */
export const loopbackOptions = (folder: string, port: number) => `
  directory "${folder}";
  pid-file none;
  session-keyfile none;
  listen-on port ${port} { ${LOOPBACK}; };
  listen-on-v6 { none; };
  recursion no;
  dnssec-validation no;
  blackhole { !127.0.0.0/8; !::1; any; };`;

function askBatch(port: number, questions: readonly Question[]): FullReply[] {
  if (questions.length === 0) return [];
  // Each line names the server, so that none can fall back on the system's resolver.
  const server = `@${LOOPBACK} -p ${port} +norecurse`;
  const batch = questions.map(([name, type]) => `${server} -q ${name} -t ${type}\n`).join('');
  const layout = ['+noall', '+comments', '+answer', '+authority', '+nosplit'];
  const text = outputOf('dig', ['-r', ...layout, '-f', '-'], { input: batch });
  const replies = text.split(';; ->>HEADER<<-').slice(1).map(parseReply);
  if (replies.length !== questions.length) throw new Error(`some questions got no reply:\n${text}`);
  return replies;
}

function ask(port: number, name: string, type: string): Reply {
  const [{ status, authoritative, answers }] = askBatch(port, [[name, type]]);
  return { status, authoritative, answers };
}

function parseReply(text: string): FullReply {
  const [answer = '', authority = ''] = `;${text}`.split(';; AUTHORITY SECTION:');
  return {
    status: /status: (\w+)/.exec(text)?.[1],
    authoritative: /^;; flags:[^;]* aa\b/m.test(text),
    answers: parseRecords(answer),
    authority: parseRecords(authority),
  };
}

/** Puts questions to whichever server has this port. */
export function asking(port: number): Omit<Named, keyof Daemon> {
  return {
    port,
    ask: (name, type) => ask(port, name, type),
    askAll: async (questions) => askBatch(port, questions),
  };
}

/** Starts named from a whole named.conf, which must keep it to `port` on loopback. Waits until it has loaded its zones. */
export async function startNamedFrom(configuration: string, port: number): Promise<Named> {
  const daemon = await startDaemon('named', ['-g', '-n', '1', '-c', configuration], /^\S+ \S+ running$/m);
  return { ...daemon, ...asking(port) };
}

/** Starts a named that sends no NOTIFY, with these named.conf statements, and `more` in its options. */
export async function startNamed(statements: string, more = ''): Promise<Named> {
  const [port, folder] = [await freePort(), scratch()];
  const options = `options {${loopbackOptions(folder, port)}\n  notify no;\n  ${more}\n};\ncontrols { };`;
  writeFiles(folder, { 'named.conf': `${options}\n${statements}\n` });
  return startNamedFrom(join(folder, 'named.conf'), port);
}
