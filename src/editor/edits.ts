// The changes that a fix or a rename offers. The editor makes them.
import type { Place, SourceFile } from '../base/file';
import { valueText } from '../edit/splices';
import { spliced } from '../syntax/editing/splice';
import { isCfg } from '../syntax/parse';

export interface PlacedEdit {
  readonly at: Place;
  readonly text: string;
}

/** Puts `text` in place of a word. Where that is all of a scalar, the scalar gets the quotes that it needs. */
export function replacing(at: Place, text: string, scalar: Place & { readonly text?: string }): PlacedEdit {
  const isWhole = at === scalar || at.file.text.slice(at.start, at.end) === scalar.text;
  if (!isWhole || isCfg(at.file)) return { at, text };
  const quoted = valueText({ kind: 'text', text }, true);
  return quoted === text ? { at, text } : { at: scalar, text: quoted };
}

export function edited(file: SourceFile, edits: readonly PlacedEdit[]): SourceFile {
  return spliced(
    file,
    edits.map(({ at: { start, end }, text }) => ({ start, end, text })),
  );
}
