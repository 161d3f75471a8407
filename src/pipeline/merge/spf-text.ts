// SPF written as text replaces the `spf` section, whose senders must then not come back in a later zone.
import { APEX } from '../../dns/name';
import { type Rdata, isSpf } from '../../dns/rdata';
import { given, type Entry, type Value } from '../entries/entry';
import type { History, Merger } from '../entries/merger';
import type { ZoneDefinition } from '../read/zone';
import type { SpfDefinition } from '../sections/mail-policy';

export function withoutReplacedSpf(
  lineage: readonly ZoneDefinition[],
  merger: Merger,
): History<SpfDefinition> {
  const history = lineage.map(({ spf }) => spf);
  const rivals = lineage.map(rivalIn);
  return rivals.some((rival) => rival !== undefined) ? merger.unlessReplaced(history, rivals) : history;
}

/** Judged by how it starts, so that a value need not have its variables. */
export function startsAsSpf({ parsed, pending }: Value<Rdata>): boolean {
  const start = pending?.texts[0]?.[0];
  return parsed ? isSpf(parsed) : typeof start === 'string' && /^"?v=spf1\s/i.test(start);
}

function rivalIn({ txt, records }: ZoneDefinition): Entry<unknown> | undefined {
  const text = given(given(txt)?.value.entries.get(APEX));
  if (text?.value.some(startsAsSpf)) return text;
  const apex = given(records)?.value.entries.get(APEX);
  const set = apex?.kind === 'given' ? apex.value.sets.get('TXT') : apex;
  if (set?.kind !== 'given') return set;
  return !set.value.adds && set.value.values.some(startsAsSpf) ? set : undefined;
}
