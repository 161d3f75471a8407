// The configuration files of NSD and Knot.
import type { Report } from '../../base/diagnostics/problem';
import { quote } from '../../base/diagnostics/wording';
import { INDEX_FILE, KEYS_FILE } from '../../pipeline/render/file-names';
import { inFolder, type Layout } from '../../pipeline/render/layout';
import type { OutputFile } from '../../pipeline/render/output-file';
import type { Served } from '../../pipeline/render/served';
import type { Template } from '../../pipeline/render/template';
import { knotContext, nsdContext } from './contexts';
import { targetKeys } from './keys';
import type { OtherTarget } from './syntax';
import { spelt, targetZones } from './zones';

export function renderTargetConf(
  { server, namespaces, templates, readKeyFile }: Served,
  layout: Layout,
  target: OtherTarget,
  report: Report,
): OutputFile[] {
  const zones = namespaces.flatMap((namespace) => targetZones(namespace, server, layout, target));
  const used = new Set(zones.map(({ key }) => key));
  const keys = [...server.keys.values()].filter((key) => used.has(key));
  const { includes, converted } = targetKeys(keys, target, readKeyFile, report);

  const files: OutputFile[] = [];
  const keyFiles = [...includes];
  if (converted.length > 0) {
    const text = fill(templates[`${target}Keys`], { keys: converted }, () => 'a part of a key', report);
    files.push({ kind: 'conf', name: KEYS_FILE, text, belongsToNamed: false, isSecret: true });
    keyFiles.push(spelt(inFolder(layout.confdir, KEYS_FILE), 'include', target));
  }
  const context = { keyFiles, ...(target === 'nsd' ? nsdContext(zones) : knotContext(zones, layout)) };
  const text = fill(templates[target], context, quote, report);
  return [...files, { kind: 'index', name: INDEX_FILE, text, belongsToNamed: false }];
}

/** The syntax is for the server's own checker to judge, which cannot know that a zone or a key is missing. */
function fill(
  template: Template,
  context: object,
  describe: (lost: string) => string,
  report: Report,
): string {
  const text = template.render(context, report);
  if (text === undefined || !template.file) return text ?? '';
  const wordsOf = (line: string): string[] => line.match(/[^\s",[\]]+/g) ?? [];
  const written = new Set(wordsOf(text.replace(/^[ \t]*#.*/gm, '')));
  const lost = textsIn(context).find((value) => !wordsOf(value).every((word) => written.has(word)));
  if (lost !== undefined) {
    const message = `what this template writes leaves out ${describe(lost)}`;
    report({
      rule: 'template',
      at: template.file.place(0),
      message,
      hint: 'start from the built-in template',
    });
  }
  return text;
}

function textsIn(value: unknown): string[] {
  if (typeof value === 'string') return [value];
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(textsIn) : [];
}
