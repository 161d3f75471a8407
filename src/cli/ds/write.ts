// `ds --write`: saves the DS records in the files that define the parents, all or none.
import { dirname, resolve } from 'node:path';
import { Collector } from '../../base/diagnostics/collector';
import { catching, EnvironmentError, Invalid } from '../../base/errors';
import { SourceFile } from '../../base/file';
import { openFile, type Source } from '../../base/source';
import { withoutFinalDot } from '../../dns/name';
import { dsEdits, strayChange, type NewDs } from '../../edit/ds';
import { editZone } from '../../edit/zone-edit';
import { diskSource, realPath } from '../../host/disk';
import { withLockedFolders } from '../../host/output-folders';
import { applyChanges } from '../../host/transaction';
import { compile, type Compiled } from '../../pipeline/compile';
import type { Zone } from '../../pipeline/model/zone';
import { readProjectFiles } from '../../pipeline/read/files';
import { TARGETS } from '../../servers/targets';
import type { Node } from '../../syntax/tree';
import { checkEditable, refusal, withFile } from '../common/editing';
import { verdictOn, type CheckResult } from '../common/report';

export interface Written extends CheckResult {
  readonly files: readonly string[];
  readonly remarks: readonly string[];
}

export function writeDs(
  cwd: string,
  configs: readonly string[],
  before: Compiled,
  wanted: readonly NewDs[],
): Promise<Written> {
  const source = diskSource(cwd);
  const { files } = readProjectFiles(source, configs, new Collector());
  const fileOf = ({ definition }: Zone): SourceFile => definition.file;
  const rootOf = (zone: Zone): Node | undefined =>
    files.find(({ file }) => file.path === fileOf(zone).path)?.root;
  const folders = [
    ...files.slice(0, 1).map(({ file }) => file),
    ...wanted.map(({ parent }) => fileOf(parent)),
  ].map(({ path }) => dirname(realPath(resolve(cwd, path))));
  const refused = (result: CheckResult): Written => ({ ...result, files: [], remarks: [] });
  return withLockedFolders(folders, async () => {
    const locked = diskSource(cwd);
    const texts = new Map<string, string>();
    const all = catching(Invalid, () => dsEdits(wanted, before.zones, before.project.zones.keys(), rootOf));
    if (all instanceof Invalid) return refused(refusal(all));
    for (const { parent, edits } of all) {
      const file = fileOf(parent);
      checkUnchanged(locked, file);
      for (const edit of edits) {
        const current = new SourceFile(file.path, texts.get(file.path) ?? file.text);
        const edited = catching(Invalid, () => editZone(current, edit));
        if (edited instanceof Invalid) return refused(refusal(edited, edit.zone));
        texts.set(file.path, edited.text);
      }
    }
    const changes = Array.from(texts, ([path, text]) => ({ path: resolve(cwd, path), text }));
    const edited = changes.reduce((so, { path, text }) => withFile(so, path, text), locked);
    const after = compile(edited, { configs }, TARGETS);
    if (after.collector.hasErrors()) return refused(verdictOn(after, {}));
    const stray = strayChange(wanted, before.zones, after.zones);
    if (stray) return refused(refusal(stray));
    await applyChanges([changes]);
    const remarks = all.flatMap(({ parent, movedTo }) =>
      movedTo === undefined
        ? []
        : `Others share the zone ${parent.definition.text}, so ${withoutFinalDot(parent.domain)} now has the zone ${movedTo}, which inherits from it.`,
    );
    return { ok: true, diagnostics: [], files: [...texts.keys()], remarks };
  });
}

/** An edit that was made while the servers were asked must not be lost. */
function checkUnchanged(source: Source, file: SourceFile): void {
  const path = resolve(source.cwd, file.path);
  if (openFile(source, path)?.text !== file.text)
    throw new EnvironmentError(`${file.path} was changed meanwhile`, 'run this again');
  checkEditable(file, source.read(path));
}
