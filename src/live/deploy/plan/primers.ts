// Until its inline signer has taken one change, BIND 9.18 loses a change that outgrows the zone's journal,
// such as a new TTL for every record. So a zone's first change is the smallest: the next serial.
import { dirname } from 'node:path';
import { isSerialAbove, nextSerial } from '../../../dns/serial';
import { holds } from '../../../pipeline/render/installation';
import { serialOf, withSerialAbove } from '../../../syntax/zone-file/serial';
import type { Observation } from '../observe/observation';
import { grantsFor } from './files';
import type { Goal } from './goals';
import { belongsToServer, type ZoneLoad } from './loads';
import { hasStaleSignedCopy, withDoubtfulCopies } from './signed-copies';
import { install, order, type Step } from './steps';

/** The steps change no answer but for serials. The loads are as they stand after them. `overwritten` need their files again. */
export function withPrimers(
  seen: Observation,
  loads: readonly ZoneLoad[],
): { steps: Step[]; loads: ZoneLoad[]; overwritten: ZoneLoad[] } {
  const primed = new Map<ZoneLoad, ZoneLoad>();
  const goals: Goal[] = [];
  for (const load of seen.server.needsPrimer ? loads : []) {
    const { zone, path, serial, before, oldData, signing } = load;
    if (!before?.isSigned || before.loaded === undefined || signing || belongsToServer(load)) continue;
    // named makes the journal with the first change.
    const journals = seen.server.companions.journalsOf(path, zone.options, seen.coming.folder);
    const next = nextSerial(before.loaded);
    if (
      (journals.some((journal) => seen.files.info(journal)) && !hasStaleSignedCopy(seen, load)) ||
      !oldData ||
      !isSerialAbove(serial ?? next, next)
    )
      continue;
    const data = withSerialAbove(oldData, zone.domain, [before.loaded]);
    // A later serial is that of a file which named has not loaded.
    if (serialOf(data, zone.domain) !== next) continue;
    goals.push({ zone, reload: 'at-once', state: 'loaded', serial: next, before });
    primed.set(load, {
      ...load,
      oldData: data,
      before: { ...before, loaded: next, served: nextSerial(before.served) },
    });
  }
  const files = Array.from(primed.values(), ({ path, oldData }) => ({ path, text: oldData }));
  const paths = files.map(({ path }) => path);
  // The folder may have been lost.
  const grants = grantsFor(
    seen,
    Array.from(primed.keys(), ({ zone }) => zone),
    paths,
  );
  const batch = { folders: [...new Set(paths.map(dirname))], phases: [files], grants, touches: paths };
  // To save a zone would take its new journal away.
  const flush = order('flush', withDoubtfulCopies(seen, [...primed.keys()]));
  return {
    steps: goals.length > 0 ? [install(batch), { kind: 'serve', goals }, ...flush] : [],
    loads: loads.map((load) => primed.get(load) ?? load),
    overwritten: [...primed.keys()].filter(({ path, text }) => holds(seen.files, path, text)),
  };
}
