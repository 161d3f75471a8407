import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The top folder of the checkout. A Node that is too old gets here, and has no `import.meta.dirname`. */
export const root = resolve(fileURLToPath(import.meta.url), '..', '..', '..');
