import { relative, withAncestors } from '../../dns/name';
import type { Namespace } from '../../pipeline/model/namespace';
import type { Zone } from '../../pipeline/model/zone';
import type { KeyUse } from '../../pipeline/read/server/settings';
import { refuseArrangement } from '../common/colon-checks';
import { endpoint, type ColonServer, type ColonZone } from '../common/colon-server';
import { colonTarget } from '../common/colon-target';
import type { DrivenTarget } from '../common/driver';
import { nsdDriver } from './driver';
import { REFUSED_BY_NSD } from './records';
import { NSD_SETUP } from './setup';

const EVERY_ADDRESS = ['0.0.0.0/0', '::0/0'];

const NSD_SERVER: ColonServer = {
  name: 'nsd',
  title: 'NSD',
  versions: ['4.6', '4.12'],
  readsCatalogs: false,
  // NSD undoes no escape in a string, and always fills in %s and its like.
  zoneFile: (path) => (/["\\]|%[s123xyz]/.test(path) ? undefined : path),
  include: (path) => (/["\\]/.test(path) ? undefined : path.replace(/[*?[{~]/g, '\\$&')),
  includesFromOwnFolder: false,
  context: nsdContext,
  comparesKeyNamesExactly: true,
  needsKeysFirst: false,
  refusedRecords: REFUSED_BY_NSD,
  check({ namespaces }, { role }) {
    for (const namespace of namespaces) {
      for (const zone of namespace.zones) {
        checkNoDnameAbove(zone, namespace);
        if (role === 'primary') checkOnlyServes(zone);
      }
    }
  },
  primariesKeyword: 'request-xfr',
  signingPolicy: () => undefined,
};

export const NSD: DrivenTarget = {
  ...colonTarget(NSD_SERVER),
  driver: nsdDriver(NSD_SERVER),
  setup: NSD_SETUP,
};

function nsdContext(zones: readonly ColonZone[]): object {
  return {
    zones: zones.map(({ domain, dataFile, primaries, notified, allowed }) => {
      const signed = (address: string, key: KeyUse | undefined): string =>
        `${address} ${key ? `"${key.name}"` : 'NOKEY'}`;
      const options = [
        ...primaries.map((peer) => `request-xfr: ${signed(endpoint(peer), peer.key)}`),
        ...new Set(primaries.map(({ address, key }) => `allow-notify: ${signed(address, key)}`)),
        ...notified.map((peer) => `notify: ${signed(endpoint(peer), peer.key)}`),
        ...allowed.flatMap(({ address, key }) =>
          (address === undefined ? EVERY_ADDRESS : [address]).map(
            (one) => `provide-xfr: ${signed(one, key)}`,
          ),
        ),
      ];
      return { domain, dataFile, options };
    }),
  };
}

/** NSD keeps all its zones in one tree, so the DNAME of a zone above counts too. */
function checkNoDnameAbove(zone: Zone, namespace: Namespace): void {
  const [dname] = withAncestors(zone.domain)
    .slice(1)
    .flatMap((name) => {
      const above = namespace.zoneOf(name);
      return above?.content.find(relative(name, above.domain), 'DNAME') ?? [];
    });
  const [soa] = zone.content.ofType('SOA');
  if (dname && soa) refuseArrangement(zone, NSD.title, soa, 'below a DNAME', dname);
}

function checkOnlyServes({ options: { dnssec, updates }, report }: Zone): void {
  for (const { at } of updates?.slice(0, 1) ?? []) {
    const hint = 'give the zone a BIND or Knot primary, with NSD as a secondary';
    report({ rule: 'target', at, message: 'NSD takes no dynamic updates', hint });
  }
  if (!dnssec) return;
  const hint = 'sign it on a BIND or Knot primary, with NSD as a secondary';
  report({ rule: 'target', at: dnssec.at, message: 'NSD cannot sign a zone', hint });
}
