// What a name inherited and no longer has, and the lines that took it away.
import type { Name } from '../../dns/name';
import { given } from '../../pipeline/entries/entry';
import type { ZoneRecord } from '../../pipeline/model/record';
import type { MergedMachine } from '../../pipeline/sections/machine';
import { distinct, type Citation } from '../provenance/citation';
import type { Heritage } from './heritage';
import { removedEntries, removedSections, type Wants } from './removals';
import { citeRecord, machinePath, pathAbove } from './sources';

/** `shown` are the records of the answer, which cite by themselves what they overrode. */
export function lossesAt(
  heritage: Heritage,
  owner: Name,
  type: string | undefined,
  shown: readonly ZoneRecord[],
): Citation[] {
  if (!heritage.isListed) return [];
  const wants: Wants = (...types) => type === undefined || types.includes(type);
  return distinct([
    ...supersededAt(heritage, owner, wants, shown),
    ...removedSections(heritage, owner, wants),
    ...removedEntries(heritage, owner, wants),
    ...lostAddresses(heritage, owner, wants, shown),
  ]);
}

function supersededAt(
  heritage: Heritage,
  owner: Name,
  wants: Wants,
  shown: readonly ZoneRecord[],
): Citation[] {
  return heritage.zone.superseded.flatMap(({ record, by }) => {
    if (record.owner !== owner || !by.entry || (!wants(record.type) && record.type !== 'CNAME')) return [];
    if (shown.some(({ origin, type }) => origin === by && type === record.type)) return [];
    const removesName = heritage.merged.records.get(owner)?.history.some(({ key }) => key === by.at);
    return [
      heritage.citeEntry('removal', removesName ? 'records' : pathAbove(by, owner), by.entry),
      citeRecord(heritage, 'removed', record),
    ];
  });
}

function lostAddresses(
  heritage: Heritage,
  owner: Name,
  wants: Wants,
  shown: readonly ZoneRecord[],
): Citation[] {
  const { zone, merged, scope } = heritage;
  const machine = merged.machines.get(owner);
  const publish = given(machine?.publish);
  const isUnpublished = wants('A', 'AAAA') && scope.get(publish?.value) === false;
  const records = zone.content.at(owner);
  const machines = new Set(records.flatMap((record) => record.machine ?? []));
  // With no record to cite it, an entry that replaced another is the reason why there is none.
  const replacing =
    shown.length === 0 && wants('A', 'AAAA') ? records.filter((record) => record.machine) : [];
  return [
    ...(machine && publish && isUnpublished
      ? [heritage.citeEntry('removal', machinePath(machine), publish)]
      : []),
    ...[...machines].flatMap((used) => [
      ...(wants('A') ? lostField(heritage, used, used.ipv4) : []),
      ...(wants('AAAA') ? lostField(heritage, used, used.ipv6) : []),
    ]),
    ...replacing.flatMap(({ origin }) => {
      if (!origin.entry?.overrode) return [];
      const above = pathAbove(origin, owner);
      return [
        heritage.citeEntry('removal', above, origin.entry),
        ...heritage.earlier('removed', above, origin.entry),
      ];
    }),
  ];
}

/** A zone that gives only one family of addresses drops the other, under the key of the one. */
function lostField(heritage: Heritage, machine: MergedMachine, field: MergedMachine['ipv4']): Citation[] {
  const above = machinePath(machine);
  const removed = field?.kind === 'removal' ? heritage.earlier('removed', above, field) : [];
  if (!field || removed.length === 0) return [];
  const by = [machine.ipv4, machine.ipv6].find((other) => other?.kind === 'given' && other.key === field.key);
  return [
    heritage.citeEntry(
      'removal',
      field.key.text === machine.entry.key.text ? 'machines' : above,
      by ?? field,
    ),
    ...removed,
  ];
}
