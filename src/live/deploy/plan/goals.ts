// What a deploy waits for, and what shows it. No exit status does: rndc succeeds for a zone that does not load.
import { isSerialAbove } from '../../../dns/serial';
import type { ZoneId } from '../../../dns/zone-id';
import type { LiveZone } from '../../../servers/common/driver';

export type Goal = {
  readonly zone: ZoneId;
  /** Whether a reload brings it about, and whether a new configuration may do so by itself. */
  readonly reload: 'at-once' | 'if-late' | 'never';
  readonly mustBeSigned?: boolean;
  /** In a rollback: the zone as it was before the deploy. To be still like that will do, once no load can be under way. */
  readonly original?: LiveZone | undefined;
} & (
  | { readonly state: 'gone' | 'served' }
  /** The file with this serial is loaded, and a signer has caught up with it. */
  | { readonly state: 'loaded'; readonly serial: number | undefined; readonly before: LiveZone | undefined }
  /** Updates may raise the serial further at once. */
  | { readonly state: 'reached'; readonly serial: number | undefined }
  | { readonly state: 'unmoved'; readonly before: LiveZone }
);

const LEAST_JUMP = 10;

export function servedGoal(zone: ZoneId): Goal {
  return { zone, reload: 'never', state: 'served' };
}

export function goneGoal(zone: ZoneId): Goal {
  return { zone, reload: 'never', state: 'gone' };
}

export function isMet(goal: Goal, live: LiveZone | undefined): boolean {
  if (!live) return goal.state === 'gone';
  if (goal.mustBeSigned && !live.isSigned) return false;
  switch (goal.state) {
    case 'gone':
      return false;
    case 'served':
      return true;
    case 'loaded':
      return hasLoaded(live, goal.serial, goal.before);
    case 'reached':
      return !isSerialAbove(goal.serial ?? live.served, live.served);
    case 'unmoved':
      return isUnmoved(live, goal.before);
  }
}

/** Where the loaded serial cannot be seen, the command's success and the records that are read back are the proof. */
function hasLoaded(
  { loaded, served, isSigned }: LiveZone,
  serial: number | undefined,
  before: LiveZone | undefined,
): boolean {
  if (loaded === undefined) return true;
  const signerMustMove = isSigned && before?.loaded !== undefined && before.loaded !== serial;
  return loaded === serial && (!signerMustMove || isSerialAbove(served, before.served));
}

export function isUnmoved({ loaded, served }: LiveZone, before: LiveZone): boolean {
  return loaded === undefined ? served === before.served : loaded === before.loaded;
}

export function isAsOriginal({ original, mustBeSigned }: Goal, live: LiveZone): boolean {
  return original !== undefined && isUnmoved(live, original) && (live.isSigned || !mustBeSigned);
}

/** Whether a signed zone's own serial shows that the file was loaded. A signer raises it one at a time, so a jump comes from the file. */
export function showsLoad(goal: Goal, served: number): boolean {
  if (goal.state !== 'loaded' || goal.original) return false;
  const { serial, before } = goal;
  return !before || (served === serial && isSerialAbove(served, before.served + LEAST_JUMP));
}
