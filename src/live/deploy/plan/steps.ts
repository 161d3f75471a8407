// What a deploy and its rollback are made of. A step is data, and carry-out/ knows how to take it.
import type { InstallBatch } from '../../../base/machine';
import type { ZoneId } from '../../../dns/zone-id';
import type { ServerConfiguration } from '../../../servers/common/driver';
import type { Goal } from './goals';

export type Step = (InstallStep | OrderStep | ServeStep | ReseedStep) & {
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
  readonly order: 'thaw' | 'dropJournals';
  readonly zones: readonly ZoneId[];
}

/** Has the server load what is on the disk, and waits until each goal is met. */
export interface ServeStep {
  readonly kind: 'serve';
  /** The one that is on the disk, if the server is to read it again. */
  readonly configuration?: ServerConfiguration | undefined;
  readonly goals: readonly Goal[];
}

/** Replaces all the records of a dynamic zone that is served. */
export interface ReseedStep {
  readonly kind: 'reseed';
  readonly zone: ZoneId;
  readonly path: string;
  readonly data: Buffer;
}

export function install(batch: InstallBatch): InstallStep {
  return { kind: 'install', batch };
}

export function order(name: OrderStep['order'], zones: readonly ZoneId[]): OrderStep[] {
  return zones.length > 0 ? [{ kind: 'order', order: name, zones }] : [];
}

export function optional(step: Step): Step {
  return { ...step, isOptional: true };
}
