// What NSD and Knot are told of each zone, before it is put in the words of either.
import { quote } from '../../base/diagnostics/wording';
import { EnvironmentError } from '../../base/errors';
import { ROOT, withoutFinalDot } from '../../dns/name';
import type { Namespace } from '../../pipeline/model/namespace';
import { signingOf } from '../../pipeline/model/options';
import { addressesOf, type Peer } from '../../pipeline/model/transfer';
import type { Zone } from '../../pipeline/model/zone';
import { canonicalName, type Declaration, type ServerSettings } from '../../pipeline/read/server/settings';
import { dataFilePath } from '../../pipeline/render/file-names';
import { inFolder, type Layout } from '../../pipeline/render/layout';
import { declaredZones, primariesOf } from '../../pipeline/render/servers/secondary';
import { SYNTAX, type OtherTarget } from './syntax';

export interface TargetZone {
  readonly domain: string;
  /** Escaped to stand between quotes. */
  readonly dataFile: string;
  readonly key: Declaration | undefined;
  readonly primaries: readonly Peer[];
  readonly notified: readonly Peer[];
  /** The addresses that may copy it. With a key, none stands for all. */
  readonly allowed: readonly string[];
  /** Whether the project, and not the server's defaults, says who may copy or change it. */
  readonly isGuarded: boolean;
  /** The policy that this server signs it with. */
  readonly policy: string | undefined;
  /** Whether this server takes its members from it. */
  readonly givesMembers: boolean;
}

export function targetZones(
  namespace: Namespace,
  { keys }: ServerSettings,
  layout: Layout,
  target: OtherTarget,
): TargetZone[] {
  const isPrimary = layout.role === 'primary';
  return declaredZones(namespace, layout).map((zone: Zone) => {
    const { key, secondaries = [] } = zone.transfer ?? {};
    return {
      domain: zone.domain === ROOT ? ROOT : withoutFinalDot(zone.domain),
      dataFile: spelt(inFolder(layout.datadir, dataFilePath(zone)), 'zoneFile', target),
      key: key && keys.get(canonicalName(key.name)),
      primaries: primariesOf(zone, layout),
      notified: isPrimary ? secondaries : [],
      allowed: addressesOf(secondaries),
      isGuarded:
        zone.transfer !== undefined ||
        ['allow-transfer', 'allow-update'].some((option) => zone.options.statements.has(option)),
      policy: isPrimary ? signingOf(zone.options)?.policy : undefined,
      givesMembers: zone.isCatalog && !isPrimary,
    };
  });
}

/** A path in one of the output folders. */
export function spelt(path: string, use: 'zoneFile' | 'include', target: OtherTarget): string {
  const text = SYNTAX[target][use](path);
  if (text !== undefined) return text;
  throw new EnvironmentError(
    `the path ${quote(path)} cannot be written in the configuration of ${SYNTAX[target].title}`,
    'use a folder with a plainer name',
  );
}

export function endpoint({ address, port }: Peer): string {
  return port === undefined ? address : `${address}@${port}`;
}
