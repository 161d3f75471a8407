// The risk `broken-chain`. A deploy that has no DS for a zone of its own asks nothing for it.
import type { ZoneId } from '../../dns/zone-id';
import { withRisks, type Plan, type Risk } from '../../inspect/diff/plan';
import { isServerTrouble } from '../../servers/common/control-program';
import type { Observation } from '../deploy/observe/observation';
import type { DeploySite } from '../deploy/site';
import type { Wanted } from '../deploy/wanted';
import { apexesOn, type Apexes } from './apexes';
import { isReplaced, linksOf, verdictOnLink, type Link } from './links';

export async function withChainRisks(
  { site, seen, wanted }: { readonly site: DeploySite; readonly seen: Observation; readonly wanted: Wanted },
  diff: Plan,
  secondaries: readonly { readonly name: string; readonly site: DeploySite }[],
): Promise<{ diff: Plan; remarks: string[] }> {
  const links = linksOf(seen, wanted, diff);
  if (links.length === 0) return { diff, remarks: [] };
  const childrenOf = (some: readonly Link[]): ZoneId[] => some.flatMap(({ served }) => served ?? []);
  const primary = await apexesOn(site, childrenOf(links));
  const withNewDs = childrenOf(links.filter(isReplaced));
  const copies = new Map<string, Apexes>();
  for (const secondary of withNewDs.length > 0 ? secondaries : []) {
    try {
      copies.set(secondary.name, await apexesOn(secondary.site, withNewDs));
    } catch (error) {
      // A secondary that is down holds up no deploy.
      if (!isServerTrouble(error)) throw error;
    }
  }
  const verdicts = links.map((link) => ({ child: link.child, ...verdictOnLink(link, primary, copies) }));
  const risks = verdicts.flatMap(({ child, why }): [ZoneId, Risk][] =>
    why === undefined ? [] : [[child, { kind: 'broken-chain', why }]],
  );
  return {
    diff: { ...diff, zones: withRisks(diff.zones, risks) },
    remarks: verdicts.flatMap(({ remark }) => remark ?? []),
  };
}
