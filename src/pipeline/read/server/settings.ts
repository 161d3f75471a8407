// The top-level keys that describe the server, as opposed to its zones.
import type { Place } from '../../../base/file';
import { bodyOf, canonicalName, keywordOf, type ConfStatement } from '../../../syntax/named-conf/syntax';

/** A key or an ACL. With neither `file` nor `statement`, the server's own configuration defines it. */
export interface Declaration {
  readonly name: string;
  readonly at: Place;
  /** The absolute path of a file that defines it. */
  readonly file?: string | undefined;
  /** For an ACL that the project spells out. */
  readonly statement?: ConfStatement | undefined;
}

export interface KeyUse {
  readonly name: string;
  readonly at: Place;
}

export interface View {
  readonly name: string;
  readonly at: Place;
  /** Whoever signs with it gets this view. */
  readonly key: KeyUse | undefined;
  readonly statements: readonly ConfStatement[];
}

export interface ServerSettings {
  /** By `canonicalName`. An ACL comes after those that it names. */
  readonly acls: ReadonlyMap<string, Declaration>;
  readonly keys: ReadonlyMap<string, Declaration>;
  /** In the order in which they are tried. */
  readonly views: readonly View[];
  /** Undefined unless the project describes the whole of named.conf. */
  readonly named: { readonly at: Place; readonly statements: readonly ConfStatement[] } | undefined;
}

export function isSameName(one: string, other: string | undefined): boolean {
  return other !== undefined && canonicalName(one) === canonicalName(other);
}

export function globalOptions({ named }: ServerSettings): readonly ConfStatement[] {
  return named?.statements.filter((statement) => keywordOf(statement) === 'options').flatMap(bodyOf) ?? [];
}
