// Domains with the same facts form a group, which becomes one zone.
import { append } from '../../base/collections';
import { must } from '../../base/invariant';
import type { Progress } from '../../base/source';
import { withoutFinalDot } from '../../dns/name';
import { importedSerial, soaOf, type ImportedZone } from '../imported';
import { withCommentsAbove } from './comments';
import {
  chooseSpellings,
  item,
  respelt,
  withAllComments,
  type CommentedValue,
  type Fact,
  type Spellings,
  type ZoneOutline,
} from './fact';
import type { HostedZone } from './hosts';
import { optionFacts } from './options';
import { ZoneFacts } from './records';
import { ZoneRRsets } from './rrsets';
import { greatestCounter, serialKind, serialValue, soaSetting, soaSettings, type SoaSetting } from './soa';
import { withSharedSubdomains } from './subdomains';
import { apartFromTtl } from './ttls';

/** Domains, and all that is true of each of them. */
export interface DomainGroup {
  readonly zones: readonly ImportedZone[];
  /** By their keys. */
  readonly facts: ReadonlyMap<string, Fact>;
  readonly settings: readonly SoaSetting[];
  /** The zones that its `subdomains` names. */
  readonly services: readonly ZoneOutline[];
  /** The comments at the head of its domains' files. */
  readonly above: readonly string[];
}

export function groupZones(zones: readonly HostedZone[], progress: Progress, factor: boolean): DomainGroup[] {
  const all = zones.map((zone) => new ZoneRRsets(zone));
  const commented = all.map((rrsets, index) => {
    progress('Finding the structure', index, all.length);
    const own = new ZoneFacts(rrsets, must(zones[index], 'a zone').hosts).all();
    const options = optionFacts(rrsets.source).map((fact): Spellings => [fact]);
    const apart = own.map((spellings) => respelt(spellings, apartFromTtl));
    return { domain: rrsets.domain, ...withCommentsAbove(apart.concat(options), rrsets) };
  });
  const placed = factor ? withSharedSubdomains(commented) : undefined;
  const facts = chooseSpellings(placed ?? commented);
  const settings = chooseSpellings(
    all.map((rrsets) => ({ domain: rrsets.domain, facts: soaSettings(rrsets) })),
  );

  const byContent = new Map<string, DomainGroup[]>();
  for (const [index, zone] of zones.entries()) {
    const ownFacts = must(facts[index], "a zone's facts");
    const own = must(settings[index], "a zone's settings");
    const content = [
      zone.views?.join(),
      serialKind(importedSerial(zone)),
      ...own.keys(),
      zones.length > 1 ? [...ownFacts.keys()].sort().join('\0') : '',
    ].join('\0');
    append(byContent, content, {
      zones: [zone],
      facts: ownFacts,
      settings: [...own.values()],
      services: placed?.[index]?.services ?? [],
      above: commented[index]?.above ?? [],
    });
  }
  const counter = greatestCounter(zones.map(importedSerial));
  return Array.from(byContent.values(), (equals) => joinGroups(equals, counter));
}

function joinGroups(equals: readonly DomainGroup[], counter: number): DomainGroup {
  const zones = equals.flatMap((group) => group.zones);
  const serial = serialValue(zones.map(importedSerial), counter);
  const [first, ...others] = equals;
  const facts = new Map(first?.facts);
  for (const [key, fact] of others.length > 0 ? facts : []) {
    const copies = equals.flatMap((group) => group.facts.get(key) ?? []);
    facts.set(key, withAllComments(fact, copies));
  }
  const settings = (first?.settings ?? []).map((own, index) => ({
    ...own,
    isDefault: equals.every((group) => group.settings[index]?.isDefault),
  }));
  if (serial !== undefined) settings.push(soaSetting(['serial'], serial, false));
  const above = [...new Set(equals.flatMap((group) => group.above))];
  return { zones, facts, settings, services: first?.services ?? [], above };
}

const SOA_FIELD = String.raw`\b(?:serial|refresh|retry|expir|minimum|negative|ttl|default)`;
const SOA_LEGEND = new RegExp(`^${SOA_FIELD}.*|${SOA_FIELD}.*${SOA_FIELD}.*`, 'is');

/** The comment beside an SOA comes along, up to where it only names the fields, as BIND's own do. */
export function domainItem(zone: ImportedZone): CommentedValue {
  return item(withoutFinalDot(zone.domain), soaOf(zone)?.comment?.replace(SOA_LEGEND, '').trim());
}
