// Comments on lines of their own, which stay above the record that followed them.
import { append } from '../../base/collections';
import { APEX, type Name } from '../../dns/name';
import { isAddress } from '../../pipeline/model/namespace';
import type { ImportedRecord, ImportedZone } from '../imported';
import { respelt, type Fact, type Spellings, type ZoneOutline } from './fact';
import type { ZoneRRsets } from './rrsets';
import { ADDRESSES, rrsetOf } from './subjects';

export interface CommentedZone {
  readonly facts: readonly Spellings[];
  /** Those above the SOA. */
  readonly above: readonly string[];
}

export function withCommentsAbove(facts: readonly Spellings[], zone: ZoneRRsets): CommentedZone {
  const waiting = new Map<string, string[]>();
  for (const rrset of [...zone.byOwner.values()].flat()) {
    for (const { above } of rrset.records) {
      const text = above === undefined ? '' : withoutLayout(above);
      if (text) append(waiting, `${rrset.owner} ${isAddress(rrset) ? ADDRESSES : rrset.type}`, text);
    }
  }
  if (waiting.size === 0) return { facts, above: [] };

  const keyOf = (fact: Fact): string => {
    const rrset = rrsetOf(fact);
    return rrset ? `${rrset.owner} ${rrset.type}` : '';
  };
  // A machine may have the name of an owner that it does not give its records, and then a later fact does.
  const places = new Map(facts.map((spellings) => [keyOf(spellings[0]), spellings]));
  const commented = facts.map((spellings): Spellings => {
    const key = keyOf(spellings[0]);
    const above = places.get(key) === spellings ? waiting.get(key) : undefined;
    return above ? respelt(spellings, (fact) => ({ ...fact, above })) : spellings;
  });
  return { facts: commented, above: waiting.get(`${APEX} SOA`) ?? [] };
}

/** The domains that have a comment which no definition holds. */
export function lackingComments(zones: readonly ImportedZone[], definitions: readonly ZoneOutline[]): Name[] {
  const kept = new Set(definitions.flatMap((one) => [one, ...one.facts].flatMap(({ above = [] }) => above)));
  kept.add('');
  const isLost = ({ above }: ImportedRecord): boolean =>
    above !== undefined && !kept.has(withoutLayout(above));
  return zones.filter(({ records }) => records.some(isLost)).map(({ domain }) => domain);
}

const EDITOR_SETTINGS = /^vim?:|-\*-.*-\*-/;

/** A line without a letter or a digit only laid out the file, and an editor's settings would not suit YAML. */
function withoutLayout(comment: string): string {
  return comment
    .split('\n')
    .filter((line) => /[\p{L}\p{N}]/u.test(line) && !EDITOR_SETTINGS.test(line))
    .join('\n');
}
