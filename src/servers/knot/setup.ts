// The zones of a hand-written knot.conf, with their templates, remotes and ACLs filled in.
import { quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import { parseTtl } from '../../dns/duration';
import {
  absolute,
  childOf,
  isWithin,
  labelsOf,
  parseFullName,
  parseZoneFileName,
  ROOT,
  withoutFinalDot,
  type Name,
} from '../../dns/name';
import type { Grant } from '../../pipeline/model/options';
import { colonValue, entriesByName, entryName, valuesOf, type ColonEntry } from '../../syntax/colon-conf';
import { serverSetting } from '../common/colon-dialect';
import {
  peerAt,
  type Departure,
  type NotifiedPeer,
  type PrimarySetup,
  type SetupReader,
  type TransferRule,
} from '../common/setup';

const STORAGE = '/var/lib/knot';
/** A render sets those of the journal itself. */
const READ = `domain id template comment storage file default-ttl notify acl dnssec-signing dnssec-policy
  zonefile-sync zonefile-load journal-content`.split(/\s+/);

export const KNOT_SETUP: SetupReader = {
  syntax: 'knot',
  includesFromOwnFolder: true,
  zonesIn(entries) {
    const configuration = new KnotConfiguration(entries);
    return entries
      .filter(({ section }) => section === 'zone')
      .map((at) => ({ at, name: entryName(at) ?? '', read: (domain) => configuration.primary(at, domain) }));
  },
};

/** A zone takes what it does not set from its template, or else from the one called `default`. */
export function withTemplate(
  own: ColonEntry,
  templates: ReadonlyMap<string | undefined, ColonEntry>,
): ColonEntry {
  const inherited = templates.get(colonValue(own, 'template') ?? 'default')?.settings ?? [];
  const isUnset = (keyword: string): boolean => own.settings.every((setting) => setting.keyword !== keyword);
  return { ...own, settings: [...inherited.filter(({ keyword }) => isUnset(keyword)), ...own.settings] };
}

export function signingPolicy(zone: ColonEntry): string | undefined {
  return isOn(colonValue(zone, 'dnssec-signing'))
    ? (colonValue(zone, 'dnssec-policy') ?? 'default')
    : undefined;
}

function isOn(value = 'off'): boolean {
  return /^(?:on|true)$/i.test(value);
}

type Section = 'template' | 'remote' | 'remotes' | 'acl';

class KnotConfiguration {
  private readonly named: Record<Section, ReadonlyMap<string | undefined, ColonEntry>>;
  private readonly hasAutomaticAcl: boolean;

  constructor(entries: readonly ColonEntry[]) {
    this.named = {
      template: entriesByName(entries, 'template'),
      remote: entriesByName(entries, 'remote'),
      remotes: entriesByName(entries, 'remotes'),
      acl: entriesByName(entries, 'acl'),
    };
    this.hasAutomaticAcl = isOn(serverSetting(entries, 'automatic-acl'));
  }

  primary(own: ColonEntry, domain: Name): PrimarySetup | string {
    for (const id of valuesOf(own, 'template')) this.entry('template', id, own);
    const zone = withTemplate(own, this.named.template);
    if (valuesOf(zone, 'master').length > 0) return 'secondary zones';
    if (colonValue(zone, 'catalog-role') === 'generate') return 'catalogs that Knot generates';
    if (colonValue(zone, 'zonefile-load') === 'none') return 'zones without a file, which axfr:// can import';

    const acls = valuesOf(zone, 'acl').map((id) => this.entry('acl', id, zone));
    const remotes = this.remotes(zone, 'notify');
    const trusted = remotes.filter(
      (remote) => this.hasAutomaticAcl && isOn(colonValue(remote, 'automatic-acl') ?? 'on'),
    );
    const departures: Departure[] = [];
    const updaters = acls.filter((acl) => governs(acl, 'update'));
    const grants = this.grants(updaters, domain, departures);
    const policy = signingPolicy(zone);
    const movesOn =
      policy !== undefined ||
      updaters.length > 0 ||
      colonValue(zone, 'zonefile-load') === 'difference-no-serial';
    if (movesOn && (colonValue(zone, 'zonefile-sync') ?? '0') !== '0') {
      departures.push({
        at: own,
        message: `Knot's journal is not read, and may hold a later serial or updates that the file of ${withoutFinalDot(domain)} lacks`,
        hint: 'unless you have, run knotc -f zone-flush and import again, or import the zone by axfr://',
      });
    }
    return {
      folder: colonValue(zone, 'storage') ?? STORAGE,
      file: filledIn(colonValue(zone, 'file') ?? '%s.zone', domain),
      defaultTtl: parseTtl(colonValue(zone, 'default-ttl') ?? '3600'),
      transfers: [
        ...trusted
          .flatMap(peersOf)
          .map(({ at, address, key }) => ({ at, addresses: address, key, isDenial: false })),
        ...acls.filter((acl) => governs(acl, 'transfer')).flatMap((acl) => this.rules(acl)),
      ],
      notified: remotes.flatMap(peersOf),
      policy,
      grants,
      departures,
      unread: zone.settings.filter(({ keyword }) => !READ.includes(keyword)),
    };
  }

  private entry(section: Section, id: string, user: ColonEntry): ColonEntry {
    const entry = this.named[section].get(id);
    if (entry) return entry;
    const at = user.settings.flatMap(({ values }) => values).find(({ text }) => text === id);
    throw new Invalid(`there is no ${section} ${quote(id)}`, 'define it, or correct the name', at);
  }

  private remotes(user: ColonEntry, keyword: string): ColonEntry[] {
    return valuesOf(user, keyword).flatMap((id) => {
      const group = this.named.remotes.get(id);
      return (group ? valuesOf(group, 'remote') : [id]).map((one) =>
        this.entry('remote', one, group ?? user),
      );
    });
  }

  /** An ACL matches any of its addresses with any of its keys, or else one of its remotes. */
  private rules(acl: ColonEntry): TransferRule[] {
    const isDenial = isOn(colonValue(acl, 'deny'));
    const peers = this.remotes(acl, 'remote').flatMap(peersOf);
    if (peers.length > 0)
      return peers.map(({ address, key }) => ({ at: acl, addresses: address, key, isDenial }));
    const orAny = (keyword: string): (string | undefined)[] => {
      const values = valuesOf(acl, keyword);
      return values.length > 0 ? values : [undefined];
    };
    return orAny('address').flatMap((addresses) =>
      orAny('key').map((key) => ({ at: acl, addresses, key, isDenial })),
    );
  }

  /** A project grants by key alone, so it takes only what that lets no one else do. */
  private grants(acls: readonly ColonEntry[], domain: Name, departures: Departure[]): Grant[] {
    const grants = new Map<string, Grant>();
    let isAfterDenial = false;
    for (const acl of acls) {
      for (const { at, addresses, key, isDenial } of this.rules(acl)) {
        const leave = (why: string): void => {
          const message = `the ACL ${quote(entryName(acl) ?? '')} ${why}, so its updates are left out`;
          departures.push({
            at,
            message,
            hint: 'give the writer a key, and list that under updates in the project',
          });
        };
        isAfterDenial ||= isDenial;
        if (isDenial) continue;
        if (key === undefined || isAfterDenial) {
          leave(key === undefined ? 'takes no key' : 'follows one that denies');
          continue;
        }
        const types = valuesOf(acl, 'update-type').map((type) => type.toUpperCase());
        const names = ownersOf(acl, key, domain);
        const earlier = grants.get(key);
        if (names?.length === 0) leave('names no owner that a project can list');
        else if (earlier && String(earlier.types ?? []) !== String(types))
          leave('gives a key a second list of types');
        else {
          const all = earlier ? earlier.names && names && [...new Set([...earlier.names, ...names])] : names;
          grants.set(key, { key, at, names: all, types: types.length > 0 ? types : undefined });
          if (addresses === undefined) continue;
          const message = `the key ${quote(key)} may update from some addresses only, and in the project from any`;
          departures.push({
            at,
            message,
            hint: 'if that is too much, take it out of updates, or use a firewall',
          });
        }
      }
    }
    return [...grants.values()];
  }
}

/** A denial that names no action is for all. */
function governs(acl: ColonEntry, action: string): boolean {
  const actions = valuesOf(acl, 'action');
  return actions.includes(action) || (actions.length === 0 && isOn(colonValue(acl, 'deny')));
}

function peersOf(remote: ColonEntry): NotifiedPeer[] {
  const key = colonValue(remote, 'key');
  return valuesOf(remote, 'address').map((text) => ({ ...peerAt(text), at: remote, key }));
}

/** Undefined stands for every owner. */
function ownersOf(acl: ColonEntry, key: string, domain: Name): Name[] | undefined {
  const kind = colonValue(acl, 'update-owner') ?? 'none';
  if (kind === 'none') return undefined;
  const listed = valuesOf(acl, 'update-owner-name').map((name) => absolute(parseZoneFileName(name), domain));
  const tops = kind === 'name' ? listed : [kind === 'key' ? parseFullName(key) : domain];
  const match = colonValue(acl, 'update-owner-match') ?? 'sub-or-equal';
  if (match === 'sub-or-equal' && tops.some((top) => isWithin(domain, top))) return undefined;
  return tops
    .filter((top) => isWithin(top, domain) && !top.includes('*'))
    .flatMap((top) => [
      ...(match.endsWith('equal') ? [top] : []),
      ...(match.startsWith('sub') ? [childOf(top, '*')] : []),
    ]);
}

/** `%s` is the name, `%c[N-M]` are characters of it, and `%l[N]` is a label, counted from the right. */
function filledIn(file: string, domain: Name): string {
  const name = domain === ROOT ? '' : withoutFinalDot(domain).replaceAll('/', '_');
  const labels = labelsOf(name).reverse();
  return file.replace(
    /%(?:[s%]|([cl])\[(\d+)(?:-(\d+))?\])/g,
    (whole, kind?: string, from?: string, to?: string) => {
      if (kind === undefined) return whole === '%s' ? name : '%';
      return kind === 'l' ? (labels[Number(from)] ?? '') : name.slice(Number(from), Number(to ?? from) + 1);
    },
  );
}
