// A line of the project that bears on an answer, and how to quote it.
import type { Place } from '../../base/file';
import { listsTargets } from '../../pipeline/sections/table';

export type CitationRole = 'entry' | 'address' | 'ttl' | 'variable' | 'overridden' | 'removal' | 'removed';

export interface Citation {
  readonly role: CitationRole;
  /** The keys that lead to it within its zone, such as `machines.web.ipv4`. */
  readonly key: string;
  /** As it was written. A variable's is filled in. */
  readonly value: string;
  /** Undefined for what is built in. */
  readonly at: Place | undefined;
  /** From the zone that has it down to the one that lists the domain. */
  readonly chain: readonly string[];
}

export function builtInCitation(role: CitationRole, key: string, value: string): Citation {
  return { role, key, value, at: undefined, chain: [] };
}

export function distinct(citations: readonly Citation[]): Citation[] {
  const identity = ({ role, key, at }: Citation): string => [role, key, at?.file.path, at?.start].join(' ');
  return [...new Map(citations.map((citation) => [identity(citation), citation])).values()];
}

/** The ways by which the lines behind a record's data were inherited, less those that are part of a longer one. */
export function chainsOf(citations: readonly Citation[]): (readonly string[])[] {
  const chains = citations
    .filter(({ role }) => role !== 'overridden' && role !== 'ttl')
    .map(({ chain }) => chain);
  const byStart = new Map(chains.map((chain) => [chain[0], chain]));
  const passed = new Set([...byStart.values()].flatMap((chain) => chain.slice(1)));
  return [...byStart].flatMap(([start, chain]) => (start === undefined || passed.has(start) ? [] : [chain]));
}

/** Equal for the sources of records that one zone gives by one entry, one list of targets or one machine's name. */
export function givenBy([first]: readonly Citation[]): string {
  if (!first) return '';
  const section = first.key.replace(/\..*/s, '');
  return [first.role === 'address' || listsTargets(section) ? section : first.key, first.chain[0]].join(' ');
}

/** Where each `Value` within an entry's value stands. Entries differ in shape, but all end in those. */
export function placesIn(value: unknown): Place[] {
  if (typeof value !== 'object' || value === null) return [];
  if ('at' in value && isPlace(value.at)) return [value.at];
  if ('key' in value) return 'value' in value ? placesIn(value.value) : [];
  const parts: unknown[] = value instanceof Map ? [...value.values()] : Object.values(value);
  return [...new Set(parts.flatMap(placesIn))];
}

export function isPlace(value: unknown): value is Place {
  return typeof value === 'object' && value !== null && 'file' in value && 'start' in value;
}

/** A default is placed at the whole mapping that lacks it, and that is then quoted in place of its parts. */
export function textAt(places: readonly Place[]): string {
  const whole = places.find((outer) => !('text' in outer) && places.every((inner) => holds(outer, inner)));
  return (whole ? [whole] : places).map(writtenAt).join(', ');
}

function holds(outer: Place, inner: Place): boolean {
  return outer.file === inner.file && outer.start <= inner.start && inner.end <= outer.end;
}

function writtenAt(place: Place): string {
  if ('text' in place && typeof place.text === 'string') return place.text;
  return place.file.text.slice(place.start, place.end).trim().replace(/\s+/g, ' ');
}
