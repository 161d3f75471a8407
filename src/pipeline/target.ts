// All that the pipeline knows of a name server's software. src/servers/ has the implementations.
import type { Report } from '../base/diagnostics/problem';
import type { Place, SourceFile } from '../base/file';
import type { Source } from '../base/source';
import type { Name } from '../dns/name';
import type { ServerAddress } from '../dns/server-address';
import type { ZoneId } from '../dns/zone-id';
import type { Grammar, Role } from '../syntax/named-conf/grammar';
import type { ConfStatement } from '../syntax/named-conf/syntax';
import type { OutputFile } from './model/file-names';
import type { Namespace } from './model/namespace';
import type { Zone } from './model/zone';
import type { ServerSettings } from './read/server/settings';
import type { Template } from './render/template';
import type { Software } from './versions';

export interface Target extends Software {
  /** As `--target` and `output.target` have it. */
  readonly name: string;
  /** The file names of its templates, which are in templates/. */
  readonly templates: readonly string[];
  /** A folder for the output on a server, where its Debian package lets it read and write. */
  readonly usualFolder: string;
  /** Whether a secondary learns of a catalog's members from the catalog (RFC 9432). */
  readonly readsCatalogs: boolean;
  /** Reports what this server would refuse, or serve otherwise than is meant. The project may have errors. */
  check(project: ServedProject, profile: ServerProfile, report: Report): void;
  /** Its configuration files, in an order that is safe to write. The project has passed `check`. */
  render(project: ServedProject, layout: Layout, report: Report): OutputFile[];
  /** Undefined if the file is not in its syntax. */
  readKeyFile(file: SourceFile): KeyFile | undefined;
  readonly output: OutputReader;
}

/** The first is the default, and a project's `named` is in its words. */
export type Targets = readonly [Target & { readonly grammar: Grammar }, ...Target[]];

/** One server that a project is checked for. */
export interface ServerProfile {
  readonly target: Target;
  readonly role: Role;
  /** One of the target's `versions`. Undefined if it may be any. */
  readonly version?: string | undefined;
  /** For a secondary: addresses that take the place of each zone's own primaries. */
  readonly primaries: readonly string[];
  /** That of one of the project's servers. By it, a secondary finds its entry in a zone's `transfer`. */
  readonly address?: ServerAddress | undefined;
  /** Only `deploy` gives this. By `zoneKey`: the zones for which a secondary has a statement already. */
  readonly declared?: ReadonlySet<string> | undefined;
}

/** The server that output is for, and where its files will live there. */
export interface Layout extends ServerProfile {
  readonly confdir: string;
  readonly datadir: string;
  /** Only `deploy` gives this: the secret, in base64, of a key with which it may update the dynamic zones. */
  readonly updateSecret?: string | undefined;
  /** Likewise, by `zoneKey`: the `file` and `journal` of the zones that keep those which the server had for them. */
  readonly keptFiles?: ReadonlyMap<string, { readonly file: string; readonly journal?: string | undefined }>;
}

/** All that a target needs of a project. */
export interface ServedProject {
  readonly server: ServerSettings;
  /** That which the project's `named` is held to. */
  readonly grammar: Grammar;
  /** One for each view, in their order; or one alone if there are none. */
  readonly namespaces: readonly Namespace[];
  readonly template: (fileName: string) => Template;
  /** Undefined where the file is on the server alone, or only the server may read it. */
  readonly readKeyFile: (path: string) => KeyFile | undefined;
}

export interface TsigKey {
  readonly name: string;
  readonly algorithm: string;
  readonly secret: string;
}

export interface KeyFile {
  /** The name of the target whose syntax it has, if any. */
  readonly syntax: string | undefined;
  /** Whether it is as tsig-keygen writes it, so that its keys can be converted for any server. */
  readonly isPortable: boolean;
  readonly keys: readonly TsigKey[];
  /** Whether it includes other files, which may define further keys. */
  readonly includesMore: boolean;
}

/** Reads a server's configuration back, from a folder or from what a render would write, so that the two compare. */
export interface OutputReader {
  /** Whether this nozone.conf may be the target's. */
  recognises(index: SourceFile): boolean;
  zonesInFolder(folder: RenderedFolder, report: Report): ConfiguredZone[];
  /** `domains` are those of the folder's zones. */
  settingsInFolder(folder: RenderedFolder, domains: readonly Name[], report: Report): ConfiguredSettings;
  zonesOfProject(project: ServedProject, layout: Layout): (zone: Zone) => ZoneConfiguration;
  settingsOfProject(project: ServedProject, layout: Layout, report: Report): ConfiguredSettings;
}

export interface RenderedFolder {
  readonly source: Source;
  readonly path: string;
  /** Its nozone.conf. */
  readonly index: SourceFile;
  /** The files that renders wrote. The folder may be the server's own, with others in it. */
  readonly written: ReadonlySet<string>;
}

/** What a configuration says of one zone. What is undefined is not known, and is not compared. */
export interface ZoneConfiguration {
  /** The body of its zone statement, in the syntax of named.conf. */
  readonly statements?: readonly ConfStatement[] | undefined;
  /** In any other syntax, its lines by their keyword. */
  readonly entry?: ReadonlyMap<string, string> | undefined;
  /** Differs between two states of a zone if other keys may sign it. False if it is not signed. */
  readonly signing?: string | false | undefined;
}

export interface ConfiguredZone extends ZoneId, ZoneConfiguration {
  readonly isSecondary: boolean;
}

/** All that is set outside the zones, by what it is about, as `acl office`. `at` is its line in a project. */
export type ConfiguredSettings = ReadonlyMap<
  string,
  { readonly text: string; readonly at?: Place | undefined }
>;

/** The default target is asked last, since its syntax has the fewest marks. */
export function parseKeyFile(file: SourceFile, targets: Targets): KeyFile {
  for (const target of targets.toReversed()) {
    const keyFile = target.readKeyFile(file);
    if (keyFile) return keyFile;
  }
  return { syntax: undefined, isPortable: false, keys: [], includesMore: false };
}
