// BIND's configuration files.
import type { Report } from '../../base/diagnostics/problem';
import { SourceFile } from '../../base/file';
import { blaming } from '../../pipeline/render/blame';
import { confFilePath, INDEX_FILE, NAMED_FILE, OPTIONS_FILE } from '../../pipeline/render/file-names';
import type { Layout } from '../../pipeline/render/layout';
import type { OutputFile } from '../../pipeline/render/output-file';
import type { Served } from '../../pipeline/render/served';
import { declaredZones } from '../../pipeline/render/servers/secondary';
import type { Template } from '../../pipeline/render/template';
import { confContext, indexContext, namedContext, optionsContext } from './contexts';
import { checkKeyFiles } from './keys';
import { readBackConf, readBackIndex, readBackNamed, readBackStatements } from './read-back';
import { catalogStatement, indexContent, namedStatements } from './statements';
import { optionsFor } from './zone-statement';

export function renderBindConf(
  { server, namespaces, templates, readKeyFile }: Served,
  layout: Layout,
  report: Report,
): OutputFile[] {
  const files: OutputFile[] = [];
  const add = (
    [kind, name]: [OutputFile['kind'], string],
    template: Template,
    context: object,
    readBack: (output: SourceFile, blame: Report) => void,
    reportTo = report,
  ): void => {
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
    add(['conf', confFilePath(zone)], templates.conf, confContext(zone, layout), readBack, zone.report);
  }
  const index = indexContent(server, namespaces, layout, report);
  checkKeyFiles(index.keys, readKeyFile, report);
  add(['index', INDEX_FILE], templates.index, indexContext(index, layout), (output, blame) => {
    readBackIndex(output, index, blame);
  });

  const namespace = namespaces.find(({ view }) => view === undefined);
  const catalogs = namespace && catalogStatement(namespace, layout);
  if (server.named) {
    const statements = namedStatements(server, namespaces, layout, report);
    add(['server', NAMED_FILE], templates.named, namedContext(statements, layout), (output, blame) => {
      readBackNamed(output, statements, blame);
    });
  } else if (catalogs) {
    add(['server', OPTIONS_FILE], templates.options, optionsContext([catalogs]), (output, blame) => {
      readBackStatements(output, [catalogs], blame);
    });
  }
  return files;
}
