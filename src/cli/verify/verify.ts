import { join } from 'node:path';
import { EnvironmentError } from '../../base/errors';
import type { Source } from '../../base/source';
import { Unreachable } from '../../host/dig';
import { describeServer, parseServer, type ServerAddress } from '../../host/server-address';
import type { SideZone } from '../../inspect/diff/side';
import { isServed, type Served } from '../../live/verify/compare-server';
import { lagsAmong, type Copy, type Lag } from '../../live/verify/lag';
import type { ViewReport } from '../../live/verify/views';
import { compile, type Compiled, type CompileOptions } from '../../pipeline/compile';
import { placeOutput, type Placement } from '../../pipeline/layout';
import { hasSigningPolicy } from '../../pipeline/model/options';
import { dataFilePath } from '../../pipeline/render/file-names';
import { PreviousFile } from '../../pipeline/render/previous';
import { projectConfigs } from '../common/project';
import { Inspector, type ServerRequest } from '../common/served';
import type { Verdict } from '../render/render';

export interface VerifyRequest extends ServerRequest, Pick<CompileOptions, 'templates'> {
  readonly configs?: readonly string[] | undefined;
  /** By default, the project's `output.deploy.server`. */
  readonly servers?: readonly ServerAddress[] | undefined;
}

export interface ServerVerdict {
  readonly server: string;
  readonly unreachable?: Unreachable;
  readonly views: readonly ViewReport[];
  readonly remarks: readonly string[];
}

export interface Verification {
  readonly servers: readonly ServerVerdict[];
  readonly lags: ReadonlyMap<Served, Lag>;
  readonly remarks: readonly string[];
}

export interface VerifyResult extends Pick<Verdict, 'diagnostics'> {
  /** Undefined if the project has errors. */
  readonly verification?: Verification;
}

/** Compares what servers answer with the project. It changes nothing. */
export function verify(disk: Source, request: VerifyRequest): VerifyResult {
  const compiled = compile(disk, {
    configs: projectConfigs(disk, request.configs),
    templates: request.templates,
  });
  const { collector, project } = compiled;
  if (collector.hasErrors()) return { diagnostics: collector.list() };
  const addresses = new Map(serversFor(request, compiled).map((server) => [describeServer(server), server]));
  const placement = placeOutput({}, project, disk.cwd);
  const inspector = new Inspector(compiled, placement.layout, request);
  if (collector.hasErrors()) return { diagnostics: collector.list() };

  const servers = Array.from(addresses, ([server, address]): ServerVerdict => {
    try {
      return { server, ...inspector.inspect(address) };
    } catch (error) {
      if (error instanceof Unreachable) return { server, unreachable: error, views: [], remarks: [] };
      throw error;
    }
  });
  const served = servers.map(({ server, views }): [string, Served[]] => [
    server,
    views.flatMap(({ findings, answeredBy }) => (answeredBy === undefined ? findings.filter(isServed) : [])),
  ]);
  const lags = lagsAmong(new Map(served), renderedCopies(disk, compiled, placement));
  return { diagnostics: collector.list(), verification: { servers, lags, remarks: inspector.keys.remarks } };
}

function serversFor({ servers }: VerifyRequest, { project }: Compiled): readonly ServerAddress[] {
  if (servers?.length) return servers;
  const own = project.deploy.get('server');
  if (own) return [parseServer(own.value)];
  throw new EnvironmentError(
    'there is no server to verify',
    'give --server HOST[:PORT], or set output.deploy.server in the project',
  );
}

/** A zone that is signed or takes updates has a serial of the server's own. */
function renderedCopies(
  disk: Source,
  { project }: Compiled,
  { folders, isChosen }: Placement,
): (zone: SideZone) => Copy | undefined {
  const folder = project.deploy.get('out')?.value ?? (isChosen ? folders.data : undefined);
  return ({ domain, provenance }) => {
    const zone = provenance?.zone;
    if (folder === undefined || !zone || zone.options.isDynamic || hasSigningPolicy(zone.options))
      return undefined;
    const previous = PreviousFile.open(disk, join(folder, dataFilePath(zone)), domain);
    const found = previous?.serial();
    return previous && found && 'serial' in found
      ? { serial: found.serial, holder: previous.file.path }
      : undefined;
  };
}
