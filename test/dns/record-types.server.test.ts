import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { absolute, wireLength } from '../../src/dns/name';
import { rdataText, mapNames, namesIn } from '../../src/dns/rdata';
import { MAX_RDATA_BYTES } from '../../src/dns/types/parse';
import { typeNamed } from '../../src/dns/types/table';
import { compileZone, describeWithBind, runBind } from '../support/bind';
import { scratch } from '../support/scratch';
import { isAtLeast } from '../support/versions';
import { ALTERED, known, parse, refusal, REFUSED, VALID } from './record-types-support';

const ORIGIN = 'example.test.';

/** A label that suits every type, NSEC3 included. */
const OWNER = '0'.repeat(32);

function zoneWith(type: string, text: string): string {
  const soa = type === 'SOA' ? '' : `@ SOA ns.invalid. mail.invalid. 1 1 1 1 1\n`;
  return `$TTL 60\n${soa}@ NS ns.invalid.\n${type === 'SOA' ? '@' : OWNER} ${type} ${text}\n`;
}

/** The record's data as named-compilezone prints it. */
function compiled(type: string, text: string): string {
  const records = compileZone(ORIGIN, zoneWith(type, text));
  const record = records.find((found) => (type === 'SOA' ? found.type === type : found.owner !== ORIGIN));
  if (!record) throw new Error('BIND dropped the record');
  return record.data;
}

/** The record's data as BIND puts it in a packet. */
function bytesByBind(type: string, text: string): Buffer {
  const cwd = scratch({ zone: zoneWith(type, text) });
  runBind('named-compilezone', ['-k', 'ignore', '-F', 'raw', '-o', 'raw', ORIGIN, 'zone'], { cwd });
  const raw = readFileSync(join(cwd, 'raw'));
  // After the file's header, each set has its size, its type at 6, its owner at 18, and then its records.
  for (let set = 24; set < raw.length; set += raw.readUInt32BE(set)) {
    const data = raw.subarray(set + 22 + raw.readUInt16BE(set + 18), set + raw.readUInt32BE(set));
    const isOurs = type === 'SOA' || raw[set + 20] === OWNER.length;
    if (isOurs && raw.readUInt16BE(set + 6) === known(type).code) return data;
  }
  throw new Error('BIND dropped the record');
}

/** BIND 9.20 refuses these spellings, which a render never writes. */
const LOOSE = ['0-00-5E-00-53-2a', '00-00-5e-00-53-2a-ff'];
const isRead = ({ text }) => !(LOOSE.includes(text) && isAtLeast('bind', '9.20'));

describeWithBind('BIND', () => {
  test('has the same names for the same types', () => {
    const codes = [...Array(300).keys(), 32768, 32769].filter((code) => typeNamed(`TYPE${code}`));
    const bitmap = compiled('CSYNC', `0 0 ${codes.map((code) => `TYPE${code}`).join(' ')}`);
    expect(bitmap.split(' ').slice(2)).toEqual(codes.map((code) => known(`TYPE${code}`).name));
  });

  test.each(VALID.filter(isRead))('agrees on $type $text', ({ type, text }) => {
    const data = mapNames(parse(type, text), (name) => absolute(name, ORIGIN));
    const bytes = bytesByBind(type, text);
    expect(parse(type, `\\# ${bytes.length} ${bytes.toString('hex')}`)).toEqual(data);
    const printed = compiled(type, text);
    expect(parse(type, printed)).toEqual(data);
    expect(compiled(type, rdataText(data)).toLowerCase()).toBe(printed.toLowerCase());
    expect(namesIn(data).reduce((sum, name) => sum + wireLength(name), data.bytes)).toBe(bytes.length);
  });

  test.each(REFUSED)('refuses $type $text', ({ type, text }) => {
    expect(() => compiled(type, text)).toThrow('BIND refuses');
  });

  test.each(ALTERED.filter(isRead))('loads $type $text as something else', ({ type, text }) => {
    expect(compiled(type, text)).not.toBe(text);
  });

  test('has the same limit on the size of a record', () => {
    const sized = (bytes: number) => `\\# ${bytes} ${'00'.repeat(bytes)}`;
    expect(parse('NULL', compiled('NULL', sized(MAX_RDATA_BYTES))).bytes).toBe(MAX_RDATA_BYTES);
    expect(() => compiled('NULL', sized(MAX_RDATA_BYTES + 1))).toThrow('BIND refuses');
    expect(refusal('NULL', sized(MAX_RDATA_BYTES + 1)).message).toContain('65511 bytes');
  });
});
