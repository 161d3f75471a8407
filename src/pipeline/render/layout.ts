import type { Role } from '../../syntax/named-conf/zone-options';
import type { Target } from '../read/project';

/** Which server the output is for, and where its files will live there. */
export interface Layout {
  readonly confdir: string;
  readonly datadir: string;
  readonly role: Role;
  readonly target: Target;
  /** For a secondary: addresses that take the place of each zone's own primaries. */
  readonly primaries: readonly string[];
}

export function inFolder(folder: string, name: string): string {
  return folder.endsWith('/') ? folder + name : `${folder}/${name}`;
}
