import { must } from '../base/invariant';
import type { Target } from '../pipeline/target';
import { BIND } from './bind/target';
import type { DrivenTarget, DriverFactory } from './common/driver';
import { KNOT } from './knot/target';
import { NSD } from './nsd/target';

/** Every server that nozone writes for. The first is the default. */
export const TARGETS: readonly [typeof BIND, ...DrivenTarget[]] = [BIND, NSD, KNOT];

/** That of a project's `named`, whichever server it is rendered for. */
export const NAMED_GRAMMAR = TARGETS[0].grammar;

export function drivenTarget(target: Target): DrivenTarget {
  return must(
    TARGETS.find((one) => one === target),
    `the target ${target.name}`,
  );
}

export function driverOf(target: Target): DriverFactory {
  return drivenTarget(target).driver;
}
