import type { Source } from '../../base/source';
import { compareSides } from '../../inspect/diff/compare';
import { compareServerSides } from '../../inspect/diff/compare-settings';
import { projectServerSide, projectSide } from '../../inspect/diff/project-side';
import { deployRecordsHere } from '../../live/verify/deploy-records';
import { compile, type Compiled } from '../../pipeline/compile';
import { placeOutput } from '../../pipeline/layout';
import { describeServer, type ServerAddress } from '../../servers/common/dig';
import { TARGETS } from '../../servers/targets';
import type { Comparison } from '../common/plan';
import { oldWarnings } from '../common/new-warnings';
import { projectConfigs, viewNamed, type ComparisonRequest } from '../common/project';
import type { CheckResult } from '../common/report';
import { oldProject, projectAt } from './with-commit';
import { oldOutput, targetFor } from './with-output';
import { compareWithServer } from './with-server';

export interface DiffRequest extends ComparisonRequest {
  readonly against?: string | undefined;
  readonly target?: string | undefined;
  readonly ref?: string | undefined;
  readonly server?: ServerAddress | undefined;
}

export interface DiffResult extends Pick<CheckResult, 'diagnostics' | 'old'> {
  /** Undefined if there are errors. */
  readonly comparison?: Comparison | undefined;
}

/** Compares the project with a server or a commit, or else with rendered output. It writes nothing. */
export function diff(disk: Source, request: DiffRequest): DiffResult {
  const configs = projectConfigs(disk, request.configs);
  const compiled = compile(disk, { configs, templates: request.templates }, TARGETS);
  const { collector } = compiled;
  if (collector.hasErrors()) {
    const { ref } = request;
    const diagnostics = collector.list();
    const earlier = (): Compiled | undefined =>
      ref === undefined ? undefined : projectAt(disk, ref, configs, request);
    return { diagnostics, old: oldWarnings(diagnostics, earlier) };
  }

  const isWithOutput = request.ref === undefined && !request.server;
  const target = isWithOutput ? targetFor(disk, compiled, request) : request.target;
  const placement = placeOutput({ target }, compiled, disk.cwd);
  const view = request.view === undefined ? undefined : viewNamed(compiled.server.views, request.view);
  if (request.server) {
    const comparison = compareWithServer(
      compiled,
      placement.layout,
      {
        name: describeServer(request.server),
        address: request.server,
        deployed: deployRecordsHere(disk, compiled, placement),
      },
      { ...request, view },
    );
    return { diagnostics: collector.list(), comparison: collector.hasErrors() ? undefined : comparison };
  }
  const { side, settings, project, ...old } =
    request.ref === undefined
      ? oldOutput(disk, compiled, placement, request.against)
      : oldProject(disk, request.ref, configs, placement, request);
  const now = projectSide(compiled, placement.layout, side);
  const server = compareServerSides(settings, projectServerSide(compiled, placement.layout));
  if (collector.hasErrors()) return { diagnostics: collector.list() };
  const plan = compareSides(side, now, server);
  const zones = plan.zones.filter((zone) => !view || (zone.view ?? view.name) === view.name);
  const diagnostics = collector.list();
  const comparison = { ...old, plan: { ...plan, zones } };
  return { diagnostics, old: oldWarnings(diagnostics, () => project), comparison };
}
