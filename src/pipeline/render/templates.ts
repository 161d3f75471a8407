import { join } from 'node:path';
import { precompiled } from '#templates';
import runtime from 'handlebars/runtime';
import type { Report } from '../../base/diagnostics/problem';
import { closest, quote, series } from '../../base/diagnostics/wording';
import { SourceFile } from '../../base/file';
import { must } from '../../base/invariant';
import { openFile, type Source } from '../../base/source';
import { isText } from '../../syntax/parse';
import type { Targets } from '../target';
import type { Template } from './template';
import { compileUserTemplate } from './user-template';

export const DATA_TEMPLATE = 'zone.data.hbs';

/** The built-in templates by file name, less those that `folder` has its own of. */
export function loadTemplates(
  source: Source,
  folder: string | undefined,
  targets: Targets,
  report: Report,
): (fileName: string) => Template {
  const known = [DATA_TEMPLATE, ...targets.flatMap(({ templates }) => templates)];
  const own = folder === undefined ? [] : templateFiles(source, folder, known, report);
  const loaded = new Map(Array.from(own, ([name, file]) => [name, compileUserTemplate(file, report)]));
  return (name) => {
    const template = loaded.get(name) ?? builtIn(name);
    loaded.set(name, template);
    return template;
  };
}

/** Handlebars wraps each of its helpers anew for every file, and the built-in templates use few. */
const lean = runtime.create();
for (const helper of Object.keys(lean.helpers))
  if (helper !== 'each' && helper !== 'if') lean.unregisterHelper(helper);

function builtIn(name: string): Template {
  const render = lean.template(must(precompiled[name], `the built-in template ${name}`));
  return { render: (context) => render(context) };
}

function templateFiles(
  source: Source,
  folder: string,
  known: readonly string[],
  report: Report,
): Map<string, SourceFile> {
  const files = new Map<string, SourceFile>();
  for (const { name, isFolder } of source.list(folder) ?? []) {
    const meant = closest(name, known) ?? closest(`${name}.hbs`, known);
    // Notes and editors' backups may lie beside the templates.
    const looksLikeTemplate = /^[^.].*\.(?:hbs|handlebars)$/i.test(name) || known.includes(`${name}.hbs`);
    const file = looksLikeTemplate && !isFolder ? openFile(source, join(folder, name)) : undefined;
    if (!file) continue;
    if (!known.includes(name)) {
      report({
        rule: 'template',
        at: file.place(0),
        message: `no built-in template is named ${quote(name)}, so this one would never be used`,
        hint: `name it ${meant ?? series(known, 'or')}`,
      });
    } else if (isText(file, report)) {
      // named refuses a byte-order mark, and an editor's line endings should not change the output.
      files.set(name, new SourceFile(file.path, file.text.replace(/^\ufeff/, '').replace(/\r\n?/g, '\n')));
    }
  }
  return files;
}
