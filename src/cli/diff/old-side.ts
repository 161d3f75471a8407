// What a project is compared with, unless that is a server.
import type { Side } from '../../inspect/diff/side';
import type { Compiled } from '../../pipeline/compile';
import type { ConfiguredSettings } from '../../pipeline/target';
import type { Comparison } from '../common/plan';

export type OldSide = Omit<Comparison, 'plan'> & {
  readonly side: Side;
  readonly settings: ConfiguredSettings | undefined;
  /** Set if the side is a commit. */
  readonly project?: Compiled;
};

export function emptySide(against: string, why: string): OldSide {
  return { side: [], settings: new Map(), against, remarks: [`${why}, so everything is new.`] };
}
