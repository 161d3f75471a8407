import type { Problem } from '../../base/diagnostics/problem';
import { quote } from '../../base/diagnostics/wording';
import { LIMITS } from '../../base/limits';
import type { Scalar } from '../../syntax/tree';

/** Counts what the blocks of a project are about to make. Their sizes are not known before `vars` are merged. */
export class Allowance {
  private values = 0;
  private records = 0;
  private copies = 1;
  /** Once one block is refused, all later ones are, at its place. */
  refusal: Problem | undefined;

  /** Runs `work` on a copy, and keeps only its refusal. */
  tryOut(work: (trial: Allowance) => void): void {
    const trial = Object.assign(new Allowance(), this);
    work(trial);
    this.refusal = trial.refusal;
  }

  /** Says how many zones will have the records that are made from here on. */
  countFor(copies: number): void {
    this.copies = copies;
  }

  spend(block: Scalar, values: number, records: number): Problem | undefined {
    this.values += values;
    this.records += this.copies === 0 ? 0 : records * this.copies;
    const excess =
      this.values > LIMITS.generatedValues
        ? `${LIMITS.generatedValues} values`
        : this.records > LIMITS.records && `${LIMITS.records} records`;
    if (!excess) return this.refusal;
    return (this.refusal ??= {
      rule: 'limit',
      at: block,
      message: `with ${quote(block.text)}, the blocks of the project would make more than ${excess}`,
      hint: 'every combination of values is a pass, and each domain has them all: give it fewer, or split the project',
    });
  }
}
