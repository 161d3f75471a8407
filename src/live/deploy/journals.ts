// What named keeps beside a data file. When it sets a zone up, it drops the zone if a journal does not fit.
import { resolve } from 'node:path';
import type { ZoneOptions } from '../../pipeline/model/options';
import { wordOf } from '../../syntax/named-conf/syntax';

const SIGNED_COPY = ['.signed', '.signed.jnl', '.jbk'];

/** `directory` is named's own. */
export function journalOf(path: string, { statements }: ZoneOptions, directory: string): string {
  const statement = statements.get('journal');
  const named = statement && wordOf(statement, 1);
  return named === undefined ? `${path}.jnl` : resolve(directory, named);
}

/** One that is left from an earlier time would be served with its old serial. */
export function signedCopyOf(path: string): string[] {
  return SIGNED_COPY.map((ending) => path + ending);
}

/** All that named keeps beside a data file, unless an option has moved the journal. */
export function companionsOf(path: string): string[] {
  return [`${path}.jnl`, ...signedCopyOf(path)];
}
