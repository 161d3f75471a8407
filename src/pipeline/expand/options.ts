import type { Place } from '../../base/file';
import type { ZoneDraft } from '../merge/merge';
import { NO_OPTIONS, optionsInForce, type ZoneOptions } from '../model/options';
import type { Transfer } from '../model/transfer';
import type { Project } from '../read/project';
import { checkStatementsDeclared } from '../read/server/references';
import { standing } from '../sections/draft';
import { zoneOption } from '../sections/named';
import { expandDnssec } from './serving';

/** Those of `named` and `dnssec`. The derive stage adds those of the zone's view. */
export function expandOptions(
  draft: ZoneDraft,
  project: Project,
  transfer: Transfer | undefined,
): ZoneOptions {
  const { zone, scope } = draft;
  const entries = standing(zone.named);
  const dnssec = expandDnssec(draft, project);
  if (entries.length === 0 && !dnssec) return NO_OPTIONS;
  const written = entries.flatMap(({ value }) => zoneOption(value, project.grammar, scope) ?? []);
  const options = optionsInForce(written);
  // Without a whole named.conf, the server's own may define them.
  if (project.server.named && project.complete)
    checkStatementsDeclared(project.server, written, scope.report);

  const refuse = (keyword: string, section: string, at: Place): void => {
    const statement = options.statements.get(keyword);
    if (!statement) return;
    scope.report({
      rule: 'server-option',
      at: statement,
      message: `nozone writes ${keyword} itself for a zone that has ${section}`,
      hint: `keep one of the two; ${section}: null removes an inherited one`,
      notes: [{ at, message: `${section} is set here` }],
    });
  };
  if (transfer) refuse('allow-transfer', 'transfer', transfer.at);
  if (transfer?.secondaries.length) refuse('also-notify', 'transfer', transfer.at);
  if (dnssec) for (const keyword of ['dnssec-policy', 'inline-signing']) refuse(keyword, 'dnssec', dnssec.at);
  return { ...options, dnssec, isInDoubt: written.length < entries.length };
}
