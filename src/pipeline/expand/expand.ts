import type { Level, RuleLevels, RuleName } from '../../base/diagnostics/rules';
import type { Place } from '../../base/file';
import { APEX, type Name } from '../../dns/name';
import { given } from '../entries/entry';
import { Merger, type Inheritance } from '../entries/merger';
import { Scope } from '../entries/scope';
import { withGenerated, type Generating } from '../generate/layers';
import { checkAncestorsAgree } from '../losses/ancestors';
import { checkIssuersKept, checkReportsKept, checkServersKept } from '../losses/dropped';
import { outcomeOf } from '../losses/losses';
import { checkSendersKept } from '../losses/senders';
import type { InheritanceGraph } from '../merge/graph';
import { inheritedBy, type Inherited } from '../merge/inherited';
import { mergeZone, type ZoneDraft } from '../merge/merge';
import type { SubdomainGraph } from '../merge/subdomains';
import { Content, GivenTtls } from '../model/content';
import type { Expansion, SerialSettings, Subdomain, ZonePart } from '../model/zone';
import type { Project } from '../read/project';
import { forCatalog, type ZoneDefinition } from '../read/zone';
import { Draft, standing, type Claim, type SectionName } from '../sections/draft';
import { latestEntries, RECORD_SECTIONS, rrsetsOf, SECTIONS, type MergedZone } from '../sections/table';
import { resolveClaims } from './claims';
import { machinePointers, reverseNetworks } from './pointers';
import { expandOptions, expandMembership, expandTransfer } from './serving';
import { catalogRecords, lifetime, soaRecord } from './soa';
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

export interface Expanded {
  readonly expansion: Expansion;
  /** It has the problems, and knows which other domains of the zone would give the same. */
  readonly scope: Scope;
}

export interface Surroundings extends Inheritance, Generating {
  readonly graph: InheritanceGraph;
  readonly subdomains: SubdomainGraph;
  readonly project: Project;
  /** Whether any zone of the project has `reverse`, and so may need this one's machines. */
  readonly hasReverse: boolean;
}

/** Merges a zone's lineage for one of its domains, and turns the result into records. */
export function expandZone(
  definition: ZoneDefinition,
  ancestry: readonly ZoneDefinition[],
  domain: Name,
  surroundings: Surroundings,
): Expanded {
  const { isCatalog = false } = definition;
  const lineage = isCatalog ? ancestry.map(forCatalog) : ancestry;
  const scope = new Scope(domain, hasDamage(lineage));
  const { draft, part } = expandPart(lineage, scope, surroundings);
  const { defaultTtl, ttls, superseded, pointers } = part;
  const records = isCatalog
    ? [...part.records, ...catalogRecords(definition.name, defaultTtl)]
    : part.records;
  const transfer = expandTransfer(draft, surroundings.project);
  const soa = soaRecord(draft, records, ttls.of(APEX, 'SOA')?.seconds ?? defaultTtl, definition.name);
  const reverse = reverseNetworks(draft, draft.zone.reverse);
  const named = [...reverse.flatMap((network) => network.pointers), ...pointers]
    .filter(({ choice }) => choice !== 'default')
    .map(({ record }) => record);
  const doubtful = part.isDamaged ? 'all' : part.doubtful;
  return {
    expansion: {
      content: new Content(soa ? [soa, ...records] : records, defaultTtl, doubtful, named),
      ttls,
      serial: serialSettings(draft, definition.name),
      outsideServers: part.outsideServers,
      options: expandOptions(draft, surroundings.project, transfer),
      transfer,
      catalog: expandMembership(draft, surroundings.project),
      isCatalog,
      superseded,
      reverse,
      pointers,
      delegate: delegation(draft),
      subdomains: part.subdomains,
      levels: ruleLevels(draft),
      variablesAt: scope.variablesAt,
      ancestry: part.ancestry,
    },
    scope,
  };
}

function hasDamage(lineage: readonly ZoneDefinition[]): boolean {
  return lineage.some((zone) => zone.damaged);
}

/** The records of a zone, or of a subdomain of `outer`, with those of its own subdomains. */
function expandPart(
  written: readonly ZoneDefinition[],
  scope: Scope,
  surroundings: Surroundings,
  outer?: { readonly draft: ZoneDraft; readonly defaultTtl: number },
): { draft: ZoneDraft; part: ZonePart } {
  const merger = new Merger(scope, surroundings.graph, surroundings.removals);
  const lineage = withGenerated(written, merger, surroundings);
  const ranks = new Map(lineage.map(({ name }, rank) => [name.text, rank]));
  const inherited = inheritedBy(lineage, surroundings.graph);
  const draft = new Draft(mergeZone(lineage, merger, inherited.merged), scope, ranks, outer?.draft);
  // A subdomain is no zone of the DNS, so it has no name servers.
  for (const name of RECORD_SECTIONS) if (!outer || name !== 'dns') expandOnce(name, draft, inherited);
  if (draft.zone.records.size > 0) for (const name of REMOVAL_ORDER) claimRemovals(name, draft);

  const defaultTtl = outer && !given(draft.zone.lifetimes.ttl) ? outer.defaultTtl : lifetime(draft, 'ttl');
  const ttls = new GivenTtls(draft.ttls);
  const { records, superseded } = resolveClaims(draft, ttls, defaultTtl, surroundings);
  if (lineage.length > 1) {
    const removed = [...merger.removed.values()];
    const outcome = outcomeOf({ draft, lineage, graph: surroundings.graph, superseded, removed }, records);
    for (const check of LOSS_CHECKS) check(outcome);
  }
  const entries = standing(draft.zone.subdomains);
  const subdomains = entries.flatMap((entry): Subdomain[] => {
    const [owner, plan] = [draft.ownerOf(entry), surroundings.subdomains.planOf(entry)];
    if (owner === undefined || !plan) return [];
    const below = scope.below(owner, hasDamage(plan.lineage));
    return [
      { owner, entry, part: expandPart(plan.lineage, below, surroundings, { draft, defaultTtl }).part },
    ];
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
  return { draft, part: subdomains.length > 0 ? withSubdomains(own, subdomains, draft) : own };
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

function delegation(draft: ZoneDraft): Expansion['delegate'] {
  const entry = given(draft.zone.delegate);
  return entry && draft.scope.get(entry.value)
    ? { at: entry.key, isInherited: draft.isInherited(entry) }
    : undefined;
}

function serialSettings({ zone, scope }: ZoneDraft, otherwise: Place): SerialSettings {
  const entry = given(zone.serial);
  return {
    policy: scope.get(entry?.value.policy) ?? 'unixtime',
    after: scope.get(entry?.value.after),
    at: entry?.key ?? otherwise,
  };
}

function ruleLevels({ zone, scope }: ZoneDraft): RuleLevels {
  const levels = new Map<RuleName, Level>();
  for (const { name, value } of standing(zone.rules)) {
    const [rule, level] = [scope.get(name), scope.get(value)];
    if (rule !== undefined && level !== undefined) levels.set(rule, level);
  }
  return levels;
}
