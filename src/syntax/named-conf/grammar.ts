// Which statements BIND takes, and where. Its target has the tables.
import type { Shape } from './cursor';

export type Role = 'primary' | 'secondary';
export type ConfLevel = 'top' | 'options' | 'view';

export interface ZoneOption {
  readonly shape: Shape;
  readonly suits: Role | 'both';
}

export interface Grammar {
  /** The server, as messages have them. */
  readonly title: string;
  /** Those of a primary or a secondary zone. */
  readonly zoneOptions: ReadonlyMap<string, ZoneOption>;
  readonly keywords: Readonly<Record<ConfLevel, readonly string[]>>;
  /** The shapes of options that no zone has, or that take more outside a zone than in one. */
  readonly outerShapes: ReadonlyMap<string, Shape>;
}

/** Here and not in a version's tables, since the reader finds a missing ";" by them. */
export const TOP_LEVEL_KEYWORDS =
  `acl controls dlz dnssec-policy dyndb http include key key-store logging managed-keys masters
  options parental-agents plugin primaries remote-servers server statistics-channels tls trust-anchors trusted-keys view
  zone`.split(/\s+/);

/** They say where a zone's data comes from, which is for nozone to say. */
export const SOURCE_OPTIONS = ['type', 'file', 'masters', 'primaries', 'in-view', 'database', 'dlz'];

export function suits({ zoneOptions }: Grammar, keyword: string, role: Role): boolean {
  const suited = zoneOptions.get(keyword)?.suits;
  return suited === 'both' || suited === role;
}
