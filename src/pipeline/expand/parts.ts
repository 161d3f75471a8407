// The records that the sections of a zone, or of a subdomain, come to.
import { given } from '../entries/entry';
import { Merger, type Inheritance } from '../entries/merger';
import type { Scope } from '../entries/scope';
import { withGenerated, type Generating } from '../generate/layers';
import { checkAncestorsAgree } from '../losses/ancestors';
import { checkIssuersKept, checkReportsKept, checkServersKept } from '../losses/dropped';
import { outcomeOf } from '../losses/losses';
import { checkSendersKept } from '../losses/senders';
import type { InheritanceGraph } from '../merge/graph';
import { inheritedBy, type Inherited } from '../merge/inherited';
import { mergeZones, type ZoneDraft } from '../merge/merge';
import type { SubdomainGraph } from '../merge/subdomains';
import { GivenTtls } from '../model/content';
import type { Subdomain, ZonePart } from '../model/zone';
import type { Project } from '../read/project';
import type { ZoneDefinition } from '../read/zone';
import { Draft, standing, type Claim, type SectionName } from '../sections/draft';
import { latestEntries, RECORD_SECTIONS, rrsetsOf, SECTIONS, type MergedZone } from '../sections/table';
import { resolveClaims } from './claims';
import { machinePointers } from './pointers';
import { lifetime } from './soa';
import { withSubdomains } from './subdomains';

/** If `wildcard` and `names` both remove one RRset, the `null` under `names` is the needless one. */
const REMOVAL_ORDER = [
  ...RECORD_SECTIONS.filter((name) => !SECTIONS[name].records?.table),
  ...RECORD_SECTIONS.filter((name) => SECTIONS[name].records?.table),
];

const LOSS_CHECKS = [
  checkAncestorsAgree,
  checkSendersKept,
  checkReportsKept,
  checkIssuersKept,
  checkServersKept,
];

const NO_SUBDOMAINS: ZonePart['subdomains'] = new Map();

export interface Surroundings extends Inheritance, Generating {
  readonly graph: InheritanceGraph;
  readonly subdomains: SubdomainGraph;
  readonly project: Project;
  /** Whether any zone of the project has `reverse`, and so may need this one's machines. */
  readonly hasReverse: boolean;
}

export function hasDamage(lineage: readonly ZoneDefinition[]): boolean {
  return lineage.some((zone) => zone.damaged);
}

/** A zone, or a subdomain of `outer`. */
interface PartPlan {
  readonly lineage: readonly ZoneDefinition[];
  readonly scope: Scope;
  readonly outer?: { readonly draft: ZoneDraft; readonly defaultTtl: number };
}

/** A part whose sections have been merged. Its lineage has the layers that its blocks come to. */
interface Drafted {
  readonly lineage: readonly ZoneDefinition[];
  readonly merger: Merger;
  readonly draft: ZoneDraft;
}

/** The records of each of a batch, with those of its own subdomains. */
export function expandParts<Plan extends PartPlan>(
  plans: readonly Plan[],
  surroundings: Surroundings,
): { plan: Plan; draft: ZoneDraft; part: ZonePart }[] {
  const { graph, removals } = surroundings;
  const started = plans.map((plan) => {
    const merger = new Merger(plan.scope, graph, removals);
    const lineage = withGenerated(plan.lineage, merger, surroundings);
    return { plan, lineage, merger, inherited: inheritedBy(lineage, graph) };
  });
  const drafted = mergeZones(started, ({ plan, lineage, merger, inherited }, merged) => {
    const ranks = new Map(lineage.map(({ name }, rank) => [name.text, rank]));
    return {
      plan,
      lineage,
      merger,
      inherited,
      draft: new Draft(merged, plan.scope, ranks, plan.outer?.draft),
    };
  });
  for (const name of RECORD_SECTIONS) {
    drafted.forEach(({ draft, inherited }) => {
      // A subdomain is no zone of the DNS, so it has no name servers.
      if (!draft.outer || name !== 'dns') expandOnce(name, draft, inherited);
    });
  }
  const withRecords = drafted.filter(({ draft }) => draft.zone.records.size > 0);
  for (const name of REMOVAL_ORDER) for (const { draft } of withRecords) claimRemovals(name, draft);
  return drafted
    .map((one) => ({ one, resolved: resolveDraft(one.draft, one.plan, surroundings) }))
    .map(({ one, resolved }) => ({
      plan: one.plan,
      draft: one.draft,
      part: partOf(one, resolved, surroundings),
    }));
}

type Resolved = Pick<ZonePart, 'defaultTtl' | 'ttls' | 'records' | 'superseded'>;

function resolveDraft(draft: ZoneDraft, { outer }: PartPlan, inheritance: Inheritance): Resolved {
  const defaultTtl = outer && !given(draft.zone.lifetimes.ttl) ? outer.defaultTtl : lifetime(draft, 'ttl');
  const ttls = new GivenTtls(draft.ttls);
  const { records, superseded } = resolveClaims(draft, ttls, defaultTtl, inheritance);
  return { defaultTtl, ttls, records, superseded };
}

function partOf(
  { lineage, merger, draft }: Drafted,
  { defaultTtl, ttls, records, superseded }: Resolved,
  surroundings: Surroundings,
): ZonePart {
  const { scope } = draft;
  if (lineage.length > 1) {
    const removed = [...merger.removed.values()];
    const outcome = outcomeOf({ draft, lineage, graph: surroundings.graph, superseded, removed }, records);
    for (const check of LOSS_CHECKS) check(outcome);
  }
  const entries = standing(draft.zone.subdomains);
  const subdomains = entries.flatMap((entry): Subdomain[] => {
    const [owner, plan] = [draft.ownerOf(entry), surroundings.subdomains.planOf(entry)];
    if (owner === undefined || !plan) return [];
    const below = {
      lineage: plan.lineage,
      scope: scope.below(owner, hasDamage(plan.lineage)),
      outer: { draft, defaultTtl },
    };
    return expandParts([below], surroundings).map(({ part }) => ({ owner, entry, part }));
  });
  const own: ZonePart = {
    records,
    defaultTtl,
    ttls,
    superseded,
    pointers: surroundings.hasReverse ? machinePointers(draft, records) : [],
    outsideServers: draft.outsideServers,
    doubtful: draft.doubtful,
    isDamaged: scope.damaged || subdomains.length < entries.length,
    subdomains: NO_SUBDOMAINS,
    variablesAt: scope.variablesAt,
    ancestry: { lineage, graph: surroundings.graph },
  };
  return subdomains.length > 0 ? withSubdomains(own, subdomains, draft) : own;
}

type DraftWith<Key extends SectionName> = Draft<Pick<MergedZone, Key | 'machines'>>;

/** A section that is merged once for many zones may give them all the same claims too. */
function expandOnce(name: SectionName, draft: ZoneDraft, inherited: Inherited): void {
  const { scope, claims } = draft;
  const merged = inherited.merged[name];
  const isInherited = merged !== undefined && merged.result === draft.zone[name];
  const known = isInherited ? inherited.claims.get(name) : undefined;
  if (known && scope.canReuse(known)) {
    for (const claim of known.result) claims.push(claim);
  } else if (isInherited) {
    const expand = (): Claim[] => {
      const earlier = claims.length;
      expandSection(name, draft);
      if (!draft.hasOnlyClaims()) scope.noteParticular();
      return claims.slice(earlier);
    };
    scope.watch(expand, (reusable) => inherited.claims.set(name, reusable));
  } else {
    expandSection(name, draft);
  }
}

function expandSection<Key extends SectionName>(name: Key, draft: DraftWith<Key>): void {
  SECTIONS[name].records?.expand(draft.zone[name], draft, name);
}

/** A `null` in any section also removes what `records` gave for the same RRsets. */
function claimRemovals<Key extends SectionName>(name: Key, draft: DraftWith<Key>): void {
  const remove = SECTIONS[name].records?.remove;
  remove?.(draft.zone[name], draft, name);
  for (const [key, entry] of remove ? [] : latestEntries(draft.zone, name)) {
    // A table that is removed whole leaves removals too, which were not written for any one key.
    if (entry.kind !== 'removal' || (entry.name && entry.name.at !== entry.key)) continue;
    for (const { owner, type } of rrsetsOf(name, key)) draft.remove(name, entry, owner, type);
  }
}
