// How a deploy has ended for each of its servers.
import { EnvironmentError } from '../../base/errors';
import type { Place } from '../../base/file';
import { must } from '../../base/invariant';
import type { ZoneId } from '../../dns/zone-id';
import { stopIfInterrupted } from '../../host/signals';
import { ServerFailure } from '../../servers/common/control-program';
import type { DeployResult } from '../deploy/carry-out/deployment';
import type { Refusal } from '../deploy/plan/refusals';
import type { DeployCheckout } from './history';
import { isPrimary, type Member } from './members';

export type DeployOutcome =
  /** A server is held back when another stops the deploy. */
  | { readonly kind: 'invalid' | 'dry-run' | 'held-back' }
  | { readonly kind: 'lagging'; readonly lacks: readonly string[] }
  | {
      readonly kind: 'own-statements';
      readonly server: string;
      readonly statements: readonly (ZoneId & { readonly at: Place })[];
    }
  | { readonly kind: 'error'; readonly error: EnvironmentError }
  | { readonly kind: 'unexpected'; readonly digest: string }
  | {
      readonly kind: 'refused';
      readonly refusals: readonly Refusal[];
      readonly deployed: string;
      readonly isShallow: boolean;
      readonly undone: DeployCheckout['lacks'];
    }
  | { readonly kind: 'rejected'; readonly complaints: readonly string[]; readonly hint?: string | undefined }
  | (DeployResult & { readonly server: string; readonly domains: number; readonly hadWork: boolean });

/** A server that has an outcome takes no further part. */
export class Outcomes extends Map<Member, DeployOutcome> {
  /** Only a secondary that is out of reach stops nothing. */
  haveStopped(): boolean {
    return [...this].some(([member, { kind }]) => isPrimary(member) || kind !== 'error');
  }

  /** Works on all at once that still take part. A server on which it fails gets that as its outcome. */
  async onEach<T>(
    all: Iterable<readonly [Member, T]>,
    work: (one: T, member: Member) => Promise<void>,
  ): Promise<void> {
    const going = [...all].filter(([member]) => !this.has(member));
    const results = await Promise.allSettled(going.map(([member, one]) => work(one, member)));
    for (const [index, result] of results.entries())
      if (result.status === 'rejected') await this.fail(must(going[index], 'a server')[0], result.reason);
  }

  /** Anything but a known kind of trouble is thrown on. */
  async fail(member: Member, error: unknown): Promise<void> {
    // Ctrl-C ends the server's tools too, and their failure is no news.
    await stopIfInterrupted();
    if (error instanceof ServerFailure)
      this.set(member, { kind: 'rejected', complaints: [error.message], hint: error.hint });
    else if (error instanceof EnvironmentError) this.set(member, { kind: 'error', error });
    else throw error;
  }
}
