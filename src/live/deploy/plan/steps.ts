// What a deploy and its rollback are made of. A step is data, and carry-out/ knows how to take it.
import type { InstallBatch } from '../../../base/machine';
import type { DnsRecord } from '../../../dns/rrset';
import type { RRsetEdit } from '../../../dns/update';
import type { ZoneId } from '../../../dns/zone-id';
import type { SharedZone } from '../../../inspect/diff/other-writers';
import type { ServerConfiguration } from '../../../servers/common/driver';
import type { Goal } from './goals';

export type Step = (InstallStep | OrderStep | ServeStep | FirstLoadStep | DynamicStep) & {
  /** It tidies up, so that its failure is none of the deploy. */
  readonly isOptional?: boolean;
};

export interface InstallStep {
  readonly kind: 'install';
  readonly batch: InstallBatch;
}

/** A command that needs no waiting. A server that has no such command needs none. */
export interface OrderStep {
  readonly kind: 'order';
  readonly order: 'thaw' | 'flush' | 'dropJournals' | 'save';
  readonly zones: readonly ZoneId[];
}

/** Has the server load what is on the disk, and waits until each goal is met. */
export interface ServeStep {
  readonly kind: 'serve';
  /** The one that is on the disk, if the server is to read it again. */
  readonly configuration?: ServerConfiguration | undefined;
  readonly goals: readonly Goal[];
}

/** Loads zones that the server has just been given. One that does not load beside an old journal loses that. */
export interface FirstLoadStep {
  readonly kind: 'first-load';
  readonly goals: readonly Goal[];
}

export interface DynamicZone {
  readonly zone: ZoneId;
  readonly path: string;
  readonly journals: readonly string[];
}

/** For a zone that the server takes updates to, or did until this deploy. */
export type DynamicStep = DynamicZone &
  (
    | { readonly kind: 'update'; readonly edits: readonly RRsetEdit[] }
    /** Works the edits out first, for a zone that was not served when the plan was made. */
    | {
        readonly kind: 'reconcile';
        readonly shared: Omit<SharedZone, 'served'>;
        /** By `rrsetKey`: others' changes that the plan undoes. */
        readonly overwrites: readonly string[];
        readonly isSigned: boolean;
      }
    /** Each replaces all its records. */
    | { readonly kind: 'reseed'; readonly data: Buffer }
    | { readonly kind: 'make-static'; readonly data: Buffer }
    /** Freezes the zones whose place it takes, and writes its file: `data`, and what others wrote in all of them. */
    | {
        readonly kind: 'move';
        readonly data: Buffer;
        readonly from: readonly (DynamicZone & { readonly shared: Omit<SharedZone, 'served'> })[];
      }
    /** Writes the file of a zone that was frozen with the records `frozen`, and adds what `successor` has taken since it had `seed`. */
    | {
        readonly kind: 'move-back';
        readonly frozen: readonly DnsRecord[];
        readonly successor: DynamicZone;
        readonly seed: Buffer;
      }
    /** The serial ends above the served one, and above `floor`. */
    | { readonly kind: 'raise-serial'; readonly floor?: number | undefined }
    /** `save` has the server write what it serves to its files. */
    | { readonly kind: 'unsign' | 'save' | 'empty-journal' | 'thaw' }
  );

export function install(batch: InstallBatch): InstallStep {
  return { kind: 'install', batch };
}

export function order(name: OrderStep['order'], zones: readonly ZoneId[]): OrderStep[] {
  return zones.length > 0 ? [{ kind: 'order', order: name, zones }] : [];
}

export function optional(step: Step): Step {
  return { ...step, isOptional: true };
}
