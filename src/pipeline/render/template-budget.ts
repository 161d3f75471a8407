// Loops within loops multiply, so a few lines of a user's template could fill the memory.
import { LIMITS } from '../../base/limits';

/** A block that writes nothing takes time too. */
const CHARACTERS_A_TURN = 20;

export class Overspent extends Error {}

/** The characters that one template may write, over all the zones of a run. */
export class TemplateBudget {
  private left = LIMITS.templateOutput;

  allowFor(context: object): void {
    this.left += LIMITS.templateGrowth * JSON.stringify(context).length;
  }

  /** Blocks inside `write` have paid for their own part of its text. */
  spend(write: () => string): string {
    const before = this.left;
    const text = write();
    this.left = Math.min(this.left, before - text.length) - CHARACTERS_A_TURN;
    if (this.left < 0) throw new Overspent();
    return text;
  }
}
