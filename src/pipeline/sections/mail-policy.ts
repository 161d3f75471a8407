// `dkim` and `dmarc`. Each parser gives the text that its tag has in the record.
import { quote } from '../../base/diagnostics/wording';
import { attempt, Invalid, type Parser } from '../../base/errors';
import { parseInteger } from '../../dns/integer';
import { parseKeyFile } from '../../dns/mail/dkim';
import { APEX, childOf, isAbsolute, withoutFinalDot } from '../../dns/name';
import { txtRdata, type Rdata } from '../../dns/rdata';
import { parseDomain } from '../../dns/typed-name';
import { pairOf, type Node } from '../../syntax/tree';
import type { Given, Named, Value } from '../entries/entry';
import { oneOf, parseFlag } from '../entries/parsers';
import type { Reader } from '../entries/reader';
import type { Draft, EntryOrigin } from './draft';
import { asIngredient, keyedSection, wholeSection, type Ingredient } from './section';

/** A `tag=value; ...` record, in order. The values of a tag are joined with commas, but those of `fo` with colons. */
export type TagList = readonly { readonly tag: string; readonly values: readonly Value<string>[] }[];

interface TagField {
  readonly key: string;
  readonly tag: string;
  readonly parse: Parser<string>;
  readonly otherwise?: string;
}

const parseDmarcPolicy = oneOf('none', 'quarantine', 'reject');
const parseFailureOption = oneOf('0', '1', 'd', 's');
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
  { key: 'testing', tag: 't', parse: (text) => (parseFlag(text) ? 'y' : 'n') },
  { key: 'nonexistent_policy', tag: 'np', parse: parseDmarcPolicy },
  { key: 'failure_options', tag: 'fo', parse: (text) => text.split(':').map(parseFailureOption).join(':') },
];

export const dkimSection = keyedSection({
  title: 'DKIM keys',
  order: 90,
  read: readDkim,
  size: () => 1,
  countsLength: true,
  ingredients: tagIngredients,
  rrsets: (selector) => [{ owner: childOf('_domainkey', selector), type: 'TXT' }],
  expand: expandDkim,
});

export const dmarcSection = wholeSection({
  title: 'DMARC record',
  order: 100,
  read: (node, reader) => readTags(node, reader, DMARC_FIELDS),
  mayBeBlank: true,
  size: () => 0,
  countsLength: true,
  ingredients: tagIngredients,
  rrsets: [{ owner: '_dmarc', type: 'TXT' }],
  expand(tags, origin, draft) {
    draft.give(origin, '_dmarc', 'TXT', tagText(draft, tags));
  },
});

function tagIngredients(tags: TagList): Ingredient[] {
  return tags.flatMap(({ tag, values }) =>
    values.flatMap((value, index) => asIngredient(value, (text) => (index ? text : `${tag}=${text}`))),
  );
}

function readTags(node: Node, reader: Reader, fields: readonly TagField[]): TagList {
  return fields.flatMap(({ key, tag, parse, otherwise }) => {
    if (pairOf(node, key)) return { tag, values: reader.parts(node, key, parse) };
    return otherwise === undefined ? [] : { tag, values: [{ at: node, parsed: otherwise }] };
  });
}

function readDkim(node: Node, reader: Reader): TagList {
  const tags = readTags(node, reader, DKIM_FIELDS);
  const path = pairOf(pairOf(node, 'pubkey')?.value, 'file')?.value;
  if (!path) return tags;
  const keytype = tags.find(({ tag }) => tag === 'k')?.values[0]?.parsed;
  const key = readKeyFile(path, reader, keytype);
  return tags.map(({ tag, values }) => ({ tag, values: tag === 'p' ? [key] : values }));
}

/** A mistake is reported at the path, since a diagnostic shows the line that it points at. */
function readKeyFile(path: Node, reader: Reader, keytype: string | undefined): Value<string> {
  const file = reader.openFile(path);
  if (!file) return { at: path, parsed: undefined };
  const keyIn = (text: string): string => {
    const { key, type } = parseKeyFile(text, file.path);
    if (type === undefined || keytype === undefined || type === keytype) return key;
    throw new Invalid(
      `the key in this file has the type ${quote(type)}, but keytype is ${keytype}`,
      'give keytype the type of the key, rsa or ed25519, or name the file of another key',
    );
  };
  return reader.checked(path, attempt(keyIn, file.text));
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
  const [, mailbox, domain, sizeLimit = ''] =
    /^(?:mailto:)?([\w#$%&'*+/=?^`{|}~.-]+)@([^@!]+)(!\d+[kmgt]?)?$/i.exec(text) ?? [];
  if (mailbox && domain) return `mailto:${mailbox}@${withoutFinalDot(parseDomain(domain))}${sizeLimit}`;
  if (/^(?!mailto:)[a-z][a-z0-9+.-]*:\/\/[!-:<-~]+$/i.test(text)) return text;
  throw new Invalid(
    `${quote(text)} is not an address for reports`,
    'write an address, such as dmarc@example.com',
  );
}

function expandDkim(entry: Named<Given<TagList>>, origin: EntryOrigin, draft: Draft): void {
  const selector = draft.scope.get(entry.name);
  if (selector === undefined) return;
  if (selector === APEX || isAbsolute(selector) || /(?:^|\.)_domainkey(?:\.|$)/.test(selector)) {
    draft.scope.report({
      rule: 'invalid-value',
      at: entry.key,
      message: `${quote(entry.key.text)} is not a DKIM selector`,
      hint: 'write only what comes before "._domainkey"',
    });
    return;
  }
  draft.give(origin, childOf('_domainkey', selector), 'TXT', tagText(draft, entry.value));
}

function tagText({ scope }: Draft, tags: TagList): Rdata | undefined {
  const texts = tags.map(({ tag, values }) => ({ tag, parts: values.map((value) => scope.get(value)) }));
  if (texts.some(({ parts }) => parts.includes(undefined))) return undefined;
  return txtRdata(texts.map(({ tag, parts }) => `${tag}=${parts.join(tag === 'fo' ? ':' : ',')}`).join('; '));
}
