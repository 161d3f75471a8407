// The zones of a hand-written nsd.conf, with their patterns filled in.
import { quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import type { SourceFile } from '../../base/file';
import { LIMITS } from '../../base/limits';
import {
  colonValue,
  entriesByName,
  entryName,
  type ColonEntry,
  type ColonSetting,
} from '../../syntax/colon-conf';
import { serverSetting } from '../common/colon-dialect';
import { peerAt, type PrimarySetup, type SetupReader } from '../common/setup';

const READ = ['name', 'zonefile', 'provide-xfr', 'notify'];
const ZONE_LIST = '/var/lib/nsd/zone.list';
const DEFAULT_TTL = 3600;
/** Patterns that include each other several times would multiply without end. */
const MOST_SETTINGS = 10_000;

export const NSD_SETUP: SetupReader = {
  syntax: 'nsd',
  includesFromOwnFolder: false,
  variesInImpliedTtls: true,
  zonesIn(entries, open) {
    const patterns = entriesByName(entries, 'pattern');
    const folder = serverSetting(entries, 'zonesdir');
    const list = open(serverSetting(entries, 'zonelistfile') ?? ZONE_LIST);
    const zones = [...entries.filter(({ section }) => section === 'zone'), ...(list ? addedZones(list) : [])];
    return zones.map((own) => ({
      at: own,
      name: entryName(own) ?? '',
      read: () =>
        primaryOf({ ...own, settings: withPatterns(own, patterns, 0) }, entryName(own) ?? '', folder),
    }));
  },
};

/** Those of `nsd-control addzone`, each of which is a name and a pattern. */
function addedZones(file: SourceFile): ColonEntry[] {
  return Array.from(
    file.text.matchAll(/^add (\S+) (.*\S)/gm),
    ({ 0: line, 1: name = '', 2: pattern = '', index }) => {
      const at = file.place(index, index + line.length);
      const setting = (keyword: string, text: string): ColonSetting => ({
        ...at,
        keyword,
        values: [{ ...at, text }],
      });
      return {
        ...at,
        section: 'zone',
        settings: [setting('name', name), setting('include-pattern', pattern)],
      };
    },
  );
}

/** A pattern's settings stand where it is included, so its lists add to the zone's own. */
function withPatterns(
  { settings }: ColonEntry,
  patterns: ReadonlyMap<string | undefined, ColonEntry>,
  depth: number,
): ColonSetting[] {
  const all: ColonSetting[] = [];
  for (const setting of settings) {
    const name = setting.keyword === 'include-pattern' ? (setting.values[0]?.text ?? '') : undefined;
    const pattern = patterns.get(name ?? '');
    if (name === undefined) all.push(setting);
    else if (!pattern)
      throw new Invalid(`there is no pattern ${quote(name)}`, 'define it, or correct the name', setting);
    else if (depth > LIMITS.includeDepth || all.length > MOST_SETTINGS)
      throw new Invalid(
        'these patterns include each other without end',
        'remove an include-pattern',
        setting,
      );
    else all.push(...withPatterns(pattern, patterns, depth + 1));
  }
  return all;
}

function primaryOf(zone: ColonEntry, name: string, folder: string | undefined): PrimarySetup | string {
  const peers = (keyword: string): { at: ColonSetting; text: string; key: string | undefined }[] =>
    zone.settings
      .filter((setting) => setting.keyword === keyword)
      .map((at) => {
        const [text, key] = at.values.map((value) => value.text);
        if (text === undefined || key === undefined)
          throw new Invalid(`${keyword} takes an address and a key`, 'write NOKEY for none', at);
        return { at, text, key: key === 'NOKEY' ? undefined : key };
      });
  if (colonValue(zone, 'request-xfr') !== undefined) return 'secondary zones';
  const file = colonValue(zone, 'zonefile');
  if (!file) return 'zones without a file, which axfr:// can import';
  return {
    folder: folder === '' ? undefined : folder,
    file: filledIn(file, name),
    defaultTtl: DEFAULT_TTL,
    transfers: peers('provide-xfr').map(({ at, text, key }) => ({
      at,
      addresses: peerAt(text).address,
      key: key === 'BLOCKED' ? undefined : key,
      isDenial: key === 'BLOCKED',
    })),
    notified: peers('notify').map(({ at, text, key }) => ({ ...peerAt(text), at, key })),
    policy: undefined,
    grants: [],
    departures: [],
    unread: zone.settings.filter(({ keyword }) => !READ.includes(keyword)),
  };
}

/** `%s` is the name as it is written, `%1` to `%3` are its first characters, and `%z` to `%x` its last labels. */
function filledIn(file: string, name: string): string {
  const labels = name.toLowerCase().split('.').filter(Boolean).reverse();
  return file.replace(/%([s123zyx])/g, (_, letter: string) => {
    if (letter === 's') return name;
    return ('zyx'.includes(letter) ? labels['zyx'.indexOf(letter)] : name[Number(letter) - 1]) ?? '.';
  });
}
