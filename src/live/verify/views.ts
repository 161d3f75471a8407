// Asks one server for each view of the project. No reply says which view gave it, so the answers must tell.
import { groupBy } from '../../base/collections';
import { familyOf, inNetwork, parseNetwork } from '../../dns/address';
import { ownAddresses } from '../../host/server-address';
import type { Side, SideZone } from '../../inspect/diff/side';
import { lookupIn } from '../../pipeline/model/namespace';
import { transferKeyOf } from '../../pipeline/model/transfer';
import type { ServerSettings, View } from '../../pipeline/read/server/settings';
import { viewsReached, type Client } from '../../pipeline/read/server/view-matching';
import { describeServer, type ServerAddress } from '../../servers/common/dig';
import { compareServedZones, matches, type ZoneFinding } from './compare-server';
import type { Key, KeyRing } from './keys';

export interface ViewReport {
  readonly view: string | undefined;
  readonly findings: readonly ZoneFinding[];
  /** Whether it was asked for with its own key, which the server took. */
  readonly isByKey: boolean;
  /** The server did not take its key, so no secondary can fetch it with that. */
  readonly isKeyRefused: boolean;
  /** Another view, which this machine gets instead. The findings then say nothing of this one. */
  readonly answeredBy: string | undefined;
  /** Another view that fits the answers better, though the project gives this machine this one. */
  readonly resembles: string | undefined;
  /** Other views, which fit them just as well. */
  readonly alike: readonly string[];
}

export class ViewVerifier {
  readonly remarks: string[] = [];
  private readonly refused = new Set<Key>();

  constructor(
    private readonly server: ServerAddress,
    private readonly zones: Side,
    private readonly settings: ServerSettings,
    private readonly keys: KeyRing,
  ) {}

  /** Throws `Unreachable`. */
  ofAll(): ViewReport[] {
    const { views } = this.settings;
    if (views.length === 0) return [this.of(undefined)];
    const expected = this.expectedView();
    const reports = views.map((view) => this.of(view));
    if (!expected) return reports;
    // By the answers alone, a view that is out of date could pass for another.
    return reports.map((report) => {
      if (report.isByKey) return report;
      return report.view === expected.name
        ? { ...report, answeredBy: undefined, resembles: report.answeredBy, alike: [] }
        : { ...report, answeredBy: expected.name };
    });
  }

  /** Throws `Unreachable`. */
  of(view: View | undefined): ViewReport {
    const own = this.zonesIn(view);
    const viewKey = view?.key && this.keys.find(view.key.name);
    const keyOf = (zone: SideZone | undefined): Key | undefined =>
      view?.key ? viewKey : this.keyOfZone(zone);
    const findings = this.compare(own, keyOf);
    const isKeyRefused = viewKey !== undefined && this.refused.has(viewKey);
    const isByKey = viewKey !== undefined && !isKeyRefused;
    const report = {
      view: view?.name,
      findings,
      isByKey,
      isKeyRefused,
      answeredBy: undefined,
      resembles: undefined,
      alike: [],
    };
    // Questions alone would find all of a view's records in another view that has more.
    const isTransferred = findings.every((found) => found.kind === 'served' && found.method === 'transfer');
    if (isByKey && (isTransferred || !findings.every(matches))) return report;

    const ours = byDomain(own);
    const others = this.settings.views
      .filter((other) => other !== view)
      .map((other) => {
        const theirs = byDomain(this.zonesIn(other));
        const distinct = [...theirs.values()].filter((zone) => !isShared(zone, ours));
        const theirFindings = this.compare(distinct, ({ domain }) => keyOf(ours.get(domain)));
        return { name: other.name, lead: evidenceFor(theirFindings, ours) - evidenceFor(findings, theirs) };
      })
      .sort((a, b) => b.lead - a.lead);
    return {
      ...report,
      answeredBy: others.find(({ lead }) => lead > 0)?.name,
      alike: isByKey ? [] : others.filter(({ lead }) => lead === 0).map(({ name }) => name),
    };
  }

  /** The view that the project gives this machine when it asks without a view's key. */
  private expectedView(): View | undefined {
    const zones = this.settings.views.flatMap((view) => (view.key ? [] : this.zonesIn(view)));
    const keys = zones.flatMap((zone) => this.keyOfZone(zone)?.keyName ?? []);
    return viewFor(clientsOf(this.server.host), this.settings, new Set(keys));
  }

  private keyOfZone(zone: SideZone | undefined): Key | undefined {
    const own = zone?.provenance?.zone;
    return this.keys.find(own?.transfer && transferKeyOf(own)?.name);
  }

  private zonesIn(view: View | undefined): Side {
    return this.zones.filter((zone) => zone.view === view?.name);
  }

  /** A server that will not take a key may answer without it. */
  private compare(zones: Side, keyOf: (zone: SideZone) => Key | undefined): ZoneFinding[] {
    const groups = groupBy(zones, (zone) => keyOf(zone));
    const found = new Map<SideZone, ZoneFinding>();
    for (const [key, group] of groups) {
      const signed = compareServedZones({ ...this.server, ...key }, group);
      const again = signed.filter(({ kind }) => kind === 'key-refused').map(({ zone }) => zone);
      const unsigned = compareServedZones(this.server, again);
      for (const finding of [...signed, ...unsigned]) found.set(finding.zone, finding);
      // Knot refuses any key for a zone that it lacks.
      if (key && unsigned.some(({ kind }) => kind === 'served')) this.noteRefusal(key);
    }
    return zones.flatMap((zone) => found.get(zone) ?? []);
  }

  private noteRefusal(key: Key): void {
    if (this.refused.has(key)) return;
    this.refused.add(key);
    this.remarks.push(
      `${describeServer(this.server)} does not accept the key ${key.keyName} from here, so it was asked without.`,
    );
  }
}

type Zones = ReadonlyMap<string, SideZone>;

function byDomain(zones: Side): Zones {
  return new Map(zones.map((zone) => [zone.domain, zone]));
}

function isShared({ domain, records }: SideZone, others: Zones): boolean {
  return others.get(domain)?.records === records;
}

/** Scores a view against another: its records that the answers confirm, less those that they contradict. */
function evidenceFor(findings: readonly ZoneFinding[], others: Zones): number {
  let score = 0;
  for (const finding of findings) {
    const { zone } = finding;
    if (isShared(zone, others)) continue;
    if (finding.kind !== 'served') {
      score -= zone.records.length;
      continue;
    }
    // A wildcard of the other view may have given the same answer.
    const other = finding.method === 'queries' ? others.get(zone.domain)?.provenance?.zone : undefined;
    score += zone.records.filter(({ owner }) => !other || lookupIn(other, owner).kind !== 'wildcard').length;
    score -= finding.unseen;
    for (const { added, removed } of finding.differences)
      score -= 2 * Math.max(added.length + removed.length, 1);
  }
  return score;
}

/** This machine, as a server on one of its own networks sees it. */
export type LocalClient = Omit<Client, 'key'>;

/** None for a server beyond a router, which may translate addresses. */
export function clientsOf(host: string): LocalClient[] {
  const own = ownAddresses();
  if (host === 'localhost') return ['127.0.0.1', '::1'].map((address) => ({ address, place: 'localhost' }));
  if (familyOf(host) === undefined) return [];
  if (own.some(({ address }) => address === host)) return [{ address: host, place: 'localhost' }];
  return own
    .filter(({ cidr }) => cidr !== null && inNetwork(host, parseNetwork(cidr)))
    .map(({ address, internal }) => ({ address, place: internal ? 'localhost' : 'localnets' }));
}

/** Undefined unless it is certain, and the same for all. Their questions may be signed with any of `keys`. */
export function viewFor(
  locals: readonly LocalClient[],
  server: ServerSettings,
  keys: ReadonlySet<string>,
): View | undefined {
  const clients = locals.flatMap((local) => [undefined, ...keys].map((key) => ({ ...local, key })));
  const [first, ...others] = clients.map((client) => {
    const [view, rival] = viewsReached(server, client, undefined);
    return rival ? undefined : view;
  });
  return others.every((other) => other === first) ? first : undefined;
}
