// The configuration of a zone, and that of the server, compared by what they say.
import { groupBy } from '../../base/collections';
import { settingWithoutSecrets } from '../../base/diagnostics/secrets';
import type { ConfiguredSettings, ZoneConfiguration } from '../../pipeline/target';
import { statementsOfSecondaries } from '../../servers/common/named-options';
import { NAMED_GRAMMAR } from '../../servers/targets';
import { oneLine } from '../../syntax/named-conf/print';
import { canonicalWord, meaningOf } from '../../syntax/named-conf/meaning';
import { keywordOf, optionValue, type ConfStatement, type ConfWord } from '../../syntax/named-conf/syntax';
import { Causes, firstCause } from './causes';
import type { SettingChange } from './plan';
import type { SideZone } from './side';

interface ZoneSetting {
  readonly statements: readonly ConfStatement[];
  readonly meaning: string;
}

export function compareSettings(old: SideZone | undefined, now: SideZone | undefined): SettingChange[] {
  if ([old, now].some((zone) => zone && !zone.statements)) return compareEntries(old?.entry, now?.entry);
  // Output is that of one server, but two projects can be compared for the secondaries too.
  const areProjects = old?.provenance !== undefined && now?.provenance !== undefined;
  const settingsIn = (zone: SideZone | undefined): Map<string, ZoneSetting> =>
    settingsOf([
      ...(zone?.statements ?? []),
      ...(areProjects && zone?.provenance
        ? statementsOfSecondaries(zone.provenance.zone, NAMED_GRAMMAR)
        : []),
    ]);
  const [before, after] = [settingsIn(old), settingsIn(now)];
  const causes = new Causes(old, now);
  return [...new Set([...before.keys(), ...after.keys()])]
    .filter((keyword) => before.get(keyword)?.meaning !== after.get(keyword)?.meaning)
    .sort()
    .map((keyword) => ({
      keyword,
      before: before.get(keyword)?.statements.map(oneLine).join(' '),
      after: after.get(keyword)?.statements.map(oneLine).join(' '),
      cause: causes.ofOption(keyword),
    }));
}

function compareEntries(old: ZoneConfiguration['entry'], now: ZoneConfiguration['entry']): SettingChange[] {
  if (!old || !now) return [];
  return [...new Set([...old.keys(), ...now.keys()])]
    .filter((keyword) => old.get(keyword) !== now.get(keyword))
    .map((keyword) => ({ keyword, before: old.get(keyword), after: now.get(keyword), cause: undefined }));
}

/** Where the data file lives is no setting, nor is it in a path that a template made of it. */
function settingsOf(statements: readonly ConfStatement[]): Map<string, ZoneSetting> {
  const byKeyword = groupBy(statements, (statement) => canonicalWord(keywordOf(statement)));
  const path = optionValue(statements, 'file');
  byKeyword.delete('file');

  const withoutPath = ({ text }: ConfWord): string =>
    path && text.startsWith(path) ? `\0${text.slice(path.length)}` : text;
  return new Map(
    Array.from(byKeyword, ([keyword, all]) => [
      keyword,
      { statements: all, meaning: all.map((one) => meaningOf(one, withoutPath)).join(';') },
    ]),
  );
}

/** Keys, ACLs, views and all else outside the zones. Nothing differs if a side is unknown. */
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
