// A machine in memory with a named that has no views and does not sign, and the phases of a deploy to it.
import { basename, dirname } from 'node:path';
import { EnvironmentError } from '../../../src/base/errors';
import { SourceFile } from '../../../src/base/file';
import type { FileInfo, InstallBatch, Machine, Program } from '../../../src/base/machine';
import { memorySource, NO_PROGRESS } from '../../../src/base/source';
import { rdataText } from '../../../src/dns/rdata';
import { typeNamed } from '../../../src/dns/types/table';
import { deployTogether } from '../../../src/live/fleet/primaries';
import { Deployment } from '../../../src/live/deploy/carry-out/deployment';
import { checkStaged } from '../../../src/live/deploy/carry-out/staging';
import { observe } from '../../../src/live/deploy/observe/observe';
import { digestOfPlan } from '../../../src/live/deploy/plan/digest';
import { planDeploy, type PlanRequest } from '../../../src/live/deploy/plan/plan';
import { refusalsOf } from '../../../src/live/deploy/plan/refusals';
import { openSite } from '../../../src/live/deploy/site';
import { wantedOf } from '../../../src/live/deploy/wanted';
import { compile } from '../../../src/pipeline/compile';
import { placeOutput } from '../../../src/pipeline/layout';
import { TARGETS } from '../../../src/servers/targets';
import { readZoneFile } from '../../../src/syntax/zone-file/reader';

export const NAMED_CONF = '/etc/named.conf';
export const OUT = '/srv/zones';

export class FakeMachine implements Machine {
  readonly userId = 0;
  readonly ownNames = ['here'];
  readonly temporaryFolder = '/tmp';
  readonly files = new Map<string, { bytes: Buffer; at: number }>();
  /** By domain: the lines that named serves. */
  readonly zones = new Map<string, string[]>();
  /** Each call, as `read`, `install` or the words of its first program. */
  readonly calls: string[] = [];
  host = 'here';
  version = '9.18.49';
  dumps = true;
  /** Sees each call first, and may throw. If it gives false for a program, that fails. */
  intercept: (call: string) => unknown = () => true;
  private time = Date.UTC(2030, 0);
  private configuredAt = this.time;

  constructor() {
    this.write(NAMED_CONF, 'options { directory "/srv"; };\n');
  }

  write(path: string, text: string | Buffer) {
    this.files.set(path, { bytes: Buffer.from(text), at: ++this.time });
  }

  text = (path: string) => this.files.get(path)?.bytes.toString();
  texts = () => Object.fromEntries(Array.from(this.files.keys(), (path) => [path, this.text(path)]));
  serial = (domain: string) => Number(this.zones.get(`${domain}.`)?.[0].split(' ')[6]);
  /** What it serves, less the SOA records. */
  answers = () => [...this.zones.values()].flatMap((lines) => lines.slice(1)).sort();
  now = () => this.time;
  withLock = <T>(_: readonly string[], work: () => Promise<T>) => work();

  async wait(milliseconds: number) {
    this.time += milliseconds;
  }

  async read(requests) {
    this.note('read');
    const folders = memorySource(Array.from(this.files, ([path, { bytes }]) => [path, bytes]));
    const found = new Map<string, FileInfo>();
    for (const { path, withBytes } of requests) {
      const [file, entries] = [this.files.get(path), folders.list(path)];
      const times = { modifiedAt: file?.at ?? 0, changedAt: file?.at ?? 0 };
      const info = { identity: path, uid: 0, gid: 0, mode: 0o644, ...times };
      if (file || entries) found.set(path, { ...info, entries, bytes: withBytes ? file?.bytes : undefined });
    }
    return found;
  }

  async install({ phases = [] }: InstallBatch) {
    this.note('install');
    for (const { path, text } of phases.flat()) {
      if (text === undefined) this.files.delete(path);
      else this.write(path, text);
    }
  }

  async run(programs: readonly Program[]) {
    const ok = this.note(programs[0].words.join(' ')) !== false;
    return programs.map((program) => {
      const stdout = ok ? this.outputOf(program) : 'failed';
      return { ok, status: ok ? 0 : 1, stdout, output: stdout };
    });
  }

  /** As `rndc reconfig` does; with `all`, as a restart does. */
  configure(all = false) {
    this.configuredAt = this.time += 1000;
    const declared = this.declared();
    for (const domain of this.zones.keys()) if (all || !declared.has(domain)) this.zones.delete(domain);
    for (const domain of declared.keys()) if (!this.zones.has(domain)) this.load(domain);
  }

  load(domain: string) {
    const file = new SourceFile('', this.text(this.declared().get(domain)) ?? '');
    const records = [...readZoneFile(file, { origin: domain, report() {} })];
    const lines = records.map(
      ({ owner, ttl, type, data }) => `${owner} ${ttl} IN ${type} ${rdataText(data)}`,
    );
    if (lines.length > 0) this.zones.set(domain, lines);
  }

  private note(call: string) {
    this.calls.push(call);
    return this.intercept(call);
  }

  private declared() {
    const expand = (path: string) =>
      (this.text(path) ?? '').replace(/include "(.*?)";/g, (_, included) => expand(included));
    const zones = expand(NAMED_CONF).matchAll(/zone "(.*?)"[^]*?file "(.*?)"/g);
    return new Map(Array.from(zones, ([, name, file]) => [`${name}.`, file]));
  }

  private outputOf({ words: [program, command, name], input = '' }: Program): string {
    if (program === 'dig') return input.trim().split('\n').map(this.replyTo).join('');
    if (command === 'reconfig') this.configure();
    if (command === 'reload') for (const domain of name ? [`${name}.`] : this.zones.keys()) this.load(domain);
    if (command === 'dumpdb' && this.dumps) {
      const zones = Array.from(this.zones, ([domain, lines]) => [
        `; Zone dump of '${domain.slice(0, -1)}/IN'`,
        ...lines,
      ]);
      this.write('/srv/named_dump.db', [...zones.flat(), '; Dump complete\n'].join('\n'));
    }
    if (command === 'zonestatus')
      return `files: db\nserial: ${this.serial(name)}\nreconfigurable via modzone: no\n`;
    if (command !== 'status') return '';
    const configured = new Date(this.configuredAt).toUTCString();
    return `version: BIND ${this.version}\nrunning on ${this.host}: Linux\nlast configured: ${configured}\n`;
  }

  /** It refuses transfers. */
  private replyTo = (question: string) => {
    const [, name, , type] = question.split(' ');
    const zone = [...this.zones].find(([domain]) => `.${name}`.endsWith(`.${domain}`))?.[1];
    const answer = zone?.filter(
      (line) => line.startsWith(`${name} `) && `TYPE${typeNamed(line.split(' ')[3]).code}` === type,
    );
    const head = zone && type !== 'AXFR' ? 'NOERROR\n;; flags: qr aa;' : 'REFUSED';
    return `;; Sending:\n;; QUESTION SECTION:\n;${name} IN ${type}\n;; Got answer:\nstatus: ${head}\n;; ANSWER SECTION:\n${answer?.join('\n') ?? ''}\n`;
  };

  remove(isLost: (name: string) => boolean) {
    for (const path of this.files.keys())
      if (dirname(path) === OUT && isLost(basename(path))) this.files.delete(path);
  }
}

export const FULL_DISK = new EnvironmentError('no space');

export async function prepare(
  machine: FakeMachine,
  project: string,
  request: Partial<PlanRequest> = {},
  command?: string[],
) {
  const compiled = compile(memorySource([['nozone.yaml', project]]), { configs: ['nozone.yaml'] }, TARGETS);
  const { layout, folders } = placeOutput({ out: OUT }, compiled, '/');
  const address = { host: '127.0.0.1', port: 53 };
  const where = { machine, folders, address, command, namedConf: NAMED_CONF, cwd: '/' };
  const site = await openSite({ ...where, target: layout.target, writesNamedConf: false });
  const wanted = wantedOf(compiled, layout, site);
  const seen = wanted && (await observe(site, wanted, NO_PROGRESS));
  const callsBefore = machine.calls.length;
  const defaults = { now: new Date(machine.now()), reseeded: new Set<string>(), commit: undefined };
  const plan = seen && planDeploy(seen, wanted, { ...defaults, ...request });
  if (!plan)
    throw new Error(
      compiled.collector
        .list()
        .map(({ message }) => message)
        .join('\n'),
    );
  if (machine.calls.length > callsBefore) throw new Error('planning has reached the machine');
  return {
    plan,
    digest: digestOfPlan(seen, plan),
    refusals: refusalsOf(seen, plan).map(({ kind, domain = '' }) => `${kind} ${domain}`.trim()),
    changes: plan.diff.zones.flatMap(({ domain, kind, rrsets }) =>
      kind === 'changed'
        ? rrsets.map((set) => `${domain} ${set.owner} ${set.type} ${set.kind}`)
        : `${domain} ${kind}`,
    ),
    check: () => checkStaged(site, plan),
    deployment: runnable(new Deployment(site, seen, plan, NO_PROGRESS)),
  };
}

/** `run` takes all the phases, and throws a failure that has changed nothing. */
function runnable(deployment: Deployment) {
  const run = async () => {
    const [result] = await deployTogether([deployment]);
    if (result.kind === 'untouched') throw result.cause;
    return result;
  };
  return Object.assign(deployment, { run });
}

/** It goes on past refusals. */
export async function deploy(machine: FakeMachine, project: string, request: Partial<PlanRequest> = {}) {
  const { check, deployment } = await prepare(machine, project, request);
  await check();
  return deployment.run();
}
