// The records of the zones for which nothing proves what the server has.
import { isSerialAbove } from '../../../dns/serial';
import { compareRRsets, rrsetKey, RRsets, type DnsRecord } from '../../../dns/rrset';
import { zoneKey } from '../../../dns/zone-id';
import { serialAmong } from '../../../inspect/diff/side';
import { askOn } from '../../../servers/common/dig';
import type { ZoneContents } from '../../../servers/common/driver';
import { recordsInReply, withoutSignerRecords, ZoneQueries } from '../../verify/queries';
import type { DeploySite } from '../site';
import type { Wanted } from '../wanted';
import type { ObservedZone, ServedRecords } from './observation';
import { recordsInOwnFiles } from './own-files';
import { wasDeployed, type Stored } from './stored';

type UnprovenZone = Omit<ObservedZone, 'served' | 'isLeftFrozen'>;

export function areSameRecords(these: readonly DnsRecord[], those: readonly DnsRecord[]): boolean {
  return compareRRsets(new RRsets(these), new RRsets(those)).length === 0;
}

/** By `zoneKey`. `atHand` are the zones that have been read already. */
export async function observeRecords(
  site: DeploySite,
  stored: Stored,
  wanted: Wanted,
  zones: readonly UnprovenZone[],
  atHand: ZoneContents,
): Promise<Map<string, ServedRecords>> {
  const contents = await site.server.readZones(zones.filter((zone) => !atHand.has(zoneKey(zone))));
  const found = new Map<string, ServedRecords>();
  for (const zone of zones) {
    const lines = atHand.get(zoneKey(zone)) ?? contents.get(zoneKey(zone));
    if (!lines) continue;
    const all = recordsInReply(lines, zone.domain);
    const hasSigner =
      zone.declared?.movesSerial === true || all.some(({ type }) => type === 'RRSIG' || type === 'TYPE65534');
    const records = withoutSignerRecords(all, expectedIn(zone, wanted), hasSigner);
    found.set(zoneKey(zone), { all, records, isComplete: true });
  }
  const withheld = zones.filter((zone) => !found.has(zoneKey(zone)));
  return new Map([...found, ...(await byQueries(site, stored, wanted, withheld))]);
}

/** The file's records, and the project's other RRsets. */
function expectedIn(zone: UnprovenZone, wanted: Wanted, ofFile = zone.inFolder?.records ?? []): DnsRecord[] {
  // The file of a dynamic zone may have been written from what was served, with a signer's keys.
  const isSigners = zone.declared?.isDynamic === true && zone.declared.isSigned;
  const inFile = withoutSignerRecords(ofFile, [], isSigners);
  const known = new Set(inFile.map(rrsetKey));
  return [
    ...inFile,
    ...(wanted.zone(zone)?.content.records ?? []).filter((record) => !known.has(rrsetKey(record))),
  ];
}

/** For a server that hands over no whole zone, as NSD does not without `provide-xfr`. */
async function byQueries(
  site: DeploySite,
  stored: Stored,
  wanted: Wanted,
  zones: readonly UnprovenZone[],
): Promise<[string, ServedRecords][]> {
  const { machine, address, server } = site;
  const inOwnFiles = await recordsInOwnFiles(site, zones);
  const asked = zones.map((zone) => {
    const { domain } = zone;
    const inOwnFile = inOwnFiles.get(zoneKey(zone));
    const queries = server.isHidden?.(zone)
      ? undefined
      : new ZoneQueries({ domain, records: expectedIn(zone, wanted, inOwnFile) }, false);
    return { zone, queries, inOwnFile };
  });
  const replies = await askOn(
    machine,
    address,
    asked.flatMap(({ queries }) => queries?.questions ?? []),
  );
  let next = 0;
  return asked.map(({ zone, queries, inOwnFile }) => {
    const answered = queries?.read(replies.slice(next, (next += queries.questions.length)));
    const records = answered?.records ?? zone.inFolder?.records ?? [];
    const isComplete =
      answered?.malformed.length === 0 && areAllKnown(stored, wanted, zone, records, inOwnFile);
    return [zoneKey(zone), { records, all: records, isComplete }];
  });
}

/** Answers tell all if they bear out a file that has the serial which is served. */
function areAllKnown(
  stored: Stored,
  wanted: Wanted,
  zone: UnprovenZone,
  answers: readonly DnsRecord[],
  inOwnFile: readonly DnsRecord[] | undefined,
): boolean {
  const { live, written, inFolder, path, declared } = zone;
  const { deployed } = stored.ledger;
  if (live?.loaded === undefined || declared?.isDynamic) return false;
  if (inOwnFile) return serialAmong(inOwnFile) === live.loaded && areSameRecords(inOwnFile, answers);
  if (written === live.loaded && areSameRecords(inFolder?.records ?? [], answers)) return true;
  // The file is lost or edited, but the project would write the one that was deployed.
  const isProjects =
    deployed?.digests !== undefined && wasDeployed(stored, zone, wanted.textAt(zone, live.loaded));
  if (isProjects && areSameRecords(wanted.zone(zone)?.content.records ?? [], answers)) return true;
  // A deploy was killed before the server loaded its file. That one's plan had all that the file leaves out.
  const isAhead = written !== undefined && isSerialAbove(written, live.loaded);
  return deployed?.unfinished === true && isAhead && wasDeployed(stored, zone, stored.files.read(path));
}
