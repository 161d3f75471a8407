// Has the server load what is on the disk, and waits until it serves that. No exit status proves it.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Progress } from '../../base/source';
import { isSerialAbove } from '../../dns/serial';
import { stopIfInterrupted } from '../../host/signals';
import { zoneKey, type ZoneId } from '../../inspect/diff/side';
import { MOST_SINGLY } from './control';
import { namesOf, Refusal, Setback, type Holding, type Holdings, type NameServer } from './name-server';

export interface Goal {
  readonly zone: ZoneId;
  /** Whether a reload brings it about, and whether a new configuration may do so by itself. */
  readonly reload: 'at-once' | 'if-late' | 'never';
  readonly isMet: (holding: Holding) => boolean;
  /** The zone is not to be served at all. */
  readonly mustGo?: boolean;
  /** Whether a signed zone's served serial shows by itself that the file was loaded. */
  readonly isEvident?: (served: number) => boolean;
  /** What will do, once there has been time enough for a load that was under way. */
  readonly willDo?: (holding: Holding) => boolean;
}

export interface Activation {
  readonly server: NameServer;
  readonly progress: Progress;
  /** How long the server may go without meeting any goal, in milliseconds. */
  readonly patience: number;
  /** Hears of a command that the server took, or may have. */
  readonly onObeyed?: () => void;
  /** A rollback goes on past commands that fail, and past Ctrl-C. */
  readonly isDogged?: boolean;
}

const FIRST_PAUSE_MS = 20;
const LONGEST_PAUSE_MS = 500;
const FIRST_RESEND_MS = 1000;
const LEAST_LEAP = 10;
const SETTLING_SHARE = 1 / 4;

export function isServed(zone: ZoneId): Goal {
  return { zone, reload: 'never', isMet: () => true };
}

export function isGone(zone: ZoneId): Goal {
  return { zone, reload: 'never', isMet: () => false, mustGo: true };
}

/** The file with this serial is loaded, and a signer has caught up with it. */
export function loads(serial: number | undefined, before: Holding | undefined): Goal['isMet'] {
  const passed = before?.loaded === undefined || before.loaded === serial ? undefined : before.served;
  return ({ loaded, served, isSigned }) =>
    loaded === undefined ||
    (loaded === serial && (!isSigned || passed === undefined || isSerialAbove(served, passed)));
}

/** A signer raises a serial one at a time, so a leap to that of the file comes from the file. */
export function leapsTo(
  serial: number | undefined,
  before: Holding | undefined,
): (served: number) => boolean {
  if (!before) return () => true;
  const isLeap = serial !== undefined && isSerialAbove(serial, before.served + LEAST_LEAP);
  return (served) => isLeap && served === serial;
}

/** Gives each zone as it was when it met its goal. */
export async function activate(
  goals: readonly Goal[],
  reconfigures: boolean,
  how: Activation,
): Promise<Holdings> {
  const { server, progress, patience, isDogged } = how;
  const orders = new Orders(how);
  progress(`Reloading ${server.name}`);
  await orders.send(
    reconfigures,
    goals.filter(({ reload }) => reload === 'at-once'),
  );

  const seen = new Map<string, Holding>();
  let open = goals;
  let [advancedAt, resendAfter, pause] = [Date.now(), FIRST_RESEND_MS, FIRST_PAUSE_MS];
  while (open.length > 0) {
    progress(`Waiting for ${server.name}`, goals.length - open.length, goals.length);
    if (!isDogged) await stopIfInterrupted();
    const waited = Date.now() - advancedAt;
    const holdings = await look(how, open);
    for (const [key, holding] of holdings) seen.set(key, holding);
    const unmet = open.filter(({ zone, isMet, mustGo, willDo }) => {
      const holding = holdings.get(zoneKey(zone));
      if (!holding) return !mustGo;
      // Where the loaded serial cannot be seen, the command's success was most of the proof.
      if (holding.loaded === undefined && orders.isRebuffed && willDo) return !willDo(holding);
      return !(isMet(holding) || (waited > patience * SETTLING_SHARE && willDo?.(holding)));
    });
    if (unmet.length < open.length) {
      [advancedAt, resendAfter] = [Date.now(), FIRST_RESEND_MS];
    } else if (waited > patience) {
      throw orders.unreadConfiguration ?? timeout(how, open, holdings);
    } else if (waited > resendAfter) {
      // named drops a reload that comes while the zone is still loading.
      await orders.send(
        reconfigures,
        open.filter(({ reload }) => reload !== 'never'),
      );
      resendAfter *= 2;
    }
    open = unmet;
    if (open.length > 0) await sleep(pause);
    pause = Math.min(pause * 2, LONGEST_PAUSE_MS);
  }
  if (orders.unreadConfiguration) throw orders.unreadConfiguration;
  return seen;
}

/** Sends commands, and remembers the failures that a rollback goes on past. */
class Orders {
  isRebuffed = false;
  unreadConfiguration: Setback | undefined;

  constructor(private readonly how: Activation) {}

  async send(reconfigures: boolean, reloaded: readonly Goal[]): Promise<void> {
    const { server } = this.how;
    if (reconfigures) this.unreadConfiguration = await this.failureOf(server.reconfigure());
    if (reloaded.length > 0) await this.failureOf(server.reload(reloaded.map(({ zone }) => zone)));
  }

  private async failureOf(command: Promise<void>): Promise<Setback | undefined> {
    const { onObeyed, isDogged } = this.how;
    let mayBeObeyed = true;
    try {
      await command;
      return undefined;
    } catch (error) {
      // Ctrl-C ends the control program too, perhaps after the server has heard it.
      if (!isDogged) await stopIfInterrupted();
      mayBeObeyed = !(error instanceof Refusal);
      if (!isDogged || !(error instanceof Setback)) throw error;
      this.isRebuffed = true;
      return error;
    } finally {
      if (mayBeObeyed) onObeyed?.();
    }
  }
}

/** Asking what is behind a signed zone takes a process, which many zones are spared where they can be. */
async function look({ server, progress }: Activation, goals: readonly Goal[]): Promise<Holdings> {
  const zones = goals.map(({ zone }) => zone);
  if (goals.length <= MOST_SINGLY) return server.holdings(zones, true);
  const holdings = new Map(await server.holdings(zones, false, progress));
  const doubtful = goals
    .filter(({ zone, isEvident }) => {
      const holding = holdings.get(zoneKey(zone));
      return holding && holding.loaded === undefined && !isEvident?.(holding.served);
    })
    .map(({ zone }) => zone);
  for (const zone of doubtful) holdings.delete(zoneKey(zone));
  return new Map([...holdings, ...(await server.holdings(doubtful, true, progress))]);
}

function timeout({ server, patience }: Activation, open: readonly Goal[], holdings: Holdings): Setback {
  const after = `after ${Math.round(patience / 1000)} s`;
  const unloaded = open.filter(({ mustGo }) => !mustGo).map(({ zone }) => zone);
  if (!unloaded[0]) {
    return new Setback(
      `${server.name} still serves ${namesOf(open.map(({ zone }) => zone))} ${after}`,
      'check that --named-conf is the file that it reads, and --server its address',
    );
  }
  const first = holdings.get(zoneKey(unloaded[0]));
  const state = first ? `is at serial ${first.served}` : 'is not served at all';
  const which = `${unloaded.length > 1 ? 'the first' : 'the zone'} ${state}`;
  return new Setback(
    `${server.name} does not serve the files of ${namesOf(unloaded)} ${after}: ${which}`,
    'its log tells why; it must be able to read the folder, and to write there for a signed zone, and --server must be its address',
  );
}
