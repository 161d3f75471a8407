// The library. Everything exported here is promised for good, and test/library.test.ts lists it.
import type { BuildOptions, BuildResult } from './build';

export type { AddressMatch, ConfZone } from './syntax/named-conf/editing/declarations';
export type { NewStatement } from './syntax/named-conf/editing/new-statement';
export type { Statement } from './syntax/named-conf/editing/statements';
export { ParseError } from './syntax/editing/library';
export { NamedConf, type NamedConfOptions } from './syntax/named-conf/editing/named-conf';
export { ZoneFile, type ZoneFileOptions } from './syntax/zone-file/editing/zone-file';
export type { NewRecord, RecordQuery, ZoneRecord } from './syntax/zone-file/editing/records';
export type { Diagnostic } from './base/diagnostics/problem';
export type { BuildOptions, BuildResult };

/**
 * Renders a project, and touches neither the disk nor the clock. A mistake in the project is a
 * diagnostic; a mistake in the options is thrown.
 */
export function build(options: BuildOptions): BuildResult {
  // Loaded at the first call, so that a program which only reads files starts fast.
  return require('./build').build(options);
}
