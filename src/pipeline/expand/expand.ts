// A zone for one domain: its records, with the SOA and the settings that go with them.
import type { Level, RuleLevels, RuleName } from '../../base/diagnostics/rules';
import type { Place } from '../../base/file';
import { must } from '../../base/invariant';
import { APEX, type Name } from '../../dns/name';
import { given } from '../entries/entry';
import { Scope } from '../entries/scope';
import { type ZoneDraft } from '../merge/merge';
import { Content } from '../model/content';
import type { BuiltRecord } from '../model/record';
import type { Expansion, SerialSettings, ZonePart } from '../model/zone';
import type { Project } from '../read/project';
import { forCatalog, type ZoneDefinition } from '../read/zone';
import { standing } from '../sections/draft';
import { expandParts, hasDamage, type Surroundings } from './parts';
import { reverseNetworks } from './pointers';
import { expandOptions, expandMembership, expandTransfer } from './serving';
import { catalogRecords, soaRecord } from './soa';

export interface Expanded {
  readonly expansion: Expansion;
  /** It has the problems, and knows which other domains of the zone would give the same. */
  readonly scope: Scope;
}

/** A zone's definition, for one of its domains. */
export interface Instance {
  readonly definition: ZoneDefinition;
  readonly lineage: readonly ZoneDefinition[];
  readonly domain: Name;
}

/**
 * Whether it can be expanded at any time, and by itself. Blocks count towards the limits of the whole
 * project, and subdomains are made from further zones.
 */
export function standsAlone(lineage: readonly ZoneDefinition[]): boolean {
  return !lineage.some(({ generate, subdomains }) => generate ?? subdomains);
}

export function expandZone(instance: Instance, surroundings: Surroundings): Expanded {
  return must(expandZones([instance], surroundings)[0], 'the expanded zone');
}

/** Merges the lineage of each of a batch, and turns the result into records. */
export function expandZones(batch: readonly Instance[], surroundings: Surroundings): Expanded[] {
  const plans = batch.map(({ definition, lineage: ancestry, domain }) => {
    const lineage = definition.isCatalog ? ancestry.map(forCatalog) : ancestry;
    return { definition, lineage, scope: new Scope(domain, hasDamage(lineage)) };
  });
  return expandParts(plans, surroundings)
    .map(({ plan: { definition }, draft, part }) => ({
      definition,
      draft,
      part,
      records: recordsOf(definition, draft, part),
    }))
    .map(({ definition, draft, part, records }) => ({
      expansion: expansionOf(definition, draft, part, records, surroundings.project),
      scope: draft.scope,
    }));
}

/** With those that nozone makes itself. */
function recordsOf(
  { name, isCatalog }: ZoneDefinition,
  draft: ZoneDraft,
  part: ZonePart,
): readonly BuiltRecord[] {
  const { defaultTtl, ttls } = part;
  const records = isCatalog ? [...part.records, ...catalogRecords(name, defaultTtl)] : part.records;
  const soa = soaRecord(draft, records, ttls.of(APEX, 'SOA')?.seconds ?? defaultTtl, name);
  return soa ? [soa].concat(records) : records;
}

function expansionOf(
  { name, isCatalog }: ZoneDefinition,
  draft: ZoneDraft,
  part: ZonePart,
  records: readonly BuiltRecord[],
  project: Project,
): Expansion {
  const { defaultTtl, ttls, superseded, pointers } = part;
  const transfer = expandTransfer(draft, project);
  const reverse = reverseNetworks(draft, draft.zone.reverse);
  const named = [...reverse.flatMap((network) => network.pointers), ...pointers]
    .filter(({ choice }) => choice !== 'default')
    .map(({ record }) => record);
  const doubtful = part.isDamaged ? 'all' : part.doubtful;
  return {
    content: new Content(records, defaultTtl, doubtful, named),
    ttls,
    serial: serialSettings(draft, name),
    outsideServers: part.outsideServers,
    options: expandOptions(draft, project, transfer),
    transfer,
    catalog: expandMembership(draft, project),
    isCatalog: isCatalog ?? false,
    superseded,
    reverse,
    pointers,
    delegate: delegation(draft),
    subdomains: part.subdomains,
    levels: ruleLevels(draft),
    variablesAt: draft.scope.variablesAt,
    ancestry: part.ancestry,
  };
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
