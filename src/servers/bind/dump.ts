// `rndc dumpdb -zones`: what named serves, for every zone and view, whoever may transfer it.
import { EnvironmentError } from '../../base/errors';
import type { FileInfo } from '../../base/machine';
import type { ZoneId } from '../../dns/zone-id';
import type { DriverContext } from '../common/driver';
import { zoneNamed } from '../common/live-zones';

export interface DumpedZone extends ZoneId {
  readonly lines: readonly string[];
}

const LAST_LINE = '; Dump complete\n';
const FIRST_PAUSE_MS = 10;
const LONGEST_STALL_MS = 10_000;
/** The numbers in the SOA of the empty zones that named makes up. */
const BUILT_IN = / 0 28800 7200 604800 86400$/;

/** Undefined if named writes no dump that can be read at `path`. What was there before is put back. */
export async function dumpZones(
  { machine, control }: DriverContext,
  path: string,
): Promise<DumpedZone[] | undefined> {
  const read = async (): Promise<FileInfo | undefined> =>
    (await machine.read([{ path, withBytes: true }])).get(path);
  const earlier = await read();
  if (!(await control.run('dumpdb', '-zones')).ok) return undefined;

  // named has emptied the file by the time that rndc returns, and may go on writing.
  let dump = await read();
  if (!dump?.bytes || dump.changedAt === earlier?.changedAt) return undefined;
  for (let pause = FIRST_PAUSE_MS; dump?.bytes && !isComplete(dump.bytes); pause *= 2) {
    const { length } = dump.bytes;
    await machine.wait(Math.min(pause, LONGEST_STALL_MS));
    dump = await read();
    if (pause > LONGEST_STALL_MS && dump?.bytes?.length === length) return undefined;
  }
  await machine.install({ phases: [[{ path, text: earlier?.bytes }]] }).catch((error: unknown) => {
    // This user need not be one who may write in named's folder.
    if (!(error instanceof EnvironmentError)) throw error;
  });
  return dump?.bytes && zonesInDump(dump.bytes.toString());
}

function isComplete(bytes: Buffer): boolean {
  return bytes.subarray(-LAST_LINE.length).toString() === LAST_LINE;
}

/** Those of the class IN that are loaded. */
function zonesInDump(text: string): DumpedZone[] {
  const zones: DumpedZone[] = [];
  let view: string | undefined;
  let lines: string[] = [];
  for (const line of text.split('\n')) {
    if (line.startsWith('; Start view ')) {
      const name = line.slice('; Start view '.length);
      view = name === '_default' ? undefined : name;
    } else if (line.startsWith('; Zone dump of ')) {
      lines = [];
      for (const zone of zoneNamed(/'(.+?)\/IN(?:\/.*)?(?: \(signed\))?'$/.exec(line)?.[1]))
        zones.push({ ...zone, view, lines });
    } else if (line !== '' && !line.startsWith(';')) {
      lines.push(line);
    }
  }
  return zones.filter(({ lines: [first] }) => first !== undefined && !BUILT_IN.test(first));
}
