import { closest, quote, series } from '../../base/diagnostics/wording';
import { EnvironmentError } from '../../base/errors';
import type { View } from '../../pipeline/read/server/settings';

/** The view that `--view` names. */
export function viewNamed(views: readonly View[], name: string): View {
  const view = views.find((candidate) => candidate.name === name);
  if (view) return view;
  if (views.length === 0) throw new EnvironmentError('the project has no views', 'leave out --view');
  const names = views.map((known) => known.name);
  const meant = closest(name, names);
  throw new EnvironmentError(
    `no view is named ${quote(name)}`,
    meant === undefined ? `the project has ${series(names, 'and')}` : `did you mean ${quote(meant)}?`,
  );
}
