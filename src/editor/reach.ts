// From a zone's text to the domains that were built from it.
import type { Place } from '../base/file';
import { withoutFinalDot } from '../dns/name';
import type { Compiled } from '../pipeline/compile';
import type { Zone } from '../pipeline/model/zone';
import type { Pair } from '../syntax/tree';
import type { Mention } from './mentions';

/** Those that inherit the zone, or have it in a subdomain. Its own come first. */
export function zonesReachedBy(compiled: Compiled | undefined, { key }: Pair): Zone[] {
  if (!compiled) return [];
  const reached = new Set(
    compiled.collector.domainsReachedBy(key.text).map(({ zone, domain = '' }) => `${domain} ${zone}`),
  );
  const isOwn = ({ definition }: Zone): number => Number(definition.text === key.text);
  return compiled.zones
    .filter(({ domain, definition }) => reached.has(`${withoutFinalDot(domain)} ${definition.text}`))
    .sort((a, b) => isOwn(b) - isOwn(a));
}

/** The key behind a name that no machine has as its key: a block's, one with a variable, or for a target any owner's. */
export function builtDefinition(
  compiled: Compiled | undefined,
  { kind, role, name, zone }: Mention,
): Place | undefined {
  for (const { content } of kind === 'machine' ? zonesReachedBy(compiled, zone) : []) {
    const [owned] = role === 'target' ? content.at(name) : [];
    if (owned) return owned.origin.nameAt ?? owned.origin.at;
    const machine =
      role === 'target'
        ? undefined
        : content.records.find((record) => record.machine?.name === name)?.machine;
    if (machine) return machine.entry.key;
  }
  return undefined;
}
