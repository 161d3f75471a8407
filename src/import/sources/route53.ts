// What `aws route53 list-resource-record-sets` prints.
import { basename } from 'node:path';
import { quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import type { SourceFile } from '../../base/file';
import { parseTtl } from '../../dns/duration';
import { isWithin, parseFullName, withoutFinalDot, type Name } from '../../dns/name';
import { rrsetKey } from '../../dns/rrset';
import { typeNamed } from '../../dns/types/table';
import { isReadable } from '../../syntax/parse';
import { itemsOf, pairOf, type Node } from '../../syntax/tree';
import { parseYaml } from '../../syntax/yaml/read';
import { parseDataText } from '../../syntax/zone-file/words';
import type { ImportedRecord, ImportedZone, LeftOut } from '../imported';
import type { ImportContext } from './context';
import { withDecimalEscapes } from './exports';
import { withStandInServer } from './name-servers';
import { liveRecords, providersFeature, type RoutedSet, type Routing } from './routing';
import { withoutDuplicateRecords } from './served';
import { domainInName } from './loose-zone';

/** The key that says how a set is routed, and the name of that policy. */
const POLICIES = Object.entries({
  Failover: 'failover',
  Weight: 'weighted',
  Region: 'latency',
  GeoLocation: 'geolocation',
  GeoProximityLocation: 'geoproximity',
  CidrRoutingConfig: 'address-based',
  MultiValueAnswer: 'multivalue',
});
const MORE_PAGES = ['NextToken', 'NextRecordName'];

type RecordSet = Omit<RoutedSet<ImportedRecord>, 'routing'> & { readonly routing: Routing | undefined };

export function readRoute53(
  file: SourceFile,
  path: string,
  given: Name | undefined,
  context: ImportContext,
): ImportedZone | undefined {
  context.use(file);
  // JSON is YAML, whose reader knows the place of each value.
  const root = isReadable(file, context.report) ? parseYaml(file, context.report) : undefined;
  if (!root) return undefined;
  const at = file.place(0);
  const more = MORE_PAGES.map((key) => pairOf(root, key)).find((pair) => pair?.value.kind === 'scalar');
  if (more) {
    const hint = 'list the records again, without --max-items and --no-paginate';
    context.report({ rule: 'zone-file', at: more.key, message: 'this is only one page of the zone', hint });
    return undefined;
  }
  const leftOut: LeftOut[] = [];
  const sets = itemsOf(pairOf(root, 'ResourceRecordSets')?.value ?? root).flatMap(
    (node) => context.trying('invalid-value', node, () => readSet(node, leftOut, context)) ?? [],
  );
  const soa = sets.find(({ type }) => type === 'SOA');
  const domain = given ?? soa?.owner ?? domainInName(basename(path).replace(/\.(?:json|ya?ml)$/i, ''));
  const stray = sets.find(({ owner }) => domain === undefined || !isWithin(owner, domain));
  if (domain === undefined || stray || (soa && soa.owner !== domain)) {
    const message =
      domain === undefined
        ? 'the file does not say which domain it is for'
        : `these records are not those of ${withoutFinalDot(domain)}`;
    context.report({ rule: 'zone-origin', at: stray?.at ?? at, message, hint: 'name it as FILE=DOMAIN' });
    return undefined;
  }
  const routed = sets.flatMap(({ routing, ...set }) => (routing ? { ...set, routing } : []));
  const plain = sets.flatMap(({ routing, records }) => (routing ? [] : records));
  const all = [...plain, ...liveRecords(routed, leftOut, context)];
  // Sets that are joined have one TTL.
  const ttls = new Map(all.map((record) => [rrsetKey(record), record.ttl]));
  const joined = all.map((record) => ({ ...record, ttl: ttls.get(rrsetKey(record)) ?? record.ttl }));
  const records = withoutDuplicateRecords(joined, context);
  return withStandInServer({ domain, at, records, leftOut, options: [] }, context);
}

function readSet(node: Node, leftOut: LeftOut[], context: ImportContext): RecordSet {
  const owner = parseFullName(withDecimalEscapes(required(node, 'Name')));
  const type = typeNamed(required(node, 'Type'));
  if (!type) throw new Invalid(`${quote(required(node, 'Type'))} is not a record type`, 'correct it');
  const at = pairOf(node, 'Name')?.value ?? node;
  const set = { owner, type: type.name, at, routing: routingOf(node) };
  const alias = pairOf(node, 'AliasTarget')?.value;
  if (alias?.kind === 'mapping') {
    const text = `ALIAS ${type.name} ${required(alias, 'DNSName')}`;
    leftOut.push(providersFeature({ owner, type: 'ALIAS' }, text, at, context));
    return { ...set, records: [] };
  }
  const ttl = parseTtl(required(node, 'TTL'));
  const values = itemsOf(pairOf(node, 'ResourceRecords')?.value);
  if (values.length === 0) throw new Invalid('this set has no ResourceRecords', 'list the records again');
  const records = values.flatMap((value) => {
    if (!context.admits(value)) return [];
    // Route 53 takes every name as whole.
    const data = context.trying('invalid-value', value, () =>
      parseDataText(type, withDecimalEscapes(required(value, 'Value')), parseFullName),
    );
    return data ? { owner, type: type.name, ttl, data, at: value } : [];
  });
  return { ...set, records };
}

function routingOf(set: Node): Routing | undefined {
  const identifier = textOf(set, 'SetIdentifier');
  if (identifier === undefined) return undefined;
  const marks = [
    textOf(set, 'Failover'),
    textOf(pairOf(set, 'GeoLocation')?.value, 'CountryCode'),
    textOf(pairOf(set, 'CidrRoutingConfig')?.value, 'LocationName'),
  ];
  return {
    identifier,
    policy: POLICIES.find(([key]) => pairOf(set, key))?.[1] ?? 'own',
    weight: Number(textOf(set, 'Weight')) || 0,
    isPreferred: marks.includes('PRIMARY') || marks.includes('*'),
  };
}

function textOf(node: Node | undefined, key: string): string | undefined {
  const value = pairOf(node, key)?.value;
  return value?.kind === 'scalar' ? value.text : undefined;
}

function required(node: Node, key: string): string {
  const text = textOf(node, key);
  if (text !== undefined) return text;
  throw new Invalid(
    `this has no ${key}`,
    'give the output of aws route53 list-resource-record-sets as it is',
  );
}
