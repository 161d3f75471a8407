// `spf`, `dkim` and `dmarc`. Each parser gives the text that its part has in the record.
import { quote } from '../../base/diagnostics/wording';
import { Invalid, type Parser } from '../../base/errors';
import { parseNetwork, type Family } from '../../dns/address';
import { parseInteger } from '../../dns/integer';
import { withoutFinalDot, type Name } from '../../dns/name';
import { parseDomain, parseName } from '../../dns/typed-name';
import { pairOf, type Node } from '../../syntax/tree';
import { given, type Entry, type Value } from '../entries/entry';
import { oneOf, parseFlag } from '../entries/parsers';
import type { Reader } from '../entries/reader';

export interface SpfDefinition {
  readonly policy: Entry<Value<string>> | undefined;
  readonly redirect: Entry<Value<string>> | undefined;
  readonly a: Entry<Value<boolean>> | undefined;
  readonly mx: Entry<Value<boolean>> | undefined;
  readonly machines: Entry<Value<Name>[]> | undefined;
  readonly ipv4: Entry<Value<string>[]> | undefined;
  readonly ipv6: Entry<Value<string>[]> | undefined;
  readonly include: Entry<Value<string>[]> | undefined;
}

/** A `tag=value; ...` record, in order. A tag with several values joins them with commas. */
export type TagList = readonly { readonly tag: string; readonly values: readonly Value<string>[] }[];

interface TagField {
  readonly key: string;
  readonly tag: string;
  readonly parse: Parser<string>;
  readonly otherwise?: string;
}

const SPF_POLICIES = { reject: '-all', mark: '~all', accept: '?all' };
const parseSpfPolicy = oneOf('reject', 'mark', 'accept');
const parseDmarcPolicy = oneOf('none', 'quarantine', 'reject');
const parseAlignment = oneOf('strict', 'relaxed');

const DKIM_FIELDS: readonly TagField[] = [
  { key: 'version', tag: 'v', parse: oneOf('DKIM1'), otherwise: 'DKIM1' },
  { key: 'keytype', tag: 'k', parse: oneOf('rsa', 'ed25519'), otherwise: 'rsa' },
  { key: 'service', tag: 's', parse: parseService },
  { key: 'pubkey', tag: 'p', parse: parsePublicKey },
];

const DMARC_FIELDS: readonly TagField[] = [
  { key: 'version', tag: 'v', parse: oneOf('DMARC1'), otherwise: 'DMARC1' },
  { key: 'policy', tag: 'p', parse: parseDmarcPolicy },
  { key: 'subdomain_policy', tag: 'sp', parse: parseDmarcPolicy },
  { key: 'percent', tag: 'pct', parse: (text) => String(parseInteger(text, 100)) },
  { key: 'aggregate_report', tag: 'rua', parse: parseReportAddresses },
  { key: 'forensic_report', tag: 'ruf', parse: parseReportAddresses },
  { key: 'dkim_alignment', tag: 'adkim', parse: (text) => parseAlignment(text).charAt(0) },
  { key: 'spf_alignment', tag: 'aspf', parse: (text) => parseAlignment(text).charAt(0) },
];

export function readSpf(node: Node, reader: Reader): SpfDefinition {
  const policy = reader.field(node, 'policy', (text) => SPF_POLICIES[parseSpfPolicy(text)]);
  const redirect = reader.field(node, 'redirect', (text) => `redirect=${parseSpfDomain(text)}`);
  if (policy && redirect && given(policy) && given(redirect)) {
    reader.report({
      rule: 'conflicting-keys',
      at: redirect.key,
      message: 'an SPF record ends in a policy or a redirect, not both',
      hint: "keep one of the two; to allow another domain's senders beside a policy, use include",
      notes: [{ at: policy.key, message: 'the policy is here' }],
    });
  }
  return {
    policy,
    redirect,
    a: reader.field(node, 'a', parseFlag),
    mx: reader.field(node, 'mx', parseFlag),
    machines: reader.listField(node, 'machines', parseName),
    ipv4: reader.listField(node, 'ipv4', (text) => parseSpfNetwork(text, 4)),
    ipv6: reader.listField(node, 'ipv6', (text) => parseSpfNetwork(text, 6)),
    include: reader.listField(node, 'include', (text) => `include:${parseSpfDomain(text)}`),
  };
}

export function readDkim(node: Node, reader: Reader): TagList {
  return readTags(node, reader, DKIM_FIELDS);
}

export function readDmarc(node: Node, reader: Reader): TagList {
  return readTags(node, reader, DMARC_FIELDS);
}

function readTags(node: Node, reader: Reader, fields: readonly TagField[]): TagList {
  return fields.flatMap(({ key, tag, parse, otherwise }) => {
    if (pairOf(node, key)) return { tag, values: reader.parts(node, key, parse) };
    return otherwise === undefined ? [] : { tag, values: [{ at: node, parsed: otherwise }] };
  });
}

function parseSpfNetwork(text: string, family: Family): string {
  const { address, prefix } = parseNetwork(text, family);
  return `ip${family}:${address}${text.includes('/') ? `/${prefix}` : ''}`;
}

function parseSpfDomain(text: string): string {
  if (/^(?:include:|redirect=)/i.test(text)) {
    throw new Invalid(
      `${quote(text)} is not a domain`,
      'write the domain alone: nozone adds what stands before it',
    );
  }
  const hasMacros = text.includes('%{') && /^[!-~]+$/.test(text);
  return withoutFinalDot(hasMacros ? text : parseDomain(text));
}

function parseService(text: string): string {
  if (/^(?:\*|[a-z][a-z0-9-]*)(?::(?:\*|[a-z][a-z0-9-]*))*$/i.test(text)) return text.toLowerCase();
  throw new Invalid(`${quote(text)} is not a DKIM service`, 'write email or "*"');
}

function parsePublicKey(text: string): string {
  if (/PRIVATE\s+KEY/.test(text)) {
    throw new Invalid(
      'this is a private key, which must never be published',
      'paste the public half, which `openssl pkey -in KEY -pubout` prints, and keep this one out of the repository',
    );
  }
  const key = text.replace(/-----(?:BEGIN|END)[A-Z\s]*-----|\s/g, '');
  if (/^[A-Za-z0-9+/]*={0,2}$/.test(key)) return key;
  throw new Invalid('the key is not base64', 'paste only what follows "p=", without quotes or semicolons');
}

function parseReportAddresses(text: string): string {
  return text
    .split(',')
    .map((address) => parseReportAddress(address.trim()))
    .join(',');
}

function parseReportAddress(text: string): string {
  const mail = /^(?:mailto:)?([\w#$%&'*+/=?^`{|}~.-]+)@([^@!]+)(!\d+[kmgt]?)?$/i.exec(text);
  if (mail) return `mailto:${mail[1] ?? ''}@${withoutFinalDot(parseDomain(mail[2] ?? ''))}${mail[3] ?? ''}`;
  if (/^(?!mailto:)[a-z][a-z0-9+.-]*:\/\/[!-:<-~]+$/i.test(text)) return text;
  throw new Invalid(
    `${quote(text)} is not an address for reports`,
    'write an address, such as dmarc@example.com',
  );
}
