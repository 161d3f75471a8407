// All that the configuration says outside the zones: keys, ACLs, views and the rest of named.conf.
import { basename, join } from 'node:path';
import type { Report } from '../../base/diagnostics/problem';
import { settingWithoutSecrets } from '../../base/diagnostics/secrets';
import { attempt, Invalid } from '../../base/errors';
import { SourceFile, type Place } from '../../base/file';
import type { Source } from '../../base/source';
import type { Compiled } from '../../pipeline/compile';
import { append } from '../../pipeline/model/content';
import { confFileName, INDEX_FILE, NAMED_FILE } from '../../pipeline/render/file-names';
import type { Layout } from '../../pipeline/render/layout';
import type { Template } from '../../pipeline/render/template';
import { indexContext, namedContext } from '../../servers/bind/contexts';
import { indexContent, namedStatements } from '../../servers/bind/statements';
import { printStatement } from '../../syntax/named-conf/print';
import { bodyOf, keywordOf, parseConf, wordOf, type ConfStatement } from '../../syntax/named-conf/syntax';
import { firstCause } from './causes';
import { oneLine } from './compare-settings';
import { folderEntries, folderTarget, readConf } from './folder-side';
import type { SettingChange } from './plan';
import type { Side } from './side';
import { stanzasIn } from './stanzas';
import { projectEntries, type TargetEntries } from './target-entries';

interface Setting {
  readonly text: string;
  /** Its line in a project. */
  readonly at?: Place | undefined;
}

/** By what each is about, as `acl office` or `view internal match-clients`. */
export type ServerSide = ReadonlyMap<string, Setting>;

const VIEW_ORDER = 'views';

/** Nothing differs if a side is unknown. */
export function compareServerSides(
  old: ServerSide | undefined,
  now: ServerSide | undefined,
): SettingChange[] {
  if (!old || !now) return [];
  return [...new Set([...now.keys(), ...old.keys()])]
    .filter((key) => old.get(key)?.text !== now.get(key)?.text)
    .map((key) => ({
      keyword: key,
      before: shownText(old.get(key)),
      after: shownText(now.get(key)),
      cause: firstCause(now.get(key)?.at, old.get(key)?.at),
    }));
}

/** A template or an edit by hand may spell out a key, and a diff ends up in pull requests. */
function shownText(setting: Setting | undefined): string | undefined {
  return setting && settingWithoutSecrets(setting.text);
}

/**
 * Undefined without a configuration for the `target`. `zones` are the folder's. Its named.conf counts only
 * if it is among the files that renders have `written`: the folder may be the server's own.
 */
export function folderServerSide(
  source: Source,
  folder: string,
  zones: Side,
  written: ReadonlySet<string>,
  report: Report,
  target: Layout['target'] = 'bind',
): ServerSide | undefined {
  if ((folderTarget(source, folder) ?? target) !== target) return undefined;
  const entries = folderEntries(source, folder);
  if (entries) return sideOf(entries);
  const index = readConf(source, join(folder, INDEX_FILE), report);
  if (!index) return zones.length === 0 ? new Map() : undefined;
  const named = written.has(NAMED_FILE) ? readConf(source, join(folder, NAMED_FILE), report) : undefined;
  const settings = settingsIn([...(named ?? []), ...index], zones);
  return new Map(Array.from(settings, ([key, { text }]) => [key, { text }]));
}

/** As the templates write it, with the lines of the project. */
export function projectServerSide(compiled: Compiled, layout: Layout): ServerSide {
  const entries = projectEntries(compiled, layout);
  if (entries) return sideOf(entries);
  const { server, namespaces, zones, templates } = compiled;
  const { report } = compiled.collector;
  const index = indexContent(server, namespaces, layout, report);
  const named = server.named && namedStatements(server, namespaces, layout, report);
  const written = (template: Template, context: object): ConfStatement[] => {
    const statements = attempt(parseConf, new SourceFile(INDEX_FILE, template.render(context, report) ?? ''));
    return statements instanceof Invalid ? [] : statements;
  };
  const settings = settingsIn(
    [
      ...(named ? written(templates.named, namedContext(named, layout)) : []),
      ...written(templates.index, indexContext(index, layout)),
    ],
    zones,
  );
  const lines = new Map<string, Place | undefined>([
    [VIEW_ORDER, server.views[0]?.at],
    ...[...(named ?? []), ...index.declarations].flatMap(partsOf).map(({ key, at }) => [key, at] as const),
    ...index.views.flatMap(({ name, statements }) =>
      statements.map((statement) => [`view ${name} ${subjectOf(statement)}`, statement] as const),
    ),
  ]);
  return new Map(Array.from(settings, ([key, { text }]) => [key, { text, at: lines.get(key) }]));
}

function sideOf({ others }: TargetEntries): ServerSide {
  return new Map(Array.from(others, ([key, text]) => [key, { text }]));
}

function settingsIn(
  statements: readonly ConfStatement[],
  zones: readonly Pick<Side[number], 'domain'>[],
): ServerSide {
  const domains = new Set(zones.map(({ domain }) => domain));
  const ownFiles = new Set([INDEX_FILE, ...[...domains].map(confFileName)]);
  const isComparedElsewhere = (statement: ConfStatement): boolean =>
    keywordOf(statement) === 'include'
      ? ownFiles.has(basename(wordOf(statement, 1) ?? ''))
      : keywordOf(statement) === 'zone' && stanzasIn([statement]).some(({ domain }) => domains.has(domain));
  const texts = new Map<string, string[]>();
  for (const { key, text, at } of statements.flatMap(partsOf))
    if (!isComparedElsewhere(at)) append(texts, key, text);
  const views = statements.filter((one) => keywordOf(one) === 'view').map((view) => wordOf(view, 1));
  if (views.length > 0) texts.set(VIEW_ORDER, [`views, in their order: ${views.join(', ')}`]);
  return new Map(Array.from(texts, ([key, all]) => [key, { text: all.join(' ') }]));
}

/** A statement that holds many settings is taken apart, so that a change shows only what it changes. */
function partsOf(statement: ConfStatement): { key: string; text: string; at: ConfStatement }[] {
  const key = subjectOf(statement);
  if (!['options', 'view', 'logging'].includes(keywordOf(statement)))
    return [{ key, text: oneLine(statement), at: statement }];
  const head = printStatement({ ...statement, parts: statement.parts.slice(0, -1) }).slice(0, -1);
  return bodyOf(statement).map((inner) => ({
    key: `${key} ${subjectOf(inner)}`,
    text: `${head} { ${oneLine(inner)} };`,
    at: inner,
  }));
}

/** The words before its block; or without one, its keyword. Each include is a setting by itself. */
function subjectOf(statement: ConfStatement): string {
  const block = statement.parts.findIndex(({ kind }) => kind === 'block');
  const length = keywordOf(statement) === 'include' ? 2 : Math.max(block, 1);
  return Array.from({ length }, (_, index) => wordOf(statement, index)).join(' ');
}
