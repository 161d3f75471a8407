// `subdomains`. merge/subdomains.ts finds the zones that it names, and expand/subdomains.ts places their records.
import { requiredItemsOf } from '../../syntax/tree';
import type { Table, Value } from '../entries/entry';
import type { Merged } from '../entries/merger';
import { tableOf, type Section } from './section';

/** The names of the zones that one subdomain is made from. */
export type SubdomainDefinition = readonly Value<string>[];

export const subdomainsSection: Section<Table<SubdomainDefinition>, Merged<SubdomainDefinition>> = {
  ...tableOf<SubdomainDefinition>(
    (node, reader) => requiredItemsOf(node).map((item) => reader.fixed(item, String)),
    (zones) => zones.length,
  ),
  merge: (history, merger) => merger.byKey(history),
};
