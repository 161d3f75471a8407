// NSD and Knot are much alike: each has one file of `keyword: value`, and neither has views. This is what sets them apart.
import { quote } from '../../base/diagnostics/wording';
import { EnvironmentError } from '../../base/errors';
import { inFolder } from '../../base/source';
import { ROOT, withoutFinalDot } from '../../dns/name';
import { dataFilePath } from '../../pipeline/model/file-names';
import { signingOf, type Grant } from '../../pipeline/model/options';
import { declaredZones, primariesOf } from '../../pipeline/model/secondaries';
import { copiersOf, notifiedOf, type Copier, type KeyedPeer, type Peer } from '../../pipeline/model/transfer';
import type { Zone } from '../../pipeline/model/zone';
import type { Declaration, KeyUse, ServerSettings } from '../../pipeline/read/server/settings';
import type { Layout, ServedProject, ServerProfile, Target } from '../../pipeline/target';
import type { ColonEntry, ColonSyntax } from '../../syntax/colon-conf';
import { canonicalName } from '../../syntax/named-conf/syntax';
import type { RefusedRecords } from './refused-records';

export interface ColonServer extends Pick<Target, 'title' | 'versions' | 'readsCatalogs'> {
  /** Its templates are NAME.conf.hbs and NAME-keys.conf.hbs. */
  readonly name: ColonSyntax;
  /** The path of a zone file, as it stands between quotes. Undefined if it has no spelling. */
  readonly zoneFile: (path: string) => string | undefined;
  /** Likewise for an include, whose path both servers take for a pattern. */
  readonly include: (path: string) => string | undefined;
  /** Whether a relative include starts at the file that has it, and not at the server's working folder. */
  readonly includesFromOwnFolder: boolean;
  /** What its template receives, beside `keyFiles`. docs/reference/templates.md promises all of it. */
  readonly context: (zones: readonly ColonZone[], layout: Layout) => object;
  /** Whether it tells `Key` from `key`, and both from `key.`. */
  readonly comparesKeyNamesExactly: boolean;
  /** Whether it has to read a key before anything names it. */
  readonly needsKeysFirst: boolean;
  readonly refusedRecords: readonly RefusedRecords[];
  /** What it refuses and the other does not. */
  readonly check: (project: ServedProject, profile: ServerProfile) => void;
  /** The keyword that names a secondary zone's primaries. */
  readonly primariesKeyword: string;
  /** The policy that an entry of its configuration has the zone signed with. */
  readonly signingPolicy: (zone: ColonEntry) => string | undefined;
}

/** What the server is told of a zone, before it is put in the server's words. */
export interface ColonZone {
  readonly domain: string;
  /** Escaped to stand between quotes. */
  readonly dataFile: string;
  /** In these three, each key is spelled as it is declared. */
  readonly primaries: readonly KeyedPeer[];
  readonly notified: readonly KeyedPeer[];
  readonly allowed: readonly Copier[];
  /** Whether the project, and not the server's defaults, says who may copy or change it. */
  readonly isGuarded: boolean;
  /** The policy that this server signs it with. */
  readonly policy: string | undefined;
  /** Who may update it on this server. Each key is spelled as it is declared. */
  readonly grants: readonly Grant[];
  /** Whether this server takes its members from it. */
  readonly givesMembers: boolean;
}

function declared({ keys }: ServerSettings, key: KeyUse | undefined): Declaration | undefined {
  return key && keys.get(canonicalName(key.name));
}

/** Those that sign its transfers. */
export function keysOfZone(server: ServerSettings, zone: Zone): Declaration[] {
  return copiersOf(zone).flatMap(({ key }) => declared(server, key) ?? []);
}

/** A secondary should not hold the keys that allow updates. */
export function grantsOn({ role }: ServerProfile, { keys }: ServerSettings, { options }: Zone): Grant[] {
  const grants = role === 'primary' ? (options.updates ?? []) : [];
  return grants.map((grant) => ({ ...grant, key: keys.get(grant.key)?.name ?? grant.key }));
}

export function colonZones(
  { server, namespaces }: ServedProject,
  layout: Layout,
  colon: ColonServer,
): ColonZone[] {
  const isPrimary = layout.role === 'primary';
  const spelled = <T extends Copier>(one: T): T => ({ ...one, key: declared(server, one.key) });
  return namespaces
    .flatMap((namespace) => declaredZones(namespace, layout))
    .map((zone) => {
      const { transfer, options } = zone;
      return {
        domain: zone.domain === ROOT ? ROOT : withoutFinalDot(zone.domain),
        dataFile: quotablePath(inFolder(layout.datadir, dataFilePath(zone)), 'zoneFile', colon),
        primaries: primariesOf(zone, layout).map((peer) => spelled({ ...peer, key: transfer?.key })),
        notified: isPrimary ? notifiedOf(zone).map(spelled) : [],
        allowed: copiersOf(zone).map(spelled),
        isGuarded:
          transfer !== undefined ||
          ['allow-transfer', 'allow-update'].some((one) => options.statements.has(one)),
        policy: isPrimary ? signingOf(options)?.policy : undefined,
        grants: grantsOn(layout, server, zone),
        givesMembers: zone.isCatalog && !isPrimary,
      };
    });
}

/** A path in one of the output folders. */
export function quotablePath(path: string, use: 'zoneFile' | 'include', colon: ColonServer): string {
  const text = colon[use](path);
  if (text !== undefined) return text;
  throw new EnvironmentError(
    `the path ${quote(path)} cannot be written in the configuration of ${colon.title}`,
    'use a folder with a plainer name',
  );
}

export function endpoint({ address, port }: Peer): string {
  return port === undefined ? address : `${address}@${port}`;
}
