// What a deploy needs of a running name server. Each server's folder has a driver.ts that provides it.
import type { Place, SourceFile } from '../../base/file';
import type { Machine, Scratch } from '../../base/machine';
import type { RRsetUpdate } from '../../dns/update';
import { zoneKey, type ZoneId } from '../../dns/zone-id';
import type { ZoneOptions } from '../../pipeline/model/options';
import type { Target } from '../../pipeline/target';
import type { IncludeReader } from '../../syntax/includes';
import type { ControlProgram } from './control-program';
import type { SetupReader } from './setup';
import type { ServerAddress } from './dig';

export interface DriverFactory {
  /** Where the server's main file usually is. */
  readonly usualFiles: readonly string[];
  /** The command that controls the server, if the user gives none. `mainFile` is the file that they named. */
  controlCommand(mainFile: string | undefined): string[];
  /** The host that a control command is for, where it names one. */
  hostOf?(control: ControlProgram): string | undefined;
  /** For a server that denies having a catalog to all who may not transfer it: matches its version.bind. */
  readonly withholdsCatalogs?: RegExp;
  /**
   * For a signer that by default renews a signature only just before caches could outlive it: the versions that do,
   * and the seconds by which it backdates a signature, which tell its work from another's.
   */
  readonly renewsLate?: { readonly versions: readonly string[]; readonly backdating: number };
  /** Its signer serves a CDS from the first signatures on, until it is told that the parent has the DS. */
  readonly withdrawsCds?: boolean;
  /** Its configuration names files by their paths inside its chroot. */
  readonly takesRoot?: boolean;
  open(context: DriverContext): ServerDriver;
}

/** All that a driver has of the world. */
export interface DriverContext {
  readonly machine: Machine;
  readonly control: ControlProgram;
  /** Where the server answers queries, as seen from its machine. */
  readonly address: ServerAddress;
  /** The one that the server has, or is being given. It may be called once `status` has answered. */
  readonly configuration: () => ServerConfiguration;
  /** The path of nozone.conf. */
  readonly indexPath: string;
  /** The server's chroot, in which all paths of `machine` lie. */
  readonly root?: string | undefined;
}

/** The server's main file and all that it includes. */
export interface ServerConfiguration {
  readonly main: SourceFile;
  /** Leads a reader of `main` to the included files. */
  readonly reader: IncludeReader<Place>;
  /** Where the server's relative paths start. */
  readonly folder: string;
  /** The views that include a file, even if that is missing. */
  viewsIncluding(path: string): readonly string[];
  /** The first match in any of the files. */
  match(pattern: RegExp): RegExpExecArray | undefined;
}

export interface IncludeFinder {
  /** `view` is the one that the include stands in. */
  filesOf(include: Place, pattern: string, view?: string): readonly SourceFile[];
  /** Moves the folder where the relative paths that follow start. */
  changeFolder(path: string): void;
}

export interface ConfigurationDialect {
  /** Matches in a whole configuration, and seldom in a part of one. */
  readonly markOfMain: RegExp;
  /** Goes through the includes in the server's order. Mistakes are for the server's checker to report. */
  findIncludes(main: SourceFile, finder: IncludeFinder): void;
  /** What takes the place of an include, to bring in these files instead. */
  including(paths: readonly string[]): string;
  /** The file with an include of `path` at its end. */
  withInclude(file: { path: string; bytes: Buffer }, path: string): Buffer;
  /** For a server with one statement of options: the file with an include of `path` in that, if it has it. */
  withIncludeInOptions?(file: { path: string; bytes: Buffer }, path: string): Buffer | undefined;
  /** As it stands between quotes. Without this, the checker is not led to the data by the configuration. */
  dataPath?(path: string): string;
  /** What the server's own files define as the project's do. Throws `ServerFailure` if it cannot go without harm. */
  replacedIn(configuration: ServerConfiguration, isProjects: (file: SourceFile) => boolean): Replacement;
}

export interface Replacement {
  readonly replaced: readonly ReplacedStatement[];
  /** Where nozone.conf has to be included, if the end of the file will not do. */
  readonly includeAt: Place | undefined;
}

/** Its `text` and `parts` are for people, and have no secret. */
export interface ReplacedStatement {
  readonly at: Place;
  readonly text: string;
  readonly parts?: readonly string[];
}

/** Where a zone has its data, in the words of its statement. */
export interface ZoneStorage {
  readonly file: string;
  readonly journal?: string | undefined;
  /** It is a primary's file in the format text, as far as the statement tells. */
  readonly isText: boolean;
}

/** A zone as a configuration has it. */
export interface DeclaredZone extends ZoneId {
  /** Its statement. */
  readonly at: Place;
  /** An earlier statement for the same zone, which the server refuses. */
  readonly rival?: DeclaredZone | undefined;
  /** All that decides how it is signed, or '' if it is not. */
  readonly signing: string;
  /** The server is to sign it, and not merely to take its keys away. */
  readonly isSigned: boolean;
  /** The statement says that the signer works on a copy. */
  readonly isSignedInline?: boolean;
  /** The signer is known to work on the zone itself. */
  readonly signsInPlace?: boolean;
  /** The kinds of key that a DS can name, for a server that drops a key once its kind is not listed. */
  readonly entryKeys?: readonly string[];
  readonly isDynamic: boolean;
  /** The server does not keep to the serial of the file. */
  readonly movesSerial: boolean;
  /** It only says where to ask, so the server still answers from a zone above it. */
  readonly isReferral?: boolean;
  /** Only for a server that has `storageOf`. */
  readonly storage?: ZoneStorage | undefined;
}

/** By `zoneKey`. */
export type DeclaredZones = ReadonlyMap<string, DeclaredZone>;

export function declare(zones: Map<string, DeclaredZone>, zone: DeclaredZone): void {
  zones.set(zoneKey(zone), { ...zone, rival: zones.get(zoneKey(zone)) });
}

/** All the statements for a zone, in their order. */
export function withRivals(zone: DeclaredZone | undefined): DeclaredZone[] {
  return zone ? [...withRivals(zone.rival), zone] : [];
}

/** A zone as the running server has it. */
export interface LiveZone {
  /** Whether it takes updates, where the server tells. */
  readonly isDynamic?: boolean;
  readonly served: number;
  /** The serial of the file behind it. A signer serves its own, so this may be unknown. */
  readonly loaded: number | undefined;
  readonly isSigned: boolean;
  /** Whether the signer works on a copy, where the server tells. The file then has no signatures, even if the serials are equal. */
  readonly isSignedInline?: boolean;
  /** The server signs the zone's own data, and goes on doing so without a policy until it sets the zone up anew. */
  readonly signsInPlace?: boolean;
  /** The text of its `file`, where the server has told. */
  readonly file?: string | undefined;
}

/** By `zoneKey`. A zone that the server does not serve is left out. */
export type LiveZones = ReadonlyMap<string, LiveZone>;

/** By `zoneKey`: all that is served, signatures too, as lines of a zone file with absolute names. */
export type ZoneContents = ReadonlyMap<string, readonly string[]>;

export interface Inventory {
  readonly zones: readonly ZoneId[];
  /** What came to light with the list. */
  readonly contents: ZoneContents;
}

export interface RunningStorage extends ZoneStorage {
  readonly isDynamic: boolean;
  /** A command added the zone, so the server takes no statement for it. */
  readonly isAdded: boolean;
}

export interface ServerStatus {
  /** In its own words. */
  readonly version?: string | undefined;
  /** The name of the machine that it runs on, if it tells. */
  readonly host?: string | undefined;
  /** The file that it was started with, if it tells. */
  readonly configuration?: string | undefined;
  /** The chroot that it runs in, if it tells of one and the deploy was given none. */
  readonly otherRoot?: string | undefined;
  /** When it last read its configuration, in milliseconds but true only to the second. */
  readonly configuredAt?: number | undefined;
}

/** A copy of the configuration that is about to go live. */
export interface StagedConfiguration {
  readonly scratch: Scratch;
  readonly root: string;
  /** Where to run the checker. */
  readonly folder: string;
  /** Those that are to be loaded, each with the path of its staged data. */
  readonly zones: readonly (ZoneId & { readonly path: string })[];
}

export interface ServerDriver {
  readonly name: string;
  readonly dialect: ConfigurationDialect;
  /** Throws `EnvironmentError` if it cannot be reached. */
  status(): Promise<ServerStatus>;
  /** The main file of the running server, where its status or its control command tells. */
  mainFile(status: ServerStatus): string | undefined;
  /** With `isExact`, it finds out what a signed zone has loaded, even if that is slow. */
  liveZones(zones: readonly ZoneId[], isExact: boolean): Promise<LiveZones>;
  /** A zone whose records cannot all be had is left out. */
  readZones(zones: readonly ZoneId[]): Promise<ZoneContents>;
  /**
   * The zones that it serves. One that is not `known` is left out if it does not depend on a statement,
   * as a catalog's member does not. Undefined if the server does not tell.
   */
  inventory(known: (zone: ZoneId) => boolean): Promise<Inventory | undefined>;
  /** For a server that can be asked without --server: whether it has the zone. */
  hasLoaded?(zone: ZoneId): Promise<boolean>;
  /** Whether no query can tell of this zone, so that asking takes a process. */
  isHidden?(zone: ZoneId): boolean;
  /** For a server that takes a zone with another file for a new one: the files of those that it serves as a primary, by `zoneKey`. */
  storageOf?(zones: readonly ZoneId[]): Promise<ReadonlyMap<string, RunningStorage>>;
  /** What its checker finds wrong. */
  check(staged: StagedConfiguration): Promise<string[]>;
  reconfigure(): Promise<void>;
  /** Has a secondary ask its primaries for these now. One that it does not know yet is passed over. */
  refresh(zones: readonly ZoneId[]): Promise<void>;
  reload(zones: readonly ZoneId[]): Promise<void>;
  /** For a secondary that hands over no zone: has it start to write its copies to their files. */
  writeCopies?(): Promise<void>;
  /** For a server that keeps signed copies: has it write them out. */
  saveZones?(zones: readonly ZoneId[]): Promise<void>;
  /** For a server that keeps journals in a database: drops those of zones that it now serves unsigned. */
  dropJournals?(zones: readonly ZoneId[]): Promise<void>;
  declaredZones(configuration: ServerConfiguration): DeclaredZones;
  /** The group that it runs in, where that is known and matters. */
  group(configuration: ServerConfiguration): Promise<number | undefined>;
  /** For a server that takes dynamic updates. */
  readonly updates?: DynamicUpdates;
  readonly companions: CompanionFiles;
  /** Whether its signer has to take a small change before it can be trusted with a large one. */
  readonly needsPrimer?: boolean;
}

/** The files that a server keeps beside a zone's data file. */
export interface CompanionFiles {
  /** `folder` is that of `ServerConfiguration`. */
  readonly journalsOf: (path: string, options: ZoneOptions, folder: string) => string[];
  /** One that is left from an earlier time would be served with its old serial. */
  readonly signedCopyOf: (path: string) => string[];
  /** All of them, unless an option has moved the journal. */
  readonly allOf: (path: string) => string[];
  /** Whether the server has to write in the folder of such a zone. */
  readonly areWrittenFor: (options: ZoneOptions) => boolean;
}

export const NO_COMPANION_FILES: CompanionFiles = {
  journalsOf: () => [],
  signedCopyOf: () => [],
  allOf: () => [],
  areWrittenFor: () => false,
};

export interface DynamicUpdates {
  /** Has the server write the zones that have changed since it last did. Their journals stay. */
  flush?(zones: readonly ZoneId[]): Promise<void>;
  /** A new SOA gets `serial`, unless the server can choose. Throws `KeyRefused`, or another `ServerFailure`. */
  send(zone: ZoneId, updates: readonly RRsetUpdate[], serial: number): Promise<void>;
  /** Those of the zones that take no updates until they are thawed. No server tells who froze one. */
  frozenAmong(zones: readonly ZoneId[]): Promise<ZoneId[]>;
  /** Lets the zones take updates again, after a change that was cut short. */
  thaw(zones: readonly ZoneId[]): Promise<void>;
  /** For a server that keeps updates beside the zone's file. False if the zone was frozen already. */
  freeze?(zone: ZoneId): Promise<boolean>;
  /** Likewise: has it start to write them to that file. */
  save?(zone: ZoneId): Promise<void>;
  /** For a server that needs a key: the secret that the folder's file of keys has, or else a new one. */
  secretFor?(keys: Buffer | undefined): string;
}

/** A target that `deploy` can control. The pipeline does not see the driver. */
export interface DrivenTarget extends Target {
  readonly driver: DriverFactory;
  /** For a server whose configuration is not in the words of a project's `named`. */
  readonly setup?: SetupReader;
}
