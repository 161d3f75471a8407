// Reads what dig prints for a batch of questions.
import { attempt, Invalid } from '../base/errors';
import { must } from '../base/invariant';
import { parseZoneFileName, type Name } from '../dns/name';
import { typeNamed } from '../dns/types/table';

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
  readonly answer: string[];
  readonly authority: string[];
  readonly additional: string[];
}

/** With +qr, each question stands before its reply, even if the reply does not repeat it. */
export const PRINT_OPTIONS = [
  '+noall',
  '+qr',
  '+comments',
  '+question',
  '+answer',
  '+authority',
  '+additional',
];

const REPLY_SECTIONS = new Map<string, 'answer' | 'authority' | 'additional'>([
  [';; ANSWER SECTION:', 'answer'],
  [';; AUTHORITY SECTION:', 'authority'],
  [';; ADDITIONAL SECTION:', 'additional'],
]);
const TSIG_LINE = /^\S+\s+\d+\s+ANY\s+TSIG\s/;
const SOA_LINE = /^(\S+)\s+\d+\s+IN\s+SOA\s+\S+\s+\S+\s+(\d+)/;

export function questionKey({ name, type }: Question): string {
  return `${name} ${typeForDig(type)}`;
}

/** By its number, since an older dig would ask for A in place of a type that it does not know. */
export function typeForDig(type: string): string {
  const code = typeNamed(type)?.code;
  return code === undefined ? type : `TYPE${code}`;
}

/** By `questionKey`. A question that got no reply is left out, as is the last if dig was cut short. */
export function repliesIn(output: string, isCutShort: boolean): Map<string, Reply> {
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
  if (start < 0) return undefined;
  const text = exchange.slice(start);
  const reply: Reply = {
    status: /status: (\w+)/.exec(text)?.[1] ?? '',
    isAuthoritative: /^;; flags:[a-z ]* aa\b/m.test(text),
    isKeyRefused: /^;; (?:Couldn't verify signature|WARNING -- Some TSIG)/m.test(exchange),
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
