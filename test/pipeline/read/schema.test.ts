import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import Ajv from 'ajv';
import { parse } from 'yaml';
import { RULES } from '../../../src/base/diagnostics/rules';
import { TYPE_NAMES, typeNamed } from '../../../src/dns/types/table';
import { TARGETS } from '../../../src/servers/targets';
import schema from '../../../schema/nozone.schema.json';
import { nozone, repositoryRoot } from '../../support/cli';
import { buildText, site } from '../../support/project';

const validate = new Ajv({ strictTypes: false }).compile(schema);
const samples = join(repositoryRoot, 'samples');
const sampleFiles = readdirSync(samples, { recursive: true, encoding: 'utf8' }).filter((name) =>
  name.endsWith('.yaml'),
);

test.each(sampleFiles)('the schema accepts %s as an ordinary YAML reader types it', (name) => {
  expect(validate(parse(readFileSync(join(samples, name), 'utf8')))).toBe(true);
});

test('and values that such a reader takes for numbers, booleans and null', () => {
  const text = site(
    'machines: {010: {ipv4: 192.0.2.5, publish: false, ttl: 300}}',
    'names: {1e3: 010, true: [010]}',
    'txt: {a: 1.10, b: [True, 0x1F]}',
    'serial: {after: 7}',
    'default: ~',
    'aliases:',
  );
  expect(buildText(text).diagnostics).toEqual([]);
  expect(validate(parse(text))).toBe(true);
});

test('the validator and the code that lists its errors agree, whatever is put in the place of a value', () => {
  const [quick, lister] = ['validator', 'error-lister'].map(
    (name) => createRequire(__filename)(join(repositoryRoot, `.generated/${name}.cjs`)).validate,
  );
  const verdicts = new Set();
  for (const name of sampleFiles) {
    const root = parse(readFileSync(join(samples, name), 'utf8'), { schema: 'failsafe' });
    const holders = new Set([root]);
    for (const holder of holders) {
      for (const [key, value] of Object.entries(holder)) {
        if (typeof value === 'object' && value) holders.add(value);
        for (holder[key] of [null, 'x', [], ['x'], [['x']], {}, { x: 'x' }, [{ x: 'x' }], value]) {
          expect([name, key, holder[key], quick(root)]).toEqual([name, key, holder[key], lister(root)]);
          verdicts.add(quick(root));
        }
      }
    }
  }
  expect(verdicts).toEqual(new Set([true, false]));
});

test('the schema refuses a key that it does not know', () => {
  expect(validate(parse(site('alaises: {}')))).toBe(false);
});

test('nozone schema prints it', () => {
  expect(JSON.parse(nozone(['schema']).stdout)).toEqual(schema);
});

describe('the help for editors', () => {
  const { definitions } = schema;
  const follow = (node) => (node.$ref ? definitions[node.$ref.split('/').at(-1)] : node);
  const helpNames = Object.keys(definitions).filter((name) => name.endsWith('Help'));
  const types = Object.entries(definitions.recordTypesHelp.properties).filter(([name]) => name !== 'ttl');

  /** A schema and all those inside it. */
  const partsOf = (node) => [
    node,
    ...[...Object.values(node.properties ?? {}), node.items, node.additionalProperties]
      .filter((part) => typeof part === 'object')
      .flatMap(partsOf),
  ];

  test('describes every key', () => {
    const shapes = Object.entries(definitions).filter(([name]) => !helpNames.includes(name));
    const undescribed = [schema, ...shapes.map(([, shape]) => shape)]
      .flatMap(partsOf)
      .flatMap((part) => Object.entries(part.properties ?? {}))
      .filter(([, key]) => !(key.description ?? follow(key).description));
    expect(undescribed).toEqual([]);
  });

  test('checks only words, since the validator is built without it', () => {
    const harmless = `$comment $ref additionalProperties allOf description else examples if items
      patternProperties properties then`.split(/\s+/);
    for (const part of helpNames.flatMap((name) => partsOf(definitions[name])))
      expect(harmless).toEqual(expect.arrayContaining(Object.keys(part)));
    for (const name of ['validator', 'error-lister'])
      expect(readFileSync(join(repositoryRoot, `.generated/${name}.cjs`), 'utf8')).not.toContain('NAPTR');
  });

  test('names every type that a zone can hold', () => {
    const usable = TYPE_NAMES.filter((name) => !typeNamed(name).obsolete);
    expect(types.map(([name]) => name).sort()).toEqual(usable.sort());
    expect(definitions.grantedTypesHelp.else.enum.toSorted()).toEqual(usable);
  });

  test.each(types.filter(([, help]) => help.allOf))('names the fields of %s', (name, help) => {
    const fields = typeNamed(name).fields.map((field) => field.name);
    expect(Object.keys(follow(help.allOf[0]).properties)).toEqual(fields);
  });

  test('names every warning', () => {
    const warnings = Object.keys(RULES).filter((rule) => RULES[rule] === 'warning');
    expect(Object.keys(definitions.rulesHelp.properties).sort()).toEqual(warnings.sort());
  });

  /** A pattern of JSON Schema has no flags. */
  const inAnyCase = (words) =>
    words
      .toSorted()
      .join('|')
      .replace(/[a-z]/gi, (letter) => `[${letter.toUpperCase()}${letter.toLowerCase()}]`);

  test('takes every type and rule in any case', () => {
    const type = `^(?:${inAnyCase(TYPE_NAMES)}|${inAnyCase(['TYPE'])}\\d{1,5})$`;
    const rule = `^(?:${inAnyCase(Object.keys(RULES))})$`;
    expect(Object.keys(definitions.typeNamesHelp.patternProperties)).toEqual([type]);
    expect(definitions.grantedTypesHelp.if.pattern).toBe(`${type}|\\$\\{`);
    expect(Object.keys(definitions.ruleNamesHelp.patternProperties)).toEqual([rule]);
  });

  test.each(TARGETS)('takes the versions of $title', ({ name, versions }) => {
    expect(definitions[`${name}VersionHelp`].else.enum).toEqual(versions);
    expect(definitions.anyVersionHelp.else.enum).toEqual(expect.arrayContaining(versions));
    for (const version of versions.flatMap((one) => [Number(one), `${one}.1`]))
      expect(validate({ output: { target: name, version } })).toBe(true);
  });
});
