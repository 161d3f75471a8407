// Zones that took updates, leave the project, and come back. Such a zone keeps its file, and the server its journal.
import { inZone, rrsetKey, type DnsRecord } from '../../../dns/rrset';
import { sortedBy } from '../../../base/order';
import { greatestSerial, isSerialAbove } from '../../../dns/serial';
import { zoneKey } from '../../../dns/zone-id';
import { compareRecords } from '../../../inspect/diff/compare';
import { foreignChanges } from '../../../inspect/diff/other-writers';
import { differenceOf, type RRsetChange, type ZoneChange } from '../../../inspect/diff/plan';
import type { SideZone } from '../../../inspect/diff/side';
import { dataFilePath, viewOfPath } from '../../../pipeline/model/file-names';
import { PreviousFile } from '../../../pipeline/render/previous';
import { isJournal } from '../../../syntax/zone-file/journal';
import type { Observation, ObservedZone } from '../observe/observation';
import { deployedStates, takesUpdates } from './deployed';
import { rewriteFile } from './dynamic';
import { goalOf, type ZoneLoad } from './loads';
import { unsigned } from './old-data';
import { optional, order, type DynamicStep, type Step } from './steps';

/** Each is left with a file that has all its records, so that the plan of its return can be made from that. */
export function beforeRemoval(seen: Observation, removed: readonly ObservedZone[]): Step[] {
  return removed.flatMap((zone) => {
    const { path, live, written } = zone;
    if (!live || written === undefined || !takesUpdates(seen, zone)) return [];
    const target = { zone, path, journals: seen.server.companions.allOf(path).filter(isJournal).slice(0, 1) };
    // Without its signed copy, it would come back with the serial behind the signed one.
    const isBehind = live.loaded !== undefined && live.loaded !== live.served;
    const steps: Step[] = [
      ...rewriteFile(seen, zone),
      ...(isBehind ? [{ kind: 'raise-serial', ...target } as const] : []),
      { kind: 'empty-journal', ...target },
    ];
    return steps.map(optional);
  });
}

/** A zone comes back with the file that it left, though its domain may have gone on in other views since. */
export function catchUpSerials({ ledger, zones }: Observation, steps: readonly DynamicStep[]): DynamicStep[] {
  const returning = steps.filter(({ kind, journals }) => kind === 'reconcile' && journals.length > 0);
  if (returning.length === 0) return [];
  const views = new Set([...ledger.retired.keys(), ...ledger.serials.keys()].map(viewOfPath));
  return returning.flatMap(({ zone, path, journals }): DynamicStep | [] => {
    const names = [...views].flatMap((view) => (view === zone.view ? [] : dataFilePath({ ...zone, view })));
    const floor = greatestSerial(
      names.flatMap((name) => [ledger.retired.get(name), ledger.serials.get(name)]),
    );
    const written = zones.get(zoneKey(zone))?.written;
    const isBehind = floor !== undefined && written !== undefined && !isSerialAbove(written, floor);
    return isBehind ? { kind: 'raise-serial', zone, path, journals, floor } : [];
  });
}

/** The records in the file of a zone that took updates, and is not served. */
export function keptRecordsOf({ files, ledger }: Observation, zone: ObservedZone): DnsRecord[] | undefined {
  const { domain, path, live } = zone;
  const file = !live && ledger.dynamic.has(dataFilePath(zone)) && PreviousFile.open(files, path, domain);
  if (!file) return undefined;
  const all = Array.from(
    file.records(() => undefined),
    (record) => inZone(record, domain),
  );
  return unsigned(all);
}

/** To its clients the zone is new. The RRsets that it kept, and that the deploy changes, are shown with what they were. */
export function returningChange(
  seen: Observation,
  zone: ObservedZone,
  now: SideZone,
  change: ZoneChange,
): ZoneChange {
  const served = keptRecordsOf(seen, zone);
  if (!served) return change;
  const [{ domain, view }, { isOpen }, deployed] = [zone, now, deployedStates(seen, zone)];
  const changed = compareRecords({ domain, view, records: served, deployed }, now);
  const foreign = isOpen
    ? foreignChanges({ served, wanted: now.records, deployed, isOpen }, changed.map(differenceOf))
    : [];
  return {
    ...withRRsets(change, changed),
    risks: foreign.length > 0 ? [{ kind: 'foreign-change', rrsets: foreign.map(rrsetKey) }] : [],
  };
}

/** Each takes the place of what the change has for its RRset. */
export function withRRsets(change: ZoneChange, changed: readonly RRsetChange[]): ZoneChange {
  const rrsets = new Map([...change.rrsets, ...changed].map((rrset) => [rrsetKey(rrset), rrset]));
  return { ...change, rrsets: sortedBy([...rrsets.values()], rrsetKey) };
}

/** For a server that keeps journals in a database, where one outlasts both its zone and the folder. */
export function oldJournalSteps(
  { server, ledger, zones }: Observation,
  loads: readonly ZoneLoad[],
): { before: Step[]; tried: ZoneLoad[]; after: Step[] } {
  const arriving = server.dropJournals ? loads.filter(({ before }) => !before) : [];
  const needsJournal = ({ zone, isReseeded }: ZoneLoad): boolean =>
    zone.options.isDynamic ? !isReseeded : zones.get(zoneKey(zone))?.willBeDeclared?.movesSerial === true;
  const afresh = arriving.filter((load) => !needsJournal(load)).map(({ zone }) => zone);
  // After a killed deploy, the file may be as new as one that is written now.
  const tried = arriving.filter(
    (load) => needsJournal(load) && (!load.oldData || ledger.deployed?.unfinished),
  );
  return {
    before: order('dropJournals', afresh).map(optional),
    tried,
    after: tried.length > 0 ? [{ kind: 'first-load', goals: tried.map(goalOf) }] : [],
  };
}
