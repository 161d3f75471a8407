// Has the server load what is on the disk, and waits until it serves that. No exit status proves it.
import type { Machine } from '../../../base/machine';
import type { Progress } from '../../../base/source';
import { zoneKey } from '../../../dns/zone-id';
import { stopIfInterrupted } from '../../../host/signals';
import { MOST_SINGLE_COMMANDS, CommandRefused, ServerFailure } from '../../../servers/common/control-program';
import type { LiveZone, LiveZones, ServerDriver } from '../../../servers/common/driver';
import { isAsOriginal, isMet, showsLoad, type Goal } from '../plan/goals';
import { listOfZones } from '../site';

export interface Activation {
  readonly machine: Machine;
  readonly server: ServerDriver;
  readonly progress: Progress;
  /** How long the server may go without meeting any goal, in milliseconds. */
  readonly timeoutMs: number;
  /** Called when the server has accepted a command, or may have. */
  readonly onAccepted?: () => void;
  /** A rollback goes on past commands that fail, and past Ctrl-C. */
  readonly isRollback?: boolean;
}

export const FIRST_PAUSE_MS = 20;
const LONGEST_PAUSE_MS = 500;
const FIRST_RESEND_MS = 1000;
const SETTLING_SHARE = 1 / 4;

/** Gives each zone as it was when it met its goal. */
export async function activate(
  goals: readonly Goal[],
  reconfigures: boolean,
  how: Activation,
): Promise<LiveZones> {
  const { machine, server, progress, timeoutMs, isRollback } = how;
  const commands = new CommandSender(how);
  progress(`Reloading ${server.name}`);
  await commands.send(
    reconfigures,
    goals.filter(({ reload }) => reload === 'at-once'),
  );

  const seen = new Map<string, LiveZone>();
  let open = goals;
  let [advancedAt, resendAfter, pause] = [machine.now(), FIRST_RESEND_MS, FIRST_PAUSE_MS];
  while (open.length > 0) {
    progress(`Waiting for ${server.name}`, goals.length - open.length, goals.length);
    if (!isRollback) await stopIfInterrupted();
    const waited = machine.now() - advancedAt;
    const liveZones = await look(how, open);
    for (const [key, live] of liveZones) seen.set(key, live);
    const unmet = open.filter((goal) => {
      const live = liveZones.get(zoneKey(goal.zone));
      if (!live || !goal.original) return !isMet(goal, live);
      // Where the loaded serial cannot be seen, the command's success was most of the proof.
      if (live.loaded === undefined && commands.hasFailedCommand) return !isAsOriginal(goal, live);
      return !(isMet(goal, live) || (waited > timeoutMs * SETTLING_SHARE && isAsOriginal(goal, live)));
    });
    if (unmet.length < open.length) {
      [advancedAt, resendAfter] = [machine.now(), FIRST_RESEND_MS];
    } else if (waited > timeoutMs) {
      throw commands.unreadConfiguration ?? timeoutFailure(how, open, liveZones);
    } else if (waited > resendAfter) {
      // named drops a reload that comes while the zone is still loading.
      await commands.send(
        reconfigures,
        open.filter(({ reload }) => reload !== 'never'),
      );
      resendAfter *= 2;
    }
    open = unmet;
    if (open.length > 0) await machine.wait(pause);
    pause = Math.min(pause * 2, LONGEST_PAUSE_MS);
  }
  if (commands.unreadConfiguration) throw commands.unreadConfiguration;
  return seen;
}

/** A journal that leads on from a lost file keeps its zone from loading, and nothing can be had from it. */
export async function loadPastOldJournals(goals: readonly Goal[], how: Activation): Promise<LiveZones> {
  const { server } = how;
  const zones = goals.map(({ zone }) => zone);
  try {
    await server.reload(zones);
  } catch (error) {
    await stopIfInterrupted();
    if (!(error instanceof ServerFailure)) throw error;
    const live = await server.liveZones(zones, false);
    const stuck = zones.filter((zone) => !live.has(zoneKey(zone)));
    await server.dropJournals?.(stuck);
    await server.reload(stuck);
  }
  return activate(goals, false, how);
}

/** Sends commands, and remembers the failures that a rollback goes on past. */
class CommandSender {
  hasFailedCommand = false;
  unreadConfiguration: ServerFailure | undefined;

  constructor(private readonly how: Activation) {}

  async send(reconfigures: boolean, reloaded: readonly Goal[]): Promise<void> {
    const { server } = this.how;
    if (reconfigures) this.unreadConfiguration = await this.failureOf(server.reconfigure());
    if (reloaded.length > 0) await this.failureOf(server.reload(reloaded.map(({ zone }) => zone)));
  }

  private async failureOf(command: Promise<void>): Promise<ServerFailure | undefined> {
    const { onAccepted, isRollback } = this.how;
    let mayBeAccepted = true;
    try {
      await command;
      return undefined;
    } catch (error) {
      // Ctrl-C ends the control program too, perhaps after the server has heard it.
      if (!isRollback) await stopIfInterrupted();
      mayBeAccepted = !(error instanceof CommandRefused);
      if (!isRollback || !(error instanceof ServerFailure)) throw error;
      this.hasFailedCommand = true;
      return error;
    } finally {
      if (mayBeAccepted) onAccepted?.();
    }
  }
}

/** Asking what is behind a signed zone takes a process, which many zones are spared where they can be. */
async function look({ server }: Activation, goals: readonly Goal[]): Promise<LiveZones> {
  const zones = goals.map(({ zone }) => zone);
  if (goals.length <= MOST_SINGLE_COMMANDS) return server.liveZones(zones, true);
  const liveZones = new Map(await server.liveZones(zones, false));
  const doubtful = goals
    .filter((goal) => {
      const live = liveZones.get(zoneKey(goal.zone));
      return live && live.loaded === undefined && !showsLoad(goal, live.served);
    })
    .map(({ zone }) => zone);
  for (const zone of doubtful) liveZones.delete(zoneKey(zone));
  return new Map([...liveZones, ...(await server.liveZones(doubtful, true))]);
}

function timeoutFailure(
  { server, timeoutMs }: Activation,
  open: readonly Goal[],
  liveZones: LiveZones,
): ServerFailure {
  const after = `after ${Math.round(timeoutMs / 1000)} s`;
  const unloaded = open.filter(({ state }) => state !== 'gone').map(({ zone }) => zone);
  if (!unloaded[0]) {
    return new ServerFailure(
      `${server.name} still serves ${listOfZones(open.map(({ zone }) => zone))} ${after}`,
      'check that --named-conf is the file that it reads, and --server its address',
    );
  }
  const first = liveZones.get(zoneKey(unloaded[0]));
  const state = first ? `is at serial ${first.served}` : 'is not served at all';
  const which = `${unloaded.length > 1 ? 'the first' : 'the zone'} ${state}`;
  return new ServerFailure(
    `${server.name} does not serve the files of ${listOfZones(unloaded)} ${after}: ${which}`,
    'its log tells why; it must be able to read the folder, and to write there for a signed zone, and --server must be its address',
  );
}
