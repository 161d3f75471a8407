// The rdata of an SOA record, and its serial, which lies on a circle of 2^32 (RFC 1982).
import type { Name } from './name';
import { fieldAt, type Rdata } from './rdata';

/** Its place among the fields of an SOA record. */
export const SOA_SERIAL_FIELD = 2;

type SoaFields = Record<'mname' | 'rname', Name> &
  Record<'serial' | 'refresh' | 'retry' | 'expire' | 'minimum', number>;

export function soaFields(rdata: Rdata): SoaFields {
  const number = (index: number): number => Number(fieldAt(rdata, index));
  return {
    mname: fieldAt(rdata, 0),
    rname: fieldAt(rdata, 1),
    serial: number(SOA_SERIAL_FIELD),
    refresh: number(3),
    retry: number(4),
    expire: number(5),
    minimum: number(6),
  };
}

export function withSoaSerial(rdata: Rdata, serial: number): Rdata {
  return { ...rdata, fields: rdata.fields.with(SOA_SERIAL_FIELD, String(serial)) };
}

export function isSerialAbove(serial: number, other: number): boolean {
  const step = (serial - other) >>> 0;
  return step > 0 && step < 2 ** 31;
}

export function nextSerial(serial: number): number {
  return (serial + 1) >>> 0;
}

/** Where neither of two is above the other, the first stands. */
export function greatestSerial(serials: readonly (number | undefined)[]): number | undefined {
  return serials.reduce(
    (greatest, serial) =>
      greatest === undefined || (serial !== undefined && isSerialAbove(serial, greatest)) ? serial : greatest,
    undefined,
  );
}

/** The day in UTC, as YYYYMMDD00. */
export function dateSerial(day: Date): number {
  return (day.getUTCFullYear() * 1e6 + (day.getUTCMonth() + 1) * 1e4 + day.getUTCDate() * 100) >>> 0;
}
