// The project's key files, as the servers have them. What is read stays in memory until a secondary installs it.
import { decode, SourceFile } from '../../base/file';
import type { Machine } from '../../base/machine';
import { inFolder } from '../../base/source';
import type { Compiled } from '../../pipeline/compile';
import { KEYS_FILE } from '../../pipeline/model/file-names';
import { parseKeyFile, type KeyFile, type Layout, type TsigKey } from '../../pipeline/target';
import { definitionIn } from '../../servers/common/key-files';

/** By path. */
export type KeyFiles = ReadonlyMap<string, KeyFile>;

export function keyPathsOf({ server }: Compiled): string[] {
  return [...new Set([...server.keys.values()].flatMap(({ file }) => file ?? []))];
}

export async function keyFilesOn(machine: Machine, compiled: Compiled): Promise<KeyFiles> {
  const [paths, { targets }] = [keyPathsOf(compiled), compiled];
  if (paths.length === 0) return new Map();
  const found = await machine.read(paths.map((path) => ({ path, withBytes: true })));
  return new Map(
    [...found].flatMap(([path, { bytes }]) =>
      bytes ? [[path, parseKeyFile(new SourceFile(path, decode(bytes)), targets)] as const] : [],
    ),
  );
}

/** The server's own files come before those that this machine has at the same paths. */
export function withKeyFiles(compiled: Compiled, files: KeyFiles): Compiled {
  return { ...compiled, readKeyFile: (path) => files.get(path) ?? compiled.readKeyFile(path) };
}

/**
 * The project for a secondary. Each key that a primary has is declared to be in the secondary's own file of keys,
 * which its target then writes, with only those that it uses.
 */
export function withPassedKeys(
  compiled: Compiled,
  ofPrimaries: readonly KeyFiles[],
  layout: Layout,
): Compiled {
  const path = inFolder(layout.confdir, KEYS_FILE);
  const passed: TsigKey[] = [];
  const keys = new Map(compiled.server.keys);
  for (const [name, key] of keys) {
    const [definition] = ofPrimaries.flatMap((files) => {
      const file = key.file === undefined ? undefined : files.get(key.file);
      return (file && definitionIn(file, key)) ?? [];
    });
    if (!definition?.secret) continue;
    // NSD and Knot may leave the algorithm out, and NSD its `hmac-`.
    const algorithm = `hmac-${definition.algorithm.replace(/^hmac-/, '') || 'sha256'}`;
    passed.push({ ...definition, name: key.name, algorithm });
    keys.set(name, { ...key, file: path });
  }
  const file = { syntax: compiled.targets[0].name, isPortable: true, keys: passed, includesMore: false };
  return withKeyFiles({ ...compiled, server: { ...compiled.server, keys } }, new Map([[path, file]]));
}
