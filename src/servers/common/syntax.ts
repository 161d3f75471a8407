// Paths in the configuration of NSD and Knot. Each function gives what stands between the quotes.
import type { Target } from '../../pipeline/read/project';

export type OtherTarget = Exclude<Target, 'bind'>;

interface TargetSyntax {
  readonly title: string;
  /** Undefined if the path has no spelling. */
  readonly zoneFile: (path: string) => string | undefined;
  /** Likewise. Both servers take an included path for a pattern. */
  readonly include: (path: string) => string | undefined;
}

export const SYNTAX: Record<OtherTarget, TargetSyntax> = {
  // NSD undoes no escape in a string, and always fills in %s and its like.
  nsd: {
    title: 'NSD',
    zoneFile: (path) => (/["\\]|%[s123xyz]/.test(path) ? undefined : path),
    include: (path) => (/["\\]/.test(path) ? undefined : path.replace(/[*?[{~]/g, '\\$&')),
  },
  knot: {
    title: 'Knot',
    zoneFile: (path) => (path.includes('\\') ? undefined : path.replaceAll('%', '%%').replaceAll('"', '\\"')),
    include: (path) => (path.includes('\\') ? undefined : path.replace(/[*?["]/g, '\\$&')),
  },
};
