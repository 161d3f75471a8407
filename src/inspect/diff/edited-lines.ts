// Where both sides are projects, their text shows which lines were edited, and a cause should be one of those.
import type { Place } from '../../base/file';
import type { ZoneDefinition } from '../../pipeline/read/zone';
import { keyOver, lineIndexOf, type KeyedLine } from './line-index';
import type { Cause } from './plan';
import type { Provenance } from './provenance';

export class EditedLines {
  constructor(
    private readonly old: Provenance,
    private readonly now: Provenance,
  ) {}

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
    const [old, now] = [this.old.zone, this.now.zone];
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

function parentsOf({ inherits }: ZoneDefinition): (Place & { readonly text: string })[] {
  return inherits.filter((parent) => parent.kind === 'scalar');
}
