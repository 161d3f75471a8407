// What the commands that edit a project's files share.
import { Collector } from '../../base/diagnostics/collector';
import { EnvironmentError, type Invalid } from '../../base/errors';
import type { SourceFile } from '../../base/file';
import type { Source } from '../../base/source';
import { isCfg } from '../../syntax/parse';
import type { CheckResult } from './report';

export function refusal({ at, message, hint }: Invalid, zone?: string): CheckResult {
  if (!at) throw new EnvironmentError(message, hint);
  const collector = new Collector();
  const report = zone === undefined ? collector.report : collector.within({ zone });
  report({ rule: 'wrong-shape', at, message, hint });
  return { ok: false, diagnostics: collector.list() };
}

export function checkEditable(file: SourceFile, bytes: Uint8Array | undefined): void {
  const { path, text } = file;
  if (isCfg(file)) {
    throw new EnvironmentError(
      `${path} is not YAML`,
      'edit it by hand, or turn it into YAML with nozone import',
    );
  }
  if (!bytes || !Buffer.from(text).equals(bytes))
    throw new EnvironmentError(`${path} is not UTF-8`, 'save it as UTF-8');
}

export function withFile(source: Source, path: string, text: string): Source {
  const identity = source.identity(path);
  return {
    ...source,
    read: (other) => (source.identity(other) === identity ? Buffer.from(text) : source.read(other)),
  };
}
