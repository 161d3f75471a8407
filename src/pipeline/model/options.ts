import { wordOf, type ConfStatement } from '../../syntax/named-conf/syntax';

/** What a zone's `named` key comes to. */
export interface ZoneOptions {
  /** By keyword, in its order. Their places are those in the project. */
  readonly statements: ReadonlyMap<string, ConfStatement>;
  /** Those of its view and of the top-level `named` that reach it, by keyword. Its own come first. */
  readonly outer?: ReadonlyMap<string, ConfStatement>;
  /** Its signing policy, where the top-level `named` defines that. */
  readonly policy?: ConfStatement | undefined;
  /** An option was wrong, and may be the very one that another needs. */
  readonly isInDoubt?: boolean;
  /** It takes dynamic updates, so named may hold records that the project lacks. */
  readonly isDynamic: boolean;
}

export const NO_OPTIONS: ZoneOptions = { statements: new Map(), isDynamic: false };

/** The statement that is in force for the zone. */
export function optionOf({ statements, outer }: ZoneOptions, keyword: string): ConfStatement | undefined {
  return statements.get(keyword) ?? outer?.get(keyword);
}

export function hasOptions({ statements, outer }: ZoneOptions): boolean {
  return statements.size > 0 || outer !== undefined;
}

/** The value of an option that is one word, in lower case. */
export function settingOf(options: ZoneOptions, keyword: string): string | undefined {
  const statement = optionOf(options, keyword);
  return statement && wordOf(statement, 1)?.toLowerCase();
}

export function hasSigningPolicy(options: ZoneOptions): boolean {
  return (settingOf(options, 'dnssec-policy') ?? 'none') !== 'none';
}
