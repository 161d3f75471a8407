// Finds the servers whose copy of a zone is older than another's, or than the rendered file.
import { append } from '../../base/collections';
import { isSerialAbove } from '../../dns/serial';
import { zoneKey } from '../../dns/zone-id';
import type { SideZone } from '../../inspect/diff/side';
import { matches, type ServedZone } from './compare-server';

export interface Copy {
  readonly serial: number;
  /** A server or a file, as the user knows it. */
  readonly holder: string;
}

export interface Lag extends Copy {
  /** The server has other records under a serial that is not below this copy's, so it will fetch nothing. */
  readonly isStuck: boolean;
}

/** For each finding that lags, the copy that it should have. `findings` are by the name of their server. */
export function lagsAmong(
  findings: ReadonlyMap<string, readonly ServedZone[]>,
  renderedCopy: (zone: SideZone) => Copy | undefined,
): Map<ServedZone, Lag> {
  const byZone = new Map<string, (Copy & { readonly finding: ServedZone })[]>();
  for (const [holder, served] of findings)
    for (const finding of served)
      append(byZone, zoneKey(finding.zone), { finding, holder, serial: finding.serial });

  const lags = new Map<ServedZone, Lag>();
  for (const copies of byZone.values()) {
    // A server that has the project's records does not lag behind one that has others.
    const right = newest(copies.filter(({ finding }) => matches(finding)));
    const rendered = copies[0] && renderedCopy(copies[0].finding.zone);
    const wanted = newest([right ?? newest(copies), rendered].filter((copy) => copy !== undefined));
    for (const { finding, serial } of copies) {
      if (right && finding.differences.length > 0 && !isSerialAbove(right.serial, serial))
        lags.set(finding, { serial: right.serial, holder: right.holder, isStuck: true });
      else if (wanted && isSerialAbove(wanted.serial, serial))
        lags.set(finding, { serial: wanted.serial, holder: wanted.holder, isStuck: false });
    }
  }
  return lags;
}

function newest(copies: readonly Copy[]): Copy | undefined {
  return copies.reduce(
    (best, copy) => (best && !isSerialAbove(copy.serial, best.serial) ? best : copy),
    copies[0],
  );
}
