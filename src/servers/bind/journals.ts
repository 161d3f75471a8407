// What named keeps beside a data file. When it sets a zone up, it drops the zone if a journal does not fit.
import { resolve } from 'node:path';
import { signingOf, type ZoneOptions } from '../../pipeline/model/options';
import { wordOf } from '../../syntax/named-conf/syntax';
import type { CompanionFiles } from '../common/driver';

const SIGNED_COPY = ['.signed', '.signed.jnl', '.jbk'];

const signedCopyOf = (path: string): string[] => SIGNED_COPY.map((ending) => path + ending);

export const BIND_COMPANION_FILES: CompanionFiles = {
  journalsOf: (path, options, folder) => [journalOf(path, options, folder)],
  signedCopyOf,
  allOf: (path) => [`${path}.jnl`, ...signedCopyOf(path)],
  areWrittenFor: (options) =>
    options.isDynamic || signingOf(options) !== undefined || options.statements.has('ixfr-from-differences'),
};

/** `directory` is named's own. */
function journalOf(path: string, { statements }: ZoneOptions, directory: string): string {
  const statement = statements.get('journal');
  const named = statement && wordOf(statement, 1);
  return named === undefined ? `${path}.jnl` : resolve(directory, named);
}
