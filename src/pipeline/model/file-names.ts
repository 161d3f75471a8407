// The files of the output, and their names.
import { ROOT, withoutFinalDot, type Name } from '../../dns/name';
import type { ZoneId } from '../../dns/zone-id';

export const INDEX_FILE = 'nozone.conf';
export const NAMED_FILE = 'named.conf';
export const OPTIONS_FILE = 'nozone-options.conf';
export const KEYS_FILE = 'nozone-keys.conf';

function stem(domain: Name): string {
  return domain === ROOT ? 'root' : withoutFinalDot(domain).replaceAll('/', '_');
}

export function dataFileName(domain: Name): string {
  return `${stem(domain)}.data`;
}

export function confFileName(domain: Name): string {
  return `${stem(domain)}.conf`;
}

/** Within the output folder. */
export function dataFilePath({ domain, view }: ZoneId): string {
  return inView(view, dataFileName(domain));
}

export function confFilePath({ domain, view }: ZoneId): string {
  return inView(view, confFileName(domain));
}

function inView(view: string | undefined, name: string): string {
  return view === undefined ? name : `${view}/${name}`;
}

export function viewOfPath(path: string): string | undefined {
  return path.includes('/') ? path.slice(0, path.indexOf('/')) : undefined;
}

/** Each kind names files of the kinds before it, so this is the order in which they are safe to write. */
export const FILE_KINDS = ['data', 'conf', 'index', 'server'] as const;

export interface OutputFile {
  readonly kind: (typeof FILE_KINDS)[number];
  /** Its path within the output folder: a view's files have a folder of their own. */
  readonly name: string;
  readonly text: string;
  /** That of a data file, unless it is named's. */
  readonly serial?: number | undefined;
  /** The data of a dynamic zone: to be written only if absent, and never removed. */
  readonly belongsToNamed: boolean;
  /** It holds keys: it is written with `SECRET_MODE`, and its text is never shown. */
  readonly isSecret?: boolean;
  /** Given the file that it replaces: a text that suits both the old index and the new, where `text` does not. */
  readonly bridgeFrom?: (old: string) => string | undefined;
}

/** The server reads it through its group. */
export const SECRET_MODE = 0o640;
