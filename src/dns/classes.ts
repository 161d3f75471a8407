import { quote } from '../base/diagnostics/wording';
import { Invalid } from '../base/errors';
import { MAX_UINT16 } from './integer';
import { numeric, otherName } from './types/basic-kinds';
import type { Field } from './types/builder';
import type { RecordType } from './types/table';

export const INTERNET = 'IN';

const CODES = new Map(Object.entries({ IN: 1, CH: 3, HS: 4, NONE: 254, CHAOS: 3, HESIOD: 4 }));

/** The one spelling of the class that a mnemonic or `CLASSnnn` names, in any case. */
export function classNamed(text: string): string | undefined {
  if (text === INTERNET) return INTERNET;
  const name = text.toUpperCase();
  const code = /^CLASS\d{1,5}$/.test(name) ? Number(name.slice('CLASS'.length)) : CODES.get(name);
  if (code === undefined || code > MAX_UINT16) return undefined;
  return [...CODES].find(([, known]) => known === code)?.[0] ?? `CLASS${code}`;
}

/** Gives the digits as a decimal number, so that they are printed as they were written. */
function parseOctal(text: string): number {
  if (/^[0-7]+$/.test(text) && parseInt(text, 8) <= MAX_UINT16) return Number(text);
  throw new Invalid(`${quote(text)} is not a Chaosnet address`, 'write an octal number up to 177777');
}

const CHAOS_ADDRESS: readonly Field[] = [
  { ...otherName, name: 'network' },
  { ...numeric(2, parseOctal), decode: (wire) => [wire.uint(2).toString(8)], name: 'address' },
];

/** An A record has other fields in the Chaos class (RFC 1034, section 3.6). */
export function typeInClass(type: RecordType, recordClass: string): RecordType {
  return recordClass === 'CH' && type.name === 'A' ? { ...type, fields: CHAOS_ADDRESS } : type;
}
