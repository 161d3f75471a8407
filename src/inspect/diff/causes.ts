// Of the lines that have a part in a changed record, picks the one that was most likely edited.
import type { Place } from '../../base/file';
import type { Name } from '../../dns/name';
import { rdataText, type Rdata, isSpf } from '../../dns/rdata';
import type { RRsetId } from '../../dns/rrset';
import type { ZoneRecord } from '../../pipeline/model/record';
import { EditedLines } from './edited-lines';
import type { Cause, RRsetChange, RdataChange } from './plan';
import type { Provenance } from './provenance';
import type { SideZone } from './side';

export function firstCause(now: Place | undefined, old: Place | undefined): Cause | undefined {
  return now ? { at: now, isOld: false } : old && { at: old, isOld: true };
}

function causesAt(now: readonly (Place | undefined)[], old: readonly (Place | undefined)[]): Cause[] {
  return [
    ...now.map((at) => firstCause(at, undefined)),
    ...old.map((at) => firstCause(undefined, at)),
  ].filter((cause) => cause !== undefined);
}

export class Causes {
  private readonly old: Lines;
  private readonly now: Lines;
  private readonly edited: EditedLines | undefined;

  constructor(old: SideZone | undefined, now: SideZone | undefined) {
    [this.old, this.now] = [new Lines(old), new Lines(now)];
    this.edited = old?.provenance && now?.provenance && new EditedLines(old.provenance, now.provenance);
  }

  ofValues(
    set: RRsetId,
    removed: readonly Rdata[],
    added: readonly Rdata[],
  ): Pick<RRsetChange, 'removed' | 'added'> {
    const changes: Record<'removed' | 'added', RdataChange[]> = { removed: [], added: [] };
    // A new value most likely took the place of an old one of its sort.
    for (const isOfSort of [(data: Rdata) => isSpfIn(set, data), (data: Rdata) => !isSpfIn(set, data)]) {
      const gone = removed.filter(isOfSort);
      const come = added.filter(isOfSort).map((data, index) => ({
        data,
        cause: this.ofValue(this.ofNew(set, data, gone[index]), set, data, gone[index]),
      }));
      for (const change of come) changes.added.push(change);
      for (const [index, data] of gone.entries())
        changes.removed.push({
          data,
          cause:
            come[index]?.cause ??
            this.ofValue(this.ofGone(set, data), set, undefined, data) ??
            come[0]?.cause,
        });
    }
    return changes;
  }

  ofTtl(set: RRsetId): Cause | undefined {
    const [old, now] = [this.old.provenance, this.now.provenance];
    return this.likeliest([
      ...causesAt([now?.ownTtl(set)], [old?.ownTtl(set)]),
      ...causesAt([now?.defaultTtl()], [old?.defaultTtl()]),
    ]);
  }

  ofOption(keyword: string): Cause | undefined {
    return this.likeliest(
      causesAt([this.now.provenance?.option(keyword)], [this.old.provenance?.option(keyword)]),
    );
  }

  private likeliest(candidates: readonly Cause[]): Cause | undefined {
    return this.edited?.among(candidates) ?? candidates[0];
  }

  /** A record that a template adds has no line. */
  private ofValue(
    guess: Cause | undefined,
    set: RRsetId,
    come: Rdata | undefined,
    gone: Rdata | undefined,
  ): Cause | undefined {
    if (!guess || !this.edited) return guess;
    return this.likeliest([guess, ...causesAt(this.now.placesOf(set, come), this.old.placesOf(set, gone))]);
  }

  private ofNew(set: RRsetId, data: Rdata, replaced: Rdata | undefined): Cause | undefined {
    const [old, now] = [this.old.provenance, this.now.provenance];
    if (set.type === 'SOA' && replaced) {
      const field = data.fields.findIndex((text, index) => text !== replaced.fields[index]);
      return firstCause(now?.soaField(field), old?.soaField(field));
    }
    const edited =
      replaced &&
      firstCause(
        this.now.ingredientNotIn(set, data, replaced),
        this.old.ingredientNotIn(set, replaced, data),
      );
    return edited ?? firstCause(this.now.lineOf(set, data, this.old), undefined);
  }

  private ofGone(set: RRsetId, data: Rdata): Cause | undefined {
    const value = { ...set, data };
    // One that was there before did not remove this value.
    const removal = this.old.provenance?.removal(value) ? undefined : this.now.provenance?.removal(value);
    return firstCause(removal ?? this.now.lineOfMove(set, this.old), this.old.lineOf(set, data, this.now));
  }
}

/** One side of a zone. */
class Lines {
  readonly provenance: Provenance | undefined;
  private owners: Map<string, Set<Name>> | undefined;

  constructor(private readonly zone: SideZone | undefined) {
    this.provenance = zone?.provenance;
  }

  /** If the machine has that address on the other side too, it is the name that moved, and not the machine. */
  lineOf(set: RRsetId, data: Rdata, other: Lines): Place | undefined {
    const record = this.record(set, data);
    if (!record?.machine) return record?.at;
    const { name } = record.machine;
    const owners = other.ownersOf(data);
    const isPublished = this.record({ owner: name, type: set.type }, data) !== undefined;
    const stayed = isPublished ? owners?.has(name) : owners !== undefined;
    return stayed ? record.origin.at : record.at;
  }

  /** A name loses the addresses of one family when it moves to a machine that has only the other. */
  lineOfMove(set: RRsetId, other: Lines): Place | undefined {
    const sibling = this.provenance?.otherFamily(set);
    const isNew = sibling?.machine && !other.ownersOf(sibling.data)?.has(set.owner);
    return isNew ? this.lineOf(sibling, sibling.data, other) : undefined;
  }

  placesOf(set: RRsetId, data: Rdata | undefined): Place[] {
    return (data && this.provenance?.placesOf({ ...set, data })) ?? [];
  }

  ingredientNotIn(set: RRsetId, data: Rdata, other: Rdata): Place | undefined {
    const record = this.record(set, data);
    const ingredients = record && this.provenance?.ingredients(record);
    // Long text is cut into strings wherever the limit falls.
    const otherText = rdataText(other).replaceAll('" "', '');
    return ingredients?.find(({ text }) => !hasWord(otherText, text))?.at;
  }

  private record(set: RRsetId, data: Rdata): ZoneRecord | undefined {
    return this.provenance?.record({ ...set, data });
  }

  private ownersOf(address: Rdata): ReadonlySet<Name> | undefined {
    if (!this.owners) {
      this.owners = new Map();
      for (const { owner, type, data } of this.zone?.records ?? []) {
        if (type !== 'A' && type !== 'AAAA') continue;
        this.owners.set(rdataText(data), (this.owners.get(rdataText(data)) ?? new Set<Name>()).add(owner));
      }
    }
    return this.owners.get(rdataText(address));
  }
}

function isSpfIn({ type }: RRsetId, data: Rdata): boolean {
  return type === 'TXT' && isSpf(data);
}

/** 192.0.2.1 is not in 192.0.2.10. */
function hasWord(text: string, word: string): boolean {
  return text
    .split(word)
    .slice(1)
    .some((rest) => !/^[a-z\d]/i.test(rest));
}
