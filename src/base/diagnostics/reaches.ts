import type { RuleLevels } from './rules';

/** Whom a problem touches. */
export interface Reach {
  readonly zone: string;
  readonly domain?: string;
  /** The zone's own `rules`. */
  readonly levels?: RuleLevels | undefined;
}

/**
 * A list that never changes, and may have a member twice. Lists that grow alike are one object, so
 * the many mistakes of a base hold its many domains once.
 */
export class Reaches {
  private latestExtension: Reaches | undefined;

  constructor(
    private readonly last?: Reach,
    private readonly earlier?: Reaches,
  ) {}

  with(reach: Reach): Reaches {
    if (this.endsIn(reach)) return this;
    if (!this.latestExtension?.endsIn(reach)) this.latestExtension = new Reaches(reach, this);
    return this.latestExtension;
  }

  list(): Reach[] {
    const all = this.last ? [this.last] : [];
    for (let rest = this.earlier; rest?.last; rest = rest.earlier) all.push(rest.last);
    return all;
  }

  private endsIn({ zone, domain, levels }: Reach): boolean {
    const { last } = this;
    return last?.zone === zone && last.domain === domain && last.levels === levels;
  }
}
