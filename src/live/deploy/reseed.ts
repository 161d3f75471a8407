// Gives a dynamic zone other data: freeze, write, thaw.
import { setTimeout as sleep } from 'node:timers/promises';
import { isSerialAbove } from '../../dns/serial';
import { readIfThere } from '../../host/disk';
import { rewriteLoaded } from '../../host/file-state';
import { zoneKey, type ZoneId } from '../../inspect/diff/side';
import { activate, type Activation } from './activate';
import { namesOf, Setback } from './name-server';
import { serialOf, withSerialAbove } from './serials';

const PAUSE_MS = 50;

/** `keep` is given the data that is about to be replaced, with all its updates. */
export async function reseed(
  { zone, path }: { readonly zone: ZoneId; readonly path: string },
  data: Buffer,
  how: Activation,
  keep?: (old: Buffer) => void,
): Promise<void> {
  const { server, patience } = how;
  const hasFrozen = await server.updates?.freeze(zone);
  let serial: number | undefined;
  try {
    const holding = (await server.holdings([zone], true)).get(zoneKey(zone));
    const serialOnDisk = (): number | undefined => serialOf(readIfThere(path), zone.domain);
    // named writes its pending updates after rndc has returned, and would write them over the new file.
    const deadline = Date.now() + patience;
    while (
      hasFrozen &&
      holding?.loaded !== undefined &&
      isSerialAbove(holding.loaded, serialOnDisk() ?? holding.loaded)
    ) {
      if (Date.now() > deadline)
        throw new Setback(
          `named does not write the updates of ${namesOf([zone])} to its file`,
          'let it write to the folder',
        );
      await sleep(PAUSE_MS);
    }
    const old = readIfThere(path);
    if (old) keep?.(old);
    const bytes = withSerialAbove(data, zone.domain, [holding?.served, holding?.loaded, serialOnDisk()]);
    serial = serialOf(bytes, zone.domain);
    await rewriteLoaded([{ path, bytes }]);
  } finally {
    await server.updates?.thaw(zone);
  }
  // An update may come at once, and raise the serial further.
  const isMet = ({ served }: { served: number }): boolean => !isSerialAbove(serial ?? served, served);
  await activate([{ zone, reload: 'never', isMet }], false, how);
}
