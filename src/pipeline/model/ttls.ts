import type { Name } from '../../dns/name';
import type { GivenTtl } from '../sections/draft';
import { append } from './content';

/** The TTLs that `records` gives. They are kept apart from the records, since they also hold for RRsets that are derived later. */
export class GivenTtls {
  private readonly byOwner = new Map<Name, GivenTtl[]>();

  constructor(readonly all: readonly GivenTtl[] = []) {
    for (const ttl of all) append(this.byOwner, ttl.owner, ttl);
  }

  /** That of the latest zone; within one zone, the RRset's own. */
  of(owner: Name, type: string): GivenTtl | undefined {
    const given = this.byOwner.get(owner);
    const ofRRset = given?.find((ttl) => ttl.type === type);
    const ofOwner = given?.find((ttl) => ttl.type === undefined);
    return ofRRset && ofOwner && ofOwner.rank > ofRRset.rank ? ofOwner : (ofRRset ?? ofOwner);
  }
}
