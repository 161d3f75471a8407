// Comments on lines of their own, which stay above the record that followed them.
import { append } from '../../base/collections';
import { APEX, withoutFinalDot } from '../../dns/name';
import { isAddress } from '../../pipeline/model/namespace';
import type { ImportedRecord, ImportedZone } from '../imported';
import { respelt, type Fact, type Spellings, type ZoneOutline } from './fact';
import { sourcesAmong } from './left-out';
import type { ZoneRRsets } from './rrsets';
import { ADDRESSES, rrsetOf } from './subjects';

export interface CommentedZone {
  readonly facts: readonly Spellings[];
  /** Those above the SOA. */
  readonly above: readonly string[];
}

interface Lister extends ImportedZone {
  readonly listings: readonly { readonly zone: ZoneRRsets }[];
}

export function withCommentsAbove(facts: readonly Spellings[], zone: ZoneRRsets): CommentedZone {
  const waiting = new Map<string, string[]>();
  for (const rrset of [...zone.byOwner.values()].flat()) {
    for (const text of commentsAbove(rrset.records))
      append(waiting, `${rrset.owner} ${isAddress(rrset) ? ADDRESSES : rrset.type}`, text);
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
    return above
      ? respelt(spellings, (fact) => ({ ...fact, above: [...new Set([...above, ...(fact.above ?? [])])] }))
      : spellings;
  });
  return { facts: commented, above: waiting.get(`${APEX} SOA`) ?? [] };
}

/** The comments that found no place go to the end of their zone, or of the one whose `reverse` makes theirs. */
export function withOtherComments(
  definitions: readonly ZoneOutline[],
  zones: readonly Lister[],
): ZoneOutline[] {
  const placed = new Set(
    definitions.flatMap((one) => [one, ...one.facts].flatMap(({ above = [] }) => above)),
  );
  const othersIn = ({ records, below }: ImportedZone): string[] =>
    commentsAbove([...records, { above: below }]).filter((text) => !placed.has(text));
  const written = new Set(zones.map(({ at }) => at));
  const sourcesOf = sourcesAmong(zones);
  return definitions.map((definition) => {
    const sources = sourcesOf(definition);
    const made = sources
      .flatMap(({ listings }) => listings.map(({ zone }) => zone.source))
      .filter(({ at }) => !written.has(at));
    const ofMade = made.flatMap((zone) => {
      const comments = othersIn(zone);
      return comments.length > 0 ? [`From ${withoutFinalDot(zone.domain)}:`, ...comments].join('\n') : [];
    });
    return { ...definition, below: [...new Set([...sources.flatMap(othersIn), ...ofMade])] };
  });
}

/** The comments above some records, each once. */
export function commentsAbove(records: readonly (Pick<ImportedRecord, 'above'> | undefined)[]): string[] {
  const texts = records.flatMap((record) => (record?.above === undefined ? [] : withoutLayout(record.above)));
  return [...new Set(texts)].filter((text) => text !== '');
}

const EDITOR_SETTINGS = /^(?:vim?:|yaml-language-server:|yamllint )|-\*-.*-\*-/;

/** A line without a letter or a digit only laid out the file, and an editor's settings would not suit YAML. */
function withoutLayout(comment: string): string {
  return comment
    .split('\n')
    .filter((line) => /[\p{L}\p{N}]/u.test(line) && !EDITOR_SETTINGS.test(line))
    .join('\n');
}
