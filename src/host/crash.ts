// The command runs as one bundle. Its source map is read only here, so that a start does not pay for it.
import { readFileSync } from 'node:fs';
import type { SourceMap, SourceMapPayload } from 'node:module';
import { join } from 'node:path';

const PLACE_IN_BUNDLE = /(nozone-\w+\.js):(\d+):(\d+)/g;

export function internalError(error: unknown): string {
  return `internal error; please report it\n${stackTraceOf(error)}`;
}

/** The error's stack trace, with source files and their lines in place of the bundle's. */
function stackTraceOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const stack = error.stack ?? error.message;
  let map: SourceMap | undefined;
  try {
    return stack.replace(PLACE_IN_BUNDLE, (place, bundle: string, line: string, column: string) => {
      map ??= readSourceMap(bundle);
      const origin = map.findOrigin(Number(line), Number(column));
      return 'fileName' in origin ? `${origin.fileName}:${origin.lineNumber}` : place;
    });
  } catch {
    // A map that cannot be read must not hide the crash.
    return stack;
  }
}

function readSourceMap(bundle: string): SourceMap {
  // eslint-disable-next-line @typescript-eslint/no-unsafe-assignment -- The build wrote it.
  const payload: SourceMapPayload = JSON.parse(readFileSync(join(__dirname, `${bundle}.map`), 'utf8'));
  return new (require('node:module').SourceMap)(payload);
}
