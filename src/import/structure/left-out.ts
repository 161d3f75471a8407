// The records that are left out, as comments where they would have stood.
import { isMap, isScalar, type Scalar, type YAMLMap } from 'yaml';
import { groupBy } from '../../base/collections';
import { relative, ROOT, withoutFinalDot, type Name } from '../../dns/name';
import { leftOutLine, type ImportedZone, type LeftOut } from '../imported';
import type { FactValue, ZoneOutline } from './fact';

/** The sections whose keys are owners. */
const BY_OWNER = ['machines', 'names', 'aliases', 'txt', 'records'];

/** Each definition with what its domains lack. The owners become relative. */
export function withLeftOut(
  definitions: readonly ZoneOutline[],
  zones: readonly ImportedZone[],
): readonly ZoneOutline[] {
  const lacking = groupBy(
    zones.filter(({ leftOut }) => leftOut?.length),
    ({ domain }): FactValue => (domain === ROOT ? ROOT : withoutFinalDot(domain)),
  );
  if (lacking.size === 0) return definitions;
  return definitions.map((definition) => {
    const view = definition.facts.find(({ path }) => path[0] === 'view')?.items[0]?.value;
    const leftOut = definition.domains
      .flatMap(({ value }) => lacking.get(value) ?? [])
      .filter(({ views }) => view === undefined || !views || views.some((one) => one === view))
      .flatMap(({ domain, leftOut: all = [] }) =>
        all.map((one) => ({ ...one, owner: relative(one.owner, domain) })),
      );
    return { ...definition, leftOut };
  });
}

/** A record goes above the entry of its owner, and else to the end of the zone. */
export function commentOnLeftOut(zone: YAMLMap, leftOut: readonly LeftOut[]): void {
  const keys = new Map<Name, Scalar>();
  for (const section of BY_OWNER.map((name) => zone.get(name))) {
    for (const { key } of isMap(section) && !section.flow ? section.items : [])
      if (isScalar(key) && !keys.has(String(key.value))) keys.set(String(key.value), key);
  }
  for (const [key, records] of groupBy(leftOut, ({ owner }) => keys.get(owner))) {
    const lines = [...groupBy(records, ({ why }) => why)].flatMap(([why, same]) => [
      ` Left out, since ${why}:`,
      ...same.map((one) => `   ${leftOutLine(one)}`),
    ]);
    if (key) key.commentBefore = [...lines, key.commentBefore ?? []].flat().join('\n');
    else zone.comment = [zone.comment ?? [], ...lines].flat().join('\n');
  }
}
