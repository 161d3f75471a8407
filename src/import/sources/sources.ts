// From the sources that a user names to their zones, each domain once in a view.
import { basename, resolve } from 'node:path';
import { groupBy } from '../../base/collections';
import { quote } from '../../base/diagnostics/wording';
import { EnvironmentError } from '../../base/errors';
import { SourceFile } from '../../base/file';
import { withoutFinalDot, type Name } from '../../dns/name';
import { isSerialAbove } from '../../dns/serial';
import type { Declaration } from '../../pipeline/read/server/settings';
import { meaningOfAll } from '../../syntax/named-conf/meaning';
import { canonicalName } from '../../syntax/named-conf/syntax';
import {
  definitionOf,
  EMPTY_SERVER,
  importedSerial,
  recordsKey,
  type ImportedServer,
  type ImportedView,
  type ImportedZone,
} from '../imported';
import { readCfgProject, zonesOfCfg, type CfgProject } from './cfg';
import type { ImportContext } from './context';
import { fileKind, type FileKind } from './file-kind';
import { readFolder } from './folder';
import { importNamedConf } from './named-conf';
import { readOctodnsFile } from './octodns';
import { importLooseZone, importZoneFile, isAxfrSource } from './zone-file';

export interface SourceOptions {
  /** For a single file that is a single zone. */
  readonly origin: Name | undefined;
  readonly now: Date;
  /** Fetches the zone that an axfr:// URL names, as the text of a zone file. */
  readonly transfer: (url: string) => { domain: Name; text: string };
}

export interface Imported {
  readonly zones: readonly ImportedZone[];
  readonly server: ImportedServer;
  readonly originals: readonly CfgProject[];
}

const REFUSED_KINDS: Partial<Record<FileKind, readonly [string, string]>> = {
  'octodns-config': [
    "is octoDNS's configuration",
    "name the directory of its YamlProvider, which has the zones' files",
  ],
  project: ['is a nozone project already', 'use it as it is: nozone render -c FILE'],
  key: ['is a private key', 'name the zone file; keys stay where they are'],
  binary: ['is not text', 'name a zone file; rndc sync writes a journal into its zone file'],
};

export function readSources(
  names: readonly string[],
  options: SourceOptions,
  context: ImportContext,
): Imported {
  const { source } = context;
  const originals: CfgProject[] = [];
  let server = EMPTY_SERVER;
  const refuseOrigin = (): void => {
    if (options.origin === undefined) return;
    throw new EnvironmentError(
      '--origin is for a single zone file',
      'leave it out, or import that file alone',
    );
  };
  if (names.length > 1) refuseOrigin();

  const zones = names.flatMap((name): ImportedZone | ImportedZone[] => {
    if (isAxfrSource(name)) {
      refuseOrigin();
      const { domain, text } = options.transfer(name);
      const file = new SourceFile(name, text);
      return importZoneFile({ file, folders: [] }, { domain, at: file.place(0), options: [] }, context) ?? [];
    }
    // As with named's -t, an absolute path may be one inside the root.
    const paths = [...context.candidates(name, [source.cwd]), resolve(source.cwd, name)];
    const path = paths.find((candidate) => source.list(candidate) ?? context.open(candidate));
    if (path === undefined) throw new EnvironmentError(`${name} does not exist`, 'see nozone import --help');
    const file = context.open(path);
    const kind = file && fileKind(file, basename(path));
    const [what, hint] = (kind && REFUSED_KINDS[kind]) ?? [];
    if (what !== undefined) throw new EnvironmentError(`${name} ${what}`, hint);
    if (file && kind === 'zone') return importLooseZone(file, path, options.origin, context) ?? [];
    if (file && kind === 'octodns') return readOctodnsFile(file, path, options.origin, context) ?? [];
    refuseOrigin();
    if (!file) return readFolder(path, context);
    if (kind === 'conf') {
      const conf = importNamedConf(file, path, context);
      server = joinedServers(server, conf.server, context);
      return conf.zones;
    }
    const original = readCfgProject(file, path, context);
    originals.push(original);
    return zonesOfCfg(original, options.now);
  });
  return { zones: withoutCopies(zones, server.views, context), server, originals };
}

/** Two files may be parts of one configuration, but not those of two servers that disagree. */
function joinedServers(
  first: ImportedServer,
  second: ImportedServer,
  { report }: ImportContext,
): ImportedServer {
  const hint = 'import the named.conf that includes both, or each as a project of its own';
  if (first.views[0] && second.views[0]) {
    const message = 'two of the sources have views, and a project has one order of them';
    report({ rule: 'duplicate-key', at: second.views[0].at, message, hint });
  }
  const joined = (section: 'acls' | 'keys'): Declaration[] => {
    const byName = new Map(first[section].map((one) => [canonicalName(one.name), one]));
    for (const one of second[section]) {
      const other = byName.get(canonicalName(one.name));
      const known = other && definitionOf(other);
      if (known === undefined) byName.set(canonicalName(one.name), one);
      else if (known !== (definitionOf(one) ?? known))
        report({
          rule: 'duplicate-key',
          at: one.at,
          message: `two of the sources define ${quote(one.name)}, and differ`,
          hint,
        });
    }
    return [...byName.values()];
  };
  return { views: [...first.views, ...second.views], acls: joined('acls'), keys: joined('keys') };
}

/** Equal copies are one zone, with the greatest serial. Others must have no view in common. */
function withoutCopies(
  zones: readonly ImportedZone[],
  views: readonly ImportedView[],
  context: ImportContext,
): ImportedZone[] {
  return [...groupBy(zones, ({ domain }) => domain).values()]
    .flatMap((copies) => (copies.length === 1 ? copies : joinCopies(copies, context)))
    .map((zone) => (zone.views?.length === views.length ? { ...zone, views: undefined } : zone));
}

function joinCopies(copies: readonly ImportedZone[], context: ImportContext): ImportedZone[] {
  const byContent = new Map<string, ImportedZone>();
  for (const zone of copies) {
    const name = withoutFinalDot(zone.domain);
    const content = `${recordsKey(zone.domain, zone.records)}\n\n${meaningOfAll(zone.options)}`;
    const equal = byContent.get(content);
    const rival = [...byContent.values()].find((other) => other !== equal && shareAView(zone, other));
    if (rival) {
      const difference =
        recordsKey(zone.domain, zone.records) === recordsKey(rival.domain, rival.records)
          ? 'options'
          : 'records';
      context.report({
        rule: 'duplicate-domain',
        at: zone.at,
        message: `there are two copies of ${name}, whose ${difference} differ`,
        hint: 'remove one; if they belong to views, import the named.conf that has those',
        notes: [{ at: rival.at, message: 'the other is here' }],
      });
      continue;
    }
    if (equal && shareAView(zone, equal)) context.note('found equal copies of these, and took one', name);
    byContent.set(content, equal ? joinEqualCopies(equal, zone) : zone);
  }
  return [...byContent.values()];
}

function joinEqualCopies(first: ImportedZone, second: ImportedZone): ImportedZone {
  const later = isSerialAbove(importedSerial(second) ?? 0, importedSerial(first) ?? 0) ? second : first;
  const leftOut = new Map(
    [first, second].flatMap((zone) => zone.leftOut ?? []).map((one) => [one.text, one]),
  );
  return {
    ...later,
    leftOut: [...leftOut.values()],
    views: first.views && second.views && [...new Set([...first.views, ...second.views])],
  };
}

function shareAView({ views: some }: ImportedZone, { views: others }: ImportedZone): boolean {
  return !some || !others || some.some((view) => others.includes(view));
}
