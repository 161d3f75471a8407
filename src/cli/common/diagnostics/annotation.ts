// What the formats for code hosts have in common.
import { relative, resolve, sep } from 'node:path';
import type { Diagnostic } from '../../../base/diagnostics/problem';
import { isWithin } from '../../../host/checkout';
import { reachOf } from './text';

/** Diagnostics name files from `cwd`; a code host wants them from `root`. */
export interface Checkout {
  readonly cwd: string;
  readonly root: string;
}

/** Absolute if the file is outside the checkout. */
export function pathInCheckout(file: string, { cwd, root }: Checkout): string {
  const path = resolve(cwd, file);
  return isWithin(root, path) ? relative(root, path).replaceAll(sep, '/') : path;
}

/** The lines that follow a message. */
export function advice(diagnostic: Diagnostic): string[] {
  const reach = reachOf(diagnostic);
  return [...(reach ? [`${reach.label} ${reach.text}`] : []), `hint: ${diagnostic.hint}`];
}
