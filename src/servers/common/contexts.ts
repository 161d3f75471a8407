// What the templates of NSD's and Knot's configuration receive. docs/templates.md promises all of it.
import { addressesOf, type Peer } from '../../pipeline/model/transfer';
import { inFolder, type Layout } from '../../pipeline/render/layout';
import { endpoint, spelt, type TargetZone } from './zones';

const EVERY_ADDRESS = ['0.0.0.0/0', '::0/0'];

export function nsdContext(zones: readonly TargetZone[]): object {
  return {
    zones: zones.map(({ domain, dataFile, key, primaries, notified, allowed }) => {
      const signed = (address: string): string => `${address} ${key ? `"${key.name}"` : 'NOKEY'}`;
      const options = [
        ...primaries.map((peer) => `request-xfr: ${signed(endpoint(peer))}`),
        ...addressesOf(primaries).map((address) => `allow-notify: ${signed(address)}`),
        ...notified.map((peer) => `notify: ${signed(endpoint(peer))}`),
        ...(key && allowed.length === 0 ? EVERY_ADDRESS : allowed).map(
          (one) => `provide-xfr: ${signed(one)}`,
        ),
      ];
      return { domain, dataFile, options };
    }),
  };
}

export function knotContext(zones: readonly TargetZone[], { datadir, role }: Layout): object {
  const shared = new KnotDefinitions();
  const templates: object[] = [];
  const stanzas = zones.map((zone) => {
    const { domain, dataFile } = zone;
    const transfers = shared.transferOptions(zone);
    if (!zone.givesMembers) {
      // Knot would otherwise write its signatures, and its own layout, over the data file.
      const keeping = role === 'primary' ? ['zonefile-sync: -1'] : [];
      return { domain, dataFile, options: [...transfers, ...keeping, ...signingOptions(zone)] };
    }
    const id = idOf('members', domain);
    const memberFile = `${spelt(inFolder(datadir, ''), 'zoneFile', 'knot')}%s.data`;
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

/** Each new signature raises the serial, so the file's own could soon be too low to load. */
function signingOptions({ policy }: TargetZone): string[] {
  if (policy === undefined) return [];
  return [
    'zonefile-load: difference-no-serial',
    'journal-content: all',
    'dnssec-signing: on',
    ...(policy === 'default' ? [] : [`dnssec-policy: "${policy}"`]),
  ];
}

/** Knot's zones name their peers by ID. An ID follows from what it stands for, so no zone changes another's. */
class KnotDefinitions {
  readonly remotes = new Map<string, object>();
  readonly acls = new Map<string, object>();

  transferOptions({ key: declaration, primaries, notified, allowed, isGuarded }: TargetZone): string[] {
    const key = declaration?.name ?? '';
    const acls = [
      ...addressesOf(primaries).map((address) => this.acl('notify', address, key)),
      ...(key && allowed.length === 0 ? [''] : allowed).map((address) => this.acl('transfer', address, key)),
    ];
    // A zone without an ACL would take that of the default template. Anybody may query anyway.
    if (isGuarded && acls.length === 0) acls.push(this.acl('query', '', ''));
    const remotes = (peers: readonly Peer[]): string[] => peers.map((peer) => this.remote(peer, key));
    return Object.entries({ master: remotes(primaries), notify: remotes(notified), acl: acls })
      .filter(([, ids]) => ids.length > 0)
      .map(([option, ids]) => `${option}: [${ids.map((id) => `"${id}"`).join(', ')}]`);
  }

  private remote(peer: Peer, key: string): string {
    const id = idOf(endpoint(peer), key);
    this.remotes.set(id, { id, address: endpoint(peer), key });
    return id;
  }

  private acl(action: string, address: string, key: string): string {
    const id = idOf(action, address || 'any', key);
    this.acls.set(id, { id, address, key, action });
    return id;
  }
}

function idOf(...parts: string[]): string {
  return ['nozone', ...parts].filter(Boolean).join('/');
}
