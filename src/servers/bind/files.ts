// BIND's configuration files, and what their templates receive. docs/reference/templates.md promises all of that.
import type { Report } from '../../base/diagnostics/problem';
import type { RuleName } from '../../base/diagnostics/rules';
import { attempt, Invalid } from '../../base/errors';
import { SourceFile } from '../../base/file';
import { inFolder } from '../../base/source';
import { withoutFinalDot } from '../../dns/name';
import { zoneKey } from '../../dns/zone-id';
import {
  confFilePath,
  dataFilePath,
  INDEX_FILE,
  KEYS_FILE,
  NAMED_FILE,
  OPTIONS_FILE,
  type OutputFile,
} from '../../pipeline/model/file-names';
import { declaredZones, primariesOf } from '../../pipeline/model/secondaries';
import { transferKeyOf } from '../../pipeline/model/transfer';
import type { Zone } from '../../pipeline/model/zone';
import { reportAtTemplate, type Template } from '../../pipeline/render/template';
import type { Layout, ServedProject } from '../../pipeline/target';
import { INDENT, printStatement, escapeConfString, escapeIncludePath } from '../../syntax/named-conf/print';
import { parseConf, type ConfStatement } from '../../syntax/named-conf/syntax';
import { peerText } from '../common/named-options';
import { passedKeysText } from './keys';
import { ownKeysOf, ownKeysText } from './own-key';
import { checkAllThere, readBackConf, readBackIndex, readBackNamed, type ConfOutput } from './read-back';
import { catalogStatement, indexContent, namedStatements, optionsFor, type IndexContent } from './statements';

export const TEMPLATES = {
  conf: 'zone.conf.hbs',
  index: 'nozone.conf.hbs',
  named: 'named.conf.hbs',
  options: 'nozone-options.conf.hbs',
};

export function renderBind(project: ServedProject, layout: Layout, report: Report): OutputFile[] {
  const { server, namespaces } = project;
  const files: OutputFile[] = [];
  const add = (kind: OutputFile['kind'], file: FilledConf): ConfOutput | undefined => {
    if (file.output)
      files.push({ kind, name: file.output.path, text: file.output.text, belongsToNamed: false });
    return file.toReadBack;
  };
  const fill = (template: string, name: string, context: object): FilledConf =>
    fillConf(project.template(template), name, context, report);

  const ownKeys = ownKeysOf(project, layout);
  if (layout.updateSecret !== undefined && ownKeys.length > 0) {
    const text = ownKeysText(ownKeys, layout.updateSecret);
    files.push({ kind: 'conf', name: KEYS_FILE, text, belongsToNamed: false, isSecret: true });
  }
  const passed = passedKeysText(project, layout);
  if (passed !== undefined)
    files.push({ kind: 'conf', name: KEYS_FILE, text: passed, belongsToNamed: false, isSecret: true });
  for (const zone of namespaces.flatMap((namespace) => declaredZones(namespace, layout)))
    add('conf', zoneConfFile(zone, confFilePath(zone), project, layout));
  const index = indexContent(project, layout);
  const indexConf = add('index', fill(TEMPLATES.index, INDEX_FILE, indexContext(index, layout)));
  if (indexConf) readBackIndex(indexConf, index);

  const namespace = namespaces.find(({ view }) => view === undefined);
  const catalogs = namespace && catalogStatement(namespace, layout);
  if (server.named) {
    const statements = namedStatements(project, layout);
    const conf = add('server', fill(TEMPLATES.named, NAMED_FILE, namedContext(statements, layout)));
    if (conf) readBackNamed(conf, statements);
  } else if (catalogs) {
    const conf = add('server', fill(TEMPLATES.options, OPTIONS_FILE, { options: printAll([catalogs]) }));
    if (conf) checkAllThere(conf, [catalogs]);
  }
  return files;
}

export function zoneConfFile(zone: Zone, name: string, project: ServedProject, layout: Layout): FilledConf {
  const file = fillConf(project.template(TEMPLATES.conf), name, confContext(zone, layout), zone.report);
  if (file.toReadBack) readBackConf(file.toReadBack, zone, optionsFor(zone, layout));
  return file;
}

interface FilledConf {
  /** Missing if the template failed. */
  readonly output?: SourceFile;
  /** Only for a user's template, and if what it wrote parses. */
  readonly toReadBack?: ConfOutput | undefined;
}

function fillConf(template: Template, name: string, context: object, report: Report): FilledConf {
  const text = template.render(context, report);
  if (text === undefined) return {};
  const output = new SourceFile(name, text);
  if (!template.file) return { output };
  const blame = reportAtTemplate(template.file, output, report);
  const statements = statementsOrReport(output, 'template', blame);
  return { output, toReadBack: statements && { output, statements, report: blame } };
}

export function statementsOrReport(
  file: SourceFile,
  rule: RuleName,
  report: Report,
): ConfStatement[] | undefined {
  const statements = attempt(parseConf, file);
  if (!(statements instanceof Invalid)) return statements;
  const { message, hint, at = file.place(0) } = statements;
  report({ rule, at, message, hint });
  return undefined;
}

function confContext(zone: Zone, layout: Layout): object {
  return {
    domain: withoutFinalDot(zone.domain),
    view: zone.view ?? '',
    dataFile: escapeConfString(
      layout.keptFiles?.get(zoneKey(zone))?.file ?? inFolder(layout.datadir, dataFilePath(zone)),
    ),
    primaries: primariesOf(zone, layout).map((peer) => peerText(peer, transferKeyOf(zone))),
    options: printAll(optionsFor(zone, layout), INDENT),
  };
}

export function indexContext({ declarations, zones, views }: IndexContent, { confdir }: Layout): object {
  const listed = (all: readonly Zone[]): object[] =>
    all.map((zone) => ({
      domain: withoutFinalDot(zone.domain),
      confFile: escapeIncludePath(inFolder(confdir, confFilePath(zone))),
    }));
  return {
    declarations: printAll(declarations),
    zones: listed(zones),
    views: views.map((view) => ({
      name: view.name,
      options: printAll(view.statements, INDENT),
      zones: listed(view.zones),
    })),
  };
}

export function namedContext(statements: readonly ConfStatement[], { confdir }: Layout): object {
  return { statements: printAll(statements), indexFile: escapeIncludePath(inFolder(confdir, INDEX_FILE)) };
}

function printAll(statements: readonly ConfStatement[], indent = ''): string[] {
  return statements.map((statement) => printStatement(statement, indent));
}
