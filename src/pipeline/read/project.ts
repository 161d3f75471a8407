import { dirname, resolve } from 'node:path';
import type { Collector } from '../../base/diagnostics/collector';
import type { Problem, Report } from '../../base/diagnostics/problem';
import type { Level, RuleName } from '../../base/diagnostics/rules';
import { quote, series } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import type { Place } from '../../base/file';
import type { Source } from '../../base/source';
import type { Name } from '../../dns/name';
import type { Grammar } from '../../syntax/named-conf/grammar';
import { pairOf, pairsOf, type Pair } from '../../syntax/tree';
import { given, type Value } from '../entries/entry';
import { NamedFiles } from '../entries/named-files';
import { oneOf, parsePath } from '../entries/parsers';
import { Reader } from '../entries/reader';
import { zoneOption } from '../sections/named';
import { readRules } from '../sections/settings';
import { isVersionOf, parseVersion, type Software } from '../versions';
import { parseCommand } from './deploy';
import { readProjectFiles, type ProjectFile } from './files';
import { readCatalogs, readServerSettings } from './server/read';
import { checkServerReferences } from './server/references';
import type { ServerSettings } from './server/settings';
import { readServers, type ProjectServer } from './servers';
import { readZone, type ZoneDefinition } from './zone';

const OUTPUT_FOLDERS = ['out', 'confdir', 'datadir', 'templates'] as const;
const DEPLOY_SETTINGS = ['out', 'named-conf', 'server', 'rndc'] as const;

type OutputFolder = (typeof OUTPUT_FOLDERS)[number];
export type DeploySetting = (typeof DEPLOY_SETTINGS)[number];

/** A value that belongs to the whole project. */
export interface Setting<T> {
  readonly at: Place;
  readonly value: T;
}

/** All that reading needs of the targets. */
type KnownTarget = Software & { readonly name: string };
type KnownTargets = readonly [KnownTarget & { readonly grammar: Grammar }, ...KnownTarget[]];

export interface Project {
  /** The catalogs are among them. */
  readonly zones: ReadonlyMap<string, ZoneDefinition>;
  readonly catalogs: ReadonlySet<Name>;
  readonly server: ServerSettings;
  /** The top-level entries of all the files, but for zones and anchors. */
  readonly declarations: readonly Pair[];
  /** In the order in which they are written. One with a mistake may be left out. */
  readonly servers: readonly ProjectServer[];
  readonly hasAllServers: boolean;
  /** That which its `named` is held to. */
  readonly grammar: Grammar;
  /** The name of a target. */
  readonly target: Setting<string> | undefined;
  /** One of that target's `versions`. */
  readonly version: string | undefined;
  /** As absolute paths. */
  readonly output: ReadonlyMap<OutputFolder, Setting<string>>;
  /** Defaults for the flags of `deploy`, with absolute paths. */
  readonly deploy: ReadonlyMap<DeploySetting, Setting<string>>;
  /** Where to report what concerns the project as a whole. */
  readonly start: Place;
  /** False if some of it could not be read, so that zones may be unknown. */
  readonly complete: boolean;
}

/** Reads every file of a project, checks its shape and its values, and joins the files into one. */
export function readProject(
  source: Source,
  configs: readonly string[],
  targets: KnownTargets,
  collector: Collector,
): Project {
  const { files, complete } = readProjectFiles(source, configs, collector);
  const [first] = files;
  if (!first) throw new RangeError('a project needs at least one file');
  collector.levels = readLevels(files, collector.report);
  const catalogs = readCatalogs(files, collector);
  const [{ grammar }] = targets;
  const server = readServerSettings(files, grammar, collector.report);
  if (complete) checkServerReferences(server, collector.report);
  const zones = readZones(files, catalogs, source, collector);
  for (const zone of zones.values()) checkFixedOptions(zone, grammar, collector);
  const { usualTarget, ...output } = readOutput(files, targets, collector.report);
  const { servers, isWhole } = readServers(files, targets, usualTarget, collector.report);
  return {
    zones,
    catalogs: new Set(catalogs.flatMap(({ domains }) => domains[0]?.parsed ?? [])),
    server,
    declarations: files.flatMap(({ root }) =>
      [...pairsOf(root)].filter(({ key }) => !/^(?:zones$|x-)/.test(key.text)),
    ),
    servers,
    hasAllServers: complete && isWhole,
    grammar,
    ...output,
    start: pairOf(first.root, 'zones')?.key ?? first.file.place(0),
    complete: complete && files.every(hasReadableZones),
  };
}

/** What needs no variable is checked before merging, so that a base that nothing inherits is checked too. */
function checkFixedOptions({ name, named }: ZoneDefinition, grammar: Grammar, collector: Collector): void {
  for (const entry of given(named)?.value.entries.values() ?? []) {
    const report = collector.within({ zone: name.text });
    if (entry.kind === 'given') zoneOption(entry.value, grammar, { get: ({ parsed }) => parsed, report });
  }
}

function hasReadableZones({ root }: ProjectFile): boolean {
  return [root, pairOf(root, 'zones')?.value].every(
    (node) => node?.kind !== 'list' && node?.kind !== 'scalar',
  );
}

function readZones(
  files: readonly ProjectFile[],
  catalogs: readonly ZoneDefinition[],
  source: Source,
  collector: Collector,
): Map<string, ZoneDefinition> {
  const namedFiles = new NamedFiles(source);
  const read = source.open ? readZoneOnce : readZone;
  const zones = new Map(catalogs.map((catalog) => [catalog.name.text, catalog]));
  for (const pair of files.flatMap(({ root }) => [...pairsOf(pairOf(root, 'zones')?.value)])) {
    const name = pair.key.text;
    const report = collector.within({ zone: name });
    const definition = read(pair, report, namedFiles);
    const first = zones.get(name);
    if (!first) {
      zones.set(name, definition);
      continue;
    }
    report({
      rule: 'duplicate-zone',
      at: pair.key,
      message: `the zone ${quote(name)} is defined twice`,
      hint: 'join the two, or rename one and let it inherit from the other',
      notes: [{ at: first.name, message: 'it is first defined here' }],
    });
  }
  return zones;
}

/** The definitions that had no mistake and name no file, which are the same in every run. */
const faultless = new WeakMap<Pair, ZoneDefinition>();

function readZoneOnce(pair: Pair, report: Report, files: NamedFiles): ZoneDefinition {
  const kept = faultless.get(pair);
  if (kept) return kept;
  const { uses } = files;
  const problems: Problem[] = [];
  const definition = readZone(pair, (problem) => problems.push(problem), files);
  problems.forEach(report);
  if (problems.length === 0 && files.uses === uses) faultless.set(pair, definition);
  return definition;
}

function readLevels(files: readonly ProjectFile[], report: Report): Map<RuleName, Level> {
  const reader = Reader.topLevel(report);
  const levels = new Map<RuleName, Setting<Level>>();
  for (const { root } of files) {
    const node = pairOf(root, 'rules')?.value;
    for (const entry of node ? readRules(node, reader).entries.values() : []) {
      const rule = entry.name.parsed;
      if (rule !== undefined && entry.kind === 'given') setOnce(levels, rule, entry.value, report);
    }
  }
  return new Map([...levels].map(([rule, { value }]) => [rule, value]));
}

function readOutput(
  files: readonly ProjectFile[],
  targets: KnownTargets,
  report: Report,
): Pick<Project, 'output' | 'target' | 'version' | 'deploy'> & { usualTarget: string | undefined } {
  const reader = Reader.topLevel(report);
  const parseTarget = oneOf(...targets.map(({ name }) => name));
  const read = <Key extends string>(
    keys: readonly Key[],
    under: readonly string[],
    parse: (text: string, key: Key, path: string) => string,
  ): Map<Key, Setting<string>> => {
    const settings = new Map<Key, Setting<string>>();
    for (const { path, root } of files) {
      const node = under.reduce((parent, key) => pairOf(parent, key)?.value, root);
      for (const key of keys) {
        const value = node && reader.part(node, key, (text) => parse(text, key, path));
        if (value) setOnce(settings, key, value, report);
      }
    }
    return settings;
  };
  const target = read(['target'], ['output'], parseTarget).get('target');
  const software = targets.find(({ name }) => name === target?.value) ?? targets[0];
  const isTargetWrong =
    !target &&
    files.some(({ root }) => pairOf(pairOf(root, 'output')?.value, 'target')?.value.kind === 'scalar');
  const versions = read(isTargetWrong ? [] : ['version'], ['output'], (text) => {
    const other = !isVersionOf(software, text) && targets.find((one) => isVersionOf(one, text));
    if (!other) return parseVersion(software, text);
    throw new Invalid(
      `${quote(text)} is a version of ${other.title}, but the project's target is ${software.title}`,
      `set output.target to ${other.name}, even if you pass --target; or write ${series(software.versions.map(quote), 'or')}`,
    );
  });
  return {
    target,
    usualTarget: isTargetWrong ? undefined : software.name,
    version: versions.get('version')?.value,
    output: read(OUTPUT_FOLDERS, ['output'], parseSetting),
    deploy: read(DEPLOY_SETTINGS, ['output', 'deploy'], parseSetting),
  };
}

/** `path` is that of the file that has it. */
function parseSetting(text: string, key: OutputFolder | DeploySetting, path: string): string {
  if (key === 'rndc') parseCommand(text);
  return key === 'rndc' || key === 'server' ? text : resolve(dirname(path), parsePath(text));
}

/** Files have no order, so two that disagree on a setting cannot be ranked. */
function setOnce<Key extends string, T>(
  settings: Map<Key, Setting<T>>,
  key: Key,
  { at, parsed }: Value<T>,
  report: Report,
): void {
  const first = settings.get(key);
  if (parsed === undefined || first?.value === parsed) return;
  if (!first) {
    settings.set(key, { at, value: parsed });
    return;
  }
  report({
    rule: 'duplicate-key',
    at,
    message: `two files give ${quote(key)} different values`,
    hint: 'keep one of the two',
    notes: [{ at: first.at, message: 'the other value is here' }],
  });
}
