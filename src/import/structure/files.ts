// Which file of the project each definition goes into.
import { MAIN_FILE } from '../../pipeline/read/files';
import type { ZoneOutline, FactValue } from './fact';
import { projectText } from './yaml';

const ZONES_FOLDER = 'zones';
/** In facts, which take about a line each. A larger project is easier to find one's way in by file names. */
const MOST_IN_ONE_FILE = 300;
const MOST_IN_SHORT_BASE = 50;
/** It leaves room for an ending, where a file's name has at most 255 bytes. */
const LONGEST_FILE_NAME = 200;

/** In a large project, the main file keeps the short bases, and each other zone gets a file. */
export function filesOf(
  definitions: readonly ZoneOutline[],
  top: ReadonlyMap<string, FactValue>,
  singleFile: boolean,
): Map<string, string> {
  const zones = definitions.filter(({ domains }) => domains.length > 0);
  const size = definitions.reduce((sum, { facts }) => sum + facts.length, 0);
  if (singleFile || zones.length < 2 || size <= MOST_IN_ONE_FILE)
    return new Map([[MAIN_FILE, projectText(definitions, top)]]);

  const staysInMain = ({ domains, facts }: ZoneOutline): boolean =>
    domains.length === 0 && facts.length <= MOST_IN_SHORT_BASE;
  const bases = definitions.filter(staysInMain);
  const files = new Map([[MAIN_FILE, projectText(bases, new Map([['include', ZONES_FOLDER], ...top]))]]);
  for (const zone of definitions.filter((definition) => !staysInMain(definition))) {
    const stem = `${ZONES_FOLDER}/${zone.name.replace(/[^\w.-]/g, '_').slice(0, LONGEST_FILE_NAME)}`;
    const path = files.has(`${stem}.yaml`) ? `${stem}-${files.size}.yaml` : `${stem}.yaml`;
    files.set(path, projectText([zone], new Map()));
  }
  return files;
}
