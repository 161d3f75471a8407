// Where both sides are projects, their text shows which lines were edited, and a cause should be one of those.
import { append, memoize } from '../../base/collections';
import type { Place, SourceFile } from '../../base/file';
import { parentsOf } from '../../pipeline/read/zone';
import type { Cause } from './plan';
import type { SideZone } from './side';

type ProjectZone = Required<Pick<SideZone, 'provenance' | 'files'>>;

export class EditedLines {
  private constructor(
    private readonly old: ProjectZone,
    private readonly now: ProjectZone,
  ) {}

  /** Undefined unless both sides are projects. */
  static between(old: SideZone | undefined, now: SideZone | undefined): EditedLines | undefined {
    const [before, after] = [old, now].map(
      (side) => side?.provenance && side.files && { provenance: side.provenance, files: side.files },
    );
    return before && after && new EditedLines(before, after);
  }

  /** The first edit in or below one of the lines, or else one to the zone's ancestry. */
  among(candidates: readonly Cause[]): Cause | undefined {
    for (const candidate of candidates) {
      const line = lineIndexOf(candidate.at.file).lineAt(candidate.at);
      const edit = line && this.editIn(line, candidate);
      if (edit) return edit;
    }
    return this.ofAncestry();
  }

  /** A line that was rewritten is given as it is now. */
  private editIn(line: KeyedLine, cause: Cause): Cause | undefined {
    const { isOld } = cause;
    const other = this.counterpartOf(line, isOld);
    if (!other) return cause;
    if (other.text !== line.text) return isOld ? { at: other.at, isOld: false } : cause;
    for (const child of line.children) {
      const edit = this.editIn(child, { at: child.at, isOld });
      if (edit) return edit;
    }
    const alone = other.children.find((child) => !this.counterpartOf(child, !isOld));
    return alone && { at: alone.at, isOld: !isOld };
  }

  private counterpartOf(line: KeyedLine, isOld: boolean): KeyedLine | undefined {
    const file = (isOld ? this.now : this.old).files.get(line.at.file.path);
    return file && lineIndexOf(file).counterpartOf(line);
  }

  /** Where the domain went to another zone, or a zone of its lineage got other parents. */
  private ofAncestry(): Cause | undefined {
    const [old, now] = [this.old.provenance.zone, this.now.provenance.zone];
    if (old.definition.text !== now.definition.text) return { at: keyOver(now.at), isOld: false };
    const earlier = new Map(old.ancestry.lineage.map((zone) => [zone.name.text, parentsOf(zone)]));
    for (const zone of now.ancestry.lineage.toReversed()) {
      const after = parentsOf(zone);
      const before = earlier.get(zone.name.text) ?? after;
      const first = after.find(({ text }, index) => text !== before[index]?.text);
      if (first) return { at: first, isOld: false };
      const dropped = before[after.length];
      const line = dropped && lineIndexOf(dropped.file).lineAt(dropped);
      if (line) return this.editIn(line, { at: dropped, isOld: true });
    }
    return undefined;
  }
}

/** A line with the keys that it stands under, by which it is found again in another version of its file. */
interface KeyedLine {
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
const lineIndexOf = memoize((file: SourceFile) => new LineIndex(file));

/** The items of a list have this in common, however many lines they take. */
export function keyOver(item: Place): Place {
  const line = lineIndexOf(item.file).lineAt(item);
  return line && line.keyAt !== line.at ? line.keyAt : item;
}

class LineIndex {
  private readonly byNumber = new Map<number, KeyedLine>();
  private readonly byPath = new Map<string, KeyedLine[]>();

  constructor(private readonly file: SourceFile) {
    const open: { readonly line: KeyedLine; readonly depth: number }[] = [];
    for (const { index, 0: whole } of file.text.matchAll(/^[ \t]*[^\s#].*/gm)) {
      const rest = whole.trimStart();
      const indent = whole.length - rest.length;
      // A list may stand as deep as its key.
      const depth = indent + (rest.startsWith('- ') ? 1 : 0);
      while ((open.at(-1)?.depth ?? -1) >= depth) open.pop();
      const parent = open.at(-1)?.line;
      const text = rest.trimEnd();
      const at = file.place(index + indent, index + whole.length);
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
