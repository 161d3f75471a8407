// named gathers a name's records until it comes to another name, and then stores them. Within such a
// run, an RRset has the TTL of its first record. Glue does not end the run of its NS records.
import type { Place, SourceFile } from '../../base/file';
import { isWithin, ROOT, type Name } from '../../dns/name';
import { fieldAt, targetName, type Rdata } from '../../dns/rdata';

interface Gathered {
  readonly owner: Name;
  readonly type: string;
  readonly data: Rdata;
  readonly at: Place;
}

type Timed = Gathered & { readonly ttl: number; readonly generated: boolean };

/** Without a $TTL, a record that has no TTL takes the one that named gave the RRset of the record before it. */
export class PassedTtls {
  private readonly runs = new Runs<Timed>();

  constructor(private readonly zone: Name = ROOT) {}

  /** What the next record inherits. Takes each record in turn. */
  after(record: Timed): number {
    return !record.generated && isWithin(record.owner, this.zone) ? this.runs.add(record).ttl : record.ttl;
  }
}

export class Runs<R extends Gathered> {
  private readonly current = new Run<R>();
  private readonly glue = new Run<R>();
  private file: SourceFile | undefined;

  /** `store` gets the first record of each RRset, when its run ends. */
  constructor(private readonly store?: (first: R) => void) {}

  /** Gives the first record of its RRset in the run. */
  add(record: R): R {
    const { current, glue, store } = this;
    const { owner, at } = record;
    if (at.file !== this.file) this.end();
    this.file = at.file;
    if (owner !== glue.owner) glue.restart(undefined, store);
    if (owner !== current.owner && !current.servers.has(owner)) current.restart(owner, store);
    return (owner === current.owner ? current : glue).add(record);
  }

  end(): void {
    this.current.restart(undefined, this.store);
    this.glue.restart(undefined, this.store);
  }
}

class Run<R extends Gathered> {
  owner: Name | undefined;
  readonly servers = new Set<Name>();
  private readonly firsts = new Map<string, R>();

  restart(owner: Name | undefined, store: ((first: R) => void) | undefined): void {
    this.owner = owner;
    if (this.firsts.size === 0) return;
    if (store) for (const first of this.firsts.values()) store(first);
    this.firsts.clear();
    if (this.servers.size > 0) this.servers.clear();
  }

  add(record: R): R {
    const { owner, type, data } = record;
    this.owner = owner;
    if (type === 'NS') this.servers.add(targetName(data));
    const rrset = rrsetType(record);
    const first = this.firsts.get(rrset) ?? record;
    this.firsts.set(rrset, first);
    return first;
  }
}

/** Signatures make an RRset for each type that they cover. */
export function rrsetType({ type, data }: Pick<Gathered, 'type' | 'data'>): string {
  return type === 'RRSIG' || type === 'SIG' ? `${type} ${fieldAt(data, 0)}` : type;
}
