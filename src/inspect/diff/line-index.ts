// The lines of a project's file by the keys that they stand under, to find them again in another version of it.
import type { Place, SourceFile } from '../../base/file';
import { append } from '../../pipeline/model/content';

export interface KeyedLine {
  readonly at: Place;
  /** The keys above it, and its own. An item of a list is its own key. */
  readonly path: string;
  readonly text: string;
  /** Its own place if it has a key, or else that of the key above it. */
  readonly keyAt: Place;
  /** Those directly below it. */
  readonly children: KeyedLine[];
}

const LEADING_KEY = /^[^-].*?(?=\s*[:=](?:\s|$))/;
const lineIndexes = new WeakMap<SourceFile, LineIndex>();

export function lineIndexOf(file: SourceFile): LineIndex {
  const index = lineIndexes.get(file) ?? new LineIndex(file);
  lineIndexes.set(file, index);
  return index;
}

/** The items of a list have this in common, however many lines they take. */
export function keyOver(item: Place): Place {
  const line = lineIndexOf(item.file).lineAt(item);
  return line && line.keyAt !== line.at ? line.keyAt : item;
}

export class LineIndex {
  private readonly byNumber = new Map<number, KeyedLine>();
  private readonly byPath = new Map<string, KeyedLine[]>();

  constructor(private readonly file: SourceFile) {
    const open: { readonly line: KeyedLine; readonly depth: number }[] = [];
    for (const { index, 0: whole, 1: indent = '', 2: rest = '' } of file.text.matchAll(
      /^([ \t]*)([^\s#].*)/gm,
    )) {
      // A list may stand as deep as its key.
      const depth = indent.length + (rest.startsWith('- ') ? 1 : 0);
      while ((open.at(-1)?.depth ?? -1) >= depth) open.pop();
      const parent = open.at(-1)?.line;
      const text = rest.trimEnd();
      const at = file.place(index + indent.length, index + whole.length);
      const key = LEADING_KEY.exec(text)?.[0];
      const keyAt = key === undefined ? (parent?.keyAt ?? at) : at;
      const line = { keyAt, at, path: `${parent?.path ?? ''}\n${key ?? text}`, text, children: [] };
      parent?.children.push(line);
      open.push({ line, depth });
      this.byNumber.set(file.position(at.start).line, line);
      append(this.byPath, line.path, line);
    }
  }

  lineAt({ start }: Place): KeyedLine | undefined {
    return this.byNumber.get(this.file.position(start).line);
  }

  /** The line that stands where one of another version does. */
  counterpartOf({ path, text }: KeyedLine): KeyedLine | undefined {
    const [only, ...others] = this.byPath.get(path) ?? [];
    return others.length === 0 || only?.text === text ? only : others.find((line) => line.text === text);
  }
}
