// Refuses a project that would grow past the limits, from its definitions alone: making the records
// in order to count them would take the very memory that the limits are there to spare.
import { append, remembering } from '../../base/collections';
import type { Problem } from '../../base/diagnostics/problem';
import { must } from '../../base/invariant';
import { LIMITS } from '../../base/limits';
import { APEX, type Name } from '../../dns/name';
import { classlessAliases, isClassless, reverseDomains } from '../../dns/reverse';
import type { Sieve } from '../entries/dormant';
import { given, type Pending, type Table, type Value } from '../entries/entry';
import { variableSieve } from '../entries/merge-variables';
import type { History } from '../entries/merger';
import { isLiteralText } from '../entries/variables';
import type { InheritanceGraph } from '../merge/graph';
import { subdomainsOf, type SubdomainGraph, type SubdomainPlan } from '../merge/subdomains';
import type { Project } from '../read/project';
import type { ZoneDefinition } from '../read/zone';
import type { SectionName } from '../sections/draft';
import { addressCount, addressValues, machineSieve } from '../sections/machine';
import { sum, tableSize, type Measure } from '../sections/section';
import { SECTION_NAMES, SECTIONS, type SectionEntries } from '../sections/table';

/** The most addresses that a machine of this name has. */
type AddressCounter = (name: Value<Name>) => number;
/** The greatest length of a value once its variables are filled in. */
type LengthCounter = (value: Pending<unknown>) => number;

/** The most reverse zones that one network needs. A network with a variable counts as that many. */
const MOST_REVERSE_ZONES = 128;

/** Merging a subdomain, even an empty one, is as much work as this many records. */
const SUBDOMAIN_COST = 25;

/** What a short value with a few variables counts for. */
const USUAL_FILLING = 5;

const SIZED_SECTIONS = SECTION_NAMES.filter((name) => SECTIONS[name].size);

export function sizeProblem(
  { zones, server }: Project,
  graph: InheritanceGraph,
  subdomains: SubdomainGraph,
): Problem | undefined {
  const excess = server.views[LIMITS.views];
  if (excess) {
    const message = `with this view the project would have more than ${LIMITS.views} views`;
    return { rule: 'limit', at: excess.at, message, hint: 'join the views that give the same answers' };
  }
  const addresses = addressCounter(zones.values());
  const measure: Measure = {
    addresses: (machines = []) => sum(machines, addresses),
    values: (values = []) =>
      sum(values, ({ at }) => Math.ceil((at.end - at.start) / LIMITS.recordLength) || 1),
  };
  const length = lengthCounter(zones.values());
  const sizes = new Map(Array.from(zones.values(), (zone) => [zone, ownRecords(zone, measure, length)]));
  const [machines, variables] = [machineSieve(graph), variableSieve(graph)];
  // A dormant value is forgiven only so much, since it is filled in for each domain that does name it.
  const usualFilling = ({ pending }: Value<unknown>): number =>
    pending ? Math.min(filling(pending, length), USUAL_FILLING) : 0;
  const dormantMachines = dormantCounter(machines, (machine) => {
    const values = [...addressValues(machine), ...(machine.ttl?.kind === 'given' ? [machine.ttl.value] : [])];
    return Math.max(addressCount(machine), 1) + sum(values, usualFilling);
  });
  const dormantVariables = dormantCounter(
    variables,
    (value) => measure.values([value]) + usualFilling(value),
  );
  const sizeOf = (lineage: readonly ZoneDefinition[]): number =>
    sum(lineage, (ancestor) => must(sizes.get(ancestor), 'the size of an ancestor')) -
    dormantMachines(lineage.map((zone) => zone.machines)) -
    dormantVariables(lineage.map((zone) => zone.vars));
  const subdomainSize: (plan: SubdomainPlan) => number = remembering(
    // The last of the lineage is the empty zone.
    ({ lineage, nested }: SubdomainPlan): number =>
      SUBDOMAIN_COST + sizeOf(lineage.slice(0, -1)) + sum(nested, subdomainSize),
  );
  const total = { zones: 0, records: 0 };
  for (const zone of zones.values()) {
    if (zone.domains.length === 0) continue;
    const lineage = graph.lineage(zone);
    const ownViews = given(lineage.findLast(({ view }) => view)?.view)?.value.length;
    const views = ownViews ?? Math.max(server.views.length, 1);
    const reverse = reverseSize(zone);
    const plans = subdomainsOf(lineage).flatMap((entry) => subdomains.planOf(entry) ?? []);
    const inDomain = sizeOf(lineage) + sum(plans, subdomainSize);
    const inReverse = reverse.zones > 0 ? sum(lineage, givenToReverseZone) : 0;
    total.zones += views * (zone.domains.length + reverse.zones);
    total.records += views * (zone.domains.length * inDomain + reverse.zones * inReverse + reverse.records);
    const isOverworked = machines.work + variables.work > LIMITS.records;
    const what = isOverworked
      ? 'records'
      : (['zones', 'records'] as const).find((key) => total[key] > LIMITS[key]);
    if (what === undefined) continue;
    return {
      rule: 'limit',
      at: zone.name,
      message: `with this zone the project would make more than ${LIMITS[what]} ${what}`,
      hint: 'each domain has all that it inherits, once in each view: give it less, or split the project',
    };
  }
  return undefined;
}

/** What a later zone overrides counts too, and so does the zone itself: both have to be merged. */
function ownRecords(zone: ZoneDefinition, measure: Measure, length: LengthCounter): number {
  return (
    Math.max(zone.inherits.length, 1) +
    zone.settingsLength / LIMITS.recordLength +
    sum(zone.pending, (value) => filling(value, length)) +
    sum(SIZED_SECTIONS, (name) => sectionSize(zone, name, measure))
  );
}

function filling(value: Pending<unknown>, length: LengthCounter): number {
  return (
    length(value) / LIMITS.recordLength + sum(value.texts.flat(), (piece) => (isLiteralText(piece) ? 0 : 1))
  );
}

/** What the dormant entries of a lineage would count for, if they were merged. */
function dormantCounter<T>(
  sieve: Sieve<T>,
  size: (value: T) => number,
): (history: History<Table<T>>) => number {
  const sizeOf = (table: Table<T>): number => tableSize(table, size);
  const wholeSizeOf = remembering(sizeOf);
  return (history) => {
    let total = 0;
    sieve.awakeIn(history).forEach((awake, index) => {
      const whole = history[index];
      if (whole !== awake && whole?.kind === 'given' && awake?.kind === 'given')
        total += wholeSizeOf(whole.value) - sizeOf(awake.value);
    });
    return total;
  };
}

function sectionSize<Key extends SectionName>(
  zone: Pick<SectionEntries, Key>,
  name: Key,
  measure: Measure,
): number {
  const entry: SectionEntries[Key] = zone[name];
  const { size } = SECTIONS[name];
  return size && entry?.kind === 'given' ? size(entry.value, measure) : 0;
}

/** Each reverse zone gets the name servers and `transfer`. */
function givenToReverseZone({ dns, records, settingsLength }: ZoneDefinition): number {
  const servers = given(given(given(records)?.value.entries.get(APEX))?.value.sets.get('NS'));
  return (
    (given(dns)?.value.entries.size ?? 0) +
    (servers?.value.values.length ?? 0) +
    settingsLength / LIMITS.recordLength
  );
}

function reverseSize({ reverse }: ZoneDefinition): { zones: number; records: number } {
  const size = { zones: 0, records: 0 };
  for (const { network, byHand } of given(reverse)?.value ?? []) {
    const { parsed } = network;
    size.zones += parsed ? reverseDomains(parsed).length : network.pending ? MOST_REVERSE_ZONES : 1;
    size.records += byHand.length + (parsed && isClassless(parsed) ? classlessAliases(parsed).length : 0);
    if (size.zones > LIMITS.zones || size.records > LIMITS.records) break;
  }
  return size;
}

/** Which machine a name means is known only after merging, so it stands for the largest that it could. */
function addressCounter(zones: Iterable<ZoneDefinition>): AddressCounter {
  const usual = 2;
  const larger = new Map<Name | undefined, number>();
  for (const { machines } of zones) {
    for (const entry of given(machines)?.value.entries.values() ?? []) {
      const count = entry.kind === 'given' ? addressCount(entry.value) : 0;
      const { parsed } = entry.name;
      if (count > (larger.get(parsed) ?? usual)) larger.set(parsed, count);
    }
  }
  // With variables, a name could be any, and so could a machine's own.
  const least = larger.get(undefined) ?? usual;
  const most = greatest([...larger.values()], usual);
  return ({ parsed, pending }) => (pending ? most : Math.max(larger.get(parsed) ?? usual, least));
}

const greatest = (numbers: number[], least: number): number =>
  numbers.reduce((a, b) => Math.max(a, b), least);

/** A variable likewise stands for the longest value that any zone gives it. */
function lengthCounter(zones: Iterable<ZoneDefinition>): LengthCounter {
  const values = new Map<string, Value<string>[]>();
  for (const { vars } of zones) {
    for (const [name, entry] of given(vars)?.value.entries ?? [])
      if (entry.kind === 'given') append(values, name, entry.value);
  }
  const longest = new Map<string, number>();

  function ofVariable(name: string, depth: number): number {
    if (!longest.has(name) && depth < LIMITS.variableDepth) {
      // This ends a cycle, which is reported later.
      longest.set(name, 0);
      const lengths = (values.get(name) ?? []).map(({ at, pending }) =>
        pending ? ofValue(pending, depth + 1) : at.end - at.start,
      );
      longest.set(name, greatest(lengths, 0));
    }
    return longest.get(name) ?? 0;
  }

  function ofValue({ texts }: Pending<unknown>, depth: number): number {
    const length = sum(texts.flat(), (piece) =>
      isLiteralText(piece) ? piece.length : ofVariable(piece.name, depth),
    );
    return Math.min(length, LIMITS.filledLength);
  }

  return (value) => ofValue(value, 0);
}
