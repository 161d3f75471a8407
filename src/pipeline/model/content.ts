import { append, memoize } from '../../base/collections';
import type { Place } from '../../base/file';
import { APEX, parentOf, type Name } from '../../dns/name';
import type { NameRole } from '../../dns/rdata';
import type { GivenTtl } from '../sections/draft';
import type { BuiltRecord } from './record';

/** A name in the data of a record. */
export interface Reference {
  readonly record: BuiltRecord;
  /** Relative if it lies in the zone. */
  readonly name: Name;
  readonly written: Name;
  readonly role: NameRole;
  readonly at: Place;
}

const NO_RECORDS: readonly BuiltRecord[] = [];

/** The records of a zone. They name no domain, so one content can serve many. */
export class Content {
  readonly byOwner = new Map<Name, BuiltRecord[]>();
  readonly references: Reference[] = [];
  /** Whether it has a delegation or a DNAME. */
  readonly hasCuts: boolean;
  private readonly byType = new Map<string, BuiltRecord[]>();
  private branches: Set<Name> | undefined;

  /**
   * `records` are in the order of the zone file. `doubtful` are the owners that lost a record to a
   * mistake already reported; if it is `all`, a whole section was lost. `elsewhere` are records that
   * go into other zones, but whose names were written in this one.
   */
  constructor(
    readonly records: readonly BuiltRecord[],
    readonly defaultTtl: number,
    private readonly doubtful: ReadonlySet<Name> | 'all' = new Set(),
    private readonly elsewhere: readonly BuiltRecord[] = [],
  ) {
    for (const record of records) {
      append(this.byOwner, record.owner, record);
      append(this.byType, record.type, record);
      if (record.data.names.length > 0) this.noteReferences(record);
    }
    for (const record of elsewhere) this.noteReferences(record);
    this.hasCuts = this.byType.has('DNAME') || this.ofType('NS').some(({ owner }) => owner !== APEX);
  }

  plus(records: readonly BuiltRecord[]): Content {
    return new Content([...this.records, ...records], this.defaultTtl, this.doubtful, this.elsewhere);
  }

  at(owner: Name): readonly BuiltRecord[] {
    return this.byOwner.get(owner) ?? NO_RECORDS;
  }

  find(owner: Name, type: string): BuiltRecord[] {
    return this.at(owner).filter((record) => record.type === type);
  }

  ofType(type: string): readonly BuiltRecord[] {
    return this.byType.get(type) ?? NO_RECORDS;
  }

  /** Whether the name has records, or names below it. */
  exists(name: Name): boolean {
    if (this.byOwner.has(name)) return true;
    if (!this.branches) {
      this.branches = new Set();
      for (const owner of this.byOwner.keys()) {
        for (let up = parentOf(owner); up !== undefined && !this.branches.has(up); up = parentOf(up)) {
          this.branches.add(up);
        }
      }
    }
    return this.branches.has(name);
  }

  /** Whether something missing at this name may be no more than the echo of another mistake. */
  isInDoubt(owner: Name): boolean {
    return this.doubtful === 'all' || this.doubtful.has(owner);
  }

  private noteReferences(record: BuiltRecord): void {
    record.data.names.forEach(({ index, role }, position) => {
      const name = record.data.fields[index] ?? APEX;
      const written = record.written.fields[index] ?? APEX;
      this.references.push({ record, name, written, role, at: record.namesAt?.[position] ?? record.at });
    });
  }
}

/** Works out a fact about a content once, for all the domains that share it. A content never changes. */
export function perContent<T extends object>(derive: (content: Content) => T): (content: Content) => T {
  return memoize(derive);
}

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
