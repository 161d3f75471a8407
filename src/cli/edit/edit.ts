// `set` and `unset`.
import { dirname, resolve } from 'node:path';
import { Collector } from '../../base/diagnostics/collector';
import { closest, quote } from '../../base/diagnostics/wording';
import { attempt, Invalid, EnvironmentError } from '../../base/errors';
import type { SourceFile } from '../../base/file';
import type { Source } from '../../base/source';
import { withoutFinalDot } from '../../dns/name';
import { editZone, type Edit } from '../../edit/zone-edit';
import { diskSource, realPath } from '../../host/disk';
import { holdingFolders } from '../../host/output-folders';
import { interruptibly } from '../../host/signals';
import { applyChanges } from '../../host/transaction';
import { readProject, type Project } from '../../pipeline/read/project';
import { validate, type Verdict } from '../render/render';

export interface EditResult extends Pick<Verdict, 'ok' | 'diagnostics'> {
  /** The file that was saved, unless it said this already. */
  readonly saved?: string;
}

export async function edit(source: Source, configs: readonly string[], change: Edit): Promise<EditResult> {
  const { cwd } = source;
  const found = findZone(source, configs, change.zone);
  if ('ok' in found) return found;
  const folders = [found.start, found.file].map(({ path }) => dirname(realPath(resolve(cwd, path))));
  // Read again under the lock, or an edit made in between would be lost.
  return holdingFolders(folders, () => editLocked({ ...source, ...diskSource(cwd) }, configs, change));
}

async function editLocked(source: Source, configs: readonly string[], change: Edit): Promise<EditResult> {
  const found = await interruptibly(() => findZone(source, configs, change.zone));
  if ('ok' in found) return found;
  const { file } = found;
  const path = resolve(source.cwd, file.path);
  checkEditable(file, source.read(path));

  const text = attempt((wanted) => editZone(file, wanted), change);
  if (text instanceof Invalid) {
    const { at, message, hint } = text;
    if (!at) throw new EnvironmentError(message, hint);
    const collector = new Collector();
    collector.within({ zone: change.zone })({ rule: 'wrong-shape', at, message, hint });
    return { ok: false, diagnostics: collector.list() };
  }
  const verdict = await interruptibly(() => validate(withFile(source, path, text), { configs }));
  if (!verdict.ok || text === file.text) return verdict;
  await applyChanges([[{ path, text }]]);
  return { ...verdict, saved: file.path };
}

/** Other mistakes do not stand in the way: the edit may be what mends them. */
function findZone(
  source: Source,
  configs: readonly string[],
  zone: string,
): { file: SourceFile; start: SourceFile } | EditResult {
  const collector = new Collector();
  const project = readProject(source, configs, collector);
  const file = project.zones.get(zone)?.name.file;
  if (file) return { file, start: project.start.file };
  if (project.complete) {
    collector.report({
      rule: 'unknown-zone',
      at: project.start,
      message: `no zone is named ${quote(zone)}`,
      hint: 'give the name that it has under zones',
      guess: () => zoneOfDomain(project, zone) ?? closest(zone, project.zones.keys()),
    });
  }
  return { ok: false, diagnostics: collector.list() };
}

function zoneOfDomain({ zones }: Project, domain: string): string | undefined {
  const isIt = ({ parsed = '' }: { parsed?: string | undefined }): boolean =>
    withoutFinalDot(parsed) === withoutFinalDot(domain);
  return [...zones.values()].find(({ domains }) => domains.some(isIt))?.name.text;
}

function checkEditable({ path, text }: SourceFile, bytes: Uint8Array | undefined): void {
  if (/\.cfg$/i.test(path)) {
    throw new EnvironmentError(
      `${path} is not YAML`,
      'edit it by hand, or turn it into YAML with nozone import',
    );
  }
  if (!bytes || !Buffer.from(text).equals(bytes))
    throw new EnvironmentError(`${path} is not UTF-8`, 'save it as UTF-8');
}

function withFile(source: Source, path: string, text: string): Source {
  const identity = source.identity(path);
  return {
    ...source,
    read: (other) => (source.identity(other) === identity ? Buffer.from(text) : source.read(other)),
  };
}
