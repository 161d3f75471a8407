// All that a server has of the project's zones, read on its own machine: every view, and no transfer needed.
import { decode, SourceFile } from '../../base/file';
import { inZone } from '../../dns/rrset';
import { zoneKey, type ZoneId } from '../../dns/zone-id';
import { serialAmong } from '../../inspect/diff/side';
import type { Zone } from '../../pipeline/model/zone';
import type { LiveZones } from '../../servers/common/driver';
import { readZoneFile } from '../../syntax/zone-file/reader';
import { dataPathIn, type DeploySite } from '../deploy/site';
import { copyIn, type ZoneCopy } from '../verify/compare-server';
import type { Reading } from '../verify/verifier';
import { isPrimary, type Member } from './members';

const PAUSE_MS = 100;
const MOST_LOOKS = 20;

/** Undefined if it serves a zone that cannot be had whole. */
export async function readingOf(
  member: Member,
  site: DeploySite,
  zones: readonly Zone[],
): Promise<Reading | undefined> {
  const live = await site.server.liveZones(zones, false);
  // Knot answers no question about a catalog.
  const asked = zones.filter((zone) => zone.isCatalog || live.has(zoneKey(zone)));
  const contents = await site.server.readZones(asked);
  const copies = new Map<string, ZoneCopy>();
  for (const zone of asked) {
    const lines = contents.get(zoneKey(zone));
    if (lines) copies.set(zoneKey(zone), copyIn(lines, zone.domain));
  }
  const withheld = (): Zone[] =>
    zones.filter((zone) => live.has(zoneKey(zone)) && !copies.has(zoneKey(zone)));
  // A primary's file may have been edited under its old serial, but a secondary's is the server's own.
  if (withheld().length > 0 && !isPrimary(member) && site.server.writeCopies) {
    await site.server.writeCopies();
    for (let look = 0; look < MOST_LOOKS && withheld().length > 0; look++) {
      await site.machine.wait(PAUSE_MS);
      for (const [key, copy] of await copiesOf(member, site, withheld(), live)) copies.set(key, copy);
    }
  }
  if (withheld().length > 0) return undefined;
  const declared = [...site.server.declaredZones(site.configuration).values()];
  return { copies, declared: declared.filter(({ isReferral }) => !isReferral) };
}

/** Those whose file has the serial that is served. */
async function copiesOf(
  member: Member,
  { machine }: DeploySite,
  zones: readonly ZoneId[],
  live: LiveZones,
): Promise<[string, ZoneCopy][]> {
  const pathOf = (zone: ZoneId): string => dataPathIn(member.site.folders, zone);
  const files = await machine.read(zones.map((zone) => ({ path: pathOf(zone), withBytes: true })));
  return zones.flatMap((zone) => {
    const bytes = files.get(pathOf(zone))?.bytes;
    if (!bytes) return [];
    const faults: unknown[] = [];
    const text = decode(bytes);
    const read = readZoneFile(new SourceFile('', text), {
      origin: zone.domain,
      report: (fault) => faults.push(fault),
    });
    const records = Array.from(read, (record) => inZone(record, zone.domain));
    const isServed =
      faults.length === 0 && records.length > 0 && serialAmong(records) === live.get(zoneKey(zone))?.served;
    return isServed ? [[zoneKey(zone), { records, lines: [text] }]] : [];
  });
}
