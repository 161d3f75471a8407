// Which serial the server has of each zone. A signed zone, and one in a view, takes a process to ask about.
import { EnvironmentError } from '../../../base/errors';
import { isSerialAbove } from '../../../dns/serial';
import { zoneKey, type ZoneId } from '../../../dns/zone-id';
import { dataFilePath } from '../../../pipeline/model/file-names';
import type { Ledger } from '../../../pipeline/render/ledger';
import { MOST_SINGLE_COMMANDS } from '../../../servers/common/control-program';
import { describeServer } from '../../../servers/common/dig';
import type { LiveZone, LiveZones } from '../../../servers/common/driver';
import { listOfZones, type DeploySite } from '../site';
import type { StoredZone } from './observation';

/**
 * Where there are many such zones, the last deploy's proof stands for an intact file, as long as
 * the server has been neither restarted nor reconfigured. `arriving` are the domains with a zone that is new.
 */
export async function observeSerials(
  { server, status }: DeploySite,
  { deployed, serials }: Ledger,
  zones: readonly StoredZone[],
  arriving: ReadonlySet<string>,
): Promise<LiveZones> {
  const isSameRun = status.configuredAt !== undefined && status.configuredAt === deployed?.configuredAt;
  const mayPresume = (costly: readonly StoredZone[]): boolean =>
    isSameRun && costly.length > MOST_SINGLE_COMMANDS;
  const live = new Map<string, LiveZone>();

  const hidden = zones.filter((zone) => server.isHidden?.(zone));
  for (const zone of mayPresume(hidden) ? hidden : []) {
    const { written, isIntact, isUnchanged, declared, domain } = zone;
    // A new serial has to follow the signer's own.
    const needsSerial = declared?.movesSerial && (!isUnchanged || arriving.has(domain));
    if (isIntact && written !== undefined && !needsSerial)
      live.set(zoneKey(zone), { served: written, loaded: written, isSigned: declared?.isSigned ?? false });
  }
  const asked = zones.filter((zone) => !live.has(zoneKey(zone)));
  for (const [key, found] of await server.liveZones(asked, false)) live.set(key, found);

  const signed = zones.flatMap((zone) => {
    const found = live.get(zoneKey(zone));
    return found && found.loaded === undefined ? { ...zone, found } : [];
  });
  const doubtful: StoredZone[] = [];
  for (const zone of signed) {
    const { found, written, isIntact } = zone;
    const isAsLeft = found.served === serials.get(dataFilePath(zone));
    const isLikely = mayPresume(signed) && written !== undefined && !isSerialAbove(written, found.served);
    if (isIntact && (isAsLeft || isLikely)) live.set(zoneKey(zone), { ...found, loaded: written });
    else doubtful.push(zone);
  }
  for (const [key, found] of await server.liveZones(doubtful, true)) live.set(key, found);
  return live;
}

/** With another server's answers, the guards would take a zone that is served for one that is not. */
export async function checkAddress(
  { server, address }: DeploySite,
  unanswered: ZoneId | undefined,
): Promise<void> {
  if (!unanswered || server.isHidden?.(unanswered) || server.hasLoaded === undefined) return;
  // It may have been loading.
  if (!(await server.hasLoaded(unanswered)) || (await server.liveZones([unanswered], false)).size > 0) return;
  throw new EnvironmentError(
    `${describeServer(address)} does not answer for ${listOfZones([unanswered])}, which ${server.name} has loaded`,
    `give the address of that ${server.name} with --server`,
  );
}
