// A list of a zone's own takes the place of the inherited one, which is not what `set --add` means.
import { quote } from '../base/diagnostics/wording';
import { attempt, Invalid } from '../base/errors';
import { absolute } from '../dns/name';
import { rdataText } from '../dns/rdata';
import { rdataKey } from '../dns/rrset';
import { zoneKey } from '../dns/zone-id';
import type { Zone } from '../pipeline/model/zone';
import { itemsOf, pairOf, type Node } from '../syntax/tree';
import { takesAdd } from './items';
import { isMachineField } from './short-machine';
import { nodeAt, type Edit } from './zone-edit';

const NOT_INHERITED = ['domains', 'inherits'];
/** An item that is added to one of these only ever gives a further record. */
const ONLY_GROWING = ['machines', 'names', 'txt', 'records'];

/** Throws `Invalid` if the item would start a list that hides an ancestor's. `roots` are the project's files. */
export function checkKeepsInherited(roots: readonly (Node | undefined)[], { zone, keys }: Edit): void {
  const [section = '', owner = ''] = keys;
  if (takesAdd(keys) || NOT_INHERITED.includes(section)) return;
  const find = (name: string, path: readonly string[]): Node | undefined => {
    const root = roots.find((one) => pairOf(pairOf(one, 'zones')?.value, name));
    const node = attempt((wanted) => nodeAt(root, wanted), { zone: name, keys: path });
    return node instanceof Invalid ? undefined : node;
  };
  const entry = isMachineField(keys) ? keys.slice(0, -1) : keys;
  if (find(zone, entry)) return;
  const hidden = section === 'txt' ? [entry, ['records', owner, 'TXT']] : [entry];
  // The loop also takes the ancestors that it adds.
  const lineage = new Set([zone]);
  for (const name of lineage) {
    const [inherited] = name === zone ? [] : hidden.flatMap((path) => find(name, path) ?? []);
    if (inherited && inherited.kind !== 'null') {
      const beside =
        section === 'txt' ? `add it under records ${owner} TXT` : 'set the whole list with --yaml';
      throw new Invalid(
        `${quote(zone)} inherits this, and ${quote(keys.join(' '))} of its own would replace it`,
        `${beside}, or add it to ${quote(name)} for all its heirs`,
        inherited,
      );
    }
    for (const parent of itemsOf(find(name, ['inherits'])))
      if (parent.kind === 'scalar') lineage.add(parent.text);
  }
}

/** The files do not show all that an entry overrides, such as what a block generates. The records do. */
export function lostByAdding(
  { keys }: Edit,
  before: () => readonly Zone[],
  after: readonly Zone[],
): Invalid | undefined {
  if (!ONLY_GROWING.includes(keys[0] ?? '')) return undefined;
  const contents = new Map(after.map((zone) => [zoneKey(zone), zone.content]));
  for (const zone of before()) {
    const kept = new Set(contents.get(zoneKey(zone))?.records.map(rdataKey));
    // A PTR may pass to the machine, and an SPF record may list its addresses.
    const lost = zone.content.records.find(
      (record) => !['reverse', 'spf'].includes(record.origin.section) && !kept.has(rdataKey(record)),
    );
    if (!lost) continue;
    return new Invalid(
      `the new entry would take the place of ${absolute(lost.owner, zone.domain)} ${lost.type} ${rdataText(lost.data)}`,
      'add the value where this one is written, or set the whole list with --yaml',
      lost.at,
    );
  }
  return undefined;
}
