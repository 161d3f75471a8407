// What every zone has, said or not: the fields of its SOA, and its TTLs. Unlike other facts, they override.
import { attempt } from '../../base/errors';
import { sortedBy } from '../../base/order';
import { unescapeBytes } from '../../dns/escapes';
import {
  absolute,
  APEX,
  childOf,
  labelsOf,
  parentOf,
  ROOT,
  withoutFinalDot,
  type Name,
} from '../../dns/name';
import { namesIn } from '../../dns/rdata';
import { parseMailbox } from '../../dns/typed-name';
import { DEFAULT_LIFETIMES, TIMERS } from '../../pipeline/expand/soa';
import { append } from '../../pipeline/model/content';
import { factKey, item, type Fact, type Tree } from './fact';
import { commonest, type ZoneSets } from './sets';
import type { Spellings } from './spelling';
import { durationValue } from './zone-facts';

export interface Setting extends Fact {
  /** Whether the zone has it when nothing says so. */
  readonly isDefault: boolean;
}

export function setting(path: readonly string[], value: Tree, isDefault: boolean): Setting {
  return { path, items: [item(value)], topic: 'dns', isDefault };
}

/** All but `serial`, which a zone's domains share without being equal in it. */
export function zoneSettings(zone: ZoneSets): Spellings<Setting>[] {
  const lifetime = (key: keyof typeof DEFAULT_LIFETIMES, seconds: number): Spellings<Setting> => [
    setting(['lifetimes', key], durationValue(seconds), seconds === DEFAULT_LIFETIMES[key]),
  ];
  const ttls = ['SOA', 'NS'].flatMap((type) => zone.find(APEX, type) ?? []);
  const [primary, mailbox, , ...timers] = zone.find(APEX, 'SOA')?.records[0]?.data.fields ?? [];
  return [
    ...(mailbox === undefined ? [] : [hostmaster(mailbox, zone.domain)]),
    ...primaryOf(zone, primary),
    ...TIMERS.slice(0, timers.length).map((key, index) => lifetime(key, Number(timers[index]))),
    lifetime('ttl', zone.ttl),
    ...ttls.map(({ type, ttl }): Spellings<Setting> => [
      setting(['records', APEX, type, 'ttl'], durationValue(ttl), ttl === zone.ttl),
    ]),
  ];
}

function hostmaster(mailbox: Name, domain: Name): Spellings<Setting> {
  const local = unescapeBytes(labelsOf(mailbox)[0] ?? '');
  const gives = (text: string): boolean =>
    !text.includes('${') &&
    attempt((typed: string) => absolute(parseMailbox(typed), domain), text) === mailbox;
  const address = `${local}@${withoutFinalDot(parentOf(mailbox) ?? ROOT)}`;
  // A name that is no address is written as a zone file has it, where an "@" must not show.
  const [first = mailbox.replaceAll('\\@', '\\064'), ...others] = [local, address].filter(gives);
  const spelt = (text: string): Setting =>
    setting(['hostmaster'], text, mailbox === childOf(domain, 'hostmaster'));
  return [spelt(first), ...others.map(spelt)];
}

function primaryOf(zone: ZoneSets, given: Name | undefined): Spellings<Setting>[] {
  const servers = zone.find(APEX, 'NS')?.records.flatMap(({ data }) => namesIn(data)) ?? [];
  const ns1 = servers.find((server) => server === childOf(zone.domain, 'ns1'));
  // Which server sorts first can depend on how `dns` comes to be spelt.
  const defaults = [zone.target, String].map((spell) => ns1 ?? sortedBy(servers, spell)[0]);
  const primary = given ?? defaults[0];
  if (primary === undefined) return [];
  const isDefault = defaults.every((server) => server === primary);
  return [[setting(['primary'], zone.target(primary), isDefault), setting(['primary'], primary, isDefault)]];
}

/** The settings that take fewer lines in a base, with its heirs stating what differs, than in each heir. */
export function sharedSettings(heirs: readonly (readonly Setting[])[]): Setting[] {
  const byPath = new Map<string, Setting[]>();
  for (const one of heirs.flat()) append(byPath, one.path.join(), one);
  return [...byPath.values()].flatMap((all) => {
    const keys = all.map(factKey);
    const usual = commonest(keys);
    const agreeing = all.filter((_, index) => keys[index] === usual);
    const linesIfShared = 1 + all.length - agreeing.length;
    return linesIfShared < all.filter(({ isDefault }) => !isDefault).length ? agreeing.slice(0, 1) : [];
  });
}

/** Those of a zone's settings that it has to state, given what it inherits. */
export function ownSettings(settings: readonly Setting[], inherited: readonly Setting[]): Setting[] {
  return settings.filter((own) => {
    const rival = inherited.find(({ path }) => path.join() === own.path.join());
    return rival ? factKey(rival) !== factKey(own) : !own.isDefault;
  });
}
