// What would go wrong on a BIND server in its role.
import type { Report } from '../../base/diagnostics/problem';
import type { Namespace } from '../../pipeline/model/namespace';
import { optionsInForce, signingOf } from '../../pipeline/model/options';
import type { Zone } from '../../pipeline/model/zone';
import { globalOptions, type ServerSettings } from '../../pipeline/read/server/settings';
import type { Served, ServerProfile } from '../../pipeline/target';
import { optionNamed } from '../../syntax/named-conf/outer-options';
import { printStatement } from '../../syntax/named-conf/print';
import {
  admissionsOf,
  ANYBODY,
  checkFitsCatalog,
  checkTransfersStayClosed,
  membersIn,
  type Admits,
} from '../common/catalog-members';
import { checkKeyFiles } from './keys';
import { guardOfCatalogs } from './statements';
import { checkViewsFetched } from './view-transfers';

export function checkBind(project: Served, profile: ServerProfile, report: Report): void {
  checkKeyFiles(project, profile, report);
  if (profile.role === 'primary') return;
  for (const namespace of project.namespaces) {
    for (const zone of namespace.zones) checkIsNotSigned(zone);
    checkCatalogs(namespace, project.server, profile, report);
  }
  checkViewsFetched(project, profile);
}

/** A secondary's statement leaves out the zone's own signing options, and so those round it would count. */
function checkIsNotSigned({ options, report }: Zone): void {
  const { policy, at } = signingOf(optionsInForce([], options)) ?? {};
  if (!at || policy === undefined) return;
  report({
    rule: 'server-option',
    at,
    message: 'named refuses a secondary zone under a dnssec-policy that is set for all zones',
    hint: 'remove it, and give dnssec to the zones that are to be signed',
  });
}

function checkCatalogs(
  namespace: Namespace,
  server: ServerSettings,
  profile: ServerProfile,
  report: Report,
): void {
  const view = server.views.find(({ name }) => name === namespace.view);
  const own = optionNamed(view?.statements ?? globalOptions(server), 'catalog-zones');
  if (own && namespace.zones.some(({ isCatalog }) => isCatalog)) {
    const message = 'nozone writes catalog-zones itself for a secondary of a project that has catalogs';
    report({ rule: 'server-option', at: own, message, hint: 'remove it' });
  }
  const admits = admissionsOf(server);
  // Beside nozone-options.conf, the server's own options decide.
  const added = view || server.named ? guardOfCatalogs(namespace) : undefined;
  for (const member of membersIn(namespace)) {
    checkFitsCatalog(member, profile);
    checkQueriesStayClosed(member.zone, admits);
    checkTransfersStayClosed(member, member.zone.options.outer.get('allow-transfer') ?? added, admits);
  }
}

function checkQueriesStayClosed({ options, report }: Zone, admits: Admits): void {
  for (const keyword of ['allow-query', 'allow-query-on']) {
    const [at, general] = [options.statements.get(keyword), options.outer.get(keyword)];
    if (!at || admits(at, ANYBODY) === 'yes') continue;
    if (general && printStatement(general) === printStatement(at)) continue;
    report({
      rule: 'server-option',
      at,
      message: `a secondary that learns of this zone from a catalog would answer without its ${keyword}`,
      hint: `take the zone out with catalog: null, or give the same ${keyword} to its view or to the options of the top-level named`,
    });
  }
}
