// What was last deployed to each dynamic zone. It tells the project's old records from those of other writers.
import type { FileChange } from '../../../base/machine';
import type { Name } from '../../../dns/name';
import type { DnsRecord } from '../../../dns/rrset';
import { isSerialAbove } from '../../../dns/serial';
import type { SharedZone } from '../../../inspect/diff/other-writers';
import { dataFilePath } from '../../../pipeline/model/file-names';
import type { Zone } from '../../../pipeline/model/zone';
import type { Observation, ObservedZone } from '../observe/observation';
import { recordsIn, zoneFileOf } from './old-data';

type States = SharedZone['deployed'];

/** Each state starts with this line. */
const HEADING = '; What nozone deployed to this zone. The server does not read this file.\n';

export function recordPathOf({ path }: { readonly path: string }): string {
  return `${path}.deployed`;
}

/** Whether the server, as it runs, may hold updates to the zone. */
export function takesUpdates({ ledger }: Observation, zone: ObservedZone): boolean {
  return (
    zone.live?.isDynamic === true ||
    zone.declared?.isDynamic === true ||
    ledger.dynamic.has(dataFilePath(zone))
  );
}

/** Whether the zone is served with updates, and is to be static. Its file can be replaced only once the server knows. */
export function becomesStatic(seen: Observation, own: Zone, zone: ObservedZone): boolean {
  return !own.options.isDynamic && zone.live !== undefined && takesUpdates(seen, zone);
}

/** A zone that is static has had no other writer. */
export function deployedStates(seen: Observation, zone: ObservedZone): States {
  const { domain, declared, live, served, inFolder } = zone;
  if (declared && !takesUpdates(seen, zone)) {
    // A folder that was restored may be from before the zone took updates.
    const known = seen.ledger.serials.get(dataFilePath(zone));
    const isAhead = live !== undefined && known !== undefined && isSerialAbove(live.served, known);
    const inFile = inFolder?.records ?? [];
    return [isAhead && inFile.length > 0 ? inFile : (served?.records ?? inFile)];
  }
  return statesInRecord(domain, seen.files.read(recordPathOf(zone)));
}

/** A record that is missing or damaged has none. */
export function statesInRecord(domain: Name, bytes: Uint8Array | undefined): States {
  const faulty = new Set<string>();
  const texts = new TextDecoder().decode(bytes).split(HEADING).slice(1);
  const states = texts.map((text) => recordsIn(text, domain, () => faulty.add(text)));
  return faulty.size > 0 ? [] : states;
}

export function recordOf(
  zone: ObservedZone,
  states: readonly (readonly DnsRecord[])[],
): FileChange & { text: string } {
  const texts = new Set(states.map((records) => HEADING + zoneFileOf(zone.domain, records, 0)));
  return { path: recordPathOf(zone), text: [...texts].join('') };
}
