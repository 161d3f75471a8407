// What queries tell of a server's zones, asked on its own machine.
import { attempt, Invalid } from '../../base/errors';
import { absolute, parseZoneFileName, ROOT } from '../../dns/name';
import { zoneKey, type ZoneId } from '../../dns/zone-id';
import { askOn, servedSerial, transferredLines, Unreachable } from './dig';
import type { DriverContext, LiveZone } from './driver';

export interface QueriedZones {
  readonly liveZones: Map<string, LiveZone>;
  /** The zones for which the server refuses queries. */
  readonly refused: readonly ZoneId[];
}

export async function queryLiveZones(
  { machine, address }: Pick<DriverContext, 'machine' | 'address'>,
  zones: readonly ZoneId[],
): Promise<QueriedZones> {
  const questions = zones.flatMap(({ domain }) => ['SOA', 'DNSKEY'].map((type) => ({ name: domain, type })));
  const replies = await askOn(machine, address, questions);
  const liveZones = new Map<string, LiveZone>();
  const refused: ZoneId[] = [];
  zones.forEach((zone, index) => {
    const [soa, keys] = replies.slice(2 * index, 2 * index + 2);
    const served = soa && servedSerial(soa, zone.domain);
    const isSigned = keys?.answer.some((line) => /^\S+\s+\d+\s+IN\s+DNSKEY\s/.test(line)) ?? false;
    if (served !== undefined)
      liveZones.set(zoneKey(zone), { served, loaded: isSigned ? undefined : served, isSigned });
    else if (soa?.status !== 'SERVFAIL') refused.push(zone);
  });
  return { liveZones, refused };
}

/** By `zoneKey`, those that the server hands over. */
export async function transferZones(
  { machine, address }: DriverContext,
  zones: readonly ZoneId[],
): Promise<Map<string, string[]>> {
  const questions = zones.map(({ domain }) => ({ name: domain, type: 'AXFR' }));
  // A server that answers questions may still hang up on a transfer, or be closed to TCP.
  const replies = await askOn(machine, address, questions).catch((error: unknown) => {
    if (error instanceof Unreachable) return [];
    throw error;
  });
  return new Map(
    zones.flatMap((zone, index) => {
      const reply = replies[index];
      const lines = reply && transferredLines(reply);
      return lines ? [[zoneKey(zone), lines]] : [];
    }),
  );
}

/** The zone that a server's tool or configuration names, if that is a name. */
export function zoneNamed(text: string | undefined): ZoneId[] {
  const name = text === undefined ? undefined : attempt(parseZoneFileName, text);
  return name === undefined || name instanceof Invalid ? [] : [{ domain: absolute(name, ROOT) }];
}
