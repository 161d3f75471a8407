import { Invalid } from '../base/errors';
import type { SourceFile } from '../base/file';

/** To BIND only LF ends a comment, so in a file with CR alone the first comment hides all the rest. */
export function endlessComment(file: SourceFile, start: number): Invalid | undefined {
  if (file.text.includes('\n') || !/\r[^\r]/.test(file.text.slice(start))) return undefined;
  return new Invalid(
    'this comment runs to the end of the file, whose lines end in CR alone',
    'save the file with LF or CRLF line endings',
    file.place(start, start + 1),
  );
}
