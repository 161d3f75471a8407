// What may stop a deploy once it is planned: a refusal of ours, or a server's own check of the new files.
import type { Progress } from '../../base/source';
import { stopIfInterrupted } from '../../host/signals';
import { hasChanges } from '../../inspect/diff/plan';
import { checkStaged, hintForComplaints } from '../deploy/carry-out/staging';
import type { DeployPlan } from '../deploy/plan/plan';
import { notAllowed, ownStatements, refusalsOf, STALE_CHECKOUT, type Refusal } from '../deploy/plan/refusals';
import type { DeploySite } from '../deploy/site';
import type { DeployCheckout } from './history';
import { keyPathsOf } from './keys';
import { isPrimary, type Member } from './members';
import type { DeployOutcome } from './outcomes';
import type { FleetPlan } from './plan';

export interface Consent {
  readonly allowed: readonly Refusal[];
  readonly expect?: string | undefined;
  readonly force?: boolean | undefined;
}

/** Gives an outcome to each server whose plan needs more consent than there is. */
export function refuseRisks(
  { primaries, secondaries, outcomes, request: { members } }: FleetPlan,
  digest: string,
  { expect, force, allowed }: Consent,
): void {
  const refuse = (
    member: Member,
    site: DeploySite,
    statements: ReturnType<typeof ownStatements>,
    rest: () => DeployOutcome | undefined,
  ): void => {
    const outcome: DeployOutcome | undefined =
      statements.length > 0 ? { kind: 'own-statements', server: site.server.name, statements } : rest();
    if (outcome) outcomes.set(member, outcome);
  };
  const risky = (
    found: readonly Refusal[],
    checkout: DeployCheckout | undefined,
    changesAnything: boolean,
    deployed = '',
  ): DeployOutcome | undefined => {
    const { isStale = false, isShallow = false, lacks } = checkout ?? {};
    const undone = changesAnything && !isStale ? lacks : undefined;
    const refusals = force
      ? []
      : notAllowed([...(isStale || undone ? [STALE_CHECKOUT] : []), ...found], allowed);
    return refusals.length > 0 ? { kind: 'refused', refusals, deployed, isShallow, undone } : undefined;
  };
  for (const [member, { site, seen, wanted, plan, checkout }] of primaries)
    refuse(member, site, ownStatements(seen, wanted), () =>
      risky(
        refusalsOf(seen, plan),
        checkout,
        hasChanges(plan.diff) || plan.reconfigures,
        seen.ledger.deployed?.commit,
      ),
    );
  // What a primary's plan allows, a secondary follows, even if that is in a later deploy. But a primary that was
  // set up anew knows neither the last commit nor the domains that would go.
  const isVouchedFor = [...primaries.values()].some(({ seen }) => seen.ledger.deployed);
  for (const [member, { state, plan, checkout }] of secondaries) {
    const { site, wanted, leaving, ledger } = state;
    const removed = leaving.map(({ domain, view }): Refusal => ({ kind: 'domain-removed', domain, view }));
    refuse(member, site, ownStatements({ ...state, folders: site.folders }, wanted), () =>
      isVouchedFor ? undefined : risky(removed, checkout, plan.reconfigures, ledger.deployed?.commit),
    );
  }
  const first = members.find((member) => primaries.has(member) || secondaries.has(member));
  if (first && expect !== undefined && expect !== digest && outcomes.get(first)?.kind !== 'own-statements')
    outcomes.set(first, { kind: 'unexpected', digest });
}

/** Gives an outcome to each server that would not take its new files. */
export async function checkFiles(
  { compiled, primaries, secondaries, outcomes }: FleetPlan,
  progress: Progress,
): Promise<void> {
  if (outcomes.haveStopped()) return;
  progress('Checking the new files');
  const staged = [
    ...Array.from(
      primaries,
      ([member, { site, plan }]) => [member, { site, toCheck: plan.toCheck }] as const,
    ),
    ...Array.from(
      secondaries,
      ([member, { state }]) =>
        [member, { site: state.site, toCheck: { configuration: state.coming, loads: [] } }] as const,
    ),
  ];
  await outcomes.onEach<{ site: DeploySite; toCheck: DeployPlan['toCheck'] }>(staged, async (one, member) => {
    const complaints = await checkStaged(one.site, one);
    await stopIfInterrupted();
    if (complaints.length === 0) return;
    const missing = keyPathsOf(compiled).find((path) =>
      one.toCheck?.configuration.missing.has(one.site.files.identity(path)),
    );
    outcomes.set(
      member,
      missing === undefined
        ? { kind: 'rejected', complaints, hint: hintForComplaints(complaints) }
        : withoutKeyFile(missing, member),
    );
  });
}

/** A checker says only that some file is not found. */
function withoutKeyFile(path: string, member: Member): DeployOutcome {
  return {
    kind: 'rejected',
    complaints: [`it has no key file ${path}`],
    hint: isPrimary(member)
      ? `make it there, as with tsig-keygen NAME > ${path}, or correct the key's file in the project`
      : 'a secondary is given each key that can be read on a primary; or put the file there yourself',
  };
}
