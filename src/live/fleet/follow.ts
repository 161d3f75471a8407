// Waits until a secondary serves what the primaries do.
import type { Machine } from '../../base/machine';
import type { Progress } from '../../base/source';
import { isSerialAbove } from '../../dns/serial';
import { zoneKey, zoneName, type ZoneId } from '../../dns/zone-id';
import { stopIfInterrupted } from '../../host/signals';
import type { Zone } from '../../pipeline/model/zone';
import { MOST_SINGLE_COMMANDS } from '../../servers/common/control-program';
import type { LiveZone, LiveZones } from '../../servers/common/driver';
import { FIRST_PAUSE_MS } from '../deploy/carry-out/activate';
import { LEAST_TIMEOUT_MS } from '../deploy/carry-out/deployment';

/** named holds a NOTIFY back for 5 seconds after the last, and a catalog is read no more often. */
const PATIENCE_MS = 2 * LEAST_TIMEOUT_MS;
const LONGEST_PAUSE_MS = 5000;
/** A pause is this part of the time that has passed, so a long wait takes few more looks than a short one. */
const PAUSE_SHARE = 1 / 4;
const FIRST_REMINDER_MS = 1000;

export type Expectation = { readonly zone: ZoneId } & (
  | { readonly isGone: true }
  | {
      readonly isGone: false;
      /** Undefined if no primary has told. */
      readonly serial: number | undefined;
      /** Nothing but a deploy moves the serial, so a later one belongs to other records. */
      readonly isExact: boolean;
    }
);

export interface Follower {
  readonly name: string;
  readonly look: (zones: readonly ZoneId[]) => Promise<LiveZones>;
  /** Tells the secondary to fetch or drop these zones now. */
  readonly remind?: (unmet: readonly Expectation[]) => Promise<void>;
}

/** A secondary may follow any primary. */
export function expectationsOf(zones: readonly Zone[], ofPrimaries: readonly LiveZones[]): Expectation[] {
  return zones.map((zone) => {
    const copies = ofPrimaries.flatMap((all) => all.get(zoneKey(zone)) ?? []);
    const serial = lowest(copies.map(({ served }) => served));
    const isFixed = ({ served, loaded, isSigned }: LiveZone): boolean =>
      !isSigned && served === serial && loaded === serial;
    return { zone, isGone: false, serial, isExact: !zone.options.isDynamic && copies.every(isFixed) };
  });
}

/** For a server that only takes questions, which do not tell whose view they show. */
export function withoutViews(expectations: readonly Expectation[]): Expectation[] {
  const byDomain = new Map<string, Expectation>();
  for (const one of expectations) {
    const { domain, view } = one.zone;
    const other = byDomain.get(domain);
    if (one.isGone || view === undefined) byDomain.set(domain, one);
    else {
      const serials = [one.serial, other?.isGone === false ? other.serial : undefined];
      const serial = lowest(serials.filter((known) => known !== undefined));
      byDomain.set(domain, { zone: { domain }, isGone: false, serial, isExact: false });
    }
  }
  return [...byDomain.values()];
}

function lowest(serials: readonly number[]): number | undefined {
  return serials.reduce<number | undefined>(
    (low, one) => (low === undefined || isSerialAbove(low, one) ? one : low),
    undefined,
  );
}

/** Says what it still lacks, a line for each zone, once none has come for a while. */
export async function follow(
  { name, look, remind }: Follower,
  expectations: readonly Expectation[],
  clock: Pick<Machine, 'now' | 'wait'>,
  progress: Progress,
): Promise<string[]> {
  const startedAt = clock.now();
  let [open, advancedAt] = [expectations, startedAt];
  let remindAt = startedAt;
  while (open.length > 0) {
    progress(`Waiting for ${name}`, expectations.length - open.length, expectations.length);
    await stopIfInterrupted();
    const live = await look(open.map(({ zone }) => zone));
    const lack = (one: Expectation): string | undefined => shortfall(one, live.get(zoneKey(one.zone)));
    const unmet = open.filter(lack);
    if (unmet.length < open.length) advancedAt = clock.now();
    open = unmet;
    if (open.length === 0) break;
    const now = clock.now();
    if (now - advancedAt > PATIENCE_MS) return open.flatMap((one) => lack(one) ?? []);
    // A reminder takes a process for each zone, so many are first left to NOTIFY.
    if (now >= remindAt && (open.length <= MOST_SINGLE_COMMANDS || now - startedAt >= FIRST_REMINDER_MS)) {
      await remind?.(open);
      advancedAt += clock.now() - now;
      // Zones that come meanwhile are no reason to stop: named sends NOTIFY slowly, and refuses many transfers at once.
      remindAt = clock.now() + within(clock.now() - startedAt, FIRST_REMINDER_MS, PATIENCE_MS / 2);
    }
    await clock.wait(within((now - startedAt) * PAUSE_SHARE, FIRST_PAUSE_MS, LONGEST_PAUSE_MS));
  }
  return [];
}

function within(value: number, least: number, most: number): number {
  return Math.min(Math.max(value, least), most);
}

function shortfall(expected: Expectation, live: LiveZone | undefined): string | undefined {
  const name = zoneName(expected.zone);
  if (expected.isGone) return live && `${name} is still served`;
  if (!live) return `${name} is not served`;
  const { serial = live.served, isExact } = expected;
  const isMet = isExact ? live.served === serial : !isSerialAbove(serial, live.served);
  return isMet ? undefined : `${name} has the serial ${live.served}, and its primary ${serial}`;
}
