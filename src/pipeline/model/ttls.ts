import type { Place } from '../../base/file';
import type { Name } from '../../dns/name';
import { append } from './content';

/** A TTL that `records` gives. */
export interface GivenTtl {
  readonly owner: Name;
  /** Undefined if it is for every set at the name. */
  readonly type: string | undefined;
  readonly seconds: number;
  readonly at: Place;
  /** The place of its zone in the lineage. */
  readonly rank: number;
  readonly isInherited: boolean;
}

/** They are kept apart from the records, since they also hold for sets that are derived later. */
export class GivenTtls {
  private readonly byOwner = new Map<Name, GivenTtl[]>();

  constructor(readonly all: readonly GivenTtl[] = []) {
    for (const ttl of all) append(this.byOwner, ttl.owner, ttl);
  }

  /** That of the latest zone; within one zone, the set's own. */
  of(owner: Name, type: string): GivenTtl | undefined {
    const given = this.byOwner.get(owner);
    const ofSet = given?.find((ttl) => ttl.type === type);
    const ofName = given?.find((ttl) => ttl.type === undefined);
    return ofSet && ofName && ofName.rank > ofSet.rank ? ofName : (ofSet ?? ofName);
  }
}
