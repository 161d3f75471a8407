import { describe, expect, test } from '@jest/globals';
import schema from '../../../schema/nozone.schema.json';
import { EVERY_TYPE } from '../../../src/pipeline/sections/draft';
import { RECORD_SECTIONS, SECTION_NAMES, SECTIONS } from '../../../src/pipeline/sections/table';
import { buildText, recordsOf, zones } from '../../support/project';

test('the table has a row for each key that the schema gives a zone, and no other', () => {
  const keys = Object.keys(schema.definitions.zone.properties);
  expect(['inherits', 'domains', ...SECTION_NAMES].sort()).toEqual(keys.sort());
});

test('each section that gives records has a title and a place of its own in the zone file', () => {
  const rows = RECORD_SECTIONS.map((name) => SECTIONS[name]);
  expect(new Set(rows.flatMap(({ title }) => title ?? [])).size).toBe(rows.length);
  expect(new Set(rows.map(({ records }) => records.order)).size).toBe(rows.length);
});

describe.each([
  ['default', '@', 'spare'],
  ['wildcard', '@', 'spare'],
  ['spf', '@', '{policy: reject}'],
  ['dmarc', '@', '{policy: reject}'],
  ['machines', 'x', '{ipv4: 192.0.2.99}'],
  ['names', 'x', 'spare'],
  ['aliases', 'x', 'elsewhere.example.net.'],
  ['dns', 'x', 'spare'],
  ['mail', 'x', '{priority: 10, machine: spare}'],
  ['dkim', 'x', '{pubkey: ""}'],
  ['txt', 'x', 'hello'],
  ['records', 'x', '{A: 192.0.2.99}'],
])('%s', (name, key, value) => {
  const { table, rrsets } = SECTIONS[name].records;
  const entry = (text) => (table ? `${name}: {${key}: ${text}}` : `${name}: ${text}`);
  const records = (parent, child) =>
    recordsOf(
      buildText(
        zones(
          'spare: {inherits: base, default: null, machines: {spare: {ipv4: 192.0.2.98, publish: false}}}',
          `parent: {inherits: spare, ${parent}}`,
          `site: {inherits: parent, domains: example.com, ${child}}`,
        ),
      ),
    );

  test('gives records only in the RRsets that its row names', () => {
    const without = records('', '');
    const added = records(entry(value), '').filter((record) => !without.includes(record));
    const isNamed = (record) =>
      rrsets(key).some(
        ({ owner, type }) =>
          record.startsWith(`${owner} `) && (type === EVERY_TYPE || record.includes(` ${type} `)),
      );
    expect(added).not.toEqual([]);
    expect(added.filter((record) => !isNamed(record))).toEqual([]);
  });

  test('loses them to a null', () => {
    expect(records(entry(value), entry('null'))).toEqual(records('', ''));
  });
});
