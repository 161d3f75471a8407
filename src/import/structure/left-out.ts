// The records that are left out, as comments where they would have stood.
import { isMap, isScalar, type Scalar, type YAMLMap } from 'yaml';
import { groupBy } from '../../base/collections';
import { relative, withoutFinalDot, type Name } from '../../dns/name';
import { leftOutLines, type ImportedZone, type LeftOut } from '../imported';
import type { FactValue, ZoneOutline } from './fact';

/** The sections whose keys are owners, but for `txt`, where a record of another type would mislead. */
const BY_OWNER = ['machines', 'names', 'aliases', 'records'];
const TEXT_RECORD = /^\S+ (?:\d+ )?TXT /;

/** Gives the zones that a definition was made from. */
export function sourcesAmong<Z extends ImportedZone>(zones: readonly Z[]): (definition: ZoneOutline) => Z[] {
  const byDomain = groupBy(zones, ({ domain }): FactValue => withoutFinalDot(domain));
  return ({ domains, facts }) => {
    const view = facts.find(({ path }) => path[0] === 'view')?.items[0]?.value;
    return domains
      .flatMap(({ value }) => byDomain.get(value) ?? [])
      .filter(({ views }) => view === undefined || !views || views.some((one) => one === view));
  };
}

/** Each definition with what its domains lack. The owners become relative. */
export function withLeftOut(
  definitions: readonly ZoneOutline[],
  zones: readonly ImportedZone[],
): ZoneOutline[] {
  const sourcesOf = sourcesAmong(zones);
  return definitions.map((definition) => ({
    ...definition,
    leftOut: sourcesOf(definition).flatMap(({ domain, leftOut = [] }) =>
      leftOut.map((one) => ({ ...one, owner: relative(one.owner, domain) })),
    ),
  }));
}

/** A record goes above the entry of its owner, and else to the end of the zone. */
export function commentOnLeftOut(zone: YAMLMap, leftOut: readonly LeftOut[]): void {
  const [ofText, ofAny] = [keysIn(zone, ['txt']), keysIn(zone, BY_OWNER)];
  const keyOf = ({ owner, text }: LeftOut): Scalar | undefined =>
    (TEXT_RECORD.test(text) ? ofText.get(owner) : undefined) ?? ofAny.get(owner);
  for (const [key, records] of groupBy(leftOut, keyOf)) {
    const lines = [...groupBy(records, ({ why }) => why)].flatMap(([why, same]) => [
      ` Left out, since ${why}:`,
      ...same.flatMap(leftOutLines).map((line) => `   ${line}`),
    ]);
    if (key) key.commentBefore = [...lines, key.commentBefore ?? []].flat().join('\n');
    else zone.comment = [zone.comment ?? [], ...lines].flat().join('\n');
  }
}

function keysIn(zone: YAMLMap, sections: readonly string[]): Map<Name, Scalar> {
  const keys = new Map<Name, Scalar>();
  for (const section of sections.map((name) => zone.get(name))) {
    for (const { key } of isMap(section) && !section.flow ? section.items : [])
      if (isScalar(key) && !keys.has(String(key.value))) keys.set(String(key.value), key);
  }
  return keys;
}
