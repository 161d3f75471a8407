// Holds the views, ACLs and keys of an imported project to those of its source.
import type { Place } from '../base/file';
import { canonicalName, type ServerSettings } from '../pipeline/read/server/settings';
import type { ImportedServer } from './imported-server';
import { definitionOf, meaningOf } from './meaning';

export type Differs = (at: Place, message: string) => void;

export function compareServer(source: ImportedServer, built: ServerSettings, differs: Differs): void {
  for (const [index, { name, at, statements }] of source.views.entries()) {
    const view = built.views[index];
    if (view?.name !== name) {
      differs(at, `does not have the view ${name} in its place`);
      continue;
    }
    const [wanted, kept] = [new Set(statements.map(meaningOf)), new Set(view.statements.map(meaningOf))];
    for (const statement of statements) {
      if (!kept.has(meaningOf(statement))) differs(statement, `lacks this statement of the view ${name}`);
    }
    if (view.key !== undefined || kept.size > wanted.size)
      differs(at, `has a statement in the view ${name} that the source lacks`);
  }
  for (const section of ['acls', 'keys'] as const) {
    for (const declaration of source[section]) {
      const kept = built[section].get(canonicalName(declaration.name));
      if (!kept || definitionOf(kept) !== definitionOf(declaration))
        differs(declaration.at, `does not have ${declaration.name} under ${section} as the source has it`);
    }
  }
}
