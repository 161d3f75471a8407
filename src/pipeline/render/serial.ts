import type { Place } from '../../base/file';
import { withoutFinalDot } from '../../dns/name';
import { dateSerial, greatestSerial, isSerialAbove, nextSerial } from '../../dns/serial';
import type { Zone } from '../model/zone';
import type { SerialPolicy } from '../sections/soa';

export interface SerialOptions {
  readonly now: Date;
  /** The serial that the user asks for, for every new or changed zone. */
  readonly forced: number | undefined;
  /** Whether earlier output was looked for, so that its absence means something. */
  readonly expectsHistory: boolean;
}

/** The greatest serial that the zone is known to have had. */
export interface LastSerial {
  readonly serial: number;
  readonly at: Place;
}

const POLICIES: Record<SerialPolicy, (now: Date) => number> = {
  unixtime: (now) => Math.floor(now.getTime() / 1000) >>> 0,
  date: dateSerial,
  increment: () => 1,
};

export function mayKeepSerial({ serial: { after } }: Zone, serial: number): boolean {
  return after === undefined || isSerialAbove(serial, after);
}

/** The serial of a new or changed zone. If it is no increase, that has been reported. */
export function newSerial(zone: Zone, last: LastSerial | undefined, options: SerialOptions): number {
  const { policy, after, at } = zone.serial;
  const floors = [last, after === undefined ? undefined : { serial: after, at }].filter(
    (floor) => floor !== undefined,
  );
  const greatest = greatestSerial(floors.map(({ serial }) => serial));
  const proposed = POLICIES[policy](options.now);
  // `increment` has only a start: on the circle of serials, 1 counts as above 3000000000.
  const fits = policy !== 'increment' && floors.every(({ serial }) => isSerialAbove(proposed, serial));
  const serial = options.forced ?? (fits || greatest === undefined ? proposed : nextSerial(greatest));

  const floor = floors.find((other) => !isSerialAbove(serial, other.serial));
  if (floor) {
    zone.report({
      rule: 'serial-increase',
      at: floor.at,
      message: `the serial ${serial} is not above ${floor.serial}, so secondaries would ignore the change`,
      hint:
        options.forced === undefined
          ? 'remove serial.after: it lies half the circle of serials away from the previous one'
          : `ask for ${nextSerial(greatest ?? floor.serial)} or a little more, or let nozone choose`,
    });
  } else if (
    !last &&
    options.expectsHistory &&
    options.forced === undefined &&
    !(fits && policy === 'unixtime')
  ) {
    zone.report({
      rule: 'serial-history',
      at,
      message: `${withoutFinalDot(zone.domain)} has no previous file, and the clock alone does not keep its serial (${serial}) rising`,
      hint: 'on a first render this is expected; from now on keep the output folder, or name a copy of it with --previous',
    });
  }
  return serial;
}
