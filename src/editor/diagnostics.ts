// The diagnostics of the projects that are shown, as the protocol has them.
import { resolve } from 'node:path';
import { DiagnosticSeverity, type Diagnostic } from 'vscode-languageserver/node';
import { groupBy } from '../base/collections';
import type { Diagnostic as OwnDiagnostic } from '../base/diagnostics/problem';
import type { EnvironmentError } from '../base/errors';
import { Positions } from './positions';
import type { OpenProject, Workspace } from './workspace';

export interface Shown {
  readonly uri: string;
  readonly diagnostic: Diagnostic;
}

/** By URI. What two projects both find in a file that they share is there once. */
export function diagnosticsOf(workspace: Workspace): Map<string, Diagnostic[]> {
  const all = workspace.projects.flatMap((project) => {
    const positions = new Positions(workspace, project);
    if (project.failure) return shownFailure(workspace, project, project.failure);
    return project.listed.map(({ diagnostic }) => shown(positions, diagnostic));
  });
  const once =
    workspace.projects.length > 1 ? new Map(all.map((one) => [JSON.stringify(one), one])).values() : all;
  return new Map(
    Array.from(
      groupBy(once, ({ uri }) => uri),
      ([uri, own]) => [uri, own.map(({ diagnostic }) => diagnostic)],
    ),
  );
}

export function shown(positions: Positions, diagnostic: OwnDiagnostic): Shown {
  const { severity, rule, message, hint, notes } = diagnostic;
  const { uri, range } = positions.ofLine(diagnostic);
  return {
    uri,
    diagnostic: {
      range,
      severity: severity === 'error' ? DiagnosticSeverity.Error : DiagnosticSeverity.Warning,
      code: rule,
      source: 'nozone',
      message: withHint(message, hint),
      relatedInformation: notes.map((note) => ({ message: note.message, location: positions.ofLine(note) })),
    },
  };
}

function withHint(message: string, hint: string | undefined): string {
  return hint === undefined ? message : `${message}\nhint: ${hint}`;
}

/** It has no place of its own, so it stands at the start of the project. */
function shownFailure(
  workspace: Workspace,
  project: OpenProject,
  { message, hint }: EnvironmentError,
): Shown {
  const start = resolve(project.source.cwd, project.home.configs[0] ?? '.');
  const file = workspace.mainFileIn(start) ?? start;
  const { uri, range } = new Positions(workspace, project).ofLine({ file, line: 1, column: 1, endColumn: 1 });
  const severity = DiagnosticSeverity.Error;
  return { uri, diagnostic: { range, severity, source: 'nozone', message: withHint(message, hint) } };
}
