// From the sources that a user names to their zones, each domain once in a view.
import { basename, dirname, resolve } from 'node:path';
import { groupBy } from '../../base/collections';
import { quote } from '../../base/diagnostics/wording';
import { attempt, EnvironmentError, Invalid } from '../../base/errors';
import { SourceFile } from '../../base/file';
import { withoutFinalDot, type Name } from '../../dns/name';
import { isSerialAbove } from '../../dns/serial';
import { parseDomain } from '../../dns/typed-name';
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
import type { CfgProject } from './cfg';
import type { ImportContext } from './context';
import { readFolder } from './folder';
import { formatOf, type Found } from './formats';
import { withoutLeasesAndChallenges } from './left-to-others';
import { withOwnServers } from './name-servers';
import { importZoneFile, isAxfrSource } from './zone-file';

export interface SourceOptions {
  /** For a single file that is a single zone. */
  readonly origin: Name | undefined;
  /** Fetches the zone that an axfr:// URL names, as the text of a zone file. */
  readonly transfer: (url: string) => { domain: Name; text: string };
}

export interface Imported {
  readonly zones: readonly ImportedZone[];
  readonly server: ImportedServer;
  readonly originals: readonly CfgProject[];
}

export function readSources(
  names: readonly string[],
  options: SourceOptions,
  context: ImportContext,
): Imported {
  if (names.length > 1 && options.origin !== undefined) throw notOneZone(options);
  for (const name of names.filter((one) => !isAxfrSource(one))) {
    const { path, domain } = locateSource(name, options.origin, context);
    if (domain !== undefined) context.named.add(path);
  }
  const found = names.map((name) => readSource(name, options, context));
  const server = found.reduce(
    (all, one) => (one.server ? joinedServers(all, one.server, context) : all),
    EMPTY_SERVER,
  );
  const { dns, keepsAll } = context.settings;
  const whole = found
    .flatMap((one) => one.zones)
    .map((zone) => (dns ? withOwnServers(zone, dns, context) : zone));
  const zones = keepsAll ? whole : withoutLeasesAndChallenges(whole, context);
  const originals = found.flatMap(({ original }) => original ?? []);
  return { zones: withoutCopies(zones, server.views, context), server, originals };
}

function notOneZone({ origin }: SourceOptions): EnvironmentError {
  return origin === undefined
    ? new EnvironmentError('FILE=DOMAIN is for a file that is one zone', 'leave the domain out')
    : new EnvironmentError(
        '--origin is for a single zone file',
        'leave it out, or name each file as FILE=DOMAIN',
      );
}

function readSource(argument: string, options: SourceOptions, context: ImportContext): Found {
  const only = (zone: ImportedZone | undefined): Found => ({ zones: zone ? [zone] : [] });
  if (isAxfrSource(argument)) {
    if (options.origin !== undefined) throw notOneZone(options);
    const { domain, text } = options.transfer(argument);
    const file = new SourceFile(argument, text);
    return only(importZoneFile({ file, folders: [] }, { domain, at: file.place(0), options: [] }, context));
  }
  const { name, path, domain } = locateSource(argument, options.origin, context);
  const file = context.open(path);
  context.paths.folder = file ? dirname(path) : path;
  const format = file && formatOf(file, basename(path));
  if (format && 'is' in format) {
    if (format.isMisuse) throw new EnvironmentError(`${name} is ${format.is}`, format.wayIn);
    // No line is shown, since another program's file may hold passwords.
    const at = new SourceFile(file.path, '').place(0);
    context.report({
      rule: 'zone-file',
      at,
      message: `this is ${format.is}, which import does not read`,
      hint: format.wayIn,
    });
    return { zones: [] };
  }
  if (format && 'readZone' in format) return only(format.readZone(file, path, domain, context));
  if (domain !== undefined) throw notOneZone(options);
  return format ? format.read(file, path, context) : readFolder(path, context);
}

/** A file whose own name has an "=" comes before FILE=DOMAIN. */
function locateSource(
  argument: string,
  origin: Name | undefined,
  context: ImportContext,
): { name: string; path: string; domain: Name | undefined } {
  const { source } = context;
  // As with named's -t, an absolute path may be one inside the root.
  const find = (name: string): string | undefined =>
    [...context.paths.candidates(name, [source.cwd]), resolve(source.cwd, name)].find(
      (candidate) => source.list(candidate) ?? context.open(candidate),
    );
  const whole = find(argument);
  if (whole !== undefined) return { name: argument, path: whole, domain: origin };
  const [, name = argument, written = ''] = /^(.+)=([^=]+)$/.exec(argument) ?? [];
  const path = find(name);
  if (path === undefined) throw new EnvironmentError(`${name} does not exist`, 'see nozone import --help');
  if (origin !== undefined)
    throw new EnvironmentError(`${argument} names a domain, and so does --origin`, 'keep one');
  const domain = attempt(parseDomain, written);
  if (domain instanceof Invalid) throw new EnvironmentError(`${argument}: ${domain.message}`, domain.hint);
  return { name, path, domain };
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
  return {
    views: [...first.views, ...second.views],
    acls: joined('acls'),
    keys: joined('keys'),
    target: first.target ?? second.target,
  };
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
