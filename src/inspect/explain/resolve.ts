// Answers a question as a server with all the project's zones would, and a resolver that asks only it.
import { absolute, childOf, MAX_NAME_BYTES, relative, wireLength, type Name } from '../../dns/name';
import { absoluteTarget } from '../../pipeline/check/follow';
import { lookupIn, wildcardFor, type Lookup, type Namespace } from '../../pipeline/model/namespace';
import { signingOf } from '../../pipeline/model/options';
import type { ZoneRecord } from '../../pipeline/model/record';
import type { Zone } from '../../pipeline/model/zone';

/** More than a resolver follows. */
export const MOST_ALIASES = 16;

export type Outcome =
  | 'answer'
  | 'alias'
  | 'dname'
  | 'delegated'
  | 'signer'
  | 'no-data'
  | 'empty-non-terminal'
  | 'no-name'
  | 'outside'
  | 'loop'
  | 'too-many-aliases'
  | 'too-long';

/** What is said about one name of a chain. */
export interface Step {
  readonly name: Name;
  readonly outcome: Outcome;
  /** Undefined if no zone was asked. */
  readonly zone?: Zone;
  /** The wildcard that stands in for the name, relative to the zone. */
  readonly wildcard?: Name | undefined;
  readonly records: readonly ZoneRecord[];
  /** Where an alias or a DNAME leads. */
  readonly next?: Name;
}

/** Without a type, every set at the name is the answer. */
export function resolve(namespace: Namespace, name: Name, type: string | undefined): Step[] {
  const steps: Step[] = [];
  let next: Name | undefined = name;
  while (next !== undefined) {
    const step: Step = deadEnd(steps, next) ?? ask(namespace, next, type);
    steps.push(step);
    // The CNAME that a DNAME stands for is itself the answer to a question for one.
    next = type === 'CNAME' ? undefined : step.next;
  }
  return steps;
}

function deadEnd(earlier: readonly Step[], name: Name): Step | undefined {
  if (earlier.some((step) => step.name === name)) return { name, outcome: 'loop', records: [] };
  return earlier.length > MOST_ALIASES ? { name, outcome: 'too-many-aliases', records: [] } : undefined;
}

function ask(namespace: Namespace, name: Name, type: string | undefined): Step {
  const found = type === 'DS' ? lookupForDs(namespace, name) : namespace.lookup(name);
  if (found.kind === 'outside') return { name, outcome: 'outside', records: [] };
  const { zone } = found;
  if (found.kind === 'missing') return { name, zone, outcome: 'no-name', records: [] };
  const { kind, records } = found;
  if (kind === 'delegated') return { name, zone, outcome: 'delegated', records };

  const dname = kind === 'redirected' ? records[0] : undefined;
  if (dname) {
    const next = childOf(absoluteTarget(dname, zone), relative(name, absolute(dname.owner, zone.domain)));
    return wireLength(next) > MAX_NAME_BYTES
      ? { name, zone, outcome: 'too-long', records }
      : { name, zone, outcome: 'dname', records, next };
  }

  const place = {
    name,
    zone,
    wildcard: kind === 'wildcard' ? wildcardFor(zone.content, found.owner) : undefined,
  };
  const wanted = records.filter((record) => type === undefined || record.type === type);
  const isSigners = type === 'RRSIG' ? records.length > 0 : type === 'DNSKEY' && name === zone.domain;
  if (isSigners && wanted.length === 0 && signingOf(zone.options))
    return { ...place, outcome: 'signer', records: [] };
  const alias = records.find((record) => record.type === 'CNAME');
  if (alias && (type === undefined || wanted.length === 0)) {
    const shown = type === undefined ? records : [alias];
    return { ...place, outcome: 'alias', records: shown, next: absoluteTarget(alias, zone) };
  }
  if (wanted.length > 0) return { ...place, outcome: 'answer', records: wanted };
  return { ...place, outcome: records.length > 0 ? 'no-data' : 'empty-non-terminal', records: [] };
}

/** A DS record stands on the parent's side of a cut. */
function lookupForDs(namespace: Namespace, name: Name): Lookup {
  const home = namespace.zoneOf(name);
  const zone = home?.domain === name ? namespace.parentOf(home) : home;
  const found = zone && lookupIn(zone, relative(name, zone.domain));
  if (found?.kind !== 'delegated') return found ?? namespace.lookup(name);
  if (found.records[0]?.owner !== found.owner) return found;
  return { ...found, kind: 'found', records: found.zone.content.at(found.owner) };
}
