// The old side of a diff, from a folder of rendered output.
import { resolve } from 'node:path';
import { EnvironmentError } from '../../base/errors';
import { displayPath, type Source } from '../../base/source';
import { readLedger } from '../../host/output-folders';
import { folderServerSide, folderSide, renderedFolder } from '../../inspect/diff/folder-side';
import type { Compiled } from '../../pipeline/compile';
import { placeOutput, type Placement } from '../../pipeline/layout';
import { TARGETS } from '../../servers/targets';
import { emptySide, type OldSide } from './old-side';

/** Unless the user or the project names one, it is the server that the folder was rendered for. */
export function targetFor(
  disk: Source,
  compiled: Compiled,
  { target, against }: { readonly target?: string | undefined; readonly against?: string | undefined },
): string | undefined {
  const named = target ?? compiled.project.target?.value;
  if (named !== undefined) return named;
  const folder = against === undefined ? usualFolder(disk, compiled) : resolve(disk.cwd, against);
  return folder === undefined ? undefined : renderedFolder(disk, folder)?.target.name;
}

function usualFolder({ cwd }: Source, { project }: Compiled): string | undefined {
  const { isChosen, folders } = placeOutput({}, { project, targets: TARGETS }, cwd);
  return isChosen ? folders.conf : project.deploy.get('out')?.value;
}

export function oldOutput(
  disk: Source,
  compiled: Compiled,
  placement: Placement,
  named: string | undefined,
): OldSide {
  const { zones, collector } = compiled;
  const own = placement.isChosen ? placement.folders : undefined;
  const usual = usualFolder(disk, compiled);
  const folder = named === undefined ? usual : resolve(disk.cwd, named);
  if (folder === undefined) {
    throw new EnvironmentError(
      'there is nothing to compare the project with',
      compiled.project.servers.length > 0
        ? 'give --ref HEAD for the last commit, --live for the servers, or --against DIR for rendered output'
        : 'give --against DIR, --ref REF or --server HOST, or name the folder of the output under output: in the project',
    );
  }
  const against = displayPath(disk, folder);
  const isOwn = folder === own?.conf;
  const domains = zones.map(({ domain }) => domain);
  const folders = isOwn ? own : { conf: folder, data: folder };
  const { files, dynamic } = readLedger(folders.data);
  const written = readLedger(folder).files;
  const side = folderSide(
    disk,
    folders,
    domains,
    collector.report,
    new Set([...files, ...dynamic, ...written]),
  );
  if (side?.some(({ isSecondary, records }) => isSecondary && records.length === 0)) {
    throw new EnvironmentError(
      `${against} holds the configuration of a secondary, which has no records to compare`,
      'name the output of the primary, or a commit with --ref',
    );
  }
  if (side) {
    const { target } = placement.layout;
    const settings = folderServerSide(disk, folder, side, written, collector.report, target);
    if (settings) return { side, settings, against, remarks: [] };
    const other = renderedFolder(disk, folder)?.target;
    const lack = other ? `was rendered for ${other.name}, not ${target.name}` : 'has no nozone.conf';
    return {
      side: side.map((zone) => ({ ...zone, statements: undefined, entry: undefined, signing: undefined })),
      settings,
      against,
      remarks: [`${against} ${lack}, so only records are compared.`],
    };
  }
  const entries = disk.list(folder);
  if (folder === usual || entries?.length === 0)
    return emptySide(against, `Nothing has been rendered to ${against}`);
  throw new EnvironmentError(
    entries ? `${against} holds no output of nozone` : `there is no folder ${against} to compare with`,
    'name a folder that nozone render wrote to; against an empty one, everything is new',
  );
}
