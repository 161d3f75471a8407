// `updates`: the keys that may change the zone, each with its owners and types.
import { closest, quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import type { Name } from '../../dns/name';
import { parseName } from '../../dns/typed-name';
import { TYPE_NAMES, typeNamed } from '../../dns/types/table';
import { canonicalName } from '../../syntax/named-conf/syntax';
import { pairOf } from '../../syntax/tree';
import type { Table, Value } from '../entries/entry';
import type { Merged } from '../entries/merger';
import type { Section } from './section';
import { parseLabel } from './settings';

/** Undefined for a field that is left out. */
export interface GrantDefinition {
  readonly names: readonly Value<Name>[] | undefined;
  readonly types: readonly Value<string>[] | undefined;
}

export const updatesSection: Section<Table<GrantDefinition>, Merged<GrantDefinition>> = {
  read: (node, reader) =>
    reader.table(node, parseKeyName, (grant) => ({
      names: pairOf(grant, 'names') && reader.parts(grant, 'names', parseName),
      types: pairOf(grant, 'types') && reader.parts(grant, 'types', parseGrantedType),
    })),
  mayBeBlank: true,
  countsLength: true,
  merge: (history, merger) => merger.byKey(history),
};

function parseKeyName(text: string): string {
  return canonicalName(parseLabel(text));
}

function parseGrantedType(text: string): string {
  const type = typeNamed(text);
  if (type) return type.name;
  const meant = closest(text.toUpperCase(), TYPE_NAMES);
  throw new Invalid(
    `${quote(text)} is not a record type`,
    /^(?:any|all|\*)$/i.test(text)
      ? 'leave types out to allow every type'
      : meant === undefined || /[\s,]/.test(text)
        ? 'write one type, or several in a list, as [A, AAAA]'
        : `did you mean ${quote(meant)}?`,
    undefined,
    meant,
  );
}
