// The SPF records that speak of an address, by themselves or through those that they include.
import { append } from '../../base/collections';
import { attempt, Invalid } from '../../base/errors';
import type { Place } from '../../base/file';
import { must } from '../../base/invariant';
import { ADDRESS_BITS, inNetwork, parseNetwork } from '../../dns/address';
import { PREFIX_LENGTHS, type SpfTerm } from '../../dns/mail/spf';
import { absolute, type Name } from '../../dns/name';
import { namesIn, isSpf } from '../../dns/rdata';
import { parseAbsoluteName } from '../../dns/typed-name';
import { spfTermsOf } from '../../pipeline/check/rdata/spf-lookups';
import type { BuiltRecord } from '../../pipeline/model/record';
import type { Zone } from '../../pipeline/model/zone';
import { spfTermPlace } from '../../pipeline/sections/spf';
import { type Destinations, resolve } from './resolve';

export interface SpfPolicy {
  readonly zone: Zone;
  readonly record: BuiltRecord;
  /** Those that match the address. */
  readonly terms: Set<string>;
}

export function policiesFor(destinations: Destinations): SpfPolicy[] {
  const { namespace } = destinations;
  const policies: SpfPolicy[] = [];
  const includers = new Map<Name, { readonly policy: SpfPolicy; readonly term: string }[]>();
  for (const zone of namespace.zones) {
    for (const record of zone.content.ofType('TXT').filter(({ data }) => isSpf(data))) {
      const policy = { zone, record, terms: new Set<string>() };
      const owner = absolute(record.owner, zone.domain);
      policies.push(policy);
      const terms = spfTermsOf(record.data);
      for (const term of terms instanceof Invalid ? [] : terms) {
        const included = includedOwner(term, owner, destinations);
        if (included !== undefined) append(includers, included, { policy, term: term.text });
        else if (coversAddress(term, owner, destinations)) policy.terms.add(term.text);
      }
    }
  }
  // The set grows while it is read, until no record includes one that is in it.
  const matching = new Set(policies.filter(({ terms }) => terms.size > 0));
  for (const { zone, record } of matching) {
    for (const { policy, term } of includers.get(absolute(record.owner, zone.domain)) ?? []) {
      policy.terms.add(term);
      matching.add(policy);
    }
  }
  return policies.filter((policy) => matching.has(policy));
}

/** Undefined if it has a macro, and so depends on the mail. */
function nameIn({ argument }: SpfTerm, owner: Name): Name | undefined {
  const name = argument === '' ? owner : attempt(parseAbsoluteName, argument);
  return name instanceof Invalid ? undefined : name;
}

/** The owner of the record that an `include` or a `redirect` reads. */
function includedOwner(term: SpfTerm, owner: Name, { namespace }: Destinations): Name | undefined {
  const name = term.name === 'include' || term.name === 'redirect' ? nameIn(term, owner) : undefined;
  const last = name === undefined ? undefined : resolve(namespace, name, 'TXT').at(-1);
  return last?.zone && absolute(last.wildcard ?? last.name, last.zone.domain);
}

function coversAddress(term: SpfTerm, owner: Name, destinations: Destinations): boolean {
  const { address, type } = destinations;
  if (term.kind !== 'mechanism') return false;
  if (term.name === 'ip4' || term.name === 'ip6') return inNetwork(address, parseNetwork(term.argument));
  const name = term.name === 'a' || term.name === 'mx' ? nameIn(term, owner) : undefined;
  if (name === undefined) return false;
  const family = type === 'A' ? 4 : 6;
  const [, ipv4, ipv6] = PREFIX_LENGTHS.exec(term.text) ?? [];
  const prefix = Number((family === 4 ? ipv4 : ipv6) ?? ADDRESS_BITS[family]);
  return (term.name === 'a' ? [name] : mailServersOf(name, destinations))
    .flatMap((host) => destinations.of(host))
    .some((found) => inNetwork(address, { family, address: found, prefix }));
}

function mailServersOf(name: Name, { namespace }: Destinations): Name[] {
  const { zone, outcome, records = [] } = resolve(namespace, name, 'MX').at(-1) ?? {};
  if (!zone || outcome !== 'answer') return [];
  return records.flatMap(({ data }) => namesIn(data)).map((host) => absolute(host, zone.domain));
}

/** That of the zone, or of the subdomain that gave the record. */
function lineageOf(
  zone: Pick<Zone, 'ancestry' | 'subdomains'>,
  { placed }: BuiltRecord,
): Zone['ancestry']['lineage'] {
  const subdomain = placed && zone.subdomains.get(placed.subdomain);
  return subdomain ? lineageOf(subdomain.part, placed.record) : zone.ancestry.lineage;
}

/** The line of the first matching term. A record that `spf` puts together has lines in many zones. */
export function placeOfTerm({ zone, record, terms }: SpfPolicy): Place {
  const [term] = terms;
  return spfTermPlace(lineageOf(zone, record), record.origin, must(term, 'a matching term')) ?? record.at;
}
