// Makes a `Target` of what is particular to NSD or Knot: its keys, its configuration, and the reading back of that.
import { groupBy } from '../../base/collections';
import type { Report } from '../../base/diagnostics/problem';
import { quote } from '../../base/diagnostics/wording';
import { attempt, Invalid } from '../../base/errors';
import { SourceFile } from '../../base/file';
import { must } from '../../base/invariant';
import { inFolder } from '../../base/source';
import { parseFullName } from '../../dns/name';
import { INDEX_FILE, KEYS_FILE, type OutputFile } from '../../pipeline/model/file-names';
import { declaredZones } from '../../pipeline/model/secondaries';
import type { Template } from '../../pipeline/render/template';
import type {
  ConfiguredSettings,
  ConfiguredZone,
  KeyFile,
  Layout,
  ServedProject,
  ServerProfile,
  Target,
  TsigKey,
} from '../../pipeline/target';
import {
  colonSyntaxOf,
  entryName,
  readColonConf,
  colonValue,
  type ColonSetting,
  type ColonSyntax,
} from '../../syntax/colon-conf';
import { NO_INCLUDES } from '../../syntax/includes';
import { canonicalName } from '../../syntax/named-conf/syntax';
import { checkColonServer } from './colon-checks';
import { colonZones, grantsOn, keysOfZone, quotablePath, type ColonServer } from './colon-server';
import { definitionIn, keyFileFault, refuseKey, tsigKey } from './key-files';

/** The sections that a render writes, or that a user's template may add for its zones. */
const COMPARED_SECTIONS = ['zone', 'pattern', 'template', 'key', 'remote', 'acl'];
/** These depend on where the output is. */
const PATHS = ['zonefile', 'file'];

export function colonTarget(colon: ColonServer): Target {
  const { name, title, versions, readsCatalogs } = colon;
  const isOwn = (file: SourceFile): boolean => colonSyntaxOf(file) === name;
  // Key files that this machine lacks, and a template's faults, are for a render to report.
  const readRendered = (project: ServedProject, layout: Layout): ReturnType<typeof readIndex> => {
    const index = must(renderConfiguration(project, layout, colon, () => undefined).at(-1), INDEX_FILE);
    return readIndex(new SourceFile(INDEX_FILE, index.text), colon);
  };
  return {
    name,
    title,
    versions,
    readsCatalogs,
    usualFolder: `/var/lib/${name}/nozone`,
    templates: [`${name}.conf.hbs`, `${name}-keys.conf.hbs`],
    check(project, profile, report) {
      checkColonServer(project, profile, colon, report);
      keysOfServer(project, profile, colon, report);
    },
    render: (project, layout, report) => renderConfiguration(project, layout, colon, report),
    readKeyFile: (file) => (isOwn(file) ? readKeyEntries(file, name) : undefined),
    output: {
      recognises: isOwn,
      zonesInFolder: ({ index }) => readIndex(index, colon).zones,
      settingsInFolder: ({ index }) => readIndex(index, colon).settings,
      zonesOfProject(project, layout) {
        const { zones } = readRendered(project, layout);
        const byDomain = new Map(zones.map(({ domain, entry, signing }) => [domain, { entry, signing }]));
        return ({ domain }) => byDomain.get(domain) ?? {};
      },
      settingsOfProject: (project, layout) => readRendered(project, layout).settings,
    },
  };
}

function readKeyEntries(file: SourceFile, syntax: ColonSyntax): KeyFile {
  let includesMore = false;
  const filesOf = (): undefined => {
    includesMore = true;
  };
  const keys = readColonConf(file, syntax, { ...NO_INCLUDES, filesOf })
    .filter(({ section }) => section === 'key')
    .map((entry) => tsigKey(entryName(entry), colonValue(entry, 'algorithm'), colonValue(entry, 'secret')));
  return { syntax, isPortable: false, keys, includesMore };
}

/** The key files that the server can include, escaped to stand between quotes, and the keys of those that it cannot. */
function keysOfServer(
  { server, namespaces, readKeyFile }: ServedProject,
  profile: ServerProfile,
  colon: ColonServer,
  report: Report,
): { includes: string[]; converted: TsigKey[] } {
  const zones = namespaces.flatMap((namespace) => declaredZones(namespace, profile));
  const used = new Set(zones.flatMap((zone) => keysOfZone(server, zone)));
  const updaters = new Set(zones.flatMap((zone) => grantsOn(profile, server, zone).map(({ key }) => key)));
  const includes = new Set<string>();
  const converted: TsigKey[] = [];
  for (const key of server.keys.values()) {
    if (key.file === undefined || !(used.has(key) || updaters.has(key.name))) continue;
    const file = readKeyFile(key.file);
    const fault = file && keyFileFault(file, key, profile.target);
    const definition = file && definitionIn(file, key);
    const path = colon.include(key.file);
    if (fault) refuseKey(key, fault, report);
    else if (definition && file.isPortable) converted.push({ ...definition, name: key.name });
    else if (definition && colon.comparesKeyNamesExactly && definition.name !== key.name) {
      const message = `${colon.title} compares the names of keys letter by letter, and the file spells ${quote(key.name)} otherwise`;
      refuseKey(key, new Invalid(message, 'use the same capitals and final dot in both'), report);
    } else if (path === undefined) {
      const message = `the path ${quote(key.file)} cannot be written in the configuration of ${colon.title}`;
      refuseKey(key, new Invalid(message, 'give the file a plainer name'), report);
    } else includes.add(path);
  }
  return { includes: [...includes], converted };
}

/** The index is the last. */
function renderConfiguration(
  project: ServedProject,
  layout: Layout,
  colon: ColonServer,
  report: Report,
): OutputFile[] {
  const zones = colonZones(project, layout, colon);
  const { includes: keyFiles, converted } = keysOfServer(project, layout, colon, () => undefined);
  const files: OutputFile[] = [];
  if (converted.length > 0) {
    const template = project.template(`${colon.name}-keys.conf.hbs`);
    const textOf = (keys: readonly TsigKey[]): string =>
      fillWhole(template, { keys }, () => 'a part of a key', report);
    // Neither the server nor its control program runs while the index names a key that is gone.
    const bridgeFrom = (old: string): string | undefined => {
      const leaving = keysLeaving(old, converted, colon);
      return leaving.length > 0 ? textOf([...converted, ...leaving]) : undefined;
    };
    const text = textOf(converted);
    files.push({ kind: 'conf', name: KEYS_FILE, text, belongsToNamed: false, isSecret: true, bridgeFrom });
    keyFiles.push(quotablePath(inFolder(layout.confdir, KEYS_FILE), 'include', colon));
  }
  const context = { keyFiles, ...colon.context(zones, layout) };
  const text = fillWhole(project.template(`${colon.name}.conf.hbs`), context, quote, report);
  return [...files, { kind: 'index', name: INDEX_FILE, text, belongsToNamed: false }];
}

/** The keys of the old file that are not among those that `stay`. */
function keysLeaving(old: string, stay: readonly TsigKey[], colon: ColonServer): TsigKey[] {
  const names = new Set(stay.map(({ name }) => canonicalName(name)));
  return readColonConf(new SourceFile(KEYS_FILE, old), colon.name).flatMap((entry) => {
    const [name, algorithm, secret] = [
      entryName(entry),
      colonValue(entry, 'algorithm'),
      colonValue(entry, 'secret'),
    ];
    return name && algorithm && secret && !names.has(canonicalName(name)) ? { name, algorithm, secret } : [];
  });
}

/** The syntax is for the server's own checker to judge, which cannot know that a zone or a key is missing. */
function fillWhole(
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

function readIndex(
  index: SourceFile,
  colon: ColonServer,
): { zones: ConfiguredZone[]; settings: ConfiguredSettings } {
  const zones: ConfiguredZone[] = [];
  const settings = new Map<string, { text: string }>();
  const textOf = (lines: readonly ColonSetting[]): string =>
    lines.map(({ start, end }) => index.text.slice(start, end)).join(', ');
  for (const entry of readColonConf(index, colon.name)) {
    const { section } = entry;
    const name = entryName(entry);
    if (name === undefined || !COMPARED_SECTIONS.includes(section)) continue;
    const [, ...lines] = entry.settings.filter(({ keyword }) => !PATHS.includes(keyword));
    const domain = section === 'zone' ? attempt(parseFullName, name) : undefined;
    if (domain === undefined || domain instanceof Invalid) {
      settings.set(`${section} ${name}`, { text: `${section} ${name}: ${textOf(lines)}` });
      continue;
    }
    const byKeyword = groupBy(lines, (line) => line.keyword);
    zones.push({
      domain,
      entry: new Map(Array.from(byKeyword, ([keyword, same]) => [keyword, textOf(same)])),
      signing: colon.signingPolicy(entry) ?? false,
      isSecondary: byKeyword.has(colon.primariesKeyword),
    });
  }
  return { zones, settings };
}
