import type { Declaration, View } from '../pipeline/read/server/settings';

export type ImportedView = Omit<View, 'key'>;

/** What stands round the imported zones in a named.conf, and has to come with them. */
export interface ImportedServer {
  /** In their order, with all their statements but the imported zones. */
  readonly views: readonly ImportedView[];
  readonly acls: readonly Declaration[];
  readonly keys: readonly Declaration[];
}

export const NO_SERVER: ImportedServer = { views: [], acls: [], keys: [] };
