// NSD and Knot both write `include: "PATH"`.
import { dirname, isAbsolute, join } from 'node:path';
import { SYNTAX, type OtherTarget } from '../../servers/common/syntax';
import { lineEndingOf } from '../../syntax/editing/splice';
import type { ConfigurationDialect } from './configuration';

/** Comments and other strings are matched so as to be passed over. */
const INCLUDE = /#.*|"(?:[^"\\\n]|\\.)*"|(?<!\S)include[ \t]*:[ \t]*(?:"((?:[^"\\\n]|\\.)*)"|([^\s#]+))/g;

export function colonDialect(target: OtherTarget): ConfigurationDialect {
  const including = (paths: readonly string[]): string =>
    paths.map((path) => `include: "${SYNTAX[target].include(path) ?? path}"`).join('\n');
  return {
    including,
    *includesIn({ path, text }) {
      for (const { 0: whole, 1: quoted, 2: written = quoted, index } of text.matchAll(INCLUDE)) {
        if (written === undefined) continue;
        const pattern = target === 'knot' && !isAbsolute(written) ? join(dirname(path), written) : written;
        yield { start: index, end: index + whole.length, pattern };
      }
    },
    withInclude({ bytes }, path) {
      const text = bytes.toString();
      const ending = lineEndingOf(text);
      const gap = text === '' || text.endsWith('\n') ? '' : ending;
      return Buffer.concat([bytes, Buffer.from(gap + including([path]) + ending)]);
    },
  };
}
