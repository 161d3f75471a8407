// What named keeps beside a data file. When it sets a zone up, it drops the zone if a journal does not fit.
import { resolve } from 'node:path';
import type { Machine } from '../../base/machine';
import { nextSerial, isSerialAbove } from '../../dns/serial';
import { signingOf, type ZoneOptions } from '../../pipeline/model/options';
import { wordOf } from '../../syntax/named-conf/syntax';
import { serialOf, withSerialAbove } from '../../syntax/zone-file/serial';
import type { CompanionFiles, SignedZoneLoad, SignerPrimer } from '../common/driver';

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

/**
 * Until its inline signer has taken one change, BIND 9.18 loses a change that outgrows the zone's journal,
 * such as a new TTL for every record. So a zone's first change is the smallest: the next serial.
 */
export function primerFor(
  machine: Machine,
  { zone, path, loaded, serial }: SignedZoneLoad,
  directory: string,
): SignerPrimer | undefined {
  // named makes the journal with the first change.
  if (machine.stat(journalOf(path, zone.options, directory))) return undefined;
  const [old, next] = [machine.read(path), nextSerial(loaded)];
  if (!old || !isSerialAbove(serial, next)) return undefined;
  const bytes = withSerialAbove(old, zone.domain, [loaded]);
  // A later serial is that of other records, which named has not loaded.
  return serialOf(bytes, zone.domain) === next ? { bytes, serial: next } : undefined;
}
