// Statements of named.conf as YAML: a zone's options, and the top-level keys that describe the server.
import { groupBy } from '../../base/collections';
import { attempt, Invalid } from '../../base/errors';
import { escapeVariables } from '../../pipeline/entries/variables';
import type { Declaration } from '../../pipeline/read/server/settings';
import { ADDRESS_MATCH_LISTS, quotedValue, SERVER_LISTS } from '../../syntax/named-conf/options';
import { printStatement } from '../../syntax/named-conf/print';
import { keywordOf, type ConfPart, type ConfStatement } from '../../syntax/named-conf/syntax';
import type { ImportedServer } from '../imported';
import { OPTION_BLOCKS } from '../../syntax/named-conf/meaning';
import { type FactValue, mappingOf } from './fact';

const PLAIN_NAME = /^(?!(?:key|geoip|port|tls)$)[a-z][\w.-]*$/i;
const TAKE_A_NAME = ['in-view', 'dnssec-policy'];

export function entryOf(statement: ConfStatement): [string, FactValue] {
  const { parts } = statement;
  const last = parts.at(-1);
  if (last?.kind === 'block')
    return [phrase(statement, parts.slice(0, -1)), blockTree(statement, last.statements)];
  const text = bareString(statement) ?? phrase(statement, parts.slice(1));
  return [phrase(statement, parts.slice(0, 1)), /^(?:0|[1-9]\d{0,9})$/.test(text) ? Number(text) : text];
}

/** Statements that would have one key are told apart by their arguments. */
function statementsTree(statements: readonly ConfStatement[]): Map<string, FactValue> {
  const byKey = groupBy(statements, (statement) => entryOf(statement)[0]);
  const entries = [...byKey].flatMap(([key, same]): [string, FactValue][] => {
    if (same.length === 1) return same.map(entryOf);
    if (key === 'include') return [[key, same.map((one) => entryOf(one)[1])]];
    return same.map((one) =>
      key === 'check-names'
        ? [phrase(one, one.parts.slice(0, 2)), phrase(one, one.parts.slice(2))]
        : [phrase(one, one.parts), ''],
    );
  });
  return new Map(entries);
}

function blockTree(statement: ConfStatement, body: readonly ConfStatement[]): FactValue {
  const keyword = keywordOf(statement);
  if (OPTION_BLOCKS.includes(keyword)) return statementsTree(body);
  const holdsNames = ADDRESS_MATCH_LISTS.has(keyword) || SERVER_LISTS.has(keyword);
  return body.map((inner) =>
    phrase(inner, holdsNames ? inner.parts.map(withoutNeedlessQuotes) : inner.parts),
  );
}

function withoutNeedlessQuotes(part: ConfPart): ConfPart {
  return part.kind === 'string' && PLAIN_NAME.test(part.text) ? { ...part, kind: 'word' } : part;
}

/** The text of a lone string that needs no quotes, or that nozone puts back in them. */
function bareString(statement: ConfStatement): string | undefined {
  const [, value, more] = statement.parts;
  if (!value || value.kind === 'block' || more) return undefined;
  if (TAKE_A_NAME.includes(keywordOf(statement)) && PLAIN_NAME.test(value.text)) return value.text;
  const parts = attempt((text: string) => quotedValue(keywordOf(statement), text, value), value.text);
  return !(parts instanceof Invalid) && parts?.length === 1 ? escapeVariables(value.text) : undefined;
}

function phrase(statement: ConfStatement, parts: readonly ConfPart[]): string {
  const text = printStatement({ ...statement, parts }).slice(0, -1);
  return escapeVariables(text.replace(/\n\s*/g, ' '));
}

export function serverSections(
  { acls, keys, views, target }: ImportedServer,
  catalogs: ReadonlyMap<string, FactValue>,
): Map<string, FactValue> {
  const sections = Object.entries({
    output: mappingOf({ target }),
    acls: new Map(acls.map(declarationEntry)),
    keys: new Map(keys.map(declarationEntry)),
    views: new Map(views.map(({ name, statements }) => [name, statementsTree(statements)])),
    catalogs,
  });
  return new Map(sections.filter(([, entries]) => entries.size > 0));
}

function declarationEntry({ name, file, statement }: Declaration): [string, FactValue] {
  return [name, statement ? entryOf(statement)[1] : mappingOf({ file: file && escapeVariables(file) })];
}
