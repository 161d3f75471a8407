// The package carries its manual, beside dist/, where this code runs from.
import { join } from 'node:path';

/** Where a page such as `README.md` is on this machine. */
export function manualPage(path: string): string {
  return join(__dirname, '..', path);
}
