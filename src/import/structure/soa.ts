// The settings that every zone has, stated or not: the fields of its SOA, and its TTLs.
// Unlike other facts, a zone's own override those of its base.
import { commonest, groupBy } from '../../base/collections';
import { attempt } from '../../base/errors';
import { sortedBy } from '../../base/order';
import { unescapeBytes } from '../../dns/escapes';
import {
  absolute,
  APEX,
  childOf,
  firstLabel,
  parentOf,
  ROOT,
  withoutFinalDot,
  type Name,
} from '../../dns/name';
import { namesIn } from '../../dns/rdata';
import { parseMailbox } from '../../dns/typed-name';
import { DEFAULT_LIFETIMES, TIMERS } from '../../pipeline/expand/soa';
import { factKey, item, mappingOf, type Fact, type FactPath, type FactValue, type Spellings } from './fact';
import { durationValue } from './records';
import type { ZoneRRsets } from './rrsets';

export interface SoaSetting extends Fact {
  /** Whether the zone has it when nothing says so. */
  readonly isDefault: boolean;
}

export function soaSetting(path: FactPath, value: FactValue, isDefault: boolean): SoaSetting {
  return { path, items: [item(value)], topic: 'dns', isDefault };
}

/** All but `serial`, which a zone's domains share without being equal in it. */
export function soaSettings(zone: ZoneRRsets): Spellings<SoaSetting>[] {
  const lifetime = (key: keyof typeof DEFAULT_LIFETIMES, seconds: number): Spellings<SoaSetting> => [
    soaSetting(['lifetimes', key], durationValue(seconds), seconds === DEFAULT_LIFETIMES[key]),
  ];
  const ttls = ['SOA', 'NS'].flatMap((type) => zone.find(APEX, type) ?? []);
  const [primary, mailbox, , ...timers] = zone.find(APEX, 'SOA')?.records[0]?.data.fields ?? [];
  return [
    ...(mailbox === undefined ? [] : [hostmaster(mailbox, zone.domain)]),
    ...primaryOf(zone, primary),
    ...TIMERS.slice(0, timers.length).map((key, index) => lifetime(key, Number(timers[index]))),
    lifetime('ttl', zone.ttl),
    ...ttls.map(({ type, ttl }): Spellings<SoaSetting> => [
      soaSetting(['records', APEX, type, 'ttl'], durationValue(ttl), ttl === zone.ttl),
    ]),
  ];
}

function hostmaster(mailbox: Name, domain: Name): Spellings<SoaSetting> {
  const local = unescapeBytes(firstLabel(mailbox));
  const gives = (text: string): boolean =>
    !text.includes('${') &&
    attempt((typed: string) => absolute(parseMailbox(typed), domain), text) === mailbox;
  const address = `${local}@${withoutFinalDot(parentOf(mailbox) ?? ROOT)}`;
  // A name that is no address is written as a zone file has it, where an "@" must not show.
  const [first = mailbox.replaceAll('\\@', '\\064'), ...others] = [local, address].filter(gives);
  const spelt = (text: string): SoaSetting =>
    soaSetting(['hostmaster'], text, mailbox === childOf(domain, 'hostmaster'));
  return [spelt(first), ...others.map(spelt)];
}

function primaryOf(zone: ZoneRRsets, given: Name | undefined): Spellings<SoaSetting>[] {
  const servers = zone.find(APEX, 'NS')?.records.flatMap(({ data }) => namesIn(data)) ?? [];
  const ns1 = servers.find((server) => server === childOf(zone.domain, 'ns1'));
  // Which server sorts first can depend on how `dns` comes to be spelt.
  const defaults = [zone.target, String].map((spell) => ns1 ?? sortedBy(servers, spell)[0]);
  const primary = given ?? defaults[0];
  if (primary === undefined) return [];
  const isDefault = defaults.every((server) => server === primary);
  return [
    [soaSetting(['primary'], zone.target(primary), isDefault), soaSetting(['primary'], primary, isDefault)],
  ];
}

/** The settings that take fewer lines in a base, with its children stating what differs, than in each child. */
export function sharedSettings(
  children: readonly (readonly SoaSetting[])[],
  inherited: readonly SoaSetting[] = [],
): SoaSetting[] {
  return byPath(children).flatMap((all) => {
    const agreeing = commonestOf(all);
    const linesIfShared = 1 + all.length - agreeing.length;
    return linesIfShared < ownSettings(all, inherited).length ? agreeing.slice(0, 1) : [];
  });
}

/** With fewer lines spared, the name of a base would take as much room. */
const LEAST_SAVING = 3;

/** What operators have in common, though their name servers differ. Each is given as the settings of its zones. */
export function commonSettings(operators: readonly (readonly (readonly SoaSetting[])[])[]): SoaSetting[] {
  const usual = operators.map((zones) => byPath(zones).flatMap((all) => commonestOf(all).slice(0, 1)));
  // The primary is one of the name servers, and so belongs with them.
  const shared = sharedSettings(usual).filter(({ path }) => path[0] !== 'primary');
  return shared.length * (operators.length - 1) >= LEAST_SAVING ? shared : [];
}

function byPath(zones: readonly (readonly SoaSetting[])[]): SoaSetting[][] {
  return [...groupBy(zones.flat(), ({ path }) => path.join()).values()];
}

function commonestOf(all: readonly SoaSetting[]): SoaSetting[] {
  const keys = all.map(factKey);
  const usual = commonest(keys);
  return all.filter((_, index) => keys[index] === usual);
}

/** Those of a zone's settings that it has to state. Of the inherited ones, the nearest come first. */
export function ownSettings(settings: readonly SoaSetting[], inherited: readonly SoaSetting[]): SoaSetting[] {
  return settings.filter((own) => {
    const rival = inherited.find(({ path }) => path.join() === own.path.join());
    return rival ? factKey(rival) !== factKey(own) : !own.isDefault;
  });
}

const DATE_SERIAL = /^(?:199|20\d)\d(?:0[1-9]|1[0-2])(?:0[1-9]|[12]\d|3[01])\d\d$/;
/** The clock passed this in 2001, so a serial below it only counts changes. */
const FIRST_TIME = 1_000_000_000;
/** Up to here, every serial is above all smaller ones by RFC 1982, and so is the next one after it. */
const LAST_COMPARABLE = 2_100_000_000;

/** Serials of one kind can all go on from the greatest of them. */
export function serialKind(serial: number | undefined): string {
  if (serial !== undefined && DATE_SERIAL.test(String(serial))) return 'date';
  return serial === undefined || serial <= LAST_COMPARABLE ? 'unixtime' : `after ${serial}`;
}

/** The greatest serial that the clock is sure to be above, which therefore holds no other zone back. */
export function greatestCounter(serials: readonly (number | undefined)[]): number {
  return serials.reduce<number>(
    (most, serial = 0) => (serial < FIRST_TIME ? Math.max(most, serial) : most),
    0,
  );
}

/** The value of `serial` for domains whose serials are of one kind, or undefined if none has any. */
export function serialValue(
  serials: readonly (number | undefined)[],
  atLeast: number,
): FactValue | undefined {
  const known = serials.filter((serial) => serial !== undefined);
  if (known.length === 0) return undefined;
  const after = known.reduce((most, serial) => Math.max(most, serial), atLeast);
  return mappingOf({ policy: serialKind(known[0]) === 'date' ? 'date' : undefined, after });
}
