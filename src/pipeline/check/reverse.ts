// Whether forward and reverse zones agree. These checks look across zones, and across views.
import { quote, series } from '../../base/diagnostics/wording';
import { inNetwork } from '../../dns/address';
import { absolute, APEX, isWildcard, withoutFinalDot, type Name } from '../../dns/name';
import { rdataText, targetName } from '../../dns/rdata';
import {
  addressNamed,
  classlessNamesIn,
  isReverseName,
  reverseDomains,
  reverseName,
} from '../../dns/reverse';
import { ADDRESS_TYPES } from '../../dns/rrset';
import { oneLine } from '../../syntax/named-conf/print';
import { bodyOf, type ConfStatement } from '../../syntax/named-conf/syntax';
import { given } from '../entries/entry';
import { isAddress, type Lookup, type Namespace } from '../model/namespace';
import { optionOf } from '../model/options';
import type { BuiltRecord } from '../model/record';
import type { Zone } from '../model/zone';
import { isCname } from './aliases';
import { fullName, mayLack } from './rule';

/** Longer chains have a rule of their own. */
const MOST_ALIASES = 5;

export function checkReverse(namespaces: readonly Namespace[]): void {
  for (const namespace of namespaces) {
    const withPointers = namespace.zones.filter(({ content }) => content.ofType('PTR').length > 0);
    const reverse = withPointers.filter(({ domain }) => isReverseName(domain));
    for (const zone of reverse) checkPointers(zone, namespace, namespaces);
    const byHand = reverse.filter(({ content }) =>
      content.ofType('PTR').some(({ origin }) => origin.section !== 'reverse'),
    );
    if (byHand.length > 0) checkMachinesLeadBack(new Set(byHand), namespace);
    for (const zone of namespace.zones) if (zone.reverse.length > 0) checkAsClosed(zone, namespace);
  }
}

function lookupPastAliases(name: Name, namespace: Namespace): Lookup {
  let found = namespace.lookup(name);
  for (let step = 0; step < MOST_ALIASES && found.kind === 'found'; step++) {
    const alias = found.records.find(isCname);
    if (!alias) break;
    found = namespace.lookup(absolute(targetName(alias.data), found.zone.domain));
  }
  return found;
}

/** None where the project cannot know them all. */
function addressesOf(name: Name, namespace: Namespace): BuiltRecord[] {
  const found = lookupPastAliases(name, namespace);
  return found.kind === 'found' && !mayLack(found.zone, found.owner, ADDRESS_TYPES)
    ? found.records.filter(isAddress)
    : [];
}

function checkPointers(zone: Zone, namespace: Namespace, all: readonly Namespace[]): void {
  for (const { owner, data, at, origin } of zone.content.ofType('PTR')) {
    // One that a machine gets unasked is made from the address at its name.
    if (origin.section === 'reverse' && at === origin.at) continue;
    const target = absolute(targetName(data), zone.domain);
    const addresses = addressesOf(target, namespace);
    const [first] = addresses;
    const address = first && addressNamed(absolute(owner, zone.domain));
    if (!first || address === undefined) continue;
    const isIt = (record: BuiltRecord): boolean => rdataText(record.data) === address;
    // With split views, a name rightly has another address in some.
    if (addresses.some(isIt) || all.some((view) => addressesOf(target, view).some(isIt))) continue;
    const others = addresses.map((record) => rdataText(record.data));
    zone.report({
      rule: 'ptr-mismatch',
      at,
      message: `${address} leads back to ${withoutFinalDot(target)}, which has ${series(others, 'and', 3)} and not this address`,
      hint: 'name the host that has this address, or give this name the address',
      notes: [{ at: first.at, message: 'its address is here' }],
    });
  }
}

function checkMachinesLeadBack(byHand: ReadonlySet<Zone>, namespace: Namespace): void {
  const networks = namespace.zones.flatMap(({ reverse }) => reverse.map(({ network }) => network));
  const classless = new Map([...byHand].flatMap(({ domain }) => classlessNamesIn(domain)));
  for (const zone of namespace.zones) {
    for (const { owner, machine, data } of zone.isFirst ? zone.content.records : []) {
      if (machine?.name !== owner || isWildcard(owner)) continue;
      if (
        given(machine.ptr)?.value.targets[0]?.parsed === false ||
        given(machine.publish)?.value.parsed === false
      )
        continue;
      const address = rdataText(data);
      const asked = reverseName(address);
      const found = lookupPastAliases(classless.get(asked) ?? asked, namespace);
      if (found.kind !== 'missing' && found.kind !== 'found') continue;
      if (found.kind === 'found' && found.records.some(({ type }) => type === 'PTR')) continue;
      if (!byHand.has(found.zone) || mayLack(found.zone, found.owner, ['PTR', 'CNAME'])) continue;
      // There `reverse` decides, and a PTR is missing on purpose or by an error.
      if (networks.some((network) => inNetwork(address, network))) continue;
      const line = `"${found.owner}": {PTR: ${absolute(owner, zone.domain)}}`;
      zone.report({
        rule: 'missing-ptr',
        at: machine.entry.key,
        message: `${fullName(owner, zone)} has the address ${address}, which has no PTR in ${withoutFinalDot(found.zone.domain)}`,
        hint: `add ${line} to the records of that zone, or give the machine ptr: false`,
        notes: [{ at: found.zone.at, message: 'the reverse zone is listed here' }],
      });
    }
  }
}

/** A made reverse zone takes none of its maker's options, though it tells the same names. */
function checkAsClosed(zone: Zone, namespace: Namespace): void {
  const own = zone.options.statements.get('allow-query');
  if (!own || !zone.isFirst) return;
  const itemsOf = (statement: ConfStatement): string[] =>
    bodyOf(statement).map((item) => oneLine(item).replace(/;$/, ''));
  const allowed = itemsOf(own);
  const hasExceptions = allowed.some((item) => item.includes('!'));
  if (allowed.includes('any') && !hasExceptions) return;
  for (const { network, at } of zone.reverse) {
    const made = reverseDomains(network).flatMap((domain) => namespace.zoneOf(domain) ?? []);
    const open = made.filter((other) => {
      const inForce = optionOf(other.options, 'allow-query');
      const answered = inForce ? itemsOf(inForce).filter((item) => item !== 'none') : ['any'];
      const isWithin = !hasExceptions && answered.every((item) => allowed.includes(item));
      return other.at === at && !isWithin && answered.length > 0 && answered.join() !== allowed.join();
    });
    if (open.length === 0) continue;
    const domains = open.map(({ domain }) => withoutFinalDot(domain));
    zone.report({
      rule: 'open-reverse',
      at,
      message: `${series(domains, 'and', 2)} would tell this zone's names to those whom its allow-query refuses`,
      hint: closingHint(zone, domains, allowed),
      notes: [{ at: own, message: 'allow-query is here' }],
    });
  }
}

/** What a made zone takes from its maker, besides the name servers. */
const TAKEN_KEYS = ['hostmaster', 'lifetimes', 'serial', 'transfer', 'catalog', 'view'] as const;

/** The listed zone cannot simply inherit from the maker, whose records it would get too. */
function closingHint(zone: Zone, domains: readonly string[], allowed: readonly string[]): string {
  const servers = zone.content.find(APEX, 'NS').map(({ data }) => absolute(targetName(data), zone.domain));
  const name = zone.definition.text;
  const line = `${name}-reverse: {domains: [${domains.join(', ')}], dns: [${servers.join(', ')}], named: {allow-query: ${JSON.stringify(allowed)}}}`;
  const taken = TAKEN_KEYS.filter((key) =>
    zone.ancestry.lineage.some((ancestor) => given<unknown>(ancestor[key])),
  );
  const copy = taken.length > 0 ? `, and give it the ${series(taken, 'and')} of ${quote(name)}` : '';
  return `add the zone ${line}${copy}`;
}
