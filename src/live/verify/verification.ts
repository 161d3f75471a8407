// One run of `verify`: each server's records, the lags among them, their signatures, and the parents.
import { join } from 'node:path';
import { groupBy } from '../../base/collections';
import { catching, type EnvironmentError } from '../../base/errors';
import type { Source } from '../../base/source';
import { ROOT } from '../../dns/name';
import { rdataText, type Rdata } from '../../dns/rdata';
import { queryAllowingMalformed } from '../../host/dig';
import { localMachine } from '../../host/machine';
import type { SideZone } from '../../inspect/diff/side';
import type { Compiled } from '../../pipeline/compile';
import { placeOutput, primaryProfilesOf } from '../../pipeline/layout';
import { dataFilePath } from '../../pipeline/model/file-names';
import { signingOf } from '../../pipeline/model/options';
import { PreviousFile } from '../../pipeline/render/previous';
import { describeServer, Unreachable, type ServerAddress } from '../../servers/common/dig';
import { TARGETS } from '../../servers/targets';
import { isServedZone, matches, type ServedZone, type ZoneFinding } from './compare-server';
import { dataFolderHere, deployRecordsHere } from './deploy-records';
import { checkDnssec, type Anchor, type DnssecReport } from './dnssec';
import { lagsAmong, type Copy, type Lag } from './lag';
import { checkParents, ProjectZones, type ParentsReport } from './parents';
import { publicityIn } from './public';
import { Verifier, type ComparedServer, type ServerRequest } from './verifier';
import type { ViewReport } from './views';

export interface ServerVerdict {
  readonly server: string;
  /** Its zones were read on its own machine. */
  readonly isRead?: boolean;
  readonly unreachable?: Unreachable;
  readonly views: readonly ViewReport[];
  readonly remarks: readonly string[];
}

export interface Verification {
  /** The servers are the project's, under their names. */
  readonly isFleet: boolean;
  readonly servers: readonly ServerVerdict[];
  readonly lags: ReadonlyMap<ServedZone, Lag>;
  readonly dnssec: DnssecReport;
  readonly parents: ParentsReport | undefined;
  /** What kept a check from being made, other than a server that is out of reach. */
  readonly errors: readonly EnvironmentError[];
  readonly remarks: readonly string[];
}

type Subject =
  { readonly fleet: readonly ComparedServer[] } | { readonly addresses: readonly ServerAddress[] };

/** Undefined if the project turns out to have errors. */
export async function verifyProject(
  disk: Source,
  compiled: Compiled,
  subject: Subject,
  request: ServerRequest & { readonly resolver?: ServerAddress | undefined },
): Promise<Verification | undefined> {
  const { collector, project } = compiled;
  const placement = placeOutput({}, { project, targets: TARGETS }, disk.cwd);
  const verifier = new Verifier(compiled, placement.layout, request);
  if (collector.hasErrors()) return undefined;
  const isFleet = 'fleet' in subject;
  const deployed = isFleet ? undefined : deployRecordsHere(disk, compiled, placement);
  const compared = isFleet
    ? subject.fleet
    : subject.addresses.map((address) => ({ name: describeServer(address), address, deployed }));
  const views = new Map(
    Array.from(
      groupBy(verifier.zones, ({ view }) => view),
      ([view, zones]) => [view, new ProjectZones(zones)],
    ),
  );
  // The last view takes the clients that no other does, so it is the one that parents lead to.
  const publicView = (request.view ?? compiled.server.views.at(-1))?.name;
  const publicZones = views.get(publicView) ?? new ProjectZones([]);
  const isPublic = publicityIn(publicZones);
  const servers = [...new Map(compared.map((one) => [one.name, one])).values()].map((one) =>
    verdictOn(one, verifier, isPublic(one.address)),
  );
  const served = new Map(
    servers.map((verdict) => [verdict.server, verifiedIn(verdict).filter(isServedZone)]),
  );
  const lags = lagsAmong(
    served,
    renderedCopies(disk, isFleet ? undefined : dataFolderHere(compiled, placement)),
  );

  const { resolver } = request;
  const addresses = compared.map(({ address }) => address);
  const answer = resolver && catching(Unreachable, () => checkParents(resolver, publicZones, addresses));
  const parents = answer instanceof Unreachable ? undefined : answer;
  const published = new Map(parents?.delegations.map(({ domain, ds }) => [domain, ds]));
  const anchorsOf = ({ domain, view }: SideZone): Anchor[] =>
    anchors(
      views.get(view)?.dsOf(domain) ?? [],
      (view === publicView ? published.get(domain) : undefined) ?? [],
    );

  const versions = primaryProfilesOf(project, TARGETS).map(({ version }) => version);
  const dnssec = await checkDnssec(localMachine(), served, anchorsOf, versions);
  return {
    isFleet,
    servers,
    lags,
    dnssec,
    parents,
    errors: [dnssec.error ?? [], answer instanceof Unreachable ? answer : []].flat(),
    remarks: [...verifier.keys.remarks, ...dnssec.remarks, ...(parents?.remarks ?? [])],
  };
}

function verdictOn(one: ComparedServer, verifier: Verifier, isPublic: boolean): ServerVerdict {
  const { name: server, address, reading, remark } = one;
  const remarks = remark === undefined ? [] : [remark];
  const found = catching(Unreachable, () => verifier.compare(one));
  if (found instanceof Unreachable) return { server, unreachable: found, views: [], remarks };
  // Any answer will do, a refusal too.
  const answer =
    reading &&
    isPublic &&
    catching(Unreachable, () => queryAllowingMalformed(address, [{ name: ROOT, type: 'SOA' }]));
  return {
    server,
    isRead: reading !== undefined,
    ...found,
    ...(answer instanceof Unreachable && { unreachable: answer }),
  };
}

/** The findings of the views that did answer. */
function verifiedIn({ views }: ServerVerdict): ZoneFinding[] {
  return views.flatMap(({ findings, answeredBy }) => (answeredBy === undefined ? findings : []));
}

function anchors(own: readonly Rdata[], published: readonly Rdata[]): Anchor[] {
  const textOf = (ds: readonly Rdata[]): string => ds.map(rdataText).sort().join();
  const inProject = { place: 'in the project', ds: own };
  return textOf(own) === textOf(published)
    ? [inProject]
    : [inProject, { place: 'at its parent', ds: published }];
}

/** A zone that is signed or takes updates has a serial of the server's own. */
function renderedCopies(disk: Source, folder: string | undefined): (zone: SideZone) => Copy | undefined {
  return ({ domain, provenance }) => {
    const zone = provenance?.zone;
    if (folder === undefined || !zone || zone.options.isDynamic || signingOf(zone.options)) return undefined;
    const previous = PreviousFile.open(disk, join(folder, dataFilePath(zone)), domain);
    const found = previous?.serial();
    return previous && found && 'serial' in found
      ? { serial: found.serial, holder: previous.file.path }
      : undefined;
  };
}

/** `unknown` where something could not be checked, whatever else was found. */
type Outcome = 'sound' | 'wrong' | 'unknown';

export function isSound(finding: ZoneFinding, { lags, dnssec }: Verification): boolean {
  return (
    isServedZone(finding) &&
    matches(finding) &&
    ![lags, dnssec.faults, dnssec.unvalidated].some((one) => one.has(finding))
  );
}

export function outcomeOfServer(verdict: ServerVerdict, verification: Verification): Outcome {
  const { views, unreachable } = verdict;
  if (unreachable) return 'unknown';
  const isMisled = views.some(
    ({ answeredBy, isByKey, isKeyRefused }) => answeredBy !== undefined && (isByKey || isKeyRefused),
  );
  if (!isMisled && views.every(({ answeredBy }) => answeredBy !== undefined)) return 'unknown';
  const isWrong = (finding: ZoneFinding): boolean =>
    finding.kind !== 'withheld' && !isSound(finding, verification);
  return isMisled || verifiedIn(verdict).some(isWrong) ? 'wrong' : 'sound';
}

export function outcomeOfParents({ delegations }: ParentsReport): Outcome {
  if (delegations.some(({ state }) => state === 'not-verified')) return 'unknown';
  return delegations.every(({ state }) => state === 'matches' || state === 'skipped') ? 'sound' : 'wrong';
}

export function overallOutcome(verification: Verification): Outcome {
  const { servers, parents, errors } = verification;
  const all = [
    ...servers.map((one) => outcomeOfServer(one, verification)),
    parents && outcomeOfParents(parents),
  ];
  if (errors.length > 0 || all.includes('unknown')) return 'unknown';
  return all.includes('wrong') ? 'wrong' : 'sound';
}
