// NSD and Knot both write `include: "PATH"`.
import { dirname, isAbsolute, join } from 'node:path';
import { absolute, ROOT, type Name } from '../../dns/name';
import {
  entryName,
  readColonConf,
  colonValue,
  type ColonEntry,
  type ColonSyntax,
} from '../../syntax/colon-conf';
import { lineEndingOf } from '../../syntax/editing/splice';
import { NO_INCLUDES } from '../../syntax/includes';
import type { ColonServer } from './colon-server';
import type { ConfigurationDialect, ServerConfiguration } from './driver';

export function colonDialect(colon: ColonServer): ConfigurationDialect {
  const including = (paths: readonly string[]): string =>
    paths.map((path) => `include: "${colon.include(path) ?? path}"`).join('\n');
  return {
    including,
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

export function zoneEntries(
  { main, reader }: ServerConfiguration,
  syntax: ColonSyntax,
): [Name, ColonEntry][] {
  return readColonConf(main, syntax, reader).flatMap((entry): [Name, ColonEntry][] => {
    const name = entry.section === 'zone' ? entryName(entry) : undefined;
    return name === undefined ? [] : [[absolute(name.toLowerCase(), ROOT), entry]];
  });
}

export function serverSetting(
  { main, reader }: ServerConfiguration,
  syntax: ColonSyntax,
  keyword: string,
): string | undefined {
  return readColonConf(main, syntax, reader)
    .flatMap((entry) => (entry.section === 'server' ? (colonValue(entry, keyword) ?? []) : []))
    .at(-1);
}
