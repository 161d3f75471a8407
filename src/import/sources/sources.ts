// From the sources that a user names to their zones, each domain once in a view.
import { basename, resolve } from 'node:path';
import { quote } from '../../base/diagnostics/wording';
import { EnvironmentError } from '../../base/errors';
import { SourceFile } from '../../base/file';
import { withoutFinalDot, type Name } from '../../dns/name';
import { canonicalName, type Declaration } from '../../pipeline/read/server/settings';
import { NO_SERVER, type ImportedServer } from '../imported-server';
import type { ImportedZone } from '../imported-zone';
import { definitionOf } from '../meaning';
import { oneOfEach } from './copies';
import { readFolder } from './folder';
import { kindOf, type FileKind } from './kind';
import { readNamedConf } from './named-conf';
import { readOctodnsFile } from './octodns';
import { readLooseZone } from './origin';
import { readOriginal, zonesOfOriginal, type Original } from './original';
import type { Reading } from './reading';
import { isTransfer, parseTransfer, type Transfer } from './transfer';
import { looseZoneText, readZone } from './zone-file';

export interface SourceOptions {
  /** For a single file that is a single zone. */
  readonly origin: Name | undefined;
  readonly now: Date;
  /** Fetches a zone, as the text of a zone file. */
  readonly transfer: (transfer: Transfer) => string;
}

export interface Found {
  readonly zones: readonly ImportedZone[];
  readonly server: ImportedServer;
  readonly originals: readonly Original[];
}

const NO_SOURCES: Partial<Record<FileKind, readonly [string, string]>> = {
  'octodns-config': [
    "is octoDNS's configuration",
    "name the directory of its YamlProvider, which has the zones' files",
  ],
  project: ['is a nozone project already', 'use it as it is: nozone render -c FILE'],
  key: ['is a private key', 'name the zone file; keys stay where they are'],
  binary: ['is not text', 'name a zone file; rndc sync writes a journal into its zone file'],
};

export function readSources(names: readonly string[], options: SourceOptions, reading: Reading): Found {
  const { source } = reading;
  const originals: Original[] = [];
  let server = NO_SERVER;
  const refuseOrigin = (): void => {
    if (options.origin === undefined) return;
    throw new EnvironmentError(
      '--origin is for a single zone file',
      'leave it out, or import that file alone',
    );
  };
  if (names.length > 1) refuseOrigin();

  const zones = names.flatMap((name): ImportedZone | ImportedZone[] => {
    if (isTransfer(name)) {
      refuseOrigin();
      return readTransfer(name, options, reading) ?? [];
    }
    // As with named's -t, an absolute path may be one inside the root.
    const paths = [...reading.candidates(name, [source.cwd]), resolve(source.cwd, name)];
    const path = paths.find((candidate) => source.list(candidate) ?? reading.open(candidate));
    if (path === undefined) throw new EnvironmentError(`${name} does not exist`, 'see nozone import --help');
    const file = reading.open(path);
    const kind = file && kindOf(file, basename(path));
    const [what, hint] = (kind && NO_SOURCES[kind]) ?? [];
    if (what !== undefined) throw new EnvironmentError(`${name} ${what}`, hint);
    if (file && kind === 'zone')
      return readLooseZone(looseZoneText(file, path, reading), path, options.origin, reading) ?? [];
    if (file && kind === 'octodns') return readOctodnsFile(file, path, options.origin, reading) ?? [];
    refuseOrigin();
    if (!file) return readFolder(path, reading);
    if (kind === 'conf') {
      const conf = readNamedConf(file, path, reading);
      server = joinedServers(server, conf.server, reading);
      return conf.zones;
    }
    const original = readOriginal(file, path, reading);
    originals.push(original);
    return zonesOfOriginal(original, options.now);
  });
  return { zones: oneOfEach(zones, server.views, reading), server, originals };
}

function readTransfer(name: string, options: SourceOptions, reading: Reading): ImportedZone | undefined {
  const transfer = parseTransfer(name);
  reading.progress(`Transferring ${withoutFinalDot(transfer.domain)}`);
  const file = new SourceFile(name, options.transfer(transfer));
  return readZone(
    { file, folders: [] },
    { domain: transfer.domain, at: file.place(0), options: [] },
    reading,
  );
}

/** Two files may be parts of one configuration, but not those of two servers that disagree. */
function joinedServers(first: ImportedServer, second: ImportedServer, { report }: Reading): ImportedServer {
  const hint = 'import the named.conf that includes both, or each as a project of its own';
  if (first.views[0] && second.views[0]) {
    const message = 'two of the sources have views, and a project has one order of them';
    report({ rule: 'duplicate-key', at: second.views[0].at, message, hint });
  }
  const joined = (section: 'acls' | 'keys'): Declaration[] => {
    const byName = new Map(first[section].map((one) => [canonicalName(one.name), one]));
    for (const one of second[section]) {
      const other = byName.get(canonicalName(one.name));
      const known = other && definitionOf(other);
      if (known === undefined) byName.set(canonicalName(one.name), one);
      else if (known !== (definitionOf(one) ?? known))
        report({
          rule: 'duplicate-key',
          at: one.at,
          message: `two of the sources define ${quote(one.name)}, and differ`,
          hint,
        });
    }
    return [...byName.values()];
  };
  return { views: [...first.views, ...second.views], acls: joined('acls'), keys: joined('keys') };
}
