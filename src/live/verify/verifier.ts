// What a server has of a project, for `verify` and for `diff --server`.
import { groupBy } from '../../base/collections';
import { series } from '../../base/diagnostics/wording';
import { must } from '../../base/invariant';
import { zoneKey, type ZoneId } from '../../dns/zone-id';
import { compareRecords } from '../../inspect/diff/compare';
import { projectSide } from '../../inspect/diff/project-side';
import type { Side } from '../../inspect/diff/side';
import type { Compiled } from '../../pipeline/compile';
import type { View } from '../../pipeline/read/server/settings';
import { DATA_TEMPLATE } from '../../pipeline/render/templates';
import type { Layout } from '../../pipeline/target';
import type { ServerAddress } from '../../servers/common/dig';
import { compareReadZone, servedSide, type ZoneCopy, type ZoneFinding } from './compare-server';
import type { DeployRecords } from './deploy-records';
import { hidingAmong } from './hidden';
import { KeyRing } from './keys';
import { ViewVerifier, type ViewReport } from './views';

export interface ServerRequest {
  /** By default, every view is verified. */
  readonly view?: View | undefined;
  readonly keyFiles?: readonly string[] | undefined;
}

/** What a server's own machine shows. */
export interface Reading {
  /** By `zoneKey`: each of the project's zones that it serves, whole. */
  readonly copies: ReadonlyMap<string, ZoneCopy>;
  /** All that its configuration has it answer for. */
  readonly declared: readonly ZoneId[];
}

export interface ComparedServer {
  /** As the user knows it. */
  readonly name: string;
  readonly address: ServerAddress;
  /** Without it, the server is asked from this machine. */
  readonly reading?: Reading | undefined;
  readonly deployed?: DeployRecords | undefined;
  readonly lacksCatalogs?: boolean;
  readonly remark?: string;
}

export class Verifier {
  readonly keys: KeyRing;
  readonly zones: Side;

  constructor(
    private readonly compiled: Compiled,
    private readonly layout: Layout,
    private readonly request: ServerRequest,
  ) {
    this.keys = new KeyRing(compiled.server, request.keyFiles ?? []);
    this.zones = projectSide(compiled, layout);
  }

  /** Throws `Unreachable`. */
  verify(server: ServerAddress, zones = this.zones): { views: ViewReport[]; remarks: readonly string[] } {
    const settings = this.compiled.server;
    const { view } = this.request;
    const viewVerifier = new ViewVerifier(server, zones, settings, this.keys);
    const reports = view ? [viewVerifier.of(view)] : viewVerifier.ofAll();
    return { views: reports.map((report) => this.withServedSerials(report)), remarks: viewVerifier.remarks };
  }

  /** Like `verify`, but with what is known of the server. */
  compare({
    address,
    reading,
    deployed,
    lacksCatalogs,
    remark,
  }: ComparedServer): ReturnType<Verifier['verify']> {
    const zones = this.zones.map((zone) => ({ ...zone, deployed: deployed?.get(zoneKey(zone)) }));
    const { views, remarks } = reading
      ? { views: this.reportsOn(reading, zones), remarks: [] }
      : this.verify(address, zones);
    const counts = ({ kind, zone }: ZoneFinding): boolean =>
      !lacksCatalogs || kind === 'served' || !zone.provenance?.zone.isCatalog;
    return {
      views: views.map((report) => ({ ...report, findings: report.findings.filter(counts) })),
      remarks: remark === undefined ? remarks : [remark, ...remarks],
    };
  }

  private reportsOn({ copies, declared }: Reading, all: Side): ViewReport[] {
    const hiding = hidingAmong(declared, this.compiled.namespaces);
    const only = this.request.view?.name;
    const zones = all.filter(({ view }) => only === undefined || view === only);
    return Array.from(
      groupBy(zones, ({ view }) => view),
      ([view, own]) =>
        this.withServedSerials({
          view,
          findings: own.map((zone) => compareReadZone(zone, copies.get(zoneKey(zone)), hiding)),
          isByKey: false,
          isKeyRefused: false,
          answeredBy: undefined,
          resembles: undefined,
          alike: [],
        }),
    );
  }

  /** A user's template may put the serial into other records. */
  private withServedSerials(report: ViewReport): ViewReport {
    if (!this.compiled.template(DATA_TEMPLATE).file) return report;
    const side = projectSide(this.compiled, this.layout, servedSide(report.findings));
    const zones = new Map(side.map((zone) => [zoneKey(zone), zone]));
    const findings = report.findings.map((finding) => {
      const rendered = zones.get(zoneKey(finding.zone));
      if (finding.kind !== 'served' || !rendered) return finding;
      const zone = { ...rendered, deployed: finding.zone.deployed };
      return { ...finding, zone, differences: compareRecords(servedSide([finding])[0], zone) };
    });
    return { ...report, findings };
  }
}

/** Why the answers are not known to be the view's own. */
export function doubtAboutView(report: ViewReport): string | undefined {
  const { view, isByKey, isKeyRefused, answeredBy, resembles, alike } = report;
  if (answeredBy !== undefined) {
    if (isByKey) return `its key gets the answers of the view ${answeredBy}`;
    if (isKeyRefused) return 'the server does not accept its key';
    return `this machine gets the answers of the view ${answeredBy}; ask with a key for ${must(view, 'the view asked for')}, or from one of its clients`;
  }
  if (resembles !== undefined)
    return `the answers are more like those of ${resembles}; if the server sees this machine under another address, give --view ${resembles}`;
  return alike.length > 0 ? `the answers could as well be those of ${series(alike, 'or')}` : undefined;
}
