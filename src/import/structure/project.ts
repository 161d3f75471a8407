// From zones as a server has them to the files of a project.

import { sortedBy } from '../../base/order';
import { NO_PROGRESS, type Progress } from '../../base/source';
import { withoutFinalDot } from '../../dns/name';
import { EMPTY_SERVER, type ImportedServer, type ImportedZone } from '../imported';
import { findCatalogs, isCatalog } from './catalogs';
import { withOtherComments } from './comments';
import { definitionsOf } from './definitions';
import { filesOf } from './files';
import { groupZones } from './groups';
import { findHosts, withOwnHosts } from './hosts';
import { withLeftOut } from './left-out';
import { withReverse } from './reverse';
import { withSeries } from './series';
import { serverSections } from './statements';

export interface ProjectOptions {
  /** Whether to look for what domains share. Otherwise each gets one flat zone. */
  readonly factor: boolean;
  readonly singleFile: boolean;
  readonly progress: Progress;
  readonly server?: ImportedServer;
  readonly note?: (heading: string, name: string) => void;
}

const PLAIN_CATALOGS =
  'kept these catalogs as plain zones, so that no record changes; list new members there by hand';

/** The text of each file, by its path in the project's folder. No view has a domain twice. */
export function writeProject(
  zones: readonly ImportedZone[],
  { factor, singleFile, progress, server = EMPTY_SERVER, note }: ProjectOptions,
): ReadonlyMap<string, string> {
  const catalogs = findCatalogs(zones, server.views.length);
  for (const { domain } of catalogs.zones.filter(isCatalog)) note?.(PLAIN_CATALOGS, withoutFinalDot(domain));
  const sorted = sortedBy(catalogs.zones, ({ domain }) => domain);
  const viewNames = server.views.map(({ name }) => name);
  const hosted = factor ? findHosts(sorted, viewNames) : sorted.map(withOwnHosts);
  const groups = factor
    ? groupZones(hosted, progress, factor)
    : hosted.flatMap((zone, index) => {
        progress('Writing zones', index, zones.length);
        return groupZones([zone], NO_PROGRESS, factor);
      });
  const outlines = definitionsOf(groups, factor);
  const definitions = factor ? withSeries(withReverse(outlines, hosted)) : outlines;
  const commented = withLeftOut(withOtherComments(definitions, hosted), zones);
  return filesOf(commented, serverSections(server, catalogs.definitions), singleFile);
}
