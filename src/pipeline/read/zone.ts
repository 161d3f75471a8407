import type { Report } from '../../base/diagnostics/problem';
import { parseDuration, parseTtl } from '../../dns/duration';
import { MAX_UINT32, parseInteger } from '../../dns/integer';
import type { Name } from '../../dns/name';
import type { Rdata } from '../../dns/rdata';
import { parseDomain, parseMailbox, parseName } from '../../dns/typed-name';
import { makeRdata } from '../../dns/types/parse';
import {
  itemsOf,
  pairOf,
  requiredItemsOf,
  textLength,
  type Node,
  type Pair,
  type Scalar,
} from '../../syntax/tree';
import type { Entry, Pending, Table, Value } from '../entries/entry';
import { oneOf, parseFlag, parseText } from '../entries/parsers';
import { Reader } from '../entries/reader';
import { parseVariableName } from '../entries/variables';
import { readDkim, readDmarc, readSpf, type SpfDefinition, type TagList } from '../sections/mail-policy';
import { readNamed, type NamedOptions } from '../sections/named';
import { readOwner, type OwnerDefinition } from '../sections/records';
import { parsePointer, readReverse, type ReverseDefinition } from '../sections/reverse';
import { readDns, readMail, type MailServer, type NameServer } from '../sections/servers';
import {
  readRules,
  type RulesDefinition,
  parseLabel,
  parseSigning,
  readTransfer,
  type TransferDefinition,
} from '../sections/settings';

export type SerialPolicy = 'unixtime' | 'date' | 'increment';
export type Lifetime = 'refresh' | 'retry' | 'expire' | 'negative' | 'ttl';

export interface SerialDefinition {
  readonly policy: Value<SerialPolicy> | undefined;
  readonly after: Value<number> | undefined;
}

export interface MachineDefinition {
  readonly ipv4: Entry<Value<Rdata>[]> | undefined;
  readonly ipv6: Entry<Value<Rdata>[]> | undefined;
  readonly publish: Entry<Value<boolean>> | undefined;
  readonly ttl: Entry<Value<number>> | undefined;
  readonly ptr: Entry<Value<Name | boolean>> | undefined;
  /** Whether it had a mistake that may have hidden its addresses. */
  readonly damaged: boolean;
}

/** What one zone says by itself, before any inheritance. */
export interface ZoneDefinition {
  readonly name: Scalar;
  /** Set for an entry of the top-level `catalogs`. */
  readonly isCatalog?: true;
  /** Whether a whole section could not be read. */
  readonly damaged: boolean;
  /** An item that is not a scalar has been reported, and leaves the ancestry unknown. */
  readonly inherits: readonly Node[];
  readonly domains: readonly Value<Name>[];
  readonly hostmaster: Entry<Value<Name>> | undefined;
  readonly primary: Entry<Value<Name>> | undefined;
  readonly lifetimes: Entry<Record<Lifetime, Entry<Value<number>> | undefined>> | undefined;
  readonly serial: Entry<SerialDefinition> | undefined;
  readonly machines: Entry<Table<MachineDefinition>> | undefined;
  readonly default: Entry<Value<Name>[]> | undefined;
  readonly wildcard: Entry<Value<Name>[]> | undefined;
  readonly names: Entry<Table<Value<Name>[]>> | undefined;
  readonly aliases: Entry<Table<Value<Rdata>>> | undefined;
  readonly dns: Entry<Table<NameServer>> | undefined;
  readonly mail: Entry<Table<MailServer>> | undefined;
  readonly txt: Entry<Table<Value<Rdata>[]>> | undefined;
  readonly spf: Entry<SpfDefinition> | undefined;
  readonly dkim: Entry<Table<TagList>> | undefined;
  readonly dmarc: Entry<TagList> | undefined;
  readonly records: Entry<Table<OwnerDefinition>> | undefined;
  readonly vars: Entry<Table<Value<string>>> | undefined;
  readonly reverse: readonly ReverseDefinition[];
  readonly delegate: Entry<Value<boolean>> | undefined;
  readonly view: Entry<Value<string>[]> | undefined;
  readonly transfer: Entry<TransferDefinition> | undefined;
  readonly catalog: Entry<Value<Name>> | undefined;
  readonly dnssec: Entry<Value<string | false>> | undefined;
  readonly named: Entry<NamedOptions> | undefined;
  readonly rules: Entry<RulesDefinition> | undefined;
  /** Every key and value that has variables. Towards the limits, as is `settingsLength`. */
  readonly pending: readonly Pending<unknown>[];
  /** The characters in the sections that may be long, however few records they give. */
  readonly settingsLength: number;
}

const SETTINGS = ['spf', 'dkim', 'dmarc', 'transfer', 'named'];
const parseSerialPolicy = oneOf('unixtime', 'date', 'increment');
const parseA = (text: string): Rdata => makeRdata('A', [text]);
const parseAaaa = (text: string): Rdata => makeRdata('AAAA', [text]);
const parseAlias = (text: string): Rdata => makeRdata('CNAME', [parseName(text)]);

export function readZone({ key: name, value: zone }: Pair, report: Report): ZoneDefinition {
  const reader = new Reader(name.text, report);
  const section = <T>(key: string, read: (node: Node, reader: Reader) => T): Entry<T> | undefined =>
    reader.section(zone, key, (node) => read(node, reader));
  const byName = <T>(key: string, read: (node: Node) => T): Entry<Table<T>> | undefined =>
    section(key, (node) => reader.table(node, parseName, read));

  reader.fixed(name, String);
  return {
    name,
    inherits: itemsOf(pairOf(zone, 'inherits')?.value),
    domains: itemsOf(pairOf(zone, 'domains')?.value).map((item) => reader.fixed(item, parseDomain)),
    hostmaster: reader.field(zone, 'hostmaster', parseMailbox),
    primary: reader.field(zone, 'primary', parseName),
    lifetimes: section('lifetimes', (node) => ({
      refresh: reader.field(node, 'refresh', parseDuration),
      retry: reader.field(node, 'retry', parseDuration),
      expire: reader.field(node, 'expire', parseDuration),
      negative: reader.field(node, 'negative', parseDuration),
      ttl: reader.field(node, 'ttl', parseTtl),
    })),
    serial: reader.entry(zone, 'serial', (node) => readSerial(node, reader)),
    machines: byName('machines', (node) => readMachine(node, reader)),
    default: reader.listField(zone, 'default', parseName),
    wildcard: reader.listField(zone, 'wildcard', parseName),
    names: byName('names', (node) => reader.values(node, parseName)),
    aliases: byName('aliases', (node) => reader.value(node, parseAlias)),
    dns: section('dns', readDns),
    mail: section('mail', readMail),
    txt: byName('txt', (node) => reader.values(node, parseText)),
    spf: section('spf', readSpf),
    dkim: byName('dkim', (node) => readDkim(node, reader)),
    dmarc: section('dmarc', readDmarc),
    records: byName('records', (node) => readOwner(node, reader)),
    vars: section('vars', (node) =>
      reader.table(node, parseVariableName, (value) => reader.value(value, String), 'fixed'),
    ),
    reverse: readReverse(pairOf(zone, 'reverse')?.value, reader),
    delegate: reader.field(zone, 'delegate', parseFlag),
    view: reader.entry(zone, 'view', (node) =>
      requiredItemsOf(node).map((item) => reader.fixed(item, parseLabel)),
    ),
    transfer: section('transfer', readTransfer),
    catalog: reader.field(zone, 'catalog', parseDomain),
    dnssec: reader.field(zone, 'dnssec', parseSigning),
    named: section('named', readNamed),
    rules: section('rules', readRules),
    pending: reader.pending,
    settingsLength: SETTINGS.reduce((length, key) => length + textLength(pairOf(zone, key)?.value), 0),
    damaged: reader.damaged || zone.kind !== 'mapping',
  };
}

function readSerial(node: Node, reader: Reader): SerialDefinition {
  return {
    policy:
      node.kind === 'mapping'
        ? reader.part(node, 'policy', parseSerialPolicy)
        : reader.value(node, parseSerialPolicy),
    after: reader.part(node, 'after', (text) => parseInteger(text, MAX_UINT32)),
  };
}

function readMachine(node: Node, reader: Reader): MachineDefinition {
  const ipv4 = reader.listField(node, 'ipv4', parseA);
  const ipv6 = reader.listField(node, 'ipv6', parseAaaa);
  const publish = reader.field(node, 'publish', parseFlag);
  const ttl = reader.field(node, 'ttl', parseTtl);
  const ptr = reader.field(node, 'ptr', parsePointer);
  const known = [ipv4, ipv6, publish, ttl, ptr].filter((field) => field !== undefined).length;
  return { ipv4, ipv6, publish, ttl, ptr, damaged: node.kind !== 'mapping' || node.pairs.size > known };
}
