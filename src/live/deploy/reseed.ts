// Gives a dynamic zone other data: freeze, write, thaw.
import { setTimeout as sleep } from 'node:timers/promises';
import { isSerialAbove } from '../../dns/serial';
import { zoneKey, type ZoneId } from '../../dns/zone-id';
import { readIfThere } from '../../host/disk';
import { rewriteLoaded } from '../../host/file-state';
import { ServerFailure } from '../../servers/common/control-program';
import { serialOf, withSerialAbove } from '../../syntax/zone-file/serial';
import { activate, type Activation } from './activate';
import { listOfZones } from './site';

const PAUSE_MS = 50;

/** `keep` is given the data that is about to be replaced, with all its updates. */
export async function reseed(
  { zone, path }: { readonly zone: ZoneId; readonly path: string },
  data: Buffer,
  how: Activation,
  keep?: (old: Buffer) => void,
): Promise<void> {
  const { server, timeoutMs } = how;
  const hasFrozen = await server.updates?.freeze(zone);
  let serial: number | undefined;
  try {
    const live = (await server.liveZones([zone], true)).get(zoneKey(zone));
    const serialOnDisk = (): number | undefined => serialOf(readIfThere(path), zone.domain);
    // named writes its pending updates after rndc has returned, and would write them over the new file.
    const deadline = Date.now() + timeoutMs;
    while (
      hasFrozen &&
      live?.loaded !== undefined &&
      isSerialAbove(live.loaded, serialOnDisk() ?? live.loaded)
    ) {
      if (Date.now() > deadline)
        throw new ServerFailure(
          `${server.name} does not write the updates of ${listOfZones([zone])} to its file`,
          'let it write to the folder',
        );
      await sleep(PAUSE_MS);
    }
    const old = readIfThere(path);
    if (old) keep?.(old);
    const bytes = withSerialAbove(data, zone.domain, [live?.served, live?.loaded, serialOnDisk()]);
    serial = serialOf(bytes, zone.domain);
    await rewriteLoaded([{ path, bytes }]);
  } finally {
    await server.updates?.thaw(zone);
  }
  // An update may come at once, and raise the serial further.
  const isMet = ({ served }: { served: number }): boolean => !isSerialAbove(serial ?? served, served);
  await activate([{ zone, reload: 'never', isMet }], false, how);
}
