// The statements of named.conf that stand round the zones.
import type { Report } from '../../base/diagnostics/problem';
import type { Place } from '../../base/file';
import { withoutFinalDot } from '../../dns/name';
import type { Namespace } from '../../pipeline/model/namespace';
import { transferKeyOf } from '../../pipeline/model/transfer';
import type { Zone } from '../../pipeline/model/zone';
import { globalOptions, type Declaration, type ServerSettings } from '../../pipeline/read/server/settings';
import { viewStatements } from '../../pipeline/read/server/view-matching';
import type { Layout } from '../../pipeline/render/layout';
import { declaredZones, guardOfCatalogs, primariesOf } from '../../pipeline/render/servers/secondary';
import { optionNamed } from '../../syntax/named-conf/outer-options';
import { statementAt } from '../../syntax/named-conf/phrase';
import { printStatement } from '../../syntax/named-conf/print';
import { keywordOf, type ConfStatement } from '../../syntax/named-conf/syntax';
import { escapeIncludePath } from '../../syntax/named-conf/text';
import { suits } from '../../syntax/named-conf/zone-options';
import { keysOfSecondary } from './keys';
import { peerList, statementsOfZone } from './zone-statement';

export interface IndexContent {
  /** Those that this server needs. */
  readonly keys: readonly Declaration[];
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

export function indexContent(
  server: ServerSettings,
  namespaces: readonly Namespace[],
  layout: Layout,
  report: Report,
): IndexContent {
  const views = server.views.flatMap((view) => {
    const namespace = namespaces.find((candidate) => candidate.view === view.name);
    if (!namespace) return [];
    const statements = withCatalogs(viewStatements(view, server.views), namespace, layout, server, report);
    return { name: view.name, statements, zones: declaredZones(namespace, layout) };
  });
  const keys = layout.role === 'primary' ? [...server.keys.values()] : secondaryKeys(server, namespaces);
  return {
    keys,
    declarations: declarationsOf(keys, server),
    zones: namespaces.flatMap((namespace) =>
      namespace.view === undefined ? declaredZones(namespace, layout) : [],
    ),
    views,
  };
}

function declarationsOf(keys: readonly Declaration[], server: ServerSettings): ConfStatement[] {
  // One file may define several, and named refuses to read a definition twice.
  const files = new Map(
    [...keys, ...server.acls.values()].flatMap(({ file, at }) => (file === undefined ? [] : [[file, at]])),
  );
  return [
    ...Array.from(files, ([file, at]) => statementAt(`include "${escapeIncludePath(file)}"`, at)),
    ...[...server.acls.values()].flatMap(({ statement }) => statement ?? []),
  ];
}

function secondaryKeys(server: ServerSettings, namespaces: readonly Namespace[]): Declaration[] {
  const { views, named } = server;
  const zones = namespaces.flatMap((namespace) => namespace.zones);
  const options = [...new Set(zones.flatMap((zone) => [...statementsOfZone(zone).values()]))];
  const isKept = (option: ConfStatement): boolean => suits(keywordOf(option), 'secondary');
  const kept = [
    ...options.filter(isKept),
    ...views.flatMap((view) => viewStatements(view, views)),
    ...(named?.statements ?? []),
  ];
  return keysOfSecondary(
    server,
    kept,
    options.filter((option) => !isKept(option)),
  );
}

/** What a secondary needs among its options to take the members of its catalogs. */
export function catalogStatement({ zones }: Namespace, layout: Layout): ConfStatement | undefined {
  const catalogs = layout.role === 'secondary' ? zones.filter(({ isCatalog }) => isCatalog) : [];
  const entries = catalogs.map((zone) => {
    const primaries = peerList(primariesOf(zone, layout), transferKeyOf(zone));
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
  report: Report,
): readonly ConfStatement[] {
  const catalogs = catalogStatement(namespace, layout);
  if (!catalogs) return options;
  const own = optionNamed(options, 'catalog-zones');
  if (own) {
    const message = 'nozone writes catalog-zones itself for a secondary of a project that has catalogs';
    report({ rule: 'server-option', at: own, message, hint: 'remove it' });
  }
  const inForce = [...options, ...globalOptions(server)];
  if (inForce.some((statement) => keywordOf(statement) === 'allow-transfer')) return [...options, catalogs];
  // A member has no statement of its own, and without this anybody could copy it.
  return [
    ...options,
    catalogs,
    guardOfCatalogs(namespace) ?? statementAt('allow-transfer { none; }', catalogs),
  ];
}

/** The top-level `named`, with what catalogs add to its options if no view takes that. */
export function namedStatements(
  server: ServerSettings,
  namespaces: readonly Namespace[],
  layout: Layout,
  report: Report,
): readonly ConfStatement[] {
  const statements = server.named?.statements ?? [];
  const namespace = namespaces.find(({ view }) => view === undefined);
  const at: Place | undefined = namespace && catalogStatement(namespace, layout);
  if (!namespace || !at) return statements;
  const options = withCatalogs(globalOptions(server), namespace, layout, server, report);
  return [
    statementAt(`options { ${options.map((option) => printStatement(option)).join(' ')} }`, at),
    ...statements.filter((statement) => keywordOf(statement) !== 'options'),
  ];
}
