// `explain ADDRESS`: every record that leads to an address.
import { groupBy } from '../../base/collections';
import type { Place } from '../../base/file';
import { absolute, ROOT, withAncestors, type Name } from '../../dns/name';
import { rdataText } from '../../dns/rdata';
import { absoluteTarget } from '../../pipeline/check/follow';
import type { Reference } from '../../pipeline/model/content';
import type { Namespace } from '../../pipeline/model/namespace';
import type { BuiltRecord } from '../../pipeline/model/record';
import type { Zone } from '../../pipeline/model/zone';
import { servedRecord, type ServedRecord } from './name';
import { Destinations, pointerName, resolve } from './resolve';
import { placeOfTerm, policiesFor } from './senders';

export type UseKind = 'address' | 'alias' | 'name-server' | 'mail' | 'service' | 'spf' | 'reverse';

export interface Use extends ServedRecord {
  readonly kind: UseKind;
  readonly domain: Name;
  /** The part of the data that leads to the address, with names relative to the domain. */
  readonly via: string;
  /** How many records its RRset has: the others may take over. */
  readonly setSize: number;
  readonly at: Place;
}

export interface AddressExplanation {
  readonly kind: 'address';
  readonly address: string;
  /** Those that some record takes it from, and where it is written. */
  readonly machines: readonly { readonly name: Name; readonly at: Place }[];
  readonly uses: readonly Use[];
}

const USE_KINDS = new Map<string, UseKind>([
  ['CNAME', 'alias'],
  ['NS', 'name-server'],
  ['SOA', 'name-server'],
  ['MX', 'mail'],
]);
const SERVICE_TYPES = ['HTTPS', 'SVCB'];

export function explainAddress(namespace: Namespace, address: string): AddressExplanation {
  const destinations = new Destinations(namespace, address);
  const machines = new Map<Place, Name>();
  const uses: Use[] = [];
  for (const zone of namespace.zones) {
    for (const record of zone.content.ofType(destinations.type)) {
      if (rdataText(record.data) !== address) continue;
      uses.push(use('address', zone, record, address));
      if (record.machine) machines.set(record.at, record.machine.name);
    }
    for (const found of pointingAt(zone, destinations)) uses.push(found);
  }
  const senders = policiesFor(destinations).map((policy) => ({
    ...use('spf', policy.zone, policy.record, [...policy.terms].join(' ')),
    at: placeOfTerm(policy),
  }));
  return {
    kind: 'address',
    address,
    machines: Array.from(machines, ([at, name]) => ({ name, at })),
    uses: [...uses, ...dnamesOver(uses, namespace), ...senders, ...pointersOf(address, namespace)],
  };
}

function use(kind: UseKind, zone: Zone, record: BuiltRecord, via: string): Use {
  const setSize = zone.content.find(record.owner, record.type).length;
  // A machine's address is written once; what matters here is the line that uses it.
  const at = record.machine ? record.origin.at : record.at;
  return { ...servedRecord(record, zone), kind, domain: zone.domain, via, setSize, at };
}

function pointingAt(zone: Zone, destinations: Destinations): Use[] {
  const uses = new Map<BuiltRecord, Use>();
  for (const reference of zone.content.references) {
    const { record, name, at } = reference;
    if (leadsThere(reference, zone, destinations))
      uses.set(record, { ...use(USE_KINDS.get(record.type) ?? 'service', zone, record, name), at });
  }
  for (const record of SERVICE_TYPES.flatMap((type) => zone.content.ofType(type))) {
    const hint = record.data.fields.find((field) => isHintOf(destinations.address, field));
    if (hint !== undefined) uses.set(record, use('service', zone, record, hint));
  }
  return [...uses.values()];
}

function leadsThere({ record, name, role }: Reference, zone: Zone, destinations: Destinations): boolean {
  const { type, owner, data } = record;
  if (role === 'mailbox' || role === 'other' || ['PTR', 'DNAME', 'RP'].includes(type)) return false;
  // RFC 9460: but for an alias, which has priority 0, the target "." is the owner itself.
  const isOwner = name === ROOT && SERVICE_TYPES.includes(type) && data.fields[0] !== '0';
  const glue = type === 'NS' ? zone.content.find(name, destinations.type) : [];
  return (
    destinations.reaches(absolute(isOwner ? owner : name, zone.domain)) ||
    glue.some((other) => rdataText(other.data) === destinations.address)
  );
}

function isHintOf(address: string, field: string): boolean {
  return /^ipv[46]hint="?([^"]*)/.exec(field)?.[1]?.split(',').includes(address) ?? false;
}

/** A DNAME leads to the address if a name below its target does, or another such DNAME lies at or below it. */
function dnamesOver(uses: readonly Use[], namespace: Namespace): Use[] {
  const dnames = namespace.zones.flatMap((zone) =>
    zone.content.ofType('DNAME').map((record) => ({ zone, record })),
  );
  if (dnames.length === 0) return [];
  const byTarget = groupBy(dnames, (dname) => absoluteTarget(dname.record, dname.zone));
  const names = uses.filter(({ kind }) => kind === 'address' || kind === 'alias');
  const above = new Set(names.flatMap(({ name }) => withAncestors(name).slice(1)));
  const found: Use[] = [];
  for (const target of above) {
    for (const { zone, record } of byTarget.get(target) ?? []) {
      found.push(use('alias', zone, record, rdataText(record.data)));
      for (const name of withAncestors(absolute(record.owner, zone.domain))) above.add(name);
    }
  }
  return found;
}

function pointersOf(address: string, namespace: Namespace): Use[] {
  return resolve(namespace, pointerName(namespace, address), 'PTR').flatMap(({ zone, outcome, records }) =>
    zone && outcome !== 'delegated'
      ? records.map((record) => use('reverse', zone, record, rdataText(record.data)))
      : [],
  );
}
