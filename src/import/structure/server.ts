// The top-level keys that describe the server.
import { escapeVariables } from '../../pipeline/entries/variables';
import type { Declaration } from '../../pipeline/read/server/settings';
import type { ImportedServer } from '../imported-server';
import { mappingOf, type Tree } from './fact';
import { entryOf, statementsTree } from './statements';

export function serverSections(
  { acls, keys, views }: ImportedServer,
  catalogs: ReadonlyMap<string, Tree>,
): Map<string, Tree> {
  const sections = Object.entries({
    acls: new Map(acls.map(declarationEntry)),
    keys: new Map(keys.map(declarationEntry)),
    views: new Map(views.map(({ name, statements }) => [name, statementsTree(statements)])),
    catalogs,
  });
  return new Map(sections.filter(([, entries]) => entries.size > 0));
}

function declarationEntry({ name, file, statement }: Declaration): [string, Tree] {
  return [name, statement ? entryOf(statement)[1] : mappingOf({ file: file && escapeVariables(file) })];
}
