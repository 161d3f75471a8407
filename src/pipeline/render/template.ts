import type { Report } from '../../base/diagnostics/problem';
import type { SourceFile } from '../../base/file';

export interface Template {
  /** Set for a template of the user's, whose output has to be read back. */
  readonly file?: SourceFile;
  /** Undefined if it failed, which has then been reported. */
  render(context: object, report: Report): string | undefined;
}
