import { must } from '../base/invariant';
import { quoteBytes, unescapeBytes } from './escapes';
import { MAX_UINT8 } from './integer';
import { absolute, type Name } from './name';

/**
 * What a name in a record is for.
 * - `host`: a machine, which check-names holds to the rules for host names.
 * - `mailbox`: an e-mail address; check-names looks at all but its first label.
 * - `target`: something else that a resolver goes on to look up.
 * - `other`: a name that need not exist, such as an RRSIG's signer.
 */
export type NameRole = 'host' | 'mailbox' | 'target' | 'other';

export interface NameField {
  /** Its place in `fields`. */
  readonly index: number;
  readonly role: NameRole;
}

/** The rdata of one record. Two are the same record exactly if their fields are equal. */
export interface Rdata {
  /** Zone-file text in one spelling, in printable ASCII. Names may be relative. */
  readonly fields: readonly string[];
  readonly names: readonly NameField[];
  /** The size in a packet, less the names. */
  readonly bytes: number;
}

/** A field that the record's type always has. */
export function fieldAt(rdata: Rdata, index: number): string {
  return must(rdata.fields[index], 'a field of the rdata');
}

/** The name in a type that has one: the target of a CNAME, NS, MX, SRV or PTR, or the primary of an SOA. */
export function targetName(rdata: Rdata): Name {
  return fieldAt(rdata, must(rdata.names[0], 'a name in the rdata').index);
}

/** The rdata as a zone file has it. For an A or AAAA record, that is the address. */
export function rdataText(rdata: Rdata): string {
  return rdata.fields.length === 1 ? fieldAt(rdata, 0) : rdata.fields.join(' ');
}

/** The same, with every name in full. */
export function absoluteText(rdata: Rdata, domain: Name): string {
  return rdataText(mapNames(rdata, (name) => absolute(name, domain)));
}

export function namesIn(rdata: Rdata): Name[] {
  return rdata.names.map(({ index }) => fieldAt(rdata, index));
}

/** The same rdata with each name passed through `change`; the very same object if none changes. */
export function mapNames(rdata: Rdata, change: (name: Name) => Name): Rdata {
  let { fields } = rdata;
  for (const { index } of rdata.names) {
    const name = fieldAt(rdata, index);
    const changed = change(name);
    if (changed !== name) fields = fields.with(index, changed);
  }
  return fields === rdata.fields ? rdata : { ...rdata, fields };
}

/** A TXT record that holds these bytes (one to a character), in strings as long as they can be. */
export function txtRdata(bytes: string): Rdata {
  const fields = [];
  for (let start = 0; start === 0 || start < bytes.length; start += MAX_UINT8) {
    fields.push(quoteBytes(bytes.slice(start, start + MAX_UINT8)));
  }
  return { fields, names: [], bytes: bytes.length + fields.length };
}

/** The bytes of a TXT record, its strings joined as SPF and DKIM join them. */
export function txtValue(rdata: Rdata): string {
  let text = '';
  for (const field of rdata.fields) {
    const inner = field.slice(1, -1);
    text += inner.includes('\\') ? unescapeBytes(inner) : inner;
  }
  return text;
}

export function isSpf(rdata: Rdata): boolean {
  return /^v=spf1(?:\s|$)/i.test(txtValue(rdata));
}
