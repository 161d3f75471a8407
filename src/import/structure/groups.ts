// Domains with the same content share one zone.
import type { Progress } from '../../base/source';
import { withoutFinalDot } from '../../dns/name';
import { append } from '../../pipeline/model/content';
import type { ImportedZone } from '../imported-zone';
import { item, united, type Fact, type Item } from './fact';
import { findMachines } from './machines';
import { optionFacts } from './options';
import { greatestCounter, serialKind, serialOf, serialValue, soaOf } from './serials';
import { ZoneSets } from './sets';
import { setting, zoneSettings, type Setting } from './settings';
import { chooseSpellings, type Spellings } from './spelling';
import { zoneFacts } from './zone-facts';

/** Domains, and all that is true of each of them. */
export interface Group {
  readonly zones: readonly ImportedZone[];
  /** By their keys. */
  readonly facts: ReadonlyMap<string, Fact>;
  readonly settings: readonly Setting[];
}

export function groupZones(zones: readonly ImportedZone[], progress: Progress): Group[] {
  const all = zones.map((zone) => new ZoneSets(zone));
  const machines = findMachines(all);
  const facts = chooseSpellings(
    all.map((sets, index) => {
      progress('Finding the structure', index, all.length);
      const options = optionFacts(sets.source).map((fact): Spellings => [fact]);
      return { domain: sets.domain, facts: zoneFacts(sets, machines.get(sets) ?? new Map()).concat(options) };
    }),
  );
  const settings = chooseSpellings(all.map((sets) => ({ domain: sets.domain, facts: zoneSettings(sets) })));

  const byContent = new Map<string, Group[]>();
  for (const [index, zone] of zones.entries()) {
    const [ownFacts = new Map<string, Fact>(), own = new Map<string, Setting>()] = [
      facts[index],
      settings[index],
    ];
    const content = [
      zone.views?.join(),
      serialKind(serialOf(zone)),
      ...own.keys(),
      zones.length > 1 ? [...ownFacts.keys()].sort().join('\0') : '',
    ].join('\0');
    append(byContent, content, { zones: [zone], facts: ownFacts, settings: [...own.values()] });
  }
  const counter = greatestCounter(zones.map(serialOf));
  return Array.from(byContent.values(), (equals) => joined(equals, counter));
}

function joined(equals: readonly Group[], counter: number): Group {
  const zones = equals.flatMap((group) => group.zones);
  const serial = serialValue(zones.map(serialOf), counter);
  const [first, ...others] = equals;
  const facts = new Map(first?.facts);
  if (others.length > 0) {
    for (const [key, fact] of facts)
      facts.set(
        key,
        united(
          fact,
          equals.flatMap((group) => group.facts.get(key) ?? []),
        ),
      );
  }
  const settings = (first?.settings ?? []).map((own, index) => ({
    ...own,
    isDefault: equals.every((group) => group.settings[index]?.isDefault),
  }));
  if (serial !== undefined) settings.push(setting(['serial'], serial, false));
  return { zones, facts, settings };
}

const SOA_FIELD = String.raw`\b(?:serial|refresh|retry|expir|minimum|negative|ttl|default)`;
const SOA_LEGEND = new RegExp(`^${SOA_FIELD}.*|${SOA_FIELD}.*${SOA_FIELD}.*`, 'is');

/** The comment beside an SOA comes along, up to where it only names the fields, as BIND's own do. */
export function domainItem(zone: ImportedZone): Item {
  return item(withoutFinalDot(zone.domain), soaOf(zone)?.comment?.replace(SOA_LEGEND, '').trim());
}
