// What a deploy reads in named.conf, and the one line that it adds.
import { resolve } from 'node:path';
import { memoize } from '../../base/collections';
import {
  enclosureOf,
  optionsInForce,
  settingOf,
  isSignedInline,
  signingFingerprint,
  staysSigned,
  type Enclosure,
  type ZoneOptions,
} from '../../pipeline/model/options';
import { ParseError } from '../../syntax/editing/library';
import { NO_INCLUDES } from '../../syntax/includes';
import { NamedConf } from '../../syntax/named-conf/editing/named-conf';
import { readConfWithIncludes } from '../../syntax/named-conf/includes';
import { canonicalWord } from '../../syntax/named-conf/meaning';
import { escapeConfString, escapeIncludePath } from '../../syntax/named-conf/print';
import { stanzasIn } from '../../syntax/named-conf/stanzas';
import { bodyOf, keywordOf, optionValue, wordOf, type ConfStatement } from '../../syntax/named-conf/syntax';
import { ServerFailure } from '../common/control-program';
import {
  declare,
  type ConfigurationDialect,
  type DeclaredZone,
  type DeclaredZones,
  type ServerConfiguration,
  type ZoneStorage,
} from '../common/driver';
import { replacedInNamedConf } from './replaced';
import { entryKeysOf } from './entry-keys';

const REFERRING_TYPES = ['forward', 'hint', 'redirect'];

export const BIND_DIALECT: ConfigurationDialect = {
  markOfMain: /^\s*options\s*\{/im,
  findIncludes(main, finder) {
    readConfWithIncludes(main, {
      ...NO_INCLUDES,
      onDirectory(path) {
        finder.changeFolder(path);
      },
      filesOf(include) {
        const [view] = withKeyword('view', include.parents);
        return include.path === undefined
          ? []
          : finder.filesOf(include, include.path, view && wordOf(view, 1));
      },
    });
  },
  including: (paths) => paths.map((path) => `include "${escapeIncludePath(path)}";`).join(' '),
  dataPath: escapeConfString,
  replacedIn: replacedInNamedConf,
  withIncludeInOptions({ path, bytes }, included) {
    if (!bytes.includes('options')) return undefined;
    const conf = toEdit(path, bytes);
    const [options] = conf.find('options');
    if (!options) return undefined;
    conf.add(includeOf(included), { in: options });
    return Buffer.from(conf.toBytes());
  },
  withInclude({ path, bytes }, included) {
    const conf = toEdit(path, bytes);
    conf.add(includeOf(included));
    return Buffer.from(conf.toBytes());
  },
};

function toEdit(path: string, bytes: Buffer): NamedConf {
  try {
    return NamedConf.parse(bytes, { file: path });
  } catch (error) {
    throw error instanceof ParseError ? new ServerFailure(error.message, error.hint) : error;
  }
}

function includeOf(path: string): [string, string] {
  return ['include', escapeIncludePath(path).replaceAll('\\"', '"')];
}

/** A zone takes its signing options from its view and from `options` too, and a policy is its definition. */
export function zonesInNamedConf(
  configuration: ServerConfiguration,
  isOwnView: (view: string) => boolean,
  isInlineByDefault: boolean,
): DeclaredZones {
  const top = statementsOf(configuration);
  const zones = new Map<string, DeclaredZone>();
  const addZones = (statements: readonly ConfStatement[], enclosure: Enclosure, view?: string): void => {
    for (const at of withKeyword('zone', statements)) {
      for (const { domain, statements: own } of stanzasIn([at])) {
        const options = optionsInForce(own, enclosure);
        const signing = signingFingerprint(options) ?? '';
        const { isDynamic } = options;
        const facts = { signing, isSigned: staysSigned(options), isDynamic, movesSerial: signing !== '' };
        const isLeftToDefault = settingOf(options, 'inline-signing') === undefined;
        declare(zones, {
          domain,
          view,
          at,
          ...facts,
          isSignedInline: isSignedInline(options),
          signsInPlace: signing !== '' && !isSignedInline(options) && !(isLeftToDefault && isInlineByDefault),
          entryKeys: entryKeysOf(options),
          isReferral: REFERRING_TYPES.includes(settingOf(options, 'type') ?? ''),
          storage: storageIn(options),
        });
      }
    }
  };
  addZones(top, enclosureOf(top));
  for (const statement of withKeyword('view', top)) {
    const [view = '', body] = [wordOf(statement, 1), bodyOf(statement)];
    addZones(body, enclosureOf(top, body), isOwnView(view) ? view : undefined);
  }
  return zones;
}

function storageIn(options: ZoneOptions): ZoneStorage | undefined {
  const [file, journal] = ['file', 'journal'].map((keyword) => {
    const statement = options.statements.get(keyword);
    return statement && wordOf(statement, 1);
  });
  const isPrimary = canonicalWord(settingOf(options, 'type') ?? '') === 'primary';
  const isText = isPrimary && (settingOf(options, 'masterfile-format') ?? 'text') === 'text';
  return file === undefined ? undefined : { file, journal, isText };
}

/** Where `rndc dumpdb` has named write. */
export function dumpPathOf(configuration: ServerConfiguration): string {
  const named = optionValue(withKeyword('options', statementsOf(configuration)).flatMap(bodyOf), 'dump-file');
  return resolve(configuration.folder, named ?? 'named_dump.db');
}

const statementsOf = memoize(({ main, reader }: ServerConfiguration) => readConfWithIncludes(main, reader));

function withKeyword(keyword: string, statements: readonly ConfStatement[]): ConfStatement[] {
  return statements.filter((statement) => keywordOf(statement) === keyword);
}
