// Which statements each file of BIND's configuration has.
import { inFolder } from '../../base/source';
import { withoutFinalDot } from '../../dns/name';
import { zoneKey } from '../../dns/zone-id';
import { KEYS_FILE } from '../../pipeline/model/file-names';
import type { Namespace } from '../../pipeline/model/namespace';
import { declaredZones, primariesOf, zoneOn } from '../../pipeline/model/secondaries';
import { notifiedOf, transferKeyOf } from '../../pipeline/model/transfer';
import type { Zone } from '../../pipeline/model/zone';
import { globalOptions, type Declaration, type ServerSettings } from '../../pipeline/read/server/settings';
import { viewStatements } from '../../pipeline/read/server/view-matching';
import type { Layout, ServedProject, ServerProfile } from '../../pipeline/target';
import { suits } from '../../syntax/named-conf/grammar';
import { statementAt } from '../../syntax/named-conf/phrase';
import { printStatement, escapeConfString, escapeIncludePath } from '../../syntax/named-conf/print';
import { bodyOf, keywordOf, optionNamed, withBody, type ConfStatement } from '../../syntax/named-conf/syntax';
import { peerList, statementsOfZone } from '../common/named-options';
import { BIND_GRAMMAR } from './grammar';
import { keysNeeded } from './keys';
import { admitting, ownKeyName, ownKeyOf, ownKeysOf, routing } from './own-key';

export interface IndexContent {
  /** Keys and ACLs. */
  readonly declarations: readonly ConfStatement[];
  /** None if there are views. */
  readonly zones: readonly Zone[];
  readonly views: readonly {
    readonly name: string;
    readonly statements: readonly ConfStatement[];
    readonly zones: readonly Zone[];
  }[];
}

/** The zone's options that suit this server. */
export function optionsFor(zone: Zone, layout: Layout): readonly ConfStatement[] {
  const { role } = layout;
  const options = [...statementsOfZone(zone).values()].filter((statement) => {
    const keyword = keywordOf(statement);
    // The secondaries of `transfer` hear of a change from the primary, and not from one another.
    const isOnlyForPrimary = keyword === 'also-notify' && notifiedOf(zone).length > 0;
    return suits(BIND_GRAMMAR, keyword, role) && (role === 'primary' || !isOnlyForPrimary);
  });
  const journal = layout.keptFiles?.get(zoneKey(zone))?.journal;
  if (journal !== undefined && !optionNamed(options, 'journal'))
    options.push(statementAt(`journal "${escapeConfString(journal)}"`, zone.at));
  const key = ownKeyOf(zone, layout);
  return key === undefined ? options : admitting([key], options);
}

export function indexContent(project: ServedProject, layout: Layout): IndexContent {
  const { server, namespaces } = project;
  const ownKeys = ownKeysOf(project, layout);
  const views = server.views.flatMap((view) => {
    const namespace = namespaces.find((candidate) => candidate.view === view.name);
    if (!namespace) return [];
    const options = withCatalogs(viewStatements(view, server.views), namespace, layout, server);
    const statements = routing(ownKeys, ownKeyName(layout, view.name), options, view.at);
    return { name: view.name, statements, zones: declaredZones(namespace, layout) };
  });
  const keys: Omit<Declaration, 'name'>[] = keysNeeded(server, namespaces, layout);
  const at = ownKeys.length > 0 ? namespaces.flatMap(({ zones }) => zones)[0]?.at : undefined;
  if (at) keys.push({ file: inFolder(layout.confdir, KEYS_FILE), at });
  return {
    declarations: declarationsOf(keys, server),
    zones: namespaces.flatMap((namespace) =>
      namespace.view === undefined ? declaredZones(namespace, layout) : [],
    ),
    views,
  };
}

function declarationsOf(keys: readonly Omit<Declaration, 'name'>[], server: ServerSettings): ConfStatement[] {
  // One file may define several, and named refuses to read a definition twice.
  const files = new Map(
    [...keys, ...server.acls.values()].flatMap(({ file, at }) => (file === undefined ? [] : [[file, at]])),
  );
  return [
    ...Array.from(files, ([file, at]) => statementAt(`include "${escapeIncludePath(file)}"`, at)),
    ...[...server.acls.values()].flatMap(({ statement }) => statement ?? []),
  ];
}

/** What a secondary needs among its options to take the members of its catalogs. */
export function catalogStatement({ zones }: Namespace, layout: Layout): ConfStatement | undefined {
  const catalogs = layout.role === 'secondary' ? zones.filter(({ isCatalog }) => isCatalog) : [];
  const entries = catalogs.map((zone) => {
    const primaries = peerList(primariesOf(zone, layout), transferKeyOf(zoneOn(zone, layout)));
    return `zone "${withoutFinalDot(zone.domain)}" default-primaries ${primaries};`;
  });
  return catalogs[0] && statementAt(`catalog-zones { ${entries.join(' ')} }`, catalogs[0].at);
}

/** Adds to the options of a view, or of the whole server. */
function withCatalogs(
  options: readonly ConfStatement[],
  namespace: Namespace,
  layout: Layout,
  server: ServerSettings,
): readonly ConfStatement[] {
  const catalogs = catalogStatement(namespace, layout);
  if (!catalogs) return options;
  const inForce = [...options, ...globalOptions(server)];
  if (optionNamed(inForce, 'allow-transfer')) return [...options, catalogs];
  // A member has no statement of its own, and without this anybody could copy it.
  const guard = guardOfCatalogs(namespace, layout) ?? statementAt('allow-transfer { none; }', catalogs);
  return [...options, catalogs, guard];
}

/** Who may copy the members from a BIND secondary whose options do not say. Undefined for nobody. */
export function guardOfCatalogs({ zones }: Namespace, profile: ServerProfile): ConfStatement | undefined {
  const [catalog, second] = zones.filter(({ isCatalog }) => isCatalog);
  return catalog && !second ? statementsOfZone(zoneOn(catalog, profile)).get('allow-transfer') : undefined;
}

/** The top-level `named`, with what catalogs add to its options if no view takes that. */
export function namedStatements(project: ServedProject, layout: Layout): readonly ConfStatement[] {
  const { server, namespaces } = project;
  const ownKeys = ownKeysOf(project, layout);
  const statements = (server.named?.statements ?? []).map((statement) =>
    keywordOf(statement) === 'options'
      ? withBody(statement, admitting(ownKeys, bodyOf(statement)))
      : statement,
  );
  const namespace = namespaces.find(({ view }) => view === undefined);
  const at = namespace && catalogStatement(namespace, layout);
  if (!namespace || !at) return statements;
  const options = withCatalogs(globalOptions(server), namespace, layout, server);
  return [
    statementAt(`options { ${options.map((option) => printStatement(option)).join(' ')} }`, at),
    ...statements.filter((statement) => keywordOf(statement) !== 'options'),
  ];
}
