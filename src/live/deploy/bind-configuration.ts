// What a deploy reads in named.conf, and the one line that it adds.
import { resolve } from 'node:path';
import { attempt, Invalid } from '../../base/errors';
import type { SourceFile } from '../../base/file';
import { zoneKey } from '../../dns/zone-id';
import { stanzasIn } from '../../inspect/diff/stanzas';
import {
  enclosureOf,
  optionsInForce,
  signingFingerprint,
  type Enclosure,
} from '../../pipeline/model/options';
import { ParseError } from '../../syntax/editing/errors';
import { NamedConf } from '../../syntax/named-conf/editing/named-conf';
import { bodyOf, keywordOf, parseConf, wordOf, type ConfStatement } from '../../syntax/named-conf/syntax';
import { escapeConfString, escapeIncludePath } from '../../syntax/named-conf/text';
import type { Configuration, ConfigurationDialect, Include } from './configuration';
import { ServerFailure } from './name-server';

export const BIND_DIALECT: ConfigurationDialect = {
  includesIn: (file, place) =>
    /include|directory/i.test(file.text) ? includesAmong(statementsOf(file), place, undefined) : [],
  including: (paths) => paths.map((path) => `include "${escapeIncludePath(path)}";`).join(' '),
  dataPath: escapeConfString,
  withInclude({ path, bytes }, included) {
    try {
      const conf = NamedConf.parse(bytes, { file: path });
      conf.add(['include', escapeIncludePath(included).replaceAll('\\"', '"')]);
      return Buffer.from(conf.toBytes());
    } catch (error) {
      throw error instanceof ParseError ? new ServerFailure(error.message, error.hint) : error;
    }
  },
};

/** A mistake of syntax is for named-checkconf to report. */
function statementsOf(file: SourceFile): readonly ConfStatement[] {
  const statements = attempt(parseConf, file);
  return statements instanceof Invalid ? [] : statements;
}

function* includesAmong(
  statements: readonly ConfStatement[],
  place: { folder: string },
  view: string | undefined,
): Iterable<Include> {
  for (const statement of statements) {
    const [keyword, word] = [keywordOf(statement), wordOf(statement, 1)];
    if (keyword === 'directory' && word !== undefined) place.folder = resolve(place.folder, word);
    if (keyword === 'include' && word !== undefined)
      yield { start: statement.start, end: statement.end, pattern: word, view };
    yield* includesAmong(bodyOf(statement), place, keyword === 'view' ? word : view);
  }
}

/** A zone takes its signing options from its view and from `options` too, and a policy is its definition. */
export function signingIn(
  configuration: Configuration,
  isOwnView: (view: string) => boolean,
): Map<string, string> {
  const targets = new Map<SourceFile, Map<number, readonly string[]>>();
  for (const { file, includes } of configuration.files.values())
    targets.set(file, new Map(includes.map(({ start, paths }) => [start, paths])));
  const read = (path: string, open: readonly SourceFile[]): ConfStatement[] => {
    const file = configuration.get(path)?.file;
    return !file || open.includes(file) ? [] : expanded(statementsOf(file), [...open, file]);
  };
  const expanded = (
    statements: readonly ConfStatement[],
    open: readonly SourceFile[] = [],
  ): ConfStatement[] =>
    statements.flatMap((statement) => {
      const paths = targets.get(statement.file)?.get(statement.start);
      return paths?.flatMap((path) => read(path, open)) ?? statement;
    });

  const top = read(configuration.root, []).map((statement) =>
    keywordOf(statement) === 'options' ? withBody(statement, expanded(bodyOf(statement))) : statement,
  );
  const signing = new Map<string, string>();
  const addZones = (statements: readonly ConfStatement[], enclosure: Enclosure, view?: string): void => {
    for (const { domain, statements: own } of stanzasIn(named('zone', statements)))
      signing.set(zoneKey({ domain, view }), signingFingerprint(optionsInForce(own, enclosure)) ?? '');
  };
  addZones(top, enclosureOf(top));
  for (const statement of named('view', top)) {
    const [view = '', body] = [wordOf(statement, 1), expanded(bodyOf(statement))];
    addZones(body, enclosureOf(top, body), isOwnView(view) ? view : undefined);
  }
  return signing;
}

function named(keyword: string, statements: readonly ConfStatement[]): ConfStatement[] {
  return statements.filter((statement) => keywordOf(statement) === keyword);
}

function withBody(statement: ConfStatement, statements: readonly ConfStatement[]): ConfStatement {
  const parts = statement.parts.map((part) => (part.kind === 'block' ? { ...part, statements } : part));
  return { ...statement, parts };
}
