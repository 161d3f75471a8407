// What the rules for text share.
import type { Note } from '../../../base/diagnostics/problem';
import { attempt, type Invalid, type Parser } from '../../../base/errors';
import { absolute, type Name } from '../../../dns/name';
import { rdataText, type Rdata, txtValue } from '../../../dns/rdata';
import { append } from '../../model/content';
import type { Namespace } from '../../model/namespace';
import type { ZoneRecord } from '../../model/record';
import { latestFirst, MOST_NOTES } from '../rule';

/** More than a resolver follows. Loops of aliases have a rule of their own. */
const MOST_ALIASES = 16;

/** Domains share most of their data, so each text is parsed only once. */
export function textReader<T extends object>(parse: Parser<T>): (data: Rdata) => T | Invalid {
  const known = new WeakMap<Rdata, T | Invalid>();
  return (data) => {
    const parsed = known.get(data) ?? attempt(parse, txtValue(data));
    known.set(data, parsed);
    return parsed;
  };
}

/** The TXT records that a resolver gets for an absolute name, or undefined if the project cannot tell. */
export function resolveText(namespace: Namespace, name: Name): ZoneRecord[] | undefined {
  let next = name;
  for (let aliases = 0; aliases <= MOST_ALIASES; aliases++) {
    const answer = namespace.lookup(next);
    if (answer.kind === 'outside' || answer.kind === 'delegated' || answer.kind === 'redirected') break;
    const { content, domain, options } = answer.zone;
    if (content.isInDoubt(answer.owner)) break;
    const records = answer.kind === 'missing' ? [] : answer.records;
    const alias = records.find(({ type }) => type === 'CNAME');
    if (!alias) {
      const texts = records.filter(({ type }) => type === 'TXT');
      return options.isDynamic && texts.length === 0 ? undefined : texts;
    }
    next = absolute(rdataText(alias.data), domain);
  }
  return undefined;
}

/** For each name that has several of these records: the latest, and notes that point at the others. */
export function repeats(
  records: readonly ZoneRecord[],
): { last: ZoneRecord; amount: number; notes: Note[] }[] {
  const byOwner = new Map<string, ZoneRecord[]>();
  for (const record of records) append(byOwner, record.owner, record);
  return [...byOwner.values()].flatMap((set) => {
    const [last, ...others] = latestFirst(set);
    const notes = others.slice(0, MOST_NOTES).map(({ at }) => ({ at, message: 'another is here' }));
    return last && notes.length > 0 ? { last, amount: set.length, notes } : [];
  });
}
