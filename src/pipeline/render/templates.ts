import { join } from 'node:path';
import { precompiled } from '#templates';
import runtime from 'handlebars/runtime';
import type { Report } from '../../base/diagnostics/problem';
import { closest, quote, series } from '../../base/diagnostics/wording';
import { SourceFile } from '../../base/file';
import { openFile, type Source } from '../../base/source';
import { isText } from '../../syntax/parse';
import type { Template } from './template';
import { compileUserTemplate } from './user-template';

const FILE_NAMES = {
  data: 'zone.data.hbs',
  conf: 'zone.conf.hbs',
  index: 'nozone.conf.hbs',
  named: 'named.conf.hbs',
  options: 'nozone-options.conf.hbs',
  nsd: 'nsd.conf.hbs',
  nsdKeys: 'nsd-keys.conf.hbs',
  knot: 'knot.conf.hbs',
  knotKeys: 'knot-keys.conf.hbs',
};

export type Templates = Readonly<Record<keyof typeof FILE_NAMES, Template>>;

/** The built-in templates, less those that `folder` has its own of. */
export function loadTemplates(source: Source, folder: string | undefined, report: Report): Templates {
  const own = folder === undefined ? new Map<string, SourceFile>() : templateFiles(source, folder, report);
  const load = (name: string): Template => {
    const file = own.get(name);
    return file ? compileUserTemplate(file, report) : builtIn(name);
  };
  return {
    data: load(FILE_NAMES.data),
    conf: load(FILE_NAMES.conf),
    index: load(FILE_NAMES.index),
    named: load(FILE_NAMES.named),
    options: load(FILE_NAMES.options),
    nsd: load(FILE_NAMES.nsd),
    nsdKeys: load(FILE_NAMES.nsdKeys),
    knot: load(FILE_NAMES.knot),
    knotKeys: load(FILE_NAMES.knotKeys),
  };
}

function builtIn(name: string): Template {
  const specification = precompiled[name];
  if (!specification) throw new Error(`the build lacks the template ${name}`);
  const render = runtime.template(specification);
  return { render: (context) => render(context) };
}

function templateFiles(source: Source, folder: string, report: Report): Map<string, SourceFile> {
  const known = Object.values(FILE_NAMES);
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
