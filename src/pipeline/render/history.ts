// Finds what earlier renders left of each zone.
import { join, normalize } from 'node:path';
import { catching, EnvironmentError } from '../../base/errors';
import { displayPath, inFolder, type Source } from '../../base/source';
import type { Name } from '../../dns/name';
import { greatestSerial, isSerialAbove } from '../../dns/serial';
import { serialInJournal } from '../../syntax/zone-file/journal';
import { dataFilePath, viewOfPath } from '../model/file-names';
import type { Zone } from '../model/zone';
import { PreviousFile } from './previous';

/** What is known of a domain's earlier output. */
export interface ZoneHistory {
  /** That of the output folder comes first. */
  readonly files: readonly PreviousFile[];
  /** A serial that it is known to have had elsewhere: in a file that was removed, or in another view. */
  readonly floor?: number | undefined;
  /** The ledger names its file, which is gone. */
  readonly isLost?: boolean;
  /** The path of a journal of updates that a file written now would not fit. */
  readonly journal?: string | undefined;
  /** The path of the file that named kept for this dynamic zone before it moved to or from a view. */
  readonly leftBehind?: string | undefined;
  /** The records that a dynamic zone's file lacks are sent to the server. */
  readonly isUpdatedLive?: boolean;
}

/** A folder of output, and what is on record about it. */
export interface EarlierOutput {
  readonly folder: string;
  /** Whether it is the folder that is being rendered to. */
  readonly isOwn: boolean;
  readonly files: ReadonlySet<string>;
  readonly dynamic: ReadonlySet<string>;
  readonly retired: ReadonlyMap<string, number>;
  readonly serials?: ReadonlyMap<string, number>;
}

export function historyFinder(
  source: Source,
  earlier: readonly EarlierOutput[],
  zones: readonly Zone[],
): (zone: Zone) => ZoneHistory {
  const outputs = earlier.map((output) => ({ ...output, folder: normalize(output.folder) }));
  const own = outputs.find(({ isOwn }) => isOwn);
  const recorded = outputs.flatMap(({ files, dynamic, retired }) => [
    ...files,
    ...dynamic,
    ...retired.keys(),
  ]);
  const unrecorded = outputs.flatMap(({ folder, files }) =>
    files.size === 0 ? foldersIn(source, folder) : [],
  );
  const views = [
    ...new Set([undefined, ...zones.map(({ view }) => view), ...recorded.map(viewOfPath), ...unrecorded]),
  ];
  const current = new Set(own?.dynamic.size ? zones.map(dataFilePath) : []);
  const filesNamed = (name: string, { domain }: Zone): PreviousFile[] =>
    outputs
      .map(({ folder }) => PreviousFile.open(source, inFolder(folder, name), domain))
      .filter((file) => file !== undefined);

  const retiredSerial = (name: string): (number | undefined)[] =>
    outputs.map(({ retired }) => retired.get(name));
  const lastSerial = (name: string): (number | undefined)[] => [
    ...retiredSerial(name),
    ...outputs.map(({ serials }) => serials?.get(name)),
  ];
  const inEveryView = (zone: Zone): string[] => views.map((view) => dataFilePath({ ...zone, view }));
  const greatest = new Map<Name, number | undefined>();
  const greatestOfDomain = (zone: Zone): number | undefined => {
    if (greatest.has(zone.domain)) return greatest.get(zone.domain);
    const names = inEveryView(zone);
    const files = names.flatMap((name) => filesNamed(name, zone));
    const serial = greatestSerial([...names.flatMap(lastSerial), ...serialsIn(files)]);
    greatest.set(zone.domain, serial);
    return serial;
  };

  return (zone) => {
    const name = dataFilePath(zone);
    const files = filesNamed(name, zone);
    // A file that is new to a view follows the domain's greatest serial in the folder.
    const floor = files.length > 0 ? greatestSerial(retiredSerial(name)) : greatestOfDomain(zone);
    if (!own) return { files, floor };

    const existing = (file: string): string | undefined => {
      const path = join(own.folder, file);
      return source.read(path) && displayPath(source, path);
    };
    const journal = source.read(inFolder(own.folder, `${name}.jnl`));
    const holdsUpdates = (): boolean => {
      if (zone.options.isDynamic) return existing(name) === undefined;
      // A static zone's journal, as for inline signing, ends at a serial that a file of the zone has had.
      const [last, written] = [
        serialInJournal(journal),
        greatestSerial([...lastSerial(name), ...serialsIn(files)]),
      ];
      return (
        own.dynamic.has(name) ||
        (last !== undefined && (written === undefined || isSerialAbove(last, written)))
      );
    };
    const left =
      zone.options.isDynamic && files.length === 0
        ? inEveryView(zone).filter((other) => own.dynamic.has(other) && !current.has(other))
        : [];
    return {
      files,
      floor,
      isLost: files.length === 0 && own.files.has(name),
      journal: journal && holdsUpdates() ? existing(`${name}.jnl`) : undefined,
      leftBehind: left.map(existing).find((path) => path !== undefined),
    };
  };
}

function serialsIn(files: readonly PreviousFile[]): (number | undefined)[] {
  return files.map((file) => file.serial()).map((found) => ('serial' in found ? found.serial : undefined));
}

/** Output that was copied without its ledger still has the folders of its views. */
function foldersIn(source: Source, folder: string): string[] {
  const canList = (path: string): boolean =>
    Array.isArray(catching(EnvironmentError, () => source.list(path)));
  const entries = canList(folder) ? (source.list(folder) ?? []) : [];
  return entries.flatMap(({ name, isFolder }) => (isFolder && canList(join(folder, name)) ? name : []));
}
