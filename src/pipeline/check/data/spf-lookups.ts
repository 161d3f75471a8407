// Follows include and redirect as far as the project knows them.
import type { Problem } from '../../../base/diagnostics/problem';
import { attempt, Invalid } from '../../../base/errors';
import { parseSpf, type SpfTerm } from '../../../dns/mail/spf';
import { withoutFinalDot, type Name } from '../../../dns/name';
import { type Rdata, isSpf } from '../../../dns/rdata';
import { parseAbsoluteName } from '../../../dns/typed-name';
import type { Namespace } from '../../model/namespace';
import type { ZoneRecord } from '../../model/record';
import type { Zone } from '../../model/zone';
import { resolveText, textReader } from './reading';

/** RFC 7208, section 4.6.4. */
const MOST_LOOKUPS = 10;
/** Counting ends here, since includes that fan out can multiply without bound. */
const MOST_COUNTED = 50;
const LOOKUP_TERMS = new Set(['include', 'redirect', 'a', 'mx', 'ptr', 'exists']);

export const readSpf = textReader(parseSpf);

/** The terms that cost a receiver a lookup when no sender matches. */
function lookupsIn(data: Rdata): SpfTerm[] {
  const terms = readSpf(data);
  if (terms instanceof Invalid) return [];
  const all = terms.findIndex(({ name }) => name === 'all');
  const reached = all < 0 ? terms : terms.slice(0, all).filter(({ name }) => name !== 'redirect');
  return reached.filter(({ name }) => LOOKUP_TERMS.has(name));
}

/** The name whose SPF record a term reads. One with a macro depends on the mail. */
function targetOf({ name, argument }: SpfTerm): Name | undefined {
  if ((name !== 'include' && name !== 'redirect') || argument.includes('%')) return undefined;
  const target = attempt(parseAbsoluteName, argument);
  return target instanceof Invalid ? undefined : target;
}

class Walk {
  lookups = 0;
  /** Whether it met a record that the project does not have, which may take more. */
  isPartial = false;
  /** The names that lead back to the first record. */
  loop: readonly Name[] | undefined;
  /** A name that the first record refers to, and that has no SPF record. */
  deadEnd: Name | undefined;

  private readonly open = new Set<Rdata>();

  constructor(
    private readonly namespace: Namespace,
    private readonly first: Rdata,
  ) {
    this.visit(first, []);
  }

  private visit(data: Rdata, path: readonly Name[]): void {
    this.open.add(data);
    for (const term of lookupsIn(data)) {
      if (++this.lookups > MOST_COUNTED) break;
      if (term.name === 'include' || term.name === 'redirect') this.follow(targetOf(term), path);
    }
    this.open.delete(data);
  }

  private follow(target: Name | undefined, path: readonly Name[]): void {
    const texts = target === undefined ? undefined : resolveText(this.namespace, target);
    if (target === undefined || !texts) {
      this.isPartial = true;
      return;
    }
    // What is wrong further on is reported at the record that has the mistake.
    const next = texts.find(({ data }) => isSpf(data))?.data;
    if (next === this.first) this.loop ??= [...path, target];
    else if (next && !this.open.has(next)) this.visit(next, [...path, target]);
    else if (!next && path.length === 0) this.deadEnd ??= target;
  }
}

export function checkSpfLookups(zone: Zone, namespace: Namespace, { data, at }: ZoneRecord): void {
  const fault = faultOf(new Walk(namespace, data));
  if (fault) zone.report({ rule: 'spf-lookups', at, ...fault });
}

function faultOf({ lookups, isPartial, loop, deadEnd }: Walk): Pick<Problem, 'message' | 'hint'> | undefined {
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
  if (lookups <= MOST_LOOKUPS) return undefined;
  const amount =
    lookups > MOST_COUNTED ? `over ${MOST_COUNTED}` : `${isPartial ? 'at least ' : ''}${lookups}`;
  return {
    message: `this SPF record takes ${amount} lookups, and receivers give up after ${MOST_LOOKUPS}`,
    hint: 'list addresses instead: each a, mx, ptr, exists, include and redirect counts, in included records too',
  };
}

const includedNames = new WeakMap<Namespace, ReadonlySet<Name>>();

/** Whether an SPF record of the project includes this absolute name. */
export function isIncluded(namespace: Namespace, name: Name): boolean {
  const names =
    includedNames.get(namespace) ??
    new Set(
      namespace.zones
        .flatMap(({ content }) => content.ofType('TXT'))
        .flatMap(({ data }) => (isSpf(data) ? lookupsIn(data) : []))
        .flatMap((term) => (term.name === 'include' ? (targetOf(term) ?? []) : [])),
    );
  includedNames.set(namespace, names);
  return names.has(name);
}
