// Changes to a zone that others write at the same time (RFC 2136). They name single records, and so spare the others'.
import { groupBy } from '../base/collections';
import { must } from '../base/invariant';
import { rdataText, type Rdata } from './rdata';
import { rrsetKey, type RRset, type RRsetDifference, type RRsets } from './rrset';

/** What is to become of one RRset. An SOA's serial is 0. */
export interface RRsetEdit extends Pick<RRsetDifference, 'owner' | 'type' | 'oldTtl' | 'newTtl'> {
  readonly removed: readonly Rdata[];
  readonly added: readonly Rdata[];
  readonly kept: readonly Rdata[];
  /** Others may add and remove values of their own meanwhile. */
  readonly isShared: boolean;
}

/** What an edit still has to do to an RRset, as that is served now. */
export interface RRsetUpdate {
  readonly edit: RRsetEdit;
  readonly served: RRset | undefined;
  readonly remove: readonly Rdata[];
  readonly add: readonly Rdata[];
  readonly ttl: number;
  /** The records that stay, if they are to get another TTL. */
  readonly retime: readonly Rdata[];
}

export function inverseOf(edit: RRsetEdit): RRsetEdit {
  return { ...edit, removed: edit.added, added: edit.removed, oldTtl: edit.newTtl, newTtl: edit.oldTtl };
}

/** None once the zone has all the edits. */
export function updatesFor(edits: readonly RRsetEdit[], zone: RRsets): RRsetUpdate[] {
  return edits.flatMap((edit) => {
    const served = zone.byKey.get(rrsetKey(edit));
    const isServed = (data: Rdata): boolean => served?.rdata.has(rdataText(data)) ?? false;
    const [remove, add] = [edit.removed.filter(isServed), edit.added.filter((data) => !isServed(data))];
    const staying = rdataBesides(served, remove);
    const hasOthers = rdataBesides(served, [...remove, ...edit.added, ...edit.kept]).length > 0;
    const ttl = (hasOthers ? undefined : edit.newTtl) ?? served?.ttl;
    // Another writer may take a shared RRset's TTL back at any time, so it is not waited for.
    const retime = ttl === served?.ttl || (edit.isShared && edit.oldTtl === edit.newTtl) ? [] : staying;
    if (remove.length + add.length + retime.length === 0) return [];
    return { edit, served, remove, add, ttl: must(ttl, 'the TTL of an RRset that changes'), retime };
  });
}

/** Whether somebody has put a record that the edit does not know of where it was to leave the project's alone. */
export function isOvertaken({ edit, served }: RRsetUpdate): boolean {
  if (edit.isShared || edit.newTtl === undefined) return false;
  return rdataBesides(served, [...edit.removed, ...edit.added, ...edit.kept]).length > 0;
}

/** Parts that cost no more than `most`, to be sent in order. Only one part is atomic, so all of an owner is in one. */
export function inParts(
  updates: readonly RRsetUpdate[],
  costOf: (update: RRsetUpdate) => number,
  most: number,
): RRsetUpdate[][] {
  const owners = [...groupBy(updates, ({ edit }) => edit.owner).values()].sort(
    (a, b) => rankOf(a) - rankOf(b),
  );
  const parts: RRsetUpdate[][] = [];
  let room = -1;
  for (const ofOwner of owners) {
    const cost = ofOwner.reduce((sum, update) => sum + costOf(update), 0);
    if (cost > room) {
      parts.push([]);
      room = most;
    }
    parts.at(-1)?.push(...ofOwner);
    room -= cost;
  }
  return parts;
}

/** named refuses an MX or an NS whose target has no address. So those come after new records, and before removals. */
function rankOf(ofOwner: readonly RRsetUpdate[]): number {
  if (ofOwner.some(({ edit }) => edit.type === 'NS' || edit.type === 'MX')) return 1;
  return ofOwner.some(({ add }) => add.length > 0) ? 0 : 2;
}

function rdataBesides(rrset: RRset | undefined, others: readonly Rdata[]): Rdata[] {
  const texts = new Set(others.map(rdataText));
  return [...(rrset?.rdata ?? [])].flatMap(([text, data]) => (texts.has(text) ? [] : data));
}
