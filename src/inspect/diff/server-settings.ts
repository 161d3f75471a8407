// All that the configuration says outside the zones: keys, ACLs, views and the rest of named.conf.
import type { Report } from '../../base/diagnostics/problem';
import { settingWithoutSecrets } from '../../base/diagnostics/secrets';
import type { Source } from '../../base/source';
import type { Compiled } from '../../pipeline/compile';
import type { ConfiguredSettings, Layout, Target } from '../../pipeline/target';
import { firstCause } from './causes';
import { renderedFolder } from './folder-side';
import type { SettingChange } from './plan';
import type { Side } from './side';

/** Nothing differs if a side is unknown. */
export function compareServerSides(
  old: ConfiguredSettings | undefined,
  now: ConfiguredSettings | undefined,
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
function shownText(setting: { readonly text: string } | undefined): string | undefined {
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
  target: Target,
): ConfiguredSettings | undefined {
  const rendered = renderedFolder(source, folder, written);
  if (!rendered) return zones.length === 0 ? new Map() : undefined;
  const domains = zones.map(({ domain }) => domain);
  return rendered.target === target ? target.output.settingsInFolder(rendered, domains, report) : undefined;
}

/** As the templates write it, with the lines of the project. */
export function projectServerSide(compiled: Compiled, layout: Layout): ConfiguredSettings {
  return layout.target.output.settingsOfProject(compiled, layout, compiled.collector.report);
}
