// BIND's configuration files, and what their templates receive. docs/templates.md promises all of that.
import type { Report } from '../../base/diagnostics/problem';
import { SourceFile } from '../../base/file';
import { withoutFinalDot } from '../../dns/name';
import { declaredZones, primariesOf } from '../../pipeline/model/secondaries';
import { transferKeyOf } from '../../pipeline/model/transfer';
import type { Zone } from '../../pipeline/model/zone';
import { blaming } from '../../pipeline/render/blame';
import {
  confFilePath,
  dataFilePath,
  INDEX_FILE,
  inFolder,
  NAMED_FILE,
  OPTIONS_FILE,
} from '../../pipeline/render/file-names';
import type { OutputFile } from '../../pipeline/render/output-file';
import type { Layout, Served } from '../../pipeline/target';
import { INDENT, printStatement } from '../../syntax/named-conf/print';
import type { ConfStatement } from '../../syntax/named-conf/syntax';
import { escapeConfString, escapeIncludePath } from '../../syntax/named-conf/text';
import { peerText } from '../common/named-options';
import { readBackConf, readBackIndex, readBackNamed, readBackStatements } from './read-back';
import { catalogStatement, indexContent, namedStatements, optionsFor, type IndexContent } from './statements';

export const TEMPLATES = {
  conf: 'zone.conf.hbs',
  index: 'nozone.conf.hbs',
  named: 'named.conf.hbs',
  options: 'nozone-options.conf.hbs',
};

export function renderBind(
  { server, namespaces, template: templateNamed }: Served,
  layout: Layout,
  report: Report,
): OutputFile[] {
  const files: OutputFile[] = [];
  const add = (
    [kind, name]: [OutputFile['kind'], string],
    templateName: string,
    context: object,
    readBack: (output: SourceFile, blame: Report) => void,
    reportTo = report,
  ): void => {
    const template = templateNamed(templateName);
    const text = template.render(context, reportTo);
    if (text === undefined) return;
    files.push({ kind, name, text, belongsToNamed: false });
    const output = new SourceFile(name, text);
    if (template.file) readBack(output, blaming(template.file, output, reportTo));
  };

  for (const zone of namespaces.flatMap((namespace) => declaredZones(namespace, layout))) {
    const readBack = (output: SourceFile, blame: Report): void => {
      readBackConf(output, zone, optionsFor(zone, layout.role), blame);
    };
    add(['conf', confFilePath(zone)], TEMPLATES.conf, confContext(zone, layout), readBack, zone.report);
  }
  const index = indexContent(server, namespaces, layout);
  add(['index', INDEX_FILE], TEMPLATES.index, indexContext(index, layout), (output, blame) => {
    readBackIndex(output, index, blame);
  });

  const namespace = namespaces.find(({ view }) => view === undefined);
  const catalogs = namespace && catalogStatement(namespace, layout);
  if (server.named) {
    const statements = namedStatements(server, namespaces, layout);
    add(['server', NAMED_FILE], TEMPLATES.named, namedContext(statements, layout), (output, blame) => {
      readBackNamed(output, statements, blame);
    });
  } else if (catalogs) {
    add(['server', OPTIONS_FILE], TEMPLATES.options, { options: printAll([catalogs]) }, (output, blame) => {
      readBackStatements(output, [catalogs], blame);
    });
  }
  return files;
}

export function confContext(zone: Zone, layout: Layout): object {
  return {
    domain: withoutFinalDot(zone.domain),
    view: zone.view ?? '',
    dataFile: escapeConfString(inFolder(layout.datadir, dataFilePath(zone))),
    primaries: primariesOf(zone, layout).map((peer) => peerText(peer, transferKeyOf(zone))),
    options: printAll(optionsFor(zone, layout.role), INDENT),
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
