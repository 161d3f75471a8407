// The lookups that an SPF record costs a receiver, as far as the project knows them.
import { memoize } from '../../../base/collections';
import { series } from '../../../base/diagnostics/wording';
import { Invalid, attempt } from '../../../base/errors';
import { type SpfTerm, parseSpf } from '../../../dns/mail/spf';
import { withoutFinalDot, type Name } from '../../../dns/name';
import { isSpf, type Rdata } from '../../../dns/rdata';
import { parseAbsoluteName } from '../../../dns/typed-name';
import type { Namespace } from '../../model/namespace';
import type { BuiltRecord } from '../../model/record';
import type { Finding } from '../rule';
import { resolve, textReader } from './txt';

/** RFC 7208, section 4.6.4. */
const MOST_LOOKUPS = 10;
const MOST_VOID_LOOKUPS = 2;
/** Counting ends here, since includes that fan out can multiply without bound. */
const MOST_COUNTED = 50;
const LOOKUP_TERMS = new Set(['include', 'redirect', 'a', 'mx', 'ptr', 'exists']);
/** What a term asks for. `a` asks for the sender's kind of address, so it is void for all only if both are missing. */
const TYPES_ASKED = new Map([
  ['a', ['A', 'AAAA']],
  ['mx', ['MX']],
  ['exists', ['A']],
]);

export const spfTermsOf = textReader(parseSpf);

/** The terms that cost a receiver a lookup when no sender matches. */
export const lookupsIn = memoize((data: Rdata): readonly SpfTerm[] => {
  const terms = spfTermsOf(data);
  if (terms instanceof Invalid) return [];
  const all = terms.findIndex(({ name }) => name === 'all');
  const reached = all < 0 ? terms : terms.slice(0, all).filter(({ name }) => name !== 'redirect');
  return reached.filter(({ name }) => LOOKUP_TERMS.has(name));
});

/** The name that a term gives. One with a macro depends on the mail. */
function nameIn({ argument }: SpfTerm): Name | undefined {
  if (argument.includes('%')) return undefined;
  const target = attempt(parseAbsoluteName, argument);
  return target instanceof Invalid ? undefined : target;
}

/** A term, and the name whose SPF record has it. */
interface PlacedTerm {
  readonly term: SpfTerm;
  readonly owner: Name;
}

interface Lookups {
  /** The terms that ask for other records than SPF. */
  readonly hostTerms: PlacedTerm[];
  lookups: number;
  /** Whether they met a record that the project does not have, which may take more. */
  isPartial?: true;
  /** The names that lead back to the first record. */
  loop?: readonly Name[];
  /** A name that the first record refers to, and that has no SPF record. */
  deadEnd?: Name;
}

/** Follows the includes and redirects of a record. */
export function lookupFault(namespace: Namespace, owner: Name, first: BuiltRecord): Finding | undefined {
  const open = new Set<BuiltRecord>();
  const found: Lookups = { lookups: 0, hostTerms: [] };
  const visit = (record: BuiltRecord, path: readonly Name[]): void => {
    open.add(record);
    for (const term of lookupsIn(record.data)) {
      if (++found.lookups > MOST_COUNTED) break;
      if (TYPES_ASKED.has(term.name)) found.hostTerms.push({ term, owner: path.at(-1) ?? owner });
      if (term.name !== 'include' && term.name !== 'redirect') continue;
      const target = nameIn(term);
      const texts = target === undefined ? undefined : resolve(namespace, target, 'TXT');
      // What is wrong further on is reported at the record that has the mistake.
      const next = texts?.find((text) => isSpf(text.data));
      if (target === undefined || !texts) found.isPartial = true;
      else if (next === first) found.loop ??= [...path, target];
      else if (next && !open.has(next)) visit(next, [...path, target]);
      else if (!next && path.length === 0) found.deadEnd ??= target;
    }
    open.delete(record);
  };
  visit(first, []);

  const { lookups, isPartial, loop, deadEnd } = found;
  if (loop) {
    return {
      message: `this SPF record leads back to itself, by way of ${loop.map(withoutFinalDot).join(', then ')}`,
      hint: 'remove an include or a redirect of the loop; put the senders that they share in a record of their own',
    };
  }
  if (deadEnd !== undefined) {
    return {
      message: `this SPF record refers to ${withoutFinalDot(deadEnd)}, which has no SPF record, so receivers give up`,
      hint: 'correct the name, or give it an SPF record',
    };
  }
  if (lookups <= MOST_LOOKUPS) return voidFault(namespace, found.hostTerms);
  const amount =
    lookups > MOST_COUNTED ? `over ${MOST_COUNTED}` : `${isPartial ? 'at least ' : ''}${lookups}`;
  return {
    message: `this SPF record takes ${amount} lookups, and receivers give up after ${MOST_LOOKUPS}`,
    hint: 'list addresses instead: each a, mx, ptr, exists, include and redirect counts, in included records too',
  };
}

function voidFault(namespace: Namespace, terms: readonly PlacedTerm[]): Finding | undefined {
  if (terms.length <= MOST_VOID_LOOKUPS) return undefined;
  const voids = terms.flatMap(({ term, owner }) => {
    const name = term.argument === '' ? owner : nameIn(term);
    if (name === undefined) return [];
    const isVoid = TYPES_ASKED.get(term.name)?.every((type) => resolve(namespace, name, type)?.length === 0);
    return isVoid ? `${term.name}:${withoutFinalDot(name)}` : [];
  });
  if (voids.length <= MOST_VOID_LOOKUPS) return undefined;
  return {
    message: `${voids.length} lookups of this SPF record find nothing, and receivers give up after ${MOST_VOID_LOOKUPS}: ${series(voids, 'and')}`,
    hint: 'remove those terms, or give their names the records that they ask for',
  };
}

/** The absolute names that SPF records of the project include. */
export const includedNames = memoize(({ zones }: Namespace) => {
  const terms = zones
    .flatMap(({ content }) => content.ofType('TXT'))
    .flatMap(({ data }) => (isSpf(data) ? lookupsIn(data) : []));
  return new Set(terms.filter(({ name }) => name === 'include').map(nameIn));
});
