// What BIND's configuration says, read from a folder or from what the templates would write.
import { basename, join } from 'node:path';
import { append } from '../../base/collections';
import type { Report } from '../../base/diagnostics/problem';
import { SourceFile, type Place } from '../../base/file';
import { openFile } from '../../base/source';
import type { Name } from '../../dns/name';
import { confFileName, INDEX_FILE, KEYS_FILE, NAMED_FILE } from '../../pipeline/model/file-names';
import {
  enclosureOf,
  optionsInForce,
  signingFingerprint,
  type Enclosure,
} from '../../pipeline/model/options';
import type {
  ConfiguredSettings,
  Layout,
  OutputReader,
  RenderedFolder,
  ServedProject,
} from '../../pipeline/target';
import { includedPaths } from '../../syntax/named-conf/includes';
import { canonicalWord } from '../../syntax/named-conf/meaning';
import { oneLine, printStatement } from '../../syntax/named-conf/print';
import { stanzasIn, type Stanza } from '../../syntax/named-conf/stanzas';
import {
  argumentOf,
  bodyOf,
  keywordOf,
  optionValue,
  wordOf,
  type ConfStatement,
} from '../../syntax/named-conf/syntax';
import { indexContext, namedContext, statementsOrReport, TEMPLATES, zoneConfFile } from './files';
import { OWN_KEY_PREFIX, withoutOwnKeys } from './own-key';
import { indexContent, namedStatements } from './statements';

const VIEW_ORDER = 'views';

export const BIND_OUTPUT: OutputReader = {
  recognises: () => true,
  zonesInFolder(folder, report) {
    const top = statementsInFolder(folder, report);
    const enclosureIn = enclosuresIn(top);
    return stanzasInFolder(folder, report).map((stanza) => ({
      ...stanza,
      signing: signingIn(stanza.statements, enclosureIn(stanza.view)),
      isSecondary: canonicalWord(optionValue(stanza.statements, 'type') ?? 'primary') === 'secondary',
    }));
  },
  settingsInFolder: (folder, domains, report) => settingsIn(statementsInFolder(folder, report), domains),
  zonesOfProject(project, layout) {
    const { views, named } = project.server;
    // Only these give a zone options. A template's faults are reported with the settings.
    const top = named || views.length > 0 ? statementsOfProject(project, layout, () => undefined) : [];
    const enclosureIn = enclosuresIn(top);
    return (zone) => {
      const { output } = zoneConfFile(zone, confFileName(zone.domain), project, layout);
      const stanzas = stanzasIn(readStatements(output, () => undefined));
      const statements = stanzas.find(({ domain }) => domain === zone.domain)?.statements;
      return { statements, signing: statements && signingIn(statements, enclosureIn(zone.view)) };
    };
  },
  settingsOfProject(project, layout, report) {
    const { server, namespaces } = project;
    const domains = namespaces.flatMap(({ zones }) => zones.map(({ domain }) => domain));
    const settings = settingsIn(statementsOfProject(project, layout, report), domains);
    const { declarations, views } = indexContent(project, layout);
    const named = server.named ? namedStatements(project, layout) : [];
    const lines = new Map<string, Place | undefined>([
      [VIEW_ORDER, server.views[0]?.at],
      ...[...named, ...declarations].flatMap(partsOf).map(({ key, at }) => [key, at] as const),
      ...views.flatMap(({ name, statements }) =>
        statements.map((statement) => [`view ${name} ${subjectOf(statement)}`, statement] as const),
      ),
    ]);
    return new Map(Array.from(settings, ([key, { text }]) => [key, { text, at: lines.get(key) }]));
  },
};

function enclosuresIn(top: readonly ConfStatement[]): (view: string | undefined) => Enclosure {
  const views = top.filter((statement) => keywordOf(statement) === 'view');
  const byName = new Map(views.map((view) => [wordOf(view, 1), enclosureOf(top, bodyOf(view))]));
  const outside = enclosureOf(top);
  return (view) => byName.get(view) ?? outside;
}

function signingIn(own: readonly ConfStatement[], enclosure: Enclosure): string | false {
  return signingFingerprint(optionsInForce(own, enclosure)) ?? false;
}

/** None if the file is not there. */
function readStatements(file: SourceFile | undefined, report: Report): ConfStatement[] {
  const statements = (file && statementsOrReport(file, 'syntax', report)) ?? [];
  return file?.text.includes(OWN_KEY_PREFIX) ? withoutOwnKeys(statements) : statements;
}

/** Those of the index, and of a named.conf that a render wrote. */
function statementsInFolder(
  { source, path, index, written }: RenderedFolder,
  report: Report,
): ConfStatement[] {
  const named = written.has(NAMED_FILE) ? openFile(source, join(path, NAMED_FILE)) : undefined;
  return [...readStatements(named, report), ...readStatements(index, report)];
}

function statementsOfProject(project: ServedProject, layout: Layout, report: Report): ConfStatement[] {
  const written = (name: string, context: object): ConfStatement[] => {
    const text = project.template(name).render(context, report);
    return text === undefined ? [] : readStatements(new SourceFile(INDEX_FILE, text), () => undefined);
  };
  return [
    ...(project.server.named
      ? written(TEMPLATES.named, namedContext(namedStatements(project, layout), layout))
      : []),
    ...written(TEMPLATES.index, indexContext(indexContent(project, layout), layout)),
  ];
}

/** A user's template may include other files too. Their zones are not the project's to remove. */
function stanzasInFolder({ source, path: folder, index }: RenderedFolder, report: Report): Stanza[] {
  const zonesIn = (statements: readonly ConfStatement[], view: string | undefined): Stanza[] => {
    const names = [
      ...includedPaths(statements).map((path) => basename(path)),
      ...stanzasIn(statements).map(({ domain }) => confFileName(domain)),
    ];
    return [...new Set(names)].flatMap((name) =>
      stanzasIn(readStatements(openFile(source, join(folder, view ?? '', name)), report))
        .filter(({ domain }) => confFileName(domain) === name)
        .map((stanza) => ({ ...stanza, view })),
    );
  };
  return readStatements(index, report).flatMap((statement) => {
    const view = keywordOf(statement) === 'view' ? wordOf(statement, 1) : undefined;
    const inView = view === undefined ? [] : zonesIn(bodyOf(statement), view);
    // A view that a user's template adds has no folder.
    return inView.length > 0 ? inView : zonesIn([statement], undefined);
  });
}

function settingsIn(statements: readonly ConfStatement[], ownDomains: readonly Name[]): ConfiguredSettings {
  const domains = new Set(ownDomains);
  const ownFiles = new Set([INDEX_FILE, KEYS_FILE, ...[...domains].map(confFileName)]);
  const isComparedElsewhere = (statement: ConfStatement): boolean =>
    keywordOf(statement) === 'include'
      ? ownFiles.has(basename(argumentOf(statement)))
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
