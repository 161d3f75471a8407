// Gives a dynamic zone other data: freeze, write, thaw.
import { isSerialAbove } from '../../../dns/serial';
import { zoneKey } from '../../../dns/zone-id';
import { ServerFailure } from '../../../servers/common/control-program';
import { serialOf, withSerialAbove } from '../../../syntax/zone-file/serial';
import type { ReseedStep } from '../plan/steps';
import { listOfZones } from '../site';
import { activate, type Activation } from './activate';

const PAUSE_MS = 50;

/** `keep` is given the data that is about to be replaced, with all its updates. */
export async function reseed(
  { zone, path, data }: ReseedStep,
  how: Activation,
  keep: (old: Buffer) => void,
): Promise<void> {
  const { machine, server, timeoutMs } = how;
  const read = async (): Promise<Buffer | undefined> =>
    (await machine.read([{ path, withBytes: true }])).get(path)?.bytes;
  const hasFrozen = await server.updates?.freeze(zone);
  let serial: number | undefined;
  try {
    const live = (await server.liveZones([zone], true)).get(zoneKey(zone));
    const isBehind = (file: Buffer | undefined): boolean =>
      live?.loaded !== undefined && isSerialAbove(live.loaded, serialOf(file, zone.domain) ?? live.loaded);
    // named writes its pending updates after rndc has returned, and would write them over the new file.
    const deadline = machine.now() + timeoutMs;
    let old = await read();
    for (; hasFrozen && isBehind(old); old = await read()) {
      if (machine.now() > deadline)
        throw new ServerFailure(
          `${server.name} does not write the updates of ${listOfZones([zone])} to its file`,
          'let it write to the folder',
        );
      await machine.wait(PAUSE_MS);
    }
    if (old) keep(old);
    const text = withSerialAbove(data, zone.domain, [live?.served, live?.loaded, serialOf(old, zone.domain)]);
    serial = serialOf(text, zone.domain);
    await machine.install({ phases: [[{ path, text }]], touches: [path] });
  } finally {
    await server.updates?.thaw([zone]);
  }
  await activate([{ zone, reload: 'never', state: 'reached', serial }], false, how);
}
