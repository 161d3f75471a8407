// The statements of named.conf that nozone.conf has too, and that named takes only once.
import { quote } from '../../base/diagnostics/wording';
import { describePlace, type SourceFile } from '../../base/file';
import { readConfWithIncludes } from '../../syntax/named-conf/includes';
import { meaningOf } from '../../syntax/named-conf/meaning';
import { oneLine } from '../../syntax/named-conf/print';
import { stanzasIn } from '../../syntax/named-conf/stanzas';
import {
  argumentOf,
  bodyOf,
  canonicalName,
  keywordOf,
  optionNamed,
  optionValue,
  wordOf,
  type ConfStatement,
} from '../../syntax/named-conf/syntax';
import { isInternet } from '../../syntax/named-conf/values';
import { ServerFailure } from '../common/control-program';
import type { Replacement, ReplacedStatement, ServerConfiguration } from '../common/driver';
import { otherSecret, tsigKey } from '../common/key-files';

/** They may hold a secret, so `import` leaves them behind, and they are not shown. */
const SECRET_KEYWORDS = ['key', 'dlz', 'dyndb'];

export function replacedInNamedConf(
  { main, reader }: ServerConfiguration,
  isProjects: (file: SourceFile) => boolean,
): Replacement {
  const includes: { at: ConfStatement; files: readonly SourceFile[] }[] = [];
  const top = readConfWithIncludes(main, {
    ...reader,
    filesOf(at) {
      const files = reader.filesOf(at);
      if (at.parents.length === 0) includes.push({ at, files: files ?? [] });
      return files;
    },
  });
  const ofProject = new Set(includes.filter(({ at }) => isProjects(at.file)).flatMap(({ files }) => files));
  const twice = includes.filter(
    ({ at, files }) => !isProjects(at.file) && files.length > 0 && files.every((file) => ofProject.has(file)),
  );

  const among = (statements: readonly ConfStatement[]): ReplacedStatement[] => {
    const news = new Map(statements.filter(({ file }) => isProjects(file)).map((one) => [idOf(one), one]));
    return statements.flatMap((old) => {
      if (isProjects(old.file)) return [];
      const id = idOf(old);
      const successor = id === undefined ? undefined : news.get(id);
      if (successor) return replacedBy(old, successor, top);
      return keywordOf(old) === 'view' ? among(bodyOf(old)) : [];
    });
  };
  const found = [...twice.map(({ at }) => ({ at, text: oneLine(at) })), ...among(top)];
  // A file that several views include is met once for each.
  const replaced = [...new Map(found.map((one) => [`${one.at.start} ${one.at.file.path}`, one])).values()];

  // A client gets the first view that matches it, so the views have to stay in their order.
  const gone = new Set(replaced.map(({ at }) => at));
  const views = top.filter(
    (one) => keywordOf(one) === 'view' && !isProjects(one.file) && isInternet(wordOf(one, 2)),
  );
  const [first, last] = [
    views.findIndex((one) => gone.has(one)),
    views.findLastIndex((one) => gone.has(one)),
  ];
  const between = views.slice(first, last + 1).find((one) => !gone.has(one));
  if (between) {
    throw new ServerFailure(
      `${describePlace(between)}: the view ${quote(argumentOf(between))} stands between views of the project`,
      'add it to the project, or move it before or after them',
    );
  }
  return { replaced, includeAt: last < views.length - 1 ? views[first] : undefined };
}

function idOf(statement: ConfStatement): string | undefined {
  const keyword = keywordOf(statement);
  if (keyword === 'zone' && isInternet(wordOf(statement, 2)))
    return `zone ${stanzasIn([statement])[0]?.domain ?? ''}`;
  const isNamed =
    keyword === 'view' ? isInternet(wordOf(statement, 2)) : ['acl', ...SECRET_KEYWORDS].includes(keyword);
  return isNamed ? `${keyword} ${canonicalName(argumentOf(statement))}` : undefined;
}

function replacedBy(
  old: ConfStatement,
  successor: ConfStatement,
  top: readonly ConfStatement[],
): ReplacedStatement {
  const keyword = keywordOf(old);
  if (keyword === 'key' && secretOf(old) !== secretOf(successor)) throw otherSecret(argumentOf(old), old);
  if (keyword === 'acl' && meaningOf(old) !== meaningOf(successor))
    return { at: old, text: `${shown(old)} The project defines it otherwise, for all that name it.` };
  if (keyword !== 'view') return { at: old, text: shown(old) };

  for (const inner of bodyOf(old).filter((one) => SECRET_KEYWORDS.includes(keywordOf(one)))) {
    const heir = [...bodyOf(successor), ...top].find((one) => idOf(one) === idOf(inner));
    if (heir && secretOf(heir) !== secretOf(inner)) throw otherSecret(argumentOf(inner), inner);
    if (heir) continue;
    throw new ServerFailure(
      `${describePlace(inner)}: ${shown(inner)} would go with the view ${quote(argumentOf(old))}`,
      'move it to a file of its own, and include that in the view of the project',
    );
  }
  return { at: old, text: headOf(old), parts: bodyOf(old).map(shown) };
}

function secretOf(key: ConfStatement): string {
  const body = bodyOf(key);
  return JSON.stringify(tsigKey('', optionValue(body, 'algorithm'), optionValue(body, 'secret')));
}

function shown(statement: ConfStatement): string {
  const isSecret =
    SECRET_KEYWORDS.includes(keywordOf(statement)) || optionNamed(bodyOf(statement), 'database');
  return isSecret ? headOf(statement) : oneLine(statement);
}

function headOf(statement: ConfStatement): string {
  return `${keywordOf(statement)} ${quote(argumentOf(statement))}`;
}
