// The value of an octoDNS record as rdata.
import { Invalid } from '../../base/errors';
import { toByteString } from '../../base/file';
import { quoteBytes } from '../../dns/escapes';
import { MAX_UINT8 } from '../../dns/integer';
import { type Rdata, txtRdata } from '../../dns/rdata';
import type { NameReader } from '../../dns/types/parse';
import type { RecordType } from '../../dns/types/table';
import { itemsOf, pairOf, pairsOf, type Node, type Scalar } from '../../syntax/tree';
import { parseDataText } from '../../syntax/zone-file/words';
import { textIn } from './octodns-yaml';

export interface ValueReader {
  readonly readName: NameReader;
  readonly escapesSemicolons: boolean;
  /** Hears of a key that octoDNS ignores, with those that it knows. */
  readonly onExtraKey: (key: Scalar, known: readonly string[]) => void;
}

const SVCB_LAYOUT = 'svcpriority targetname svcparams=';

/** Each type's keys, in the order of a zone file: `old|new` are two spellings, `"` marks text, `=` a default. */
const LAYOUTS = new Map(
  Object.entries({
    CAA: 'flags=0 tag "value',
    DS: 'key_tag algorithm digest_type digest',
    HTTPS: SVCB_LAYOUT,
    LOC: `lat_degrees lat_minutes lat_seconds lat_direction long_degrees long_minutes long_seconds long_direction
      altitude size precision_horz precision_vert`,
    MX: 'preference|priority exchange|value',
    NAPTR: 'order preference "flags "service "regexp replacement',
    SRV: 'priority weight port target',
    SSHFP: 'algorithm fingerprint_type fingerprint',
    SVCB: SVCB_LAYOUT,
    TLSA: 'certificate_usage selector matching_type certificate_association_data',
    URI: 'priority weight "target',
  }),
);
/** octoDNS once gave a DS record the keys of a DNSKEY. */
const OLD_DS = 'flags protocol algorithm public_key';

export function octodnsRdata(type: RecordType, value: Node, reader: ValueReader): Rdata {
  if (type.name === 'TXT' || type.name === 'SPF')
    return txtRdata(toByteString(plainText(textIn(value), reader)));
  const layout = type.name === 'DS' && pairOf(value, 'public_key') ? OLD_DS : LAYOUTS.get(type.name);
  const text =
    layout !== undefined && value.kind === 'mapping' ? fieldsText(layout, value, reader) : textIn(value);
  return parseDataText(type, text, reader.readName);
}

/** Strings that were split by hand are joined, as octoDNS and Route 53 (with `""`) join them. */
function plainText(written: string, { escapesSemicolons }: ValueReader): string {
  const text = written
    .replace(/^"([^]*)"$/, '$1')
    .replaceAll('" "', '')
    .replaceAll('\\;', escapesSemicolons ? ';' : '\\;');
  return text.length > MAX_UINT8 ? text.replaceAll('""', '') : text;
}

function fieldsText(layout: string, value: Node, { onExtraKey }: ValueReader): string {
  const fields = layout.split(/\s+/).map((field) => {
    const [spellings = '', fallback] = field.replace('"', '').split('=');
    return { keys: spellings.split('|'), fallback, isText: field.startsWith('"') };
  });
  const known = fields.flatMap(({ keys }) => keys);
  for (const { key } of pairsOf(value)) if (!known.includes(key.text)) onExtraKey(key, known);

  const words = fields.map(({ keys, fallback, isText }) => {
    const [name = ''] = keys;
    const node = keys
      .map((key) => pairOf(value, key)?.value)
      .find((found) => found && found.kind !== 'empty');
    if (!node && fallback !== undefined) return fallback;
    if (!node) throw new Invalid(`this value lacks its ${name}`, `add ${name}`, value);
    if (name === 'svcparams') return svcParamsText(node);
    return isText ? quoted(textIn(node)) : textIn(node);
  });
  return words.join(' ');
}

/** Some write such text as it is, and some with the escapes of a zone file. */
function quoted(text: string): string {
  const isEscaped = /^(?:[^\\]|\\[\\;])*$/.test(text);
  return quoteBytes(toByteString(isEscaped ? text.replace(/\\(.)/g, '$1') : text));
}

function svcParamsText(node: Node): string {
  const parameters = [...pairsOf(node)].map(({ key, value }) => {
    const items = itemsOf(value).map(textIn);
    return items.length > 0 ? `${key.text}="${items.join(',')}"` : key.text;
  });
  return node.kind === 'mapping' ? parameters.join(' ') : textIn(node);
}
