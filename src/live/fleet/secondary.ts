// What a secondary is given: its configuration, keys and catalogs. It fetches the zones itself.
import { dirname, join } from 'node:path';
import { series } from '../../base/diagnostics/wording';
import { decode } from '../../base/file';
import { removalOf, type FileChange, type GroupAccess } from '../../base/machine';
import { zoneKey, type ZoneId } from '../../dns/zone-id';
import {
  confFilePath,
  dataFilePath,
  INDEX_FILE,
  OPTIONS_FILE,
  type OutputFile,
} from '../../pipeline/model/file-names';
import { installationOf, ledgerChange, type Installation } from '../../pipeline/render/installation';
import { ledgerIn, type Ledger } from '../../pipeline/render/ledger';
import { ServerFailure } from '../../servers/common/control-program';
import type { DeclaredZones, LiveZones } from '../../servers/common/driver';
import { keepCopies, remarksOnReplaced } from '../deploy/adopt/copies';
import type { DeployResult } from '../deploy/carry-out/deployment';
import { comingConfiguration } from '../deploy/observe/coming';
import { Configuration } from '../deploy/observe/configuration';
import type { ComingConfiguration } from '../deploy/observe/observation';
import { untouchedSinceDeploy } from '../deploy/observe/stored';
import { dataPathIn, listOfZones, pathOf, type DeploySite } from '../deploy/site';
import type { Wanted } from '../deploy/wanted';

/** A folder that is empty would be tidied away before the server has written to it. */
const PLACEHOLDER = '.nozone-keep';
const MOST_FILES = 3;

interface WithOptions extends ComingConfiguration {
  /** The file whose `options` get an include. */
  readonly optionsIncluder?: string;
}

export interface SecondaryState extends WithOptions {
  readonly site: DeploySite;
  readonly wanted: Wanted;
  readonly output: readonly OutputFile[];
  readonly ledger: Ledger;
  readonly declared: DeclaredZones;
  readonly willBeDeclared: DeclaredZones;
  /** What it has of the project's zones. */
  readonly live: LiveZones;
  /** The zones that lose their statement. */
  readonly leaving: readonly ZoneId[];
  /** The folders in which the secondary writes its copies of the zones. */
  readonly dataFolders: readonly string[];
  readonly group: number | undefined;
}

export async function observeSecondary(site: DeploySite, wanted: Wanted): Promise<SecondaryState> {
  const { files, folders, server, configuration } = site;
  const output = withOptionsFile(site, wanted.configurationFiles);
  const change = await files.gather(() =>
    withOptionsIncluded(site, comingConfiguration(site, output), output),
  );
  const [declared, willBeDeclared] = [
    server.declaredZones(configuration),
    server.declaredZones(change.coming),
  ];
  const data = { ...folders, data: wanted.layout.datadir };
  const dataFolders = [
    ...new Set([data.data, ...wanted.zones.map((zone) => dirname(dataPathIn(data, zone)))]),
  ];
  await files.gather(() => dataFolders.map((folder) => files.info(folder)));
  return {
    ...change,
    site,
    wanted,
    output,
    ledger: ledgerIn(files, folders.conf),
    declared,
    willBeDeclared,
    live: await server.liveZones(wanted.zones, false),
    leaving: [...declared.values()].filter(
      (zone) => !willBeDeclared.has(zoneKey(zone)) && !wanted.zone(zone),
    ),
    dataFolders,
    group: await server.group(change.coming),
  };
}

/** The server's `options` go on including the file after the last catalog has gone. */
function withOptionsFile(
  { files, folders, configuration }: DeploySite,
  output: readonly OutputFile[],
): readonly OutputFile[] {
  const identity = files.identity(join(folders.conf, OPTIONS_FILE));
  const isIncluded = configuration.files.has(identity) || configuration.missing.has(identity);
  if (!isIncluded || output.some(({ name }) => name === OPTIONS_FILE)) return output;
  const text = '// The project has no catalogs.\n';
  return [...output, { kind: 'server', name: OPTIONS_FILE, text, belongsToNamed: false }];
}

/** named takes the members of a catalog only if its `options` name that. */
function withOptionsIncluded(
  site: DeploySite,
  change: ComingConfiguration,
  output: readonly OutputFile[],
): WithOptions {
  const { files, folders, server } = site;
  const { coming, edits } = change;
  const included = join(folders.conf, OPTIONS_FILE);
  if (!output.some(({ name }) => name === OPTIONS_FILE) || coming.get(included)) return change;
  for (const [identity, { file }] of coming.files) {
    const edit = edits.find(({ path }) => files.identity(path) === identity);
    const old = edit?.text ?? files.info(file.path, true)?.bytes;
    const { path } = edit ?? file;
    const text = old && server.dialect.withIncludeInOptions?.({ path, bytes: Buffer.from(old) }, included);
    if (!text) continue;
    const overlay = new Map([...coming.overlay, [identity, decode(text)]]);
    return {
      ...change,
      coming: new Configuration(files, coming.root, coming.dialect, overlay),
      edits: [...edits.filter((one) => one !== edit), { path, text, inPlace: true }],
      optionsIncluder: path,
    };
  }
  throw new ServerFailure(
    `${coming.root} has no options statement to include ${included} in`,
    'add one, if only as options { };',
  );
}

export interface SecondaryPlan {
  readonly installation: Installation;
  readonly reconfigures: boolean;
  readonly remarks: readonly string[];
}

export function planSecondary(state: SecondaryState, commit: string | undefined): SecondaryPlan {
  const { site, wanted, output, coming, ledger, live, leaving, willBeDeclared, includer, optionsIncluder } =
    state;
  const { files, folders, configuration, server } = site;
  const installation = installationOf(files, folders, {
    files: output,
    kept: new Set(wanted.zones.map(dataFilePath)),
    serialIn: () => undefined,
    deployed: { commit, unfinished: true, digests: new Map() },
  });
  const arriving = wanted.zones.filter((zone) => !zone.isCatalog && !live.has(zoneKey(zone)));
  const isUntouched = untouchedSinceDeploy({ files, folders, ledger });
  const own = output.map((file) => pathOf(folders, file));
  const included = [...(coming.get(join(folders.conf, INDEX_FILE))?.includes.values() ?? [])].flatMap(
    ({ paths }) => paths,
  );
  const reconfigures =
    coming !== configuration ||
    ![...own, ...included].every(isUntouched) ||
    arriving.some((zone) => willBeDeclared.has(zoneKey(zone)));

  const ofZones = new Set([...arriving, ...leaving].map((zone) => join(folders.conf, confFilePath(zone))));
  const changed = installation.written.filter((path) => !ofZones.has(path));
  const remarks = [
    arriving.length > 0 && `${server.name} is to fetch ${listOfZones(arriving)}.`,
    leaving.length > 0 && `${server.name} drops ${listOfZones(leaving)}.`,
    changed.length > 0 && `The configuration changes in ${series(changed, 'and', MOST_FILES)}.`,
    ...remarksOnReplaced({ ...site, ...state }),
    includer !== undefined && `${includer} gets an include of ${join(folders.conf, INDEX_FILE)}.`,
    optionsIncluder !== undefined &&
      `The options in ${optionsIncluder} get an include of ${join(folders.conf, OPTIONS_FILE)}. Set allow-transfer there, unless that is done: without it, anybody can copy the members of a catalog.`,
  ].filter((remark) => typeof remark === 'string');
  return { installation, reconfigures, remarks };
}

/** Installs the files, and has the server read them. It throws only a failure that has changed nothing. */
export async function configureSecondary(
  state: SecondaryState,
  plan: SecondaryPlan,
  now: Date,
): Promise<DeployResult> {
  const { site, coming, edits, dataFolders } = state;
  const { machine, files, server } = site;
  const { installation } = plan;
  const missing = dataFolders.filter(
    (folder) => !files.info(folder) && !installation.folders.includes(folder),
  );
  const made = missing.filter((folder) => folder !== site.folders.conf);
  for (const { batch } of keepCopies({ ...site, ...state }, now)) await machine.install(batch);
  await machine.install({
    folders: [...installation.folders, ...made],
    phases: [made.map((folder) => ({ path: join(folder, PLACEHOLDER), text: '' })), ...installation.phases],
    grants: grantsOf(state),
  });
  try {
    // Only now could the server start from the new files.
    if (edits.length > 0) await machine.install({ phases: [edits] });
    site.assume(coming);
    if (plan.reconfigures) await server.reconfigure();
    const ledgers = Array.from(installation.ledgers, ([folder, { deployed, ...ledger }]) =>
      ledgerChange(folder, { ...ledger, deployed: deployed && { ...deployed, unfinished: false } }),
    );
    await machine.install({ phases: [ledgers] });
    return { kind: 'live' };
  } catch (cause) {
    return {
      kind: 'failed',
      cause,
      rollbackFailure: await putBack(state, plan).catch((trouble: unknown) => trouble),
    };
  }
}

/** A copy that was left would be served, with its serial, if the domain ever came back. */
export function removeCopies({ site, wanted, leaving }: SecondaryState): Promise<void> {
  const paths = leaving.map((zone) => dataPathIn({ ...site.folders, data: wanted.layout.datadir }, zone));
  const all = paths.flatMap((path) => [path, ...site.server.companions.allOf(path)]);
  return all.length > 0 ? site.machine.install({ phases: [all.map(removalOf)] }) : Promise.resolve();
}

function grantsOf({ site: { folders }, output, dataFolders, group }: SecondaryState): GroupAccess[] {
  if (group === undefined) return [];
  const paths = output.map((file) => pathOf(folders, file));
  const needs = new Map<string, GroupAccess['access']>([
    ...paths.map((path) => [dirname(path), 'enter'] as const),
    ...paths.map((path) => [path, 'read'] as const),
    ...dataFolders.map((path) => [path, 'write in'] as const),
  ]);
  return Array.from(needs, ([path, access]) => ({ path, group, access }));
}

/** In an order that lets the server start at any instant. The ledger stays, and says that the deploy did not end. */
async function putBack(state: SecondaryState, { installation }: SecondaryPlan): Promise<void> {
  const { machine, files, server, configuration, assume } = state.site;
  const asItWas = (path: string): FileChange => {
    const info = files.info(path, true);
    return { path, text: info?.bytes, ...(info && { mode: info.mode }) };
  };
  const changes = [...installation.removed, ...installation.written].map(asItWas);
  await machine.install({
    folders: installation.folders,
    phases: [
      changes.filter(({ text }) => text !== undefined),
      state.edits.map((edit) => ({ ...edit, ...asItWas(edit.path) })),
      changes.filter(({ text }) => text === undefined),
    ],
    grants: grantsOf(state),
  });
  assume(configuration);
  await server.reconfigure();
}
