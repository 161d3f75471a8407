import type { Place } from '../../base/file';
import { isDynamic } from '../../syntax/named-conf/outer-options';
import { keywordOf, type ConfStatement } from '../../syntax/named-conf/syntax';
import { NO_OPTIONS, type ZoneOptions } from '../model/options';
import type { Transfer } from '../model/transfer';
import type { Project } from '../read/project';
import { checkStatementsDeclared } from '../read/server/references';
import { standing, type Draft } from '../sections/draft';
import { zoneOption } from '../sections/named';
import { signingStatements } from './serving';

/** Those of `named` and `dnssec`. derive/transfers.ts adds those of `transfer`, which depend on the view. */
export function expandOptions(draft: Draft, project: Project, transfer: Transfer | undefined): ZoneOptions {
  const { zone, scope } = draft;
  const entries = standing(zone.named);
  const signing = signingStatements(draft, project);
  if (entries.length + signing.length === 0) return NO_OPTIONS;
  const written = entries.flatMap(({ value }) => zoneOption(value, scope) ?? []);
  const statements = new Map<string, ConfStatement>(
    written.map((statement) => [keywordOf(statement), statement]),
  );
  // Without a whole named.conf, the server's own may define them.
  if (project.server.named && project.complete)
    checkStatementsDeclared(project.server, written, scope.report);

  const refuse = (keyword: string, section: string, at: Place): void => {
    const statement = statements.get(keyword);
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
  for (const statement of signing) {
    refuse(keywordOf(statement), 'dnssec', statement);
    statements.set(keywordOf(statement), statement);
  }

  return { statements, isDynamic: isDynamic(written), isInDoubt: written.length < entries.length };
}
