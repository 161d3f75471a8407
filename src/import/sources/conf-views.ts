// The views of a named.conf. named takes no view in two parts, so all that one holds has to come along.
import { quote } from '../../base/diagnostics/wording';
import { attempt, Invalid } from '../../base/errors';
import type { Declaration } from '../../pipeline/read/server/settings';
import { checkOptionValue } from '../../pipeline/read/server/statements';
import { parseLabel } from '../../pipeline/sections/settings';
import { NAMED_GRAMMAR } from '../../servers/targets';
import { referencesIn, updatersIn, type ConfReference } from '../../syntax/named-conf/address-match';
import {
  argumentOf,
  bodyOf,
  canonicalName,
  keywordOf,
  optionNamed,
  withWords,
  wordOf,
  type ConfStatement,
} from '../../syntax/named-conf/syntax';
import { isInternet } from '../../syntax/named-conf/values';
import type { ImportedServer, ImportedView } from '../imported';
import type { ConfFiles } from './conf-files';
import { withoutOutdated } from './conf-options';
import type { ImportContext } from './context';

export interface ZoneStatement {
  readonly statement: ConfStatement;
  readonly view: ConfStatement | undefined;
}

/** Those of the class IN. One of another class never meets their clients, and stays where it is. */
export function declaredViews(statements: readonly ConfStatement[], context: ImportContext): ConfStatement[] {
  const names = new Set<string>();
  return statements.filter((view) => {
    if (keywordOf(view) !== 'view') return false;
    const name = argumentOf(view);
    if (!isInternet(wordOf(view, 2))) {
      context.note("views of other classes stay in the server's own named.conf", name);
      return false;
    }
    const checkName = (): boolean => {
      if (names.has(parseLabel(name).toLowerCase()))
        throw new Invalid(`there are two views named ${quote(name)}`, 'rename one');
      names.add(name.toLowerCase());
      return true;
    };
    return context.trying('invalid-value', view, checkName) ?? false;
  });
}

export function zoneStatements(
  statements: readonly ConfStatement[],
  views: readonly ConfStatement[],
  { report }: ImportContext,
): ZoneStatement[] {
  const zonesIn = (body: readonly ConfStatement[], view?: ConfStatement): ZoneStatement[] =>
    body.filter(isMeantAsZone).map((statement) => ({ statement, view }));
  const outside = zonesIn(statements);
  if (outside[0] && views[0]) {
    report({
      rule: 'server-option',
      at: outside[0].statement,
      message: 'with views, named takes no zone outside them',
      hint: 'move it, and any others, into each view that is to have it',
      notes: [{ at: views[0], message: 'a view is here' }],
    });
  }
  return [...outside, ...views.flatMap((view) => zonesIn(bodyOf(view), view))];
}

/** One with a misspelt keyword is to be refused, and not passed over as some other statement. */
function isMeantAsZone(statement: ConfStatement): boolean {
  return keywordOf(statement) === 'zone' || bodyOf(statement).some((option) => keywordOf(option) === 'type');
}

/** `imported` has the zone statements that the project's zones take the place of. */
export function readView(
  view: ConfStatement,
  imported: ReadonlySet<ConfStatement>,
  files: ConfFiles,
  context: ImportContext,
): ImportedView {
  const name = argumentOf(view);
  const known = new Set(NAMED_GRAMMAR.keywords.view);
  const keyFiles = new Set<string>();
  const statements = bodyOf(view).flatMap((statement): ConfStatement | [] => {
    const keyword = keywordOf(statement);
    const leave = (message: string, hint: string): [] => {
      context.report({ rule: 'left-out', at: statement, message, hint });
      return [];
    };
    if (imported.has(statement)) return [];
    if (keyword === 'key') {
      const path = files.ownFileOf(statement)?.path;
      if (path === undefined)
        return leave(
          `the key ${quote(argumentOf(statement))} holds a secret, and cannot come along with its view`,
          'move it to the top level of named.conf, under a name that no other key has',
        );
      if (keyFiles.has(path)) return [];
      keyFiles.add(path);
      return withWords(statement, 'include', path);
    }
    if (usesDatabase(statement))
      return leave(
        'this statement is for a database, whose password it may hold, and cannot come along with its view',
        `put it in a file of its own, and add include: PATH to the view ${name} in the project`,
      );
    if (!known.has(keyword))
      return leave(
        `${NAMED_GRAMMAR.title} has no option ${quote(keyword)} for a view`,
        'it is left out; if it is misspelt, correct it and import again',
      );
    const current = withoutOutdated(statement, context);
    return checkOptionValue(current, NAMED_GRAMMAR, context.report) ? current : [];
  });
  return { name, at: view, statements };
}

export function usesDatabase(statement: ConfStatement): boolean {
  if (['dlz', 'dyndb'].includes(keywordOf(statement))) return true;
  const body = bodyOf(statement);
  const database = optionNamed(body, 'database');
  const isExternal = database !== undefined && !/^(?:rbt|qpzone)/.test(argumentOf(database));
  return isExternal || optionNamed(body, 'dlz') !== undefined;
}

export const STILL_NEEDED = 'the project names these, which named.conf must go on defining';

/** The ACLs and keys that the imported zones and views name. The others stay in the server's named.conf. */
export function readDeclarations(
  users: Record<'ofZones' | 'ofViews', readonly ConfStatement[]>,
  files: ConfFiles,
  context: ImportContext,
): Omit<ImportedServer, 'views'> {
  const idOf = (kind: string, name: string): string => `${kind} ${canonicalName(name)}`;
  const defined = new Map(files.statements.map((one) => [idOf(keywordOf(one), argumentOf(one)), one]));
  const inViews = files.statements.filter((one) => keywordOf(one) === 'view').flatMap(bodyOf);
  const ofViewFiles = new Set(
    inViews.filter((one) => files.ownFileOf(one)).map((one) => idOf('key', argumentOf(one))),
  );
  const declared = { acl: new Map<string, Declaration>(), key: new Map<string, Declaration>() };

  const define = ({ kind, name, at }: ConfReference): Declaration => {
    const statement = defined.get(idOf(kind, name));
    const ownFile = statement && files.ownFileOf(statement);
    if (ownFile?.include) {
      context.replaces(`include "${argumentOf(ownFile.include)}"`, ownFile.include);
      return { name, at, file: ownFile.path };
    }
    // A pattern may bring other files too, so its include has to stay.
    if (statement && !ownFile && kind === 'acl' && canBeSpeltOut(statement)) {
      context.replaces(`acl ${name}`, statement);
      return { name: argumentOf(statement), at: statement, statement };
    }
    if (!ofViewFiles.has(idOf(kind, name))) context.note(STILL_NEEDED, `${kind} ${name}`);
    return { name, at };
  };

  // A zone may name what the project does not declare, and a view may not.
  const ofViews = referencesIn(users.ofViews);
  for (const { name, at } of ofViews) context.trying('invalid-value', at, () => parseLabel(name));
  // A new secret reaches the server only from a file that the project names.
  const updaters = users.ofZones.flatMap(updatersIn).filter(({ name }) => defined.has(idOf('key', name)));
  const references = [...ofViews, ...referencesIn(users.ofZones), ...updaters];
  for (const reference of references) {
    const { kind, name } = reference;
    if (!isLabel(name)) context.note(STILL_NEEDED, `${kind} ${name}`);
    if (!isLabel(name) || declared[kind].has(canonicalName(name))) continue;
    const declaration = define(reference);
    declared[kind].set(canonicalName(name), declaration);
    for (const inner of referencesIn(declaration.statement ? [declaration.statement] : []))
      references.push(inner);
  }
  return { acls: [...declared.acl.values()], keys: [...declared.key.values()] };
}

function canBeSpeltOut(acl: ConfStatement): boolean {
  return (
    checkOptionValue(acl, NAMED_GRAMMAR, () => undefined) &&
    referencesIn([acl]).every(({ name }) => isLabel(name))
  );
}

function isLabel(name: string): boolean {
  return !(attempt(parseLabel, name) instanceof Invalid);
}
