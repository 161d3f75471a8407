// Of the lines that have a part in a changed record, picks the one that was most likely edited.
import type { Place } from '../../base/file';
import type { Name } from '../../dns/name';
import { isSpf, rdataText, type Rdata } from '../../dns/rdata';
import type { RRsetId } from '../../dns/rrset';
import { isAddress } from '../../pipeline/model/namespace';
import type { BuiltRecord } from '../../pipeline/model/record';
import { statementsOfZone } from '../../servers/common/named-options';
import type { Provenance } from '../provenance/provenance';
import { otherFamily, RemovalIndex } from '../provenance/removals';
import { defaultTtlPlace, ingredientsOf, ownTtlPlace, soaFieldPlace } from '../provenance/sources';
import { EditedLines, keyOver } from './edited-lines';
import type { Cause, RdataChange, RRsetChange } from './plan';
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

/** For a place that a block made: its rows, the line that it was made from, and those under `for`. */
function linesOfBlock({ pass, template }: Place): Place[] {
  if (!pass || !template) return [];
  const { bindings } = pass;
  return [...bindings.flatMap(({ row }) => row ?? []), template, ...bindings.map(({ variable }) => variable)];
}

export class Causes {
  private readonly old: SideLines;
  private readonly now: SideLines;
  private readonly edited: EditedLines | undefined;

  constructor(old: SideZone | undefined, now: SideZone | undefined) {
    [this.old, this.now] = [new SideLines(old), new SideLines(now)];
    this.edited = EditedLines.between(old, now);
  }

  ofRdata(
    rrset: RRsetId,
    removed: readonly Rdata[],
    added: readonly Rdata[],
  ): Pick<RRsetChange, 'removed' | 'added'> {
    const changes: Record<'removed' | 'added', RdataChange[]> = { removed: [], added: [] };
    // A new SPF record most likely took the place of the old one, and other rdata that of other rdata.
    for (const wantsSpf of [true, false]) {
      const isOfSort = (data: Rdata): boolean => (rrset.type === 'TXT' && isSpf(data)) === wantsSpf;
      const gone = removed.filter(isOfSort);
      const come = added.filter(isOfSort).map((data, index) => ({
        data,
        cause: this.checked(this.ofAdded(rrset, data, gone[index]), rrset, data, gone[index]),
      }));
      for (const change of come) changes.added.push(change);
      for (const [index, data] of gone.entries())
        changes.removed.push({
          data,
          cause:
            come[index]?.cause ??
            this.checked(this.ofRemoved(rrset, data), rrset, undefined, data) ??
            come[0]?.cause,
        });
    }
    return changes;
  }

  ofTtl(rrset: RRsetId): Cause | undefined {
    return this.likeliest([
      ...this.onBothSides((side) => ownTtlPlace(side, rrset)),
      ...this.onBothSides(defaultTtlPlace),
    ]);
  }

  ofOption(keyword: string): Cause | undefined {
    return this.likeliest(this.onBothSides((side) => optionPlace(side, keyword)));
  }

  /** The new side's comes first. */
  private onBothSides(find: (side: Provenance) => Place | undefined): Cause[] {
    const [old, now] = [this.old.provenance, this.now.provenance];
    return causesAt([now && find(now)], [old && find(old)]);
  }

  private likeliest(candidates: readonly Cause[]): Cause | undefined {
    return this.edited?.among(candidates) ?? candidates[0];
  }

  /** A guess gives way to a line of the record that was edited. There is none for a record that a template adds. */
  private checked(
    guess: Cause | undefined,
    rrset: RRsetId,
    added: Rdata | undefined,
    removed: Rdata | undefined,
  ): Cause | undefined {
    if (!guess) return undefined;
    const lines = causesAt(this.now.placesOf(rrset, added), this.old.placesOf(rrset, removed));
    const pass = lines.find(({ at, isOld }) => at.pass && isOld === !added)?.at.pass;
    const ofBlocks = lines.flatMap(({ at, isOld }) => linesOfBlock(at).map((line) => ({ at: line, isOld })));
    const cause = this.likeliest([guess, ...lines, ...ofBlocks]);
    return cause && pass ? { ...cause, pass } : cause;
  }

  private ofAdded(rrset: RRsetId, data: Rdata, replaced: Rdata | undefined): Cause | undefined {
    if (rrset.type === 'SOA' && replaced) {
      const field = data.fields.findIndex((text, index) => text !== replaced.fields[index]);
      return this.onBothSides((side) => soaFieldPlace(side, field))[0];
    }
    const edited =
      replaced &&
      firstCause(
        this.now.ingredientNotIn(rrset, data, replaced),
        this.old.ingredientNotIn(rrset, replaced, data),
      );
    return edited ?? firstCause(this.now.lineOf(rrset, data, this.old), undefined);
  }

  private ofRemoved(rrset: RRsetId, data: Rdata): Cause | undefined {
    // A removal that was there before did not remove this record.
    const removal = this.old.removalOf(rrset, data) ? undefined : this.now.removalOf(rrset, data);
    return firstCause(
      removal ?? this.now.lineOfMove(rrset, this.old),
      this.old.lineOf(rrset, data, this.now),
    );
  }
}

/** The lines behind one side of a zone. A side that is no project has none. */
class SideLines {
  readonly provenance: Provenance | undefined;
  private owners: Map<string, Set<Name>> | undefined;
  private removals: RemovalIndex | undefined;

  constructor(private readonly zone: SideZone | undefined) {
    this.provenance = zone?.provenance;
  }

  /** If the machine has that address on the other side too, it is the name that moved, and not the machine. */
  lineOf(rrset: RRsetId, data: Rdata, other: SideLines): Place | undefined {
    const record = this.record(rrset, data);
    if (!record?.machine) return record?.at;
    const { name } = record.machine;
    const owners = other.ownersOf(data);
    const isPublished = this.record({ owner: name, type: rrset.type }, data) !== undefined;
    const stayed = isPublished ? owners?.has(name) : owners !== undefined;
    return stayed ? record.origin.at : record.at;
  }

  /** A name loses the addresses of one family when it moves to a machine that has only the other. */
  lineOfMove(rrset: RRsetId, other: SideLines): Place | undefined {
    const sibling = this.provenance && otherFamily(this.provenance, rrset);
    const isNew = sibling?.machine && !other.ownersOf(sibling.data)?.has(rrset.owner);
    return isNew ? this.lineOf(sibling, sibling.data, other) : undefined;
  }

  /** Where its rdata and its owner were given; for a derived record, also its original's, and that one's domain. */
  placesOf(rrset: RRsetId, data: Rdata | undefined): Place[] {
    const record = data && this.record(rrset, data);
    if (!record || !this.provenance) return [];
    const { copyOf } = record;
    const home =
      this.provenance.memberIn(record) ?? (copyOf && this.provenance.namespace.zoneOf(copyOf.domain));
    const records = copyOf ? [record, copyOf.record] : [record];
    const [writer] = this.provenance.homeOf(record);
    return [
      ...writer.placements().flatMap(({ role, at }) => (role === 'entry' && at ? at : [])),
      ...records.flatMap(({ at, origin }) => [at, origin.at]),
      ...(home ? [keyOver(home.at)] : []),
    ];
  }

  ingredientNotIn(rrset: RRsetId, data: Rdata, other: Rdata): Place | undefined {
    const record = this.record(rrset, data);
    const ingredients = record && this.provenance && ingredientsOf(this.provenance, record);
    // Long text is cut into strings wherever the limit falls.
    const otherText = rdataText(other).replaceAll('" "', '');
    return ingredients?.find(({ text }) => !hasWord(otherText, text))?.at;
  }

  removalOf(rrset: RRsetId, data: Rdata): Place | undefined {
    this.removals ??= this.provenance && new RemovalIndex(this.provenance);
    return this.removals?.removalOf({ ...rrset, data });
  }

  private record(rrset: RRsetId, data: Rdata): BuiltRecord | undefined {
    return this.provenance?.record({ ...rrset, data });
  }

  private ownersOf(address: Rdata): ReadonlySet<Name> | undefined {
    if (!this.owners) {
      this.owners = new Map();
      for (const { owner, data } of this.zone?.records.filter(isAddress) ?? []) {
        this.owners.set(rdataText(data), (this.owners.get(rdataText(data)) ?? new Set<Name>()).add(owner));
      }
    }
    return this.owners.get(rdataText(address));
  }
}

/** Where an option of the zone is set, or removed. */
function optionPlace(provenance: Provenance, keyword: string): Place | undefined {
  const { zone } = provenance;
  if (keyword === 'primaries') return zone.transfer?.at;
  return statementsOfZone(zone).get(keyword) ?? provenance.merged.named.get(keyword)?.key;
}

/** 192.0.2.1 is not in 192.0.2.10. */
function hasWord(text: string, word: string): boolean {
  return text
    .split(word)
    .slice(1)
    .some((rest) => !/^[a-z\d]/i.test(rest));
}
