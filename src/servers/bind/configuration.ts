// What a deploy reads in named.conf, and the one line that it adds.
import { zoneKey } from '../../dns/zone-id';
import {
  enclosureOf,
  optionsInForce,
  signingFingerprint,
  type Enclosure,
} from '../../pipeline/model/options';
import { ParseError } from '../../syntax/editing/library';
import { NO_INCLUDES } from '../../syntax/includes';
import { NamedConf } from '../../syntax/named-conf/editing/named-conf';
import { readConfWithIncludes } from '../../syntax/named-conf/includes';
import { escapeConfString, escapeIncludePath } from '../../syntax/named-conf/print';
import { stanzasIn } from '../../syntax/named-conf/stanzas';
import { bodyOf, keywordOf, wordOf, type ConfStatement } from '../../syntax/named-conf/syntax';
import { ServerFailure } from '../common/control-program';
import type { ConfigurationDialect, ServerConfiguration } from '../common/driver';

export const BIND_DIALECT: ConfigurationDialect = {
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

/** A zone takes its signing options from its view and from `options` too, and a policy is its definition. */
export function signingInNamedConf(
  configuration: ServerConfiguration,
  isOwnView: (view: string) => boolean,
): Map<string, string> {
  const top = readConfWithIncludes(configuration.main, configuration.reader);
  const signing = new Map<string, string>();
  const addZones = (statements: readonly ConfStatement[], enclosure: Enclosure, view?: string): void => {
    for (const { domain, statements: own } of stanzasIn(withKeyword('zone', statements)))
      signing.set(zoneKey({ domain, view }), signingFingerprint(optionsInForce(own, enclosure)) ?? '');
  };
  addZones(top, enclosureOf(top));
  for (const statement of withKeyword('view', top)) {
    const [view = '', body] = [wordOf(statement, 1), bodyOf(statement)];
    addZones(body, enclosureOf(top, body), isOwnView(view) ? view : undefined);
  }
  return signing;
}

function withKeyword(keyword: string, statements: readonly ConfStatement[]): ConfStatement[] {
  return statements.filter((statement) => keywordOf(statement) === keyword);
}
