// Reads zones back until their changed RRsets are served, and all that is to be signed has a signature.
import { series } from '../../../base/diagnostics/wording';
import { absolute, withoutFinalDot } from '../../../dns/name';
import { compareRRsets, rrsetKey, RRsets, type RRsetId } from '../../../dns/rrset';
import { zoneKey, zoneName } from '../../../dns/zone-id';
import { stopIfInterrupted } from '../../../host/signals';
import { ServerFailure } from '../../../servers/common/control-program';
import { askOn, type ServerAddress } from '../../../servers/common/dig';
import { recordsInReply, withoutSignerRecords, ZoneQueries } from '../../verify/queries';
import { unsignedRRsets } from '../../verify/signatures';
import { recordsIn } from '../plan/old-data';
import type { ReadBack } from '../plan/read-backs';
import { FIRST_PAUSE_MS, type Activation } from './activate';

const LONGEST_PAUSE_MS = 2000;
const MOST_NAMED = 3;

interface Shortfall {
  readonly readBack: ReadBack;
  readonly different: readonly RRsetId[];
  readonly unsigned: readonly RRsetId[];
}

/** It gives up when nothing has come for as long as `how` allows. */
export async function readBack(
  readBacks: readonly ReadBack[],
  address: ServerAddress,
  how: Activation,
): Promise<void> {
  const { machine, server, progress, timeoutMs } = how;
  let open = readBacks;
  let [fewest, advancedAt] = [Infinity, machine.now()];
  for (let pause = FIRST_PAUSE_MS; open.length > 0; pause = Math.min(pause * 2, LONGEST_PAUSE_MS)) {
    progress(`Reading back from ${server.name}`, readBacks.length - open.length, readBacks.length);
    await stopIfInterrupted();
    const shortfalls = await shortfallsOf(open, address, how);
    const [first] = shortfalls;
    if (!first) return;
    const lacking = shortfalls.reduce(
      (sum, { different, unsigned }) => sum + different.length + unsigned.length,
      0,
    );
    if (lacking < fewest) [fewest, advancedAt] = [lacking, machine.now()];
    else if (machine.now() - advancedAt > timeoutMs) throw failureOf(first, how);
    open = shortfalls.map((shortfall) => shortfall.readBack);
    await machine.wait(pause);
  }
}

async function shortfallsOf(
  open: readonly ReadBack[],
  address: ServerAddress,
  { machine, server }: Activation,
): Promise<Shortfall[]> {
  const contents = await server.readZones(open.map(({ zone }) => zone));
  const zones = open.map((one) => {
    const [lines, wanted] = [contents.get(zoneKey(one.zone)), recordsIn(one.changed?.text, one.zone.domain)];
    // Where the server hands over no whole zone, questions show the records of the file.
    const isAsked = !lines && !server.isHidden?.(one.zone);
    const queries = isAsked
      ? new ZoneQueries({ domain: one.zone.domain, records: wanted }, one.isSigned)
      : undefined;
    return { one, lines, wanted, queries };
  });
  const replies = await askOn(
    machine,
    address,
    zones.flatMap(({ queries }) => queries?.questions ?? []),
  );
  let next = 0;
  return zones.flatMap(({ one, lines, wanted, queries }) => {
    const answered = queries?.read(replies.slice(next, (next += queries.questions.length)));
    const all = lines ? recordsInReply(lines, one.zone.domain) : answered?.records;
    if (!all) return [];
    const differences = compareRRsets(
      new RRsets(withoutSignerRecords(all, wanted, true)),
      new RRsets(wanted),
    );
    const different = differences.filter((rrset) => one.changed?.rrsets.has(rrsetKey(rrset)));
    const unsigned = one.isSigned ? (answered?.unsigned ?? unsignedRRsets(all)) : [];
    return different.length + unsigned.length > 0 ? { readBack: one, different, unsigned } : [];
  });
}

function failureOf(
  { readBack: { zone }, different, unsigned }: Shortfall,
  { server, timeoutMs }: Activation,
): ServerFailure {
  const names = (different.length > 0 ? different : unsigned).map(
    ({ owner, type }) => `${withoutFinalDot(absolute(owner, zone.domain))} ${type}`,
  );
  const what = `${series(names, 'and', MOST_NAMED)} in ${zoneName(zone)} after ${Math.round(timeoutMs / 1000)} s`;
  return different.length > 0
    ? new ServerFailure(`${server.name} does not serve the new ${what}`, 'its log tells why')
    : new ServerFailure(
        `${server.name} serves no signature for ${what}`,
        "its log tells why; it needs the zone's keys, and must be able to write where it keeps them",
      );
}
