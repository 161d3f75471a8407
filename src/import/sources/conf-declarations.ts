// The ACLs and keys that the imported zones and views name. The others stay in the server's named.conf.
import { attempt, Invalid } from '../../base/errors';
import { canonicalName, type Declaration } from '../../pipeline/read/server/settings';
import { checkShape } from '../../pipeline/read/server/statements';
import { parseLabel } from '../../pipeline/sections/settings';
import { referencesIn, type ConfReference } from '../../syntax/named-conf/address-match';
import { bodyOf, keywordOf, type ConfStatement } from '../../syntax/named-conf/syntax';
import type { ImportedServer } from '../imported-server';
import type { ConfFiles } from './conf-files';
import { nameOf } from './conf-views';
import type { Reading } from './reading';

export const STILL_NEEDED = 'the project names these, which named.conf must go on defining';

export function readDeclarations(
  users: Record<'ofZones' | 'ofViews', readonly ConfStatement[]>,
  files: ConfFiles,
  reading: Reading,
): Omit<ImportedServer, 'views'> {
  const idOf = (kind: string, name: string): string => `${kind} ${canonicalName(name)}`;
  const defined = new Map(files.statements.map((one) => [idOf(keywordOf(one), nameOf(one)), one]));
  const inViews = files.statements.filter((one) => keywordOf(one) === 'view').flatMap(bodyOf);
  const ofViewFiles = new Set(
    inViews.filter((one) => files.ownFileOf(one)).map((one) => idOf('key', nameOf(one))),
  );
  const declared = { acl: new Map<string, Declaration>(), key: new Map<string, Declaration>() };

  const define = ({ kind, name, at }: ConfReference): Declaration => {
    const statement = defined.get(idOf(kind, name));
    const ownFile = statement && files.ownFileOf(statement);
    if (ownFile?.include) {
      reading.replaces(`include "${nameOf(ownFile.include)}"`, ownFile.include);
      return { name, at, file: ownFile.path };
    }
    // A pattern may bring other files too, so its include has to stay.
    if (statement && !ownFile && kind === 'acl' && canBeSpeltOut(statement)) {
      reading.replaces(`acl ${name}`, statement);
      return { name: nameOf(statement), at: statement, statement };
    }
    if (!ofViewFiles.has(idOf(kind, name))) reading.note(STILL_NEEDED, `${kind} ${name}`);
    return { name, at };
  };

  // A zone may name what the project does not declare, and a view may not.
  const ofViews = referencesIn(users.ofViews);
  for (const { name, at } of ofViews) reading.trying('invalid-value', at, () => parseLabel(name));
  const references = [...ofViews, ...referencesIn(users.ofZones)];
  for (const reference of references) {
    const { kind, name } = reference;
    if (!isLabel(name)) reading.note(STILL_NEEDED, `${kind} ${name}`);
    if (!isLabel(name) || declared[kind].has(canonicalName(name))) continue;
    const declaration = define(reference);
    declared[kind].set(canonicalName(name), declaration);
    for (const inner of referencesIn(declaration.statement ? [declaration.statement] : []))
      references.push(inner);
  }
  return { acls: [...declared.acl.values()], keys: [...declared.key.values()] };
}

function canBeSpeltOut(acl: ConfStatement): boolean {
  return checkShape(acl, () => undefined) && referencesIn([acl]).every(({ name }) => isLabel(name));
}

function isLabel(name: string): boolean {
  return !(attempt(parseLabel, name) instanceof Invalid);
}
