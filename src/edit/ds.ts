// The edits that put a child's DS RRset into its parent, and the proof that they change no other records.
import { groupBy } from '../base/collections';
import { attempt, Invalid } from '../base/errors';
import { must } from '../base/invariant';
import { absolute, withoutFinalDot, type Name } from '../dns/name';
import { rdataText, type Rdata } from '../dns/rdata';
import { compareRRsets, RRsets } from '../dns/rrset';
import { parseDomain } from '../dns/typed-name';
import { zoneKey, zoneName } from '../dns/zone-id';
import type { Zone } from '../pipeline/model/zone';
import { pairOf, type Node } from '../syntax/tree';
import { valuesIn } from './items';
import { nodeAt, type Edit } from './zone-edit';

export interface NewDs {
  readonly parent: Zone;
  /** The child's domain, relative to the parent. */
  readonly owner: Name;
  readonly ds: readonly Rdata[];
}

export interface ParentEdits {
  readonly parent: Zone;
  /** All are for the file that defines the parent. */
  readonly edits: readonly Edit[];
  /** The definition that the parent's domain moves to, since others share its own. */
  readonly movedTo: string | undefined;
}

/** `rootOf` gives the file that defines a zone, and `taken` are the names of all definitions. */
export function dsEdits(
  wanted: readonly NewDs[],
  zones: readonly Zone[],
  taken: Iterable<string>,
  rootOf: (parent: Zone) => Node | undefined,
): ParentEdits[] {
  const names = new Set(taken);
  const byParent = groupBy(wanted, ({ parent }) => `${parent.domain} ${parent.definition.text}`);
  return Array.from(byParent.values(), (all) => {
    const { parent } = must(all[0], 'a DS RRset');
    const zone = parent.definition.text;
    const isShared = zones.some(
      ({ domain, definition, ancestry }) =>
        (domain !== parent.domain || definition.text !== zone) &&
        ancestry.lineage.some(({ name }) => name.text === zone),
    );
    const movedTo = isShared ? unusedName(withoutFinalDot(parent.domain), names) : undefined;
    const records = all.map(({ owner, ds }): Edit => {
      const keys = ['records', owner, 'DS'];
      // A TTL of the RRset's own stays.
      const old = movedTo === undefined ? nodeAt(rootOf(parent), { zone, keys }) : undefined;
      const texts = ds.map(dsText);
      return {
        zone: movedTo ?? zone,
        keys: pairOf(old, 'values') ? [...keys, 'values'] : keys,
        value:
          texts.length === 1
            ? { kind: 'text', text: texts.join() }
            : { kind: 'yaml', text: `[${texts.join(', ')}]` },
      };
    });
    return {
      parent,
      movedTo,
      edits: [...(movedTo === undefined ? [] : moveEdits(parent, movedTo, rootOf(parent))), ...records],
    };
  });
}

/** As registrars and dnssec-dsfromkey show it. */
export function dsText(ds: Rdata): string {
  return rdataText(ds).toUpperCase();
}

function moveEdits({ definition, domain }: Zone, movedTo: string, root: Node | undefined): Edit[] {
  const listed = valuesIn(nodeAt(root, { zone: definition.text, keys: ['domains'] }));
  const text = listed.find((one) => attempt(parseDomain, one) === domain) ?? withoutFinalDot(domain);
  const value = { kind: 'text', text } as const;
  return [
    { zone: movedTo, keys: ['inherits'], value: { kind: 'text', text: definition.text } },
    { zone: movedTo, keys: ['domains'], value },
    { zone: definition.text, keys: ['domains'], value, item: 'remove' },
  ];
}

function unusedName(wanted: string, names: Set<string>): string {
  let name = wanted;
  for (let number = 2; names.has(name); number++) name = `${wanted}-${number}`;
  names.add(name);
  return name;
}

/** Undefined if the two states of the project differ in just what is wanted. */
export function strayChange(
  wanted: readonly NewDs[],
  before: readonly Zone[],
  after: readonly Zone[],
): Invalid | undefined {
  const now = new Map(after.map((zone) => [zoneKey(zone), zone.content]));
  const byParent = groupBy(wanted, ({ parent }) => zoneKey(parent));
  const hint = 'add the DS record by hand, to a definition that only the parent uses';
  for (const zone of before) {
    const content = now.get(zoneKey(zone));
    const own = byParent.get(zoneKey(zone)) ?? [];
    const stray = compareRRsets(new RRsets(zone.content.records), new RRsets(content?.records ?? [])).find(
      ({ owner, type }) => type !== 'DS' || !own.some((one) => one.owner === owner),
    );
    if (stray) {
      const what = `${absolute(stray.owner, zone.domain)} ${stray.type}`;
      return new Invalid(`writing the DS would also change ${what} in ${zoneName(zone)}`, hint, zone.at);
    }
    const sorted = (rrset: readonly Rdata[]): string => rrset.map(rdataText).sort().join();
    const lost = own.find(
      ({ owner, ds }) => sorted(ds) !== sorted(content?.find(owner, 'DS').map(({ data }) => data) ?? []),
    );
    if (lost)
      return new Invalid(
        `${zoneName(zone)} would not get just these DS records at ${lost.owner}`,
        hint,
        zone.at,
      );
  }
  return undefined;
}
