// NSD and Knot both write `include: "PATH"`.
import { dirname, isAbsolute, join } from 'node:path';
import {
  entryName,
  readColonConf,
  colonValue,
  type ColonEntry,
  type ColonSyntax,
} from '../../syntax/colon-conf';
import { lineEndingOf } from '../../syntax/editing/splice';
import { NO_INCLUDES } from '../../syntax/includes';
import { replacedInColonConf } from './colon-replaced';
import type { ColonServer } from './colon-server';
import {
  declare,
  type ConfigurationDialect,
  type DeclaredZone,
  type DeclaredZones,
  type ServerConfiguration,
} from './driver';
import { zoneNamed } from './live-zones';

export function colonDialect(colon: ColonServer): ConfigurationDialect {
  const including = (paths: readonly string[]): string =>
    paths.map((path) => `include: "${colon.include(path) ?? path}"`).join('\n');
  return {
    markOfMain: /^\s*server\s*:/m,
    including,
    replacedIn: (configuration, isProjects) => replacedInColonConf(configuration, colon, isProjects),
    findIncludes(main, finder) {
      readColonConf(main, colon.name, {
        ...NO_INCLUDES,
        filesOf(include) {
          const { file, path } = include;
          return finder.filesOf(
            include,
            colon.includesFromOwnFolder && !isAbsolute(path) ? join(dirname(file.path), path) : path,
          );
        },
      });
    },
    withInclude({ bytes }, path) {
      const text = bytes.toString();
      const ending = lineEndingOf(text);
      const gap = text === '' || text.endsWith('\n') ? '' : ending;
      return Buffer.concat([bytes, Buffer.from(gap + including([path]) + ending)]);
    },
  };
}

export function entriesOf({ main, reader }: ServerConfiguration, syntax: ColonSyntax): ColonEntry[] {
  return readColonConf(main, syntax, reader);
}

export function zonesAmong(
  entries: readonly ColonEntry[],
  factsOf: (zone: ColonEntry) => Omit<DeclaredZone, 'domain' | 'at'>,
): DeclaredZones {
  const zones = new Map<string, DeclaredZone>();
  for (const at of entries.filter(({ section }) => section === 'zone')) {
    for (const zone of zoneNamed(entryName(at))) declare(zones, { ...zone, at, ...factsOf(at) });
  }
  return zones;
}

export function serverSetting(entries: readonly ColonEntry[], keyword: string): string | undefined {
  return entries
    .flatMap((entry) => (entry.section === 'server' ? (colonValue(entry, keyword) ?? []) : []))
    .at(-1);
}
