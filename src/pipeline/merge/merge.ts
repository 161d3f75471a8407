// The one table of merge rules. Each ancestor's own definition is merged in turn, never a parent's
// merged result: that is why the shared base of a diamond cannot undo an override.
import type { Level, RuleName } from '../../base/diagnostics/rules';
import type { Name } from '../../dns/name';
import type { Rdata } from '../../dns/rdata';
import { given, type Entry, type Given, type Named, type Table, type Value } from '../entries/entry';
import { fieldOf, type History, type Merged, type Merger } from '../entries/merger';
import type { Lifetime, MachineDefinition, SerialDefinition, ZoneDefinition } from '../read/zone';
import type { SpfDefinition, TagList } from '../sections/mail-policy';
import type { NamedValue } from '../sections/named';
import type { MailServer, NameServer } from '../sections/servers';
import type { TransferDefinition } from '../sections/settings';
import { mergeOwner, type MergedOwner } from './records';
import { withoutReplacedSpf } from './spf-text';

export interface Machine {
  readonly name: Name;
  /** The latest entry that speaks of it. */
  readonly entry: Named<Given<MachineDefinition>>;
  readonly ipv4: Entry<Value<Rdata>[]> | undefined;
  readonly ipv6: Entry<Value<Rdata>[]> | undefined;
  readonly publish: Entry<Value<boolean>> | undefined;
  readonly ttl: Entry<Value<number>> | undefined;
  readonly ptr: Entry<Value<Name | boolean>> | undefined;
  readonly history: readonly Named<Entry<MachineDefinition>>[];
}

export interface Spf {
  readonly history: History<SpfDefinition>;
  readonly ending: Given<Value<string>> | undefined;
  readonly a: readonly Given<Value<boolean>>[];
  readonly mx: readonly Given<Value<boolean>>[];
  readonly machines: readonly Given<Value<Name>[]>[];
  readonly terms: readonly Given<Value<string>[]>[];
}

export interface MergedZone {
  readonly hostmaster: Entry<Value<Name>> | undefined;
  readonly primary: Entry<Value<Name>> | undefined;
  readonly lifetimes: Record<Lifetime, Entry<Value<number>> | undefined>;
  readonly serial: Entry<SerialDefinition> | undefined;
  readonly machines: ReadonlyMap<string, Machine>;
  readonly default: Entry<Value<Name>[]> | undefined;
  readonly wildcard: Entry<Value<Name>[]> | undefined;
  readonly names: Merged<Value<Name>[]>;
  readonly aliases: Merged<Value<Rdata>>;
  readonly dns: Merged<NameServer>;
  readonly mail: Merged<MailServer>;
  /** The latest list or `null` of each, which also ends the servers that `records` gave. */
  readonly serverResets: Record<'dns' | 'mail', Entry<unknown> | undefined>;
  /** Text is settled value by value, as the records are put together: see expand/settle.ts. */
  readonly txt: ReadonlyMap<string, readonly Named<Entry<Value<Rdata>[]>>[]>;
  readonly spf: Spf;
  readonly dkim: Merged<TagList>;
  readonly dmarc: Entry<TagList> | undefined;
  readonly records: ReadonlyMap<string, MergedOwner>;
  readonly delegate: Entry<Value<boolean>> | undefined;
  readonly transfer: TransferDefinition & { readonly entry: Entry<TransferDefinition> | undefined };
  readonly catalog: Entry<Value<Name>> | undefined;
  readonly dnssec: Entry<Value<string | false>> | undefined;
  readonly named: Merged<NamedValue>;
  readonly rules: Merged<Value<Level>, RuleName>;
}

export function mergeZone(lineage: readonly ZoneDefinition[], merger: Merger): MergedZone {
  const all = <Key extends keyof ZoneDefinition>(key: Key): ZoneDefinition[Key][] =>
    lineage.map((zone) => zone[key]);
  const lifetime = (key: Lifetime): Entry<Value<number>> | undefined =>
    merger.whole(fieldOf(all('lifetimes'), (lifetimes) => lifetimes[key]));
  merger.variables(all('vars'));
  const [names, aliases] = merger.byKeyAcross(all('names'), all('aliases'));

  return {
    hostmaster: merger.whole(all('hostmaster')),
    primary: merger.whole(all('primary')),
    lifetimes: {
      refresh: lifetime('refresh'),
      retry: lifetime('retry'),
      expire: lifetime('expire'),
      negative: lifetime('negative'),
      ttl: lifetime('ttl'),
    },
    serial: merger.whole(all('serial')),
    machines: mergeMachines(merger.histories(all('machines')), merger),
    default: merger.whole(all('default')),
    wildcard: merger.whole(all('wildcard')),
    names,
    aliases,
    dns: merger.byKey(all('dns')),
    mail: merger.byKey(all('mail')),
    serverResets: { dns: all('dns').findLast(isReset), mail: all('mail').findLast(isReset) },
    txt: merger.histories(all('txt')),
    spf: mergeSpf(withoutReplacedSpf(lineage, merger), merger),
    dkim: merger.byKey(all('dkim')),
    dmarc: merger.whole(all('dmarc')),
    records: new Map(
      Array.from(merger.histories(all('records')), ([key, history]) => [key, mergeOwner(history, merger)]),
    ),
    delegate: merger.whole(all('delegate')),
    transfer: {
      entry: merger.whole(all('transfer')),
      primaries: merger.whole(fieldOf(all('transfer'), (transfer) => transfer.primaries)),
      secondaries: merger.whole(fieldOf(all('transfer'), (transfer) => transfer.secondaries)),
      key: merger.whole(fieldOf(all('transfer'), (transfer) => transfer.key)),
    },
    catalog: merger.whole(all('catalog')),
    dnssec: merger.whole(all('dnssec')),
    named: merger.byKey(all('named')),
    rules: merger.byKey(all('rules')),
  };
}

function isReset(entry: Entry<Table<unknown>> | undefined): boolean {
  return entry?.kind === 'removal' || entry?.value.replaces === true;
}

function mergeMachines(
  histories: ReadonlyMap<string, Named<Entry<MachineDefinition>>[]>,
  merger: Merger,
): Map<string, Machine> {
  const machines = new Map<string, Machine>();
  for (const [name, history] of histories) {
    const entry = merger.whole(history) && history.at(-1);
    if (entry?.kind !== 'given') continue;
    const [ipv4, ipv6] = merger.together(
      fieldOf(history, (machine) => machine.ipv4),
      fieldOf(history, (machine) => machine.ipv6),
    );
    const publish = merger.whole(fieldOf(history, (machine) => machine.publish));
    const ttl = merger.whole(fieldOf(history, (machine) => machine.ttl));
    const ptr = merger.whole(fieldOf(history, (machine) => machine.ptr));
    machines.set(name, { name, entry, ipv4, ipv6, publish, ttl, ptr, history });
  }
  return machines;
}

function mergeSpf(history: History<SpfDefinition>, merger: Merger): Spf {
  const senders = <T>(pick: (spf: SpfDefinition) => Entry<T> | undefined): Given<T>[] =>
    merger.united(fieldOf(history, pick));
  const [policy, redirect] = merger.together(
    fieldOf(history, (spf) => spf.policy),
    fieldOf(history, (spf) => spf.redirect),
  );
  return {
    history,
    ending: given(policy) ?? given(redirect),
    a: senders((spf) => spf.a),
    mx: senders((spf) => spf.mx),
    machines: senders((spf) => spf.machines),
    terms: [...senders((spf) => spf.ipv4), ...senders((spf) => spf.ipv6), ...senders((spf) => spf.include)],
  };
}
