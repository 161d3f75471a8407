// One ssh process, with a shell at its far end that answers requests in turn.
// The shell reads a request whole before it runs any of it, and then runs it to its end. So a connection that is lost
// leaves a request either done or not begun.
import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { basename } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { getSystemErrorMap } from 'node:util';
import { complaintWithoutSecrets } from '../../base/diagnostics/secrets';
import { quote } from '../../base/diagnostics/wording';
import { EnvironmentError } from '../../base/errors';
import { failure } from '../failure';
import { PRELUDE, sequence } from './shell';

export interface SshOptions {
  /** As ssh takes it. Undefined for this machine, which is of use with `sudo`. */
  readonly destination: string | undefined;
  /** The program and its options, in place of `ssh`. */
  readonly command?: readonly string[] | undefined;
  readonly sudo?: boolean | undefined;
  /** The far side gives up its locks after this long a silence. */
  readonly patienceSeconds?: number;
}

/** The server was not reached, or is not any more. */
export class NoConnection extends EnvironmentError {}

const PATIENCE_SECONDS = 120;
const SLOWEST_BYTES_A_SECOND = 10_000;
const GREETING_MS = 60_000;
const FAREWELL_MS = 2000;
const LAST_WORDS_MS = 200;
const MOST_COMPLAINT_LINES = 3;
/** A ProxyCommand hands the host and the user to a shell. */
const DESTINATION = /^(?!.*[@/]-)[\w[][\w.@:%+/[\]-]*$/;
const HINTS: readonly (readonly [RegExp, string])[] = [
  [/host key/i, 'check the fingerprint of its host key, and connect once with ssh to record it'],
  [/sudo/, 'let this user run sh through sudo without a password, or log in as root'],
  [/^it(?:s sh)? has no|stat: /m, 'it needs a shell such as dash or bash, and the GNU coreutils'],
  [/exec: /, "install OpenSSH's client, or name another with --ssh 'COMMAND'"],
];

/** ssh takes the first value of an option, so ours stand before the user's, and the defaults after them. */
function commandLine({ destination, command = ['ssh'], sudo }: SshOptions, mayPrompt: boolean): string[] {
  const shell = [...(sudo ? ['sudo', '-n'] : []), 'sh'];
  if (destination === undefined) return shell;
  if (!DESTINATION.test(destination))
    throw new EnvironmentError(`${quote(destination)} is no destination for ssh`, 'write HOST or USER@HOST');
  const options = (...settings: string[]): string[] => settings.flatMap((setting) => ['-o', setting]);
  const start = command.findIndex((part) => basename(part) === 'ssh') + 1 || command.length;
  return [
    ...command.slice(0, start),
    ...options('StrictHostKeyChecking=yes', 'NoHostAuthenticationForLocalhost=no'),
    ...options('RemoteCommand=none', 'ClearAllForwardings=yes', 'ControlMaster=no'),
    ...(mayPrompt ? [] : options('BatchMode=yes')),
    ...command.slice(start),
    ...options('ConnectTimeout=10', 'ServerAliveInterval=10'),
    ...['-T', '--', destination, ...shell],
  ];
}

interface Waiting {
  readonly resolve: (piece: Buffer) => void;
  readonly reject: (error: Error) => void;
}

export class Connection {
  /** It parts the pieces of an answer. `$nz_home/$nz_mark` is a file that holds it. */
  readonly mark = `mark-${randomUUID()}`;
  private readonly end = Buffer.from(`end-${randomUUID()}`);
  private readonly child: ChildProcessWithoutNullStreams;
  private readonly patience: number;
  private readonly ended: Promise<void>;
  private readonly waiting: Waiting[] = [];
  private chunks: Buffer[] = [];
  /** The last bytes that came, which may be the start of `end`. */
  private tail = Buffer.alloc(0);
  private complaints = '';
  private hasAnswered = false;
  private loss: NoConnection | undefined;

  static async open(options: SshOptions): Promise<Connection> {
    const mayPrompt = process.stdin.isTTY && process.stderr.isTTY;
    const connection = new Connection(options, mayPrompt);
    const timer = setTimeout(() => mayPrompt || connection.child.kill(), GREETING_MS);
    // What a login script prints comes before the first end.
    await connection.nextPiece().finally(() => {
      clearTimeout(timer);
    });
    connection.hasAnswered = true;
    connection.complaints = '';
    return connection;
  }

  private constructor(
    private readonly options: SshOptions,
    mayPrompt: boolean,
  ) {
    this.patience = options.patienceSeconds ?? PATIENCE_SECONDS;
    // Ctrl-C must not end ssh, since a rollback needs it. It ends when its input does.
    const launch = ['-c', `trap '' INT HUP; exec "$@"`, 'sh', ...commandLine(options, mayPrompt)];
    // A jump host is not told of BatchMode, so it must find neither a terminal nor a window to ask in.
    const env = mayPrompt ? process.env : { ...process.env, SSH_ASKPASS_REQUIRE: 'never' };
    const child = (this.child = spawn('/bin/sh', launch, { env, detached: !mayPrompt }));
    child.stdin.on('error', () => undefined);
    child.stdout.on('data', (chunk: Buffer) => {
      this.receive(chunk);
    });
    child.stderr.on('data', (chunk: Buffer) => (this.complaints += chunk.toString()));
    const heartbeat = setInterval(
      () => child.stdin.write('nz_expect "$nz_patience"\n'),
      (this.patience * 1000) / 6,
    ).unref();
    this.ended = new Promise<unknown>((resolve) => {
      child.on('error', resolve).on('close', resolve);
      // A proxy of ssh may keep the pipes open.
      child.on('exit', () => setTimeout(resolve, LAST_WORDS_MS).unref());
    }).then(() => {
      clearInterval(heartbeat);
      this.lose();
    });
    const settings = `nz_mark=${this.mark} nz_end=${this.end.toString()} nz_patience=${this.patience}`;
    child.stdin.write(`{\n${settings}${PRELUDE}printf %s "$nz_end"\n}\n`);
  }

  /** One round trip. Gives what the commands printed, cut at each mark. Throws if they end in failure. */
  async ask(commands: readonly string[]): Promise<Buffer[]> {
    const request = `nz_request() ${sequence(commands)}; nz_answer\n`;
    const seconds = this.patience + Math.floor(request.length / SLOWEST_BYTES_A_SECOND);
    this.child.stdin.write(`nz_expect ${seconds}\n${request}`);
    const [output, outcome] = await Promise.all([this.nextPiece(), this.nextPiece()]);
    if (outcome.toString().startsWith('0 ')) return split(output, this.mark);
    const [complaint = '', action = 'run a command on the server', ...more] = outcome
      .toString()
      .replace(/^\d+ /, '')
      .split(this.mark);
    throw new RequestFailed(failureFrom(action, complaint), more);
  }

  async close(): Promise<void> {
    this.child.stdin.end();
    await Promise.race([this.ended, sleep(FAREWELL_MS, undefined, { ref: false })]);
    this.child.kill();
    await this.ended;
  }

  private nextPiece(): Promise<Buffer> {
    if (this.loss) return Promise.reject(this.loss);
    return new Promise((resolve, reject) => this.waiting.push({ resolve, reject }));
  }

  private receive(chunk: Buffer): void {
    let rest = Buffer.concat([this.tail, chunk]);
    for (let at = rest.indexOf(this.end); at >= 0; at = rest.indexOf(this.end)) {
      this.waiting.shift()?.resolve(Buffer.concat([...this.chunks, rest.subarray(0, at)]));
      this.chunks = [];
      rest = rest.subarray(at + this.end.length);
    }
    const cut = Math.max(0, rest.length - this.end.length);
    this.chunks.push(rest.subarray(0, cut));
    this.tail = rest.subarray(cut);
  }

  private lose(): void {
    const place = this.options.destination ?? 'this machine';
    const lines = this.complaints.split(/[\r\n]+/).filter((line) => line.trim() !== '');
    const said = lines.slice(-MOST_COMPLAINT_LINES).map(complaintWithoutSecrets).join(' ');
    const hint = HINTS.find(([sign]) => sign.test(this.complaints))?.[1];
    this.loss = this.hasAnswered
      ? new NoConnection(
          `the connection to ${place} was lost${said && `: ${said}`}`,
          'its files are whole, but may be the old or the new ones: run again',
        )
      : new NoConnection(
          `cannot connect to ${place}: ${said || 'it did not answer'}`,
          hint ?? `check that ssh ${place} gives a shell, and asks nothing`,
        );
    for (const { reject } of this.waiting.splice(0)) reject(this.loss);
    for (const stream of [this.child.stdin, this.child.stdout, this.child.stderr]) stream.destroy();
  }
}

export class RequestFailed extends EnvironmentError {
  /** `afterwards` has the pieces that were printed to standard error after the failure. */
  constructor(
    { message, hint }: EnvironmentError,
    readonly afterwards: readonly string[],
  ) {
    super(message, hint);
  }
}

/** Where the C library's words for an error are not Node's. */
const CODES_BY_REASON = new Map([
  ['file exists', 'EEXIST'],
  ['is a directory', 'EISDIR'],
  ['disk quota exceeded', 'EDQUOT'],
]);

/** A tool's complaint ends in the system's reason, so it gets the words and the hint of a local failure. */
export function failureFrom(action: string, complaint: string): EnvironmentError {
  const reason = complaint.trim().split(/: |\n/).at(-1)?.toLowerCase() ?? '';
  const code =
    CODES_BY_REASON.get(reason) ?? [...getSystemErrorMap().values()].find(([, text]) => text === reason)?.[0];
  const known = failure(action, Object.assign(new Error(reason), { code }));
  if (known instanceof EnvironmentError) return known;
  return new EnvironmentError(`cannot ${action}${reason && `: ${complaintWithoutSecrets(reason)}`}`);
}

function split(bytes: Buffer, mark: string): Buffer[] {
  const pieces: Buffer[] = [];
  let start = 0;
  for (let at = bytes.indexOf(mark); at >= 0; at = bytes.indexOf(mark, start)) {
    pieces.push(bytes.subarray(start, at));
    start = at + mark.length;
  }
  return [...pieces, bytes.subarray(start)];
}
