// How NSD or Knot comes by the keys that it needs.
import type { Report } from '../../base/diagnostics/problem';
import { quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import type { Secret } from '../../pipeline/read/server/key-file';
import type { Declaration } from '../../pipeline/read/server/settings';
import {
  definitionIn,
  faultOf,
  refuseKey,
  type KeyFileReader,
} from '../../pipeline/render/servers/key-files';
import { SYNTAX, type OtherTarget } from './syntax';

export interface TargetKeys {
  /** Paths, escaped to stand between quotes. */
  readonly includes: readonly string[];
  /** From files in BIND's syntax, which it cannot include. */
  readonly converted: readonly Secret[];
}

export function targetKeys(
  keys: readonly Declaration[],
  target: OtherTarget,
  readKeyFile: KeyFileReader,
  report: Report,
): TargetKeys {
  const { title, include } = SYNTAX[target];
  const includes = new Set<string>();
  const converted: Secret[] = [];
  for (const key of keys) {
    if (key.file === undefined) continue;
    const file = readKeyFile(key.file);
    const fault = file && faultOf(file, key, target, title);
    const definition = file && definitionIn(file, key);
    const path = include(key.file);
    if (fault) refuseKey(key, fault, report);
    else if (definition && file.syntax === 'bind') converted.push({ ...definition, name: key.name });
    else if (definition && target === 'nsd' && definition.name !== key.name) {
      const message = `NSD compares the names of keys letter by letter, and the file spells ${quote(key.name)} otherwise`;
      refuseKey(key, new Invalid(message, 'use the same capitals and final dot in both'), report);
    } else if (path === undefined) {
      const message = `the path ${quote(key.file)} cannot be written in the configuration of ${title}`;
      refuseKey(key, new Invalid(message, 'give the file a plainer name'), report);
    } else includes.add(path);
  }
  return { includes: [...includes], converted };
}
