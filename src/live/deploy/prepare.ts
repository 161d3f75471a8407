// Works out all that a deploy will do. It changes nothing.
import { join } from 'node:path';
import { decode } from '../../base/file';
import type { Progress, Source } from '../../base/source';
import { greatestSerial } from '../../dns/serial';
import { zoneKey, type ZoneId } from '../../dns/zone-id';
import { currentTime } from '../../host/clock';
import type { Server } from '../../host/dig';
import { modifiedAt, readIfThere } from '../../host/disk';
import type { FileState } from '../../host/file-state';
import { readLedger } from '../../host/ledger';
import { checkNotAnothers, differsFromDisk } from '../../host/output-folders';
import { compareSides } from '../../inspect/diff/compare';
import { compareServerSides } from '../../inspect/diff/compare-settings';
import { folderServerSide } from '../../inspect/diff/folder-side';
import type { Plan, ZoneChange, Risk } from '../../inspect/diff/plan';
import { projectServerSide, projectSide } from '../../inspect/diff/project-side';
import type { Side } from '../../inspect/diff/side';
import type { Compiled } from '../../pipeline/compile';
import { type OutputFile, INDEX_FILE } from '../../pipeline/model/file-names';
import type { Zone } from '../../pipeline/model/zone';
import { historyFinder, type ZoneHistory } from '../../pipeline/render/history';
import { renderOutput } from '../../pipeline/render/output';
import type { Layout } from '../../pipeline/target';
import { ServerFailure } from '../../servers/common/control-program';
import { serialOf } from '../../syntax/zone-file/serial';
import { compareServedZones } from '../verify/compare-server';
import { Configuration, identityOf } from './configuration';
import { loadsOf, signingChanges, undeclared, unsignedSuccessors, type ZoneLoad } from './loads';
import { dataPathIn, distinctFolders, pathOf, type DeploySite } from './site';
import { survey, type Survey } from './survey';

export interface Deployment extends Survey, Configured {
  readonly site: DeploySite;
  readonly plan: Plan;
  readonly zones: readonly Zone[];
  readonly files: readonly OutputFile[];
  /** Those of the files that differ from the disk. */
  readonly changed: readonly OutputFile[];
  /** The paths of the files that will be removed. */
  readonly stale: readonly string[];
  readonly loads: readonly ZoneLoad[];
  /** The zones that the server has to stop serving. */
  readonly dropped: readonly ZoneId[];
  readonly reconfigures: boolean;
}

interface Destination {
  readonly site: DeploySite;
  readonly layout: Layout;
  /** By `zoneKey`. */
  readonly reseeded: ReadonlySet<string>;
}

const SECOND_MS = 1000;

/** Undefined if there are errors, which the collector then has. */
export async function prepare(
  source: Source,
  compiled: Compiled,
  destination: Destination,
  progress: Progress,
): Promise<Deployment | undefined> {
  const { zones, collector } = compiled;
  const { site, layout, reseeded } = destination;
  const { folders } = site;
  const found = await survey(source, site, zones, progress);
  const changes = changesOf(compiled, destination, found);
  await found.confirm([...changes, ...zones.filter((zone) => reseeded.has(zoneKey(zone)))]);
  const render = (renewed: ReadonlySet<string>): OutputFile[] => {
    const historyOf = servedHistory(source, site, zones, { ...found, changes, renewed });
    const serials = { now: currentTime(), forced: undefined, expectsHistory: true };
    return renderOutput(compiled, { layout, serials, historyOf }, collector.report);
  };
  const draft = render(reseeded);
  if (collector.hasErrors()) return undefined;
  checkNotAnothers(folders.conf, draft, readLedger(folders.conf));

  const configured = configure(site, draft);
  const resigned = signingChanges(site, configured.configuration, zones, found);
  await found.confirm([...resigned.keys()]);
  const servedSigned = [...resigned.keys()].filter((zone) => found.liveZones.get(zoneKey(zone))?.isSigned);
  // A zone that loses its signatures has changed for secondaries, though its records have not.
  const unsigned = servedSigned.filter((zone) => !resigned.get(zone) && !zone.options.isDynamic);
  const files = unsigned.length > 0 ? render(new Set([...reseeded, ...unsigned.map(zoneKey)])) : draft;

  const changed = files.filter((file) => {
    const path = pathOf(folders, file);
    return file.belongsToNamed ? modifiedAt(path) === 0 : differsFromDisk({ path, text: file.text });
  });
  const stale = stalePaths(site, files);
  const loads = loadsOf(folders, zones, files, { ...found, resigned, reseeded });
  const reconfigures =
    configured.edit !== undefined ||
    stale.length > 0 ||
    changed.some(({ kind }) => kind !== 'data') ||
    loads.some(({ before }) => !before) ||
    mayBeUnread(site, files, found);
  const plan = {
    zones: withSigningRisks(changes, [
      ...servedSigned,
      ...unsignedSuccessors(site, configured.configuration, zones, found),
    ]),
    server: serverChanges(source, compiled, destination, found),
  };
  const removed = changes.filter((zone) => zone.kind === 'removed' && found.liveZones.has(zoneKey(zone)));
  const dropped = undeclared(site.server, configured.configuration, removed);
  return { ...found, ...configured, site, plan, zones, files, changed, stale, loads, dropped, reconfigures };
}

function changesOf(compiled: Compiled, { site, layout, reseeded }: Destination, found: Survey): ZoneChange[] {
  const side = projectSide(compiled, layout, found.side).map((zone) =>
    zone.entry ? { ...zone, statements: undefined } : zone,
  );
  const isSeeded = (zone: ZoneId): boolean =>
    reseeded.has(zoneKey(zone)) || modifiedAt(dataPathIn(site.folders, zone)) === 0;
  return asDeployed(compareSides(oldSide(found, side, site.address), side), isSeeded);
}

function serverChanges(
  source: Source,
  compiled: Compiled,
  { site, layout }: Destination,
  { side }: Survey,
): Plan['server'] {
  const { conf } = site.folders;
  const old = folderServerSide(source, conf, side, readLedger(conf).files, () => undefined, layout.target);
  return compareServerSides(old, projectServerSide(compiled, layout));
}

/** A new serial follows the one that is being served. The `renewed` zones get one whatever their files hold. */
function servedHistory(
  source: Source,
  { folders }: DeploySite,
  zones: readonly Zone[],
  known: Survey & { changes: readonly ZoneChange[]; renewed: ReadonlySet<string> },
): (zone: Zone) => ZoneHistory {
  const inFolder = historyFinder(source, [{ ...known.ledger, folder: folders.data, isOwn: true }], zones);
  const changing = new Set(known.changes.map(zoneKey));
  return (zone) => {
    const [past, live] = [inFolder(zone), known.liveZones.get(zoneKey(zone))];
    // A signer's serial runs ahead of the file's, which is no reason to write that again.
    const isAhead = live?.isSigned && !changing.has(zoneKey(zone));
    const isArriving = !live && past.files.length === 0;
    const served = isArriving ? known.highestSerials.get(zone.domain) : live?.served;
    const floor = greatestSerial([past.floor, live?.loaded, isAhead ? undefined : served]);
    if (!known.renewed.has(zoneKey(zone))) return { ...past, floor };
    const written = past.files.map(({ file }) => serialOf(file.text, zone.domain));
    return { files: [], floor: greatestSerial([floor, live?.served, ...written]) };
  };
}

function stalePaths({ folders }: DeploySite, files: readonly OutputFile[]): string[] {
  const current = new Set(files.map((file) => pathOf(folders, file)));
  return distinctFolders(folders)
    .flatMap((folder) => Array.from(readLedger(folder).files, (name) => join(folder, name)))
    .filter((path) => !current.has(path));
}

/** Whether the server may not have read the configuration that is in the folder already. */
function mayBeUnread(
  { folders, status }: DeploySite,
  files: readonly OutputFile[],
  { ledger }: Survey,
): boolean {
  const { configuredAt } = status;
  if (ledger.deployed?.unfinished) return true;
  if (configuredAt === undefined) return !ledger.deployed;
  return files.some(
    (file) => file.kind !== 'data' && modifiedAt(pathOf(folders, file)) >= configuredAt + SECOND_MS,
  );
}

/**
 * The folder's zones. One that is served though its file is not there, as when nozone takes it over,
 * stands as the server shows it.
 */
function oldSide({ side, liveZones, unmanaged }: Survey, project: Side, address: Server): Side {
  const known = new Map(side.map((zone) => [zoneKey(zone), zone]));
  const withoutFile = project.filter((zone) => !known.get(zoneKey(zone))?.records.length);
  for (const zone of withoutFile) known.delete(zoneKey(zone));
  const isShown = ({ domain, view }: ZoneId): boolean =>
    (view === undefined ? liveZones : unmanaged).has(domain);
  const asked = [...new Map(withoutFile.filter(isShown).map((zone) => [zone.domain, zone])).values()];
  const served = compareServedZones(address, asked).flatMap((finding) =>
    finding.kind === 'served'
      ? { domain: finding.zone.domain, records: finding.records, statements: undefined }
      : [],
  );
  return [...known.values(), ...served];
}

/** The records of a dynamic zone are left alone unless it is `seeded`. Whether signing changes is settled later. */
function asDeployed({ zones }: Plan, isSeeded: (zone: ZoneId) => boolean): ZoneChange[] {
  return zones.flatMap((zone) => {
    if (zone.kind !== 'changed') return zone;
    if (zone.rrsets.length + zone.settings.length === 0) return [];
    if (!zone.isDynamic || isSeeded(zone))
      return {
        ...zone,
        isDynamic: false,
        risks: zone.risks.filter(({ kind }) => kind !== 'signing-changed'),
      };
    return zone.settings.length > 0 ? { ...zone, rrsets: [], risks: [] } : [];
  });
}

/** `resigned` are served signed, and their signing changes. That may be in a policy, outside their own settings. */
function withSigningRisks(changes: readonly ZoneChange[], resigned: readonly ZoneId[]): ZoneChange[] {
  const byKey = new Map(changes.map((change) => [zoneKey(change), change]));
  const risk: Risk = { kind: 'signing-changed' };
  for (const { domain, view } of resigned) {
    const key = zoneKey({ domain, view });
    const change = byKey.get(key) ?? { ...UNCHANGED_ZONE, domain, view };
    byKey.set(key, { ...change, risks: [...change.risks, risk] });
  }
  return [...byKey.values()];
}

const UNCHANGED_ZONE: Omit<ZoneChange, keyof ZoneId> = {
  kind: 'changed',
  cause: undefined,
  rrsets: [],
  settings: [],
  risks: [],
  isDynamic: false,
};

export interface Configured {
  readonly configuration: Configuration;
  /** Undefined if the server's files lead to nozone.conf already. */
  readonly edit: FileState | undefined;
}

/** The server's configuration as it will be, with the include of nozone.conf in it once. */
function configure(site: DeploySite, files: readonly OutputFile[]): Configured {
  const { folders, namedConf, configuration: old } = site;
  const overlay = new Map<string, string | undefined>();
  for (const name of readLedger(folders.conf).files) {
    if (name.endsWith('.conf')) overlay.set(identityOf(join(folders.conf, name)), undefined);
  }
  for (const file of files.filter(({ kind }) => kind !== 'data'))
    overlay.set(identityOf(pathOf(folders, file)), file.text);

  const index = join(folders.conf, INDEX_FILE);
  const configuration = new Configuration(old.root, old.dialect, overlay);
  if (configuration.get(index)) return { configuration, edit: undefined };
  if (overlay.has(identityOf(namedConf))) {
    throw new ServerFailure(
      `${namedConf} is a file of nozone's, and would be gone or would not include ${INDEX_FILE}`,
      "keep the project's top-level named:, or first start the server with a file of your own",
    );
  }
  const bytes = old.dialect.withInclude(
    { path: namedConf, bytes: readIfThere(namedConf) ?? Buffer.of() },
    index,
  );
  overlay.set(identityOf(namedConf), decode(bytes));
  return {
    configuration: new Configuration(old.root, old.dialect, overlay),
    edit: { path: namedConf, bytes },
  };
}
