import type { Namespace } from '../model/namespace';
import type { ServerSettings } from '../read/server/settings';
import type { KeyFileReader } from './servers/key-files';
import type { Templates } from './templates';

/** All that a render needs of a project. */
export interface Served {
  readonly server: ServerSettings;
  /** One for each view, in their order; or one alone if there are none. */
  readonly namespaces: readonly Namespace[];
  readonly templates: Templates;
  readonly readKeyFile: KeyFileReader;
}
