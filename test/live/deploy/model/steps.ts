// The steps of the model test, and a run of them that a seed decides.
import { createHash } from 'node:crypto';
import { appendFileSync, cpSync, existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { eventually } from '../../../support/daemon';
import { loseFolder, scratch } from '../../../support/scratch';
import { isSetOf, Oracle } from './oracle';
import { DOMAINS, newZone, OWNERS, textOf, valueOf } from './project';
import { startSite } from './site';

const LOADING_MS = 10_000;

class Run {
  history = [];
  draws = 0;
  values = 0;
  /** The project of the last deploy, if that ended well and the folder has been left alone since. */
  settled;
  /** A server cannot be expected to start from a folder that was tampered with. */
  isDamaged = false;
  backup;
  unfinished = [];
  /** Whether the folder was lost or restored, and has not had b.test deployed to it since. */
  mayLackPast = false;

  constructor(target, seed, site) {
    Object.assign(this, { target, seed, site, oracle: new Oracle(site.read()) });
    const zones = Object.fromEntries(DOMAINS.map((domain) => [domain, newZone()]));
    this.project = { zones, hasViews: false, serial: this.pick(['increment', 'date']) };
    zones['a.test'].isDynamic = target !== 'nsd';
    zones['b.test'].isDynamic = target !== 'nsd' && this.below(2) === 0;
  }

  below(limit) {
    return createHash('sha256').update(`${this.seed} ${this.draws++}`).digest().readUInt32BE() % limit;
  }

  pick(items) {
    return items[this.below(items.length)];
  }

  note(text) {
    this.history.push(text);
  }

  toggle(property, domain = this.pick(DOMAINS)) {
    const zone = this.project.zones[domain];
    zone[property] = !zone[property];
    this.note(`${domain} ${property}: ${zone[property]}`);
  }

  edit() {
    const [domain, owner] = [this.pick(DOMAINS), this.pick(Object.keys(OWNERS))];
    const { sets } = this.project.zones[domain];
    const [type, ttl] = [this.pick(OWNERS[owner]), this.pick([300, 3600])];
    const values = Array.from({ length: type === 'CNAME' ? 1 : 1 + this.below(2) }, () =>
      valueOf(type, ++this.values),
    );
    const change = sets[owner] ? this.pick(['remove', 'retime', 'replace']) : 'replace';
    if (change === 'remove') delete sets[owner];
    else
      sets[owner] =
        change === 'retime' ? { ...sets[owner], ttl: sets[owner].ttl + 60 } : { type, ttl, values };
    this.note(`edit ${owner}.${domain}: ${JSON.stringify(sets[owner]) ?? 'removed'}`);
  }

  moveViews() {
    this.project.hasViews = !this.project.hasViews;
    this.note(`views: ${this.project.hasViews}`);
  }

  update() {
    const keys = [...this.oracle.served.keys()].filter((key) => this.oracle.served.get(key));
    const dynamic = keys.filter((key) => (this.settled ?? this.project).zones[key.split(' ')[1]].isDynamic);
    if (dynamic.length === 0) return;
    const key = this.pick(dynamic);
    const [view, domain] = key.split(' ');
    const { records } = this.oracle.served.get(key);
    const owner = this.pick(['_acme', 'p1.pool', 'p2.pool', 'lease.pool', `lease${this.values}.pool`]);
    const type = owner === '_acme' ? 'TXT' : this.pick(['A', 'A', 'TXT']);
    const record = { name: `${owner}.${domain}`, type, value: valueOf(type, ++this.values) };
    // A server acknowledges a record beside an alias, and ignores it.
    if (records.some(isSetOf({ ...record, type: 'CNAME' }))) return;
    const removed = this.below(2) ? records.filter(isSetOf(record)) : [];
    const added = removed.length > 0 && this.below(2) ? [] : [record];
    const lines = [
      ...removed.map(({ name, value }) => `del ${name} ${type} ${value}`),
      ...added.map(({ name, value }) => `add ${name} 60 ${type} ${value}`),
    ];
    const isAcknowledged = this.site.update(view, domain, lines);
    this.note(`update ${view}: ${lines.join('; ')}: ${isAcknowledged ? 'acknowledged' : 'not taken'}`);
    if (this.settled && !isAcknowledged) throw new Error('a deployed zone does not take an update');
    return { key, added, removed, isAcknowledged };
  }

  async othersUpdate() {
    const update = this.update();
    if (!update) return;
    // An inline signer serves an update a moment after it has acknowledged it.
    const served = await eventually(() => {
      const served = this.site.read();
      const has = ({ value }) => served.get(update.key)?.records.some((record) => record.value === value);
      if (this.settled && (!update.added.every(has) || update.removed.some(has)))
        throw new Error('the update is not served');
      return this.settled ? served : this.site.readAtRest();
    }, LOADING_MS);
    this.oracle.updated(served, update);
    this.oracle.see(served);
  }

  attempt(flags, killAt?) {
    const result = this.site.deploy(this.project, flags, killAt);
    const killing = killAt ? ` (to be killed at ${killAt})` : '';
    this.note(`${['deploy', ...flags].join(' ')}${killing}: ${result?.outcome ?? 'killed'}`);
    this.lastPlan = result?.plan ?? this.lastPlan;
    if (this.meetsOldJournal(result)) return result;
    if (result && result.status !== 0 && (result.outcome !== 'refused' || flags.includes('--allow')))
      throw new Error(`the deploy cannot be done: ${JSON.stringify({ ...result, plan: undefined })}`);
    return result;
  }

  /** docs/reference/updates.md has this: Knot's journal brings back an update that no plan could show. */
  meetsOldJournal(result) {
    const isStopped = result?.outcome === 'rolled-back' && /^b\.test came back with/.test(result.errors[0]);
    return isStopped && this.target === 'knot' && this.mayLackPast;
  }

  async deploy(killAt?, reseed?) {
    const { oracle, project, site } = this;
    const dynamic = DOMAINS.filter(
      (domain) => project.zones[domain].isListed && project.zones[domain].isDynamic,
    );
    const reseeded = reseed ?? (this.below(12) === 0 && dynamic.length > 0 ? this.pick(dynamic) : undefined);
    const flags = reseeded ? ['--reseed', reseeded] : [];
    const first = this.attempt(killAt ? [...flags, '--dry-run'] : flags);
    let result = first;
    if (killAt || first.outcome === 'refused') {
      oracle.expectUnchanged(site.read());
      const allowances = first.refusals.flatMap(({ risk, domain }) => ['--allow', `${risk}=${domain}`]);
      result = this.attempt([...flags, ...allowances], killAt);
    }
    if (this.meetsOldJournal(result) && !reseed) {
      await eventually(() => oracle.expectUnchanged(site.read()), LOADING_MS);
      oracle.see(site.read());
      return this.deploy(undefined, 'b.test');
    }
    if (result && result.status !== 0) throw new Error(`the deploy fails even so: ${result.errors}`);
    const { plan } = result ?? first;
    const served = result ? site.read() : await site.readAtRest();
    oracle.release(project, plan, reseeded);
    // NSD hands over no zone, so the deploy that finishes a killed one rests on that one's plan.
    const shown = { domains: [...this.unfinished, ...plan.domains] };
    const unknown = first.refusals.flatMap(({ risk, domain }) => (risk === 'unknown-records' ? domain : []));
    oracle.expectPlanned(served, shown, unknown);
    this.unfinished = this.target === 'nsd' && !result ? shown.domains : [];
    if (result) oracle.expectProject(served, project, reseeded);
    oracle.see(served);
    this.settled = result && structuredClone(project);
    this.isDamaged &&= !result;
    this.mayLackPast &&= !(result && project.zones['b.test'].isListed);
    if (result && (!this.backup || this.below(4) === 0)) {
      this.backup = scratch();
      // named writes and renames files of its own at any time.
      await eventually(
        () => cpSync(site.out, this.backup, { recursive: true, preserveTimestamps: true }),
        LOADING_MS,
      );
      this.note('back up the folder');
    }
  }

  /** Ctrl-C leaves the old answers, or comes too late to stop the deploy. */
  async interrupt() {
    const { oracle, project, site } = this;
    if (!this.settled) return this.deploy();
    this.edit();
    const { plan } = this.attempt(['--force', '--dry-run']);
    const at = 1 + this.below(this.pick([14, 30, 60]));
    const result = site.deploy(project, ['--force'], at, 'SIGINT');
    this.note(`deploy --force (Ctrl-C at ${at}): ${result?.outcome ?? 'no report'}`);
    if (result?.outcome === 'rollback-failed') throw new Error(result.errors.join('\n'));
    const isDone = ['deployed', 'unchanged'].includes(result?.outcome);
    const served = await site.readAtRest();
    if (isDone) {
      oracle.release(project, plan);
      oracle.expectProject(served, project);
      this.settled = structuredClone(project);
    } else {
      await eventually(() => oracle.expectUnchanged(site.read()), LOADING_MS);
    }
    oracle.see(served);
  }

  async restart() {
    if (this.isDamaged) return this.deploy();
    // NSD's children outlive a kill. Knot does not end while an update waits for a killed deploy's transaction.
    const signals = { nsd: ['SIGTERM'], knot: this.settled ? undefined : ['SIGKILL'] }[this.target];
    const signal = this.pick(signals ?? ['SIGTERM', 'SIGKILL']);
    this.note(`restart after ${signal}`);
    await this.site.restart(signal);
    await eventually(async () => {
      const served = this.settled ? this.site.read() : await this.site.readAtRest();
      if (this.settled) this.oracle.expectUnchanged(served);
      this.oracle.see(served);
    }, LOADING_MS);
  }

  damage(text) {
    this.note(text);
    this.settled = undefined;
    this.isDamaged = true;
    this.mayLackPast = true;
    this.oracle.forget();
  }

  loseFolder() {
    this.damage('lose the folder');
    loseFolder(this.site.out);
  }

  restoreFolder() {
    const preserveTimestamps = this.below(2) === 0;
    this.damage(`restore the folder${preserveTimestamps ? ', with its times' : ''}`);
    loseFolder(this.site.out);
    cpSync(this.backup, this.site.out, { recursive: true, preserveTimestamps });
  }

  damageFile() {
    const { out } = this.site;
    const names = existsSync(out) ? readdirSync(out, { recursive: true }) : [];
    const name = this.pick(names.filter((name) => name.endsWith('.data')).sort());
    if (!name) return;
    const isLost = this.below(2) === 0;
    this.note(`${isLost ? 'lose' : 'edit'} ${name}`);
    this.settled = undefined;
    this.isDamaged = true;
    if (isLost) rmSync(join(out, name));
    else appendFileSync(join(out, name), 'by-hand 60 IN A 192.0.2.99\n');
  }

  /** Each step with its weight. */
  steps() {
    const { target } = this;
    const ifWritable = (weight) => (target === 'nsd' ? 0 : weight);
    return [
      [6, () => this.edit()],
      [7, () => this.deploy()],
      [3, () => (this.edit(), this.deploy(1 + this.below(this.pick([6, 14, 30]))))],
      [3, () => this.interrupt()],
      [4, () => this.restart()],
      [ifWritable(6), () => this.othersUpdate()],
      [ifWritable(2), () => this.toggle('isSigned')],
      [ifWritable(2), () => this.toggle('isDynamic')],
      [2, () => this.toggle('isListed', 'b.test')],
      [target === 'bind' ? 1 : 0, () => this.moveViews()],
      [1, () => this.loseFolder()],
      [1, () => this.restoreFolder()],
      [1, () => this.damageFile()],
    ].flatMap(([weight, step]) => Array(weight).fill(step));
  }
}

/** Takes `length` random steps, between a first deploy and a last one with a restart. */
export async function runModel(target, seed, length) {
  const site = await startSite(target, seed % 2 === 0);
  const run = new Run(target, seed, site);
  try {
    await run.deploy();
    for (let step = 0; step < length; step++) await run.pick(run.steps())();
    await run.deploy();
    await run.restart();
  } catch (error) {
    const report = [
      `${target}, NOZONE_SEED=${seed}: ${error.message}`,
      run.history.map((text, index) => `${index + 1}. ${text}`).join('\n'),
      textOf(run.project, target),
      `The last plan: ${JSON.stringify(run.lastPlan, (key, value) => (key === 'sources' ? undefined : value))}`,
      site
        .log()
        .split('\n')
        .filter((line) => !/xfr|transfer/i.test(line))
        .slice(-25)
        .join('\n'),
    ];
    throw new Error(report.join('\n\n'), { cause: error });
  } finally {
    await site.stop();
  }
}
