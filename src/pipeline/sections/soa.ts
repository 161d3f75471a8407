// The sections that the SOA record is made from. expand/soa.ts puts it together.
import { parseDuration, parseTtl } from '../../dns/duration';
import { MAX_UINT32, parseInteger } from '../../dns/integer';
import type { Node } from '../../syntax/tree';
import type { Entry, Value } from '../entries/entry';
import { fieldOf } from '../entries/merger';
import { oneOf } from '../entries/parsers';
import type { Reader } from '../entries/reader';
import { wholeSetting, type EntryAtPath, type Section } from './section';

export type SerialPolicy = 'unixtime' | 'date' | 'increment';
export type Lifetime = 'refresh' | 'retry' | 'expire' | 'negative' | 'ttl';

export interface SerialDefinition {
  readonly policy: Value<SerialPolicy> | undefined;
  readonly after: Value<number> | undefined;
}

type Lifetimes = Record<Lifetime, Entry<Value<number>> | undefined>;

const parseSerialPolicy = oneOf('unixtime', 'date', 'increment');

export const serialSection = { ...wholeSetting(readSerial), inCatalog: true };

export const lifetimesSection: Section<Lifetimes, Lifetimes> = {
  read: (node, reader) =>
    eachLifetime((key) => reader.field(node, key, key === 'ttl' ? parseTtl : parseDuration)),
  mayBeBlank: true,
  inCatalog: true,
  merge: (history, merger) => eachLifetime((key) => merger.whole(fieldOf(history, (group) => group[key]))),
};

function eachLifetime(entryOf: (key: Lifetime) => Lifetimes[Lifetime]): Lifetimes {
  return {
    refresh: entryOf('refresh'),
    retry: entryOf('retry'),
    expire: entryOf('expire'),
    negative: entryOf('negative'),
    ttl: entryOf('ttl'),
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

interface SoaSections extends Record<'primary' | 'hostmaster' | 'serial', Entry<unknown> | undefined> {
  readonly lifetimes: Lifetimes;
}

/** The entry behind each field of the SOA, in the order of its rdata. */
export function soaParts({ primary, hostmaster, serial, lifetimes }: SoaSections): EntryAtPath[] {
  const { refresh, retry, expire, negative } = lifetimes;
  return [
    ...[primary, hostmaster, serial].map((entry) => ({ above: '', entry })),
    ...[refresh, retry, expire, negative].map((entry) => ({ above: 'lifetimes', entry })),
  ];
}

export function defaultTtlPart({ lifetimes }: SoaSections): EntryAtPath {
  return { above: 'lifetimes', entry: lifetimes.ttl };
}
