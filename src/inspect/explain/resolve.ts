// Answers a question as a server with all the project's zones would, and a resolver that asks only it.
import { must } from '../../base/invariant';
import { familyOf, ADDRESS_BITS, formatAddress, networkStart } from '../../dns/address';
import { absolute, childOf, MAX_NAME_BYTES, relative, wireLength, type Name, labelsOf } from '../../dns/name';
import { rdataText } from '../../dns/rdata';
import { isClassless, reverseDomains, reverseName } from '../../dns/reverse';
import { absoluteTarget } from '../../pipeline/check/follow';
import { lookupIn, wildcardFor, type Lookup, type Namespace } from '../../pipeline/model/namespace';
import { signingOf } from '../../pipeline/model/options';
import type { BuiltRecord } from '../../pipeline/model/record';
import type { Zone } from '../../pipeline/model/zone';

/** More than a resolver follows. */
export const LONGEST_ALIAS_CHAIN = 16;

export type StepOutcome =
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
export interface ResolutionStep {
  readonly name: Name;
  readonly outcome: StepOutcome;
  /** Undefined if no zone was asked. */
  readonly zone?: Zone;
  /** The wildcard that stands in for the name, relative to the zone. */
  readonly wildcard?: Name | undefined;
  readonly records: readonly BuiltRecord[];
  /** Where an alias or a DNAME leads. */
  readonly next?: Name;
}

/** Without a type, every RRset at the name is the answer. */
export function resolve(namespace: Namespace, name: Name, type: string | undefined): ResolutionStep[] {
  const steps: ResolutionStep[] = [];
  let next: Name | undefined = name;
  while (next !== undefined) {
    const step: ResolutionStep = deadEnd(steps, next) ?? answerAt(namespace, next, type);
    steps.push(step);
    // The CNAME that a DNAME stands for is itself the answer to a question for one.
    next = type === 'CNAME' ? undefined : step.next;
  }
  return steps;
}

function deadEnd(earlier: readonly ResolutionStep[], name: Name): ResolutionStep | undefined {
  if (earlier.some((step) => step.name === name)) return { name, outcome: 'loop', records: [] };
  return earlier.length > LONGEST_ALIAS_CHAIN
    ? { name, outcome: 'too-many-aliases', records: [] }
    : undefined;
}

function answerAt(namespace: Namespace, name: Name, type: string | undefined): ResolutionStep {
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

/** The addresses of one family that names end at. Many domains name the same few hosts, so it remembers. */
export class Destinations {
  readonly type: 'A' | 'AAAA';
  private readonly known = new Map<Name, readonly string[]>();

  constructor(
    readonly namespace: Namespace,
    readonly address: string,
  ) {
    this.type = familyOf(address) === 4 ? 'A' : 'AAAA';
  }

  of(name: Name): readonly string[] {
    let addresses = this.known.get(name);
    if (!addresses) {
      const last = resolve(this.namespace, name, this.type).at(-1);
      addresses = last?.outcome === 'answer' ? last.records.map(({ data }) => rdataText(data)) : [];
      this.known.set(name, addresses);
    }
    return addresses;
  }

  reaches(name: Name): boolean {
    return this.of(name).includes(this.address);
  }
}

/** The name to ask for an address's PTR. The aliases that lead into a classless zone may be the provider's. */
export function pointerName(namespace: Namespace, address: string): Name {
  const usual = reverseName(address);
  if (familyOf(address) !== 4 || namespace.lookup(usual).kind === 'found') return usual;
  const blocks = namespace.zones.flatMap(({ reverse }) => reverse.map(({ network }) => network));
  for (let prefix = ADDRESS_BITS[4]; isClassless({ family: 4, address, prefix }); prefix--) {
    const start = formatAddress(networkStart({ family: 4, address, prefix }), 4);
    const zone = blocks.find((block) => block.address === start && block.prefix === prefix)?.zone;
    const domain = must(reverseDomains({ family: 4, address: start, prefix, zone })[0], 'a classless domain');
    if (namespace.zoneOf(domain)?.domain === domain)
      return domain === usual ? usual : childOf(domain, must(labelsOf(usual)[0], 'a label'));
  }
  return usual;
}
