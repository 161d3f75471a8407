import type { AddressExplanation } from './address';
import type { NameExplanation } from './name';
import type { NetworkExplanation } from './network';

export type Explanation = NameExplanation | AddressExplanation | NetworkExplanation;

export interface ViewExplanation {
  /** Undefined in a project without views. */
  readonly view: string | undefined;
  readonly explanation: Explanation;
}
