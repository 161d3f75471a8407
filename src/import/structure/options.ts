// A zone's options, as entries of `named` where no section gives them.
import { withoutFinalDot } from '../../dns/name';
import { checkHostNames } from '../../pipeline/check/names';
import { checkSizes } from '../../pipeline/check/sizes';
import { Content } from '../../pipeline/model/content';
import { heldRecord } from '../../pipeline/model/record';
import type { Zone } from '../../pipeline/model/zone';
import { keywordOf, type ConfStatement } from '../../syntax/named-conf/syntax';
import type { ImportedZone } from '../imported-zone';
import { item, type Fact, type Tree } from './fact';
import { servingFacts } from './serving';
import { entryOf } from './statements';
import { BLANK_ZONE, zonesOfTrial } from './trial';

/** Each lifts the rule of the same name. */
export const RELAXED_OPTIONS: ReadonlyMap<string, Tree> = new Map<string, Tree>([
  ['check-names', 'warn'],
  ['max-records-per-type', 0],
  ['max-types-per-name', 0],
]);

const RELAXED_COMMENT = 'named refuses the zone without this';

export function optionFacts(zone: ImportedZone): Fact[] {
  const own = new Set(zone.options.map(keywordOf));
  const broken = rulesBrokenBy(zone);
  const relaxed = [...RELAXED_OPTIONS].filter(([keyword]) => broken.has(keyword) && !own.has(keyword));
  const { facts, rest } = servingFacts(zone.options);
  if (zone.catalog !== undefined)
    facts.push({ path: ['catalog'], items: [item(withoutFinalDot(zone.catalog))], topic: 'options' });
  return [
    ...facts,
    ...rest.map(optionFact),
    ...relaxed.map(([keyword, value]) => namedFact(keyword, value, RELAXED_COMMENT)),
  ];
}

function namedFact(key: string, value: Tree, comment?: string): Fact {
  return { path: ['named', key], items: [item(value, comment)], topic: 'options' };
}

function optionFact(option: ConfStatement): Fact {
  return namedFact(...entryOf(option));
}

let blankZone: Zone | undefined;

/** The real checks decide. They get the source's records, in a zone that is otherwise blank. */
function rulesBrokenBy({ domain, records }: ImportedZone): Set<string> {
  blankZone ??= zonesOfTrial({ zones: { blank: BLANK_ZONE } })[0];
  const rules = new Set<string>();
  if (!blankZone) return rules;
  const held = records.map((record) => heldRecord(record, domain));
  const zone: Zone = {
    ...blankZone,
    domain,
    content: new Content(held, 0),
    report: ({ rule }) => void rules.add(rule),
  };
  checkHostNames(zone);
  checkSizes(zone);
  return rules;
}
