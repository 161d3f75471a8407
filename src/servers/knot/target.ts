import { groupBy } from '../../base/collections';
import { inFolder } from '../../base/source';
import { absolute, APEX, ROOT } from '../../dns/name';
import { ownerRangeOf } from '../../pipeline/model/grants';
import type { KeyedPeer } from '../../pipeline/model/transfer';
import type { Zone } from '../../pipeline/model/zone';
import type { Layout } from '../../pipeline/target';
import {
  admissionsOf,
  checkFitsCatalog,
  checkTransfersStayClosed,
  membersIn,
} from '../common/catalog-members';
import { refuseArrangement } from '../common/colon-checks';
import { endpoint, quotablePath, type ColonServer, type ColonZone } from '../common/colon-server';
import { colonTarget } from '../common/colon-target';
import type { DrivenTarget } from '../common/driver';
import { statementsOfZone } from '../common/named-options';
import { knotDriver } from './driver';
import { REFUSED_BY_KNOT } from './records';
import { KNOT_SETUP, signingPolicy } from './setup';

const KNOT_SERVER: ColonServer = {
  name: 'knot',
  title: 'Knot',
  versions: ['3.2', '3.4'],
  readsCatalogs: true,
  zoneFile: (path) => (path.includes('\\') ? undefined : path.replaceAll('%', '%%').replaceAll('"', '\\"')),
  include: (path) => (path.includes('\\') ? undefined : path.replace(/[*?["]/g, '\\$&')),
  includesFromOwnFolder: true,
  context: knotContext,
  comparesKeyNamesExactly: false,
  needsKeysFirst: true,
  refusedRecords: REFUSED_BY_KNOT,
  check({ server, namespaces }, profile) {
    for (const zone of namespaces.flatMap(({ zones }) => zones)) {
      checkDnamesAreNoCuts(zone);
      if (profile.role === 'primary') checkKnowsPolicy(zone);
    }
    if (profile.role === 'primary') return;
    const admits = admissionsOf(server);
    for (const member of namespaces.flatMap((namespace) => membersIn(namespace, profile))) {
      checkFitsCatalog(member, profile, 'Knot would refuse a NOTIFY without that key');
      checkTransfersStayClosed(member, statementsOfZone(member.catalog).get('allow-transfer'), admits);
    }
  },
  primariesKeyword: 'master',
  signingPolicy,
};

export const KNOT: DrivenTarget = {
  ...colonTarget(KNOT_SERVER),
  driver: knotDriver(KNOT_SERVER),
  setup: KNOT_SETUP,
};

function checkDnamesAreNoCuts(zone: Zone): void {
  for (const dname of zone.content.ofType('DNAME')) {
    const [delegation] = dname.owner === APEX ? [] : zone.content.find(dname.owner, 'NS');
    if (delegation)
      refuseArrangement(zone, KNOT.title, delegation, 'that delegate a name with a DNAME', dname);
  }
}

function checkKnowsPolicy({ options: { dnssec }, report }: Zone): void {
  if (dnssec?.policy !== 'insecure') return;
  const hint = 'have the DS record removed, and then set dnssec: false';
  report({ rule: 'target', at: dnssec.at, message: 'Knot has no policy "insecure"', hint });
}

function knotContext(zones: readonly ColonZone[], { datadir, role }: Layout): object {
  const shared = new KnotDefinitions();
  const templates: object[] = [];
  const stanzas = zones.map((zone) => {
    const { domain, dataFile } = zone;
    const transfers = shared.accessOptions(zone);
    if (!zone.givesMembers) {
      // Knot would otherwise write its signatures, and its own layout, over the data file.
      const keeping = role === 'primary' ? ['zonefile-sync: -1'] : [];
      return {
        domain,
        dataFile,
        options: [...transfers, ...keeping, ...journalOptions(zone), ...signingOptions(zone)],
      };
    }
    const id = idOf('members', domain);
    const memberFile = `${quotablePath(inFolder(datadir, ''), 'zoneFile', KNOT_SERVER)}%s.data`;
    templates.push({ id, dataFile: memberFile, options: transfers });
    return {
      domain,
      dataFile,
      options: [...transfers, 'catalog-role: interpret', `catalog-template: "${id}"`],
    };
  });
  return {
    remotes: [...shared.remotes.values()],
    acls: [...shared.acls.values()],
    templates,
    zones: stanzas,
  };
}

/**
 * Each new signature raises the serial, so the file's own could soon be too low to load. In a dynamic zone that is
 * what keeps the updates: Knot passes over a file whose serial is not above the served one.
 */
function journalOptions({ policy, grants }: ColonZone): string[] {
  if (grants.length === 0 && policy === undefined) return [];
  return [
    `zonefile-load: ${grants.length > 0 ? 'difference' : 'difference-no-serial'}`,
    'journal-content: all',
  ];
}

function signingOptions({ policy }: ColonZone): string[] {
  if (policy === undefined) return [];
  return ['dnssec-signing: on', ...(policy === 'default' ? [] : [`dnssec-policy: "${policy}"`])];
}

/** Knot's zones name their peers by ID. An ID follows from what it stands for, so no zone changes another's. */
class KnotDefinitions {
  readonly remotes = new Map<string, object>();
  readonly acls = new Map<string, object>();

  accessOptions(zone: ColonZone): string[] {
    const { primaries, notified, allowed, isGuarded } = zone;
    const acls = [
      ...new Set(primaries.map(({ address, key }) => this.acl('notify', address, key?.name ?? ''))),
      ...allowed.map(({ address = '', key }) => this.acl('transfer', address, key?.name ?? '')),
      ...this.updateAcls(zone),
    ];
    // A zone without an ACL would take that of the default template. Anybody may query anyway.
    if (isGuarded && acls.length === 0) acls.push(this.acl('query', '', ''));
    const remotes = (peers: readonly KeyedPeer[]): string[] => peers.map((peer) => this.remote(peer));
    return Object.entries({ master: remotes(primaries), notify: remotes(notified), acl: acls })
      .filter(([, ids]) => ids.length > 0)
      .map(([option, ids]) => `${option}: [${ids.map((id) => `"${id}"`).join(', ')}]`);
  }

  /** One ACL matches its names in one way, so a grant may need two. */
  private updateAcls({ domain, grants }: ColonZone): string[] {
    return grants.flatMap(({ key, names, types }) => {
      const ranges = names?.map((name) => ownerRangeOf(absolute(name, absolute(domain, ROOT))));
      const byMatch = groupBy(ranges ?? [], ({ reach }) => (reach === 'name' ? 'equal' : 'sub'));
      return (ranges ? [...byMatch] : [['', []] as const]).map(([match, owners]) => {
        const id = idOf('update', key, domain, match);
        const listed = owners.map(({ name }) => `"${name}"`).join(', ');
        const options = [
          ...(types ? [`update-type: [${types.join(', ')}]`] : []),
          ...(match
            ? ['update-owner: name', `update-owner-match: ${match}`, `update-owner-name: [${listed}]`]
            : []),
        ];
        this.acls.set(id, { id, address: '', key, action: 'update', options });
        return id;
      });
    });
  }

  private remote(peer: KeyedPeer): string {
    const key = peer.key?.name ?? '';
    const id = idOf(endpoint(peer), key);
    this.remotes.set(id, { id, address: endpoint(peer), key });
    return id;
  }

  private acl(action: string, address: string, key: string): string {
    const id = idOf(action, address || 'any', key);
    this.acls.set(id, { id, address, key, action, options: [] });
    return id;
  }
}

function idOf(...parts: string[]): string {
  return ['nozone', ...parts].filter(Boolean).join('/');
}
