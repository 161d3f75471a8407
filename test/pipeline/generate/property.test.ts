// A project with `generate` and `subdomains` gives the records of the same entries typed out. The typing out
// is done here, with JavaScript's own arithmetic and none of the product's code.
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { buildText, recordsOf } from '../../support/project';

const range = (from, count) => Array.from({ length: count }, (_, index) => from + index);
const numbers = fc.tuple(fc.nat(60), fc.integer({ min: 1, max: 6 }));

/** What stands under `for`, how the block writes the number, and the numbers that it comes to. */
const loops = fc.oneof(
  numbers.map(([from, count]) => ({
    written: `${from}..${from + count - 1}`,
    n: 'v',
    all: range(from, count),
  })),
  fc.tuple(numbers, fc.integer({ min: 70, max: 90 })).map(([[from, count], more]) => ({
    written: [`${from}..${from + count - 1}`, `${more}`],
    n: 'v',
    all: [...range(from, count), more],
  })),
  fc
    .tuple(
      fc.array(fc.tuple(fc.nat(90), fc.boolean()), { minLength: 1, maxLength: 6 }),
      fc.constantFrom(',', ';', '\t', 'json'),
    )
    .map(([rows, separator]) => {
      const cells = rows.map(([n, isOn]) => [n, isOn ? 'On' : 'off']);
      const content =
        separator === 'json'
          ? JSON.stringify(cells.map(([No, State]) => ({ No, State })))
          : [['No.', 'State'], ...cells].map((row) => row.join(separator)).join('\r\n');
      const all = rows.filter(([, isOn]) => isOn).map(([n]) => n);
      return { table: { content, extension: separator === 'json' ? 'json' : 'csv' }, n: 'v.no', all };
    }),
);

/** Each gives a piece of text as a block has it, and as it is for one number. */
const pieces = fc.oneof(
  fc.constant([(n) => `\${${n}}`, (n) => `${n}`]),
  fc.nat(99).map((k) => [(n) => `\${${n}+${k}}`, (n) => `${n + k}`]),
  fc.integer({ min: 1, max: 9 }).map((k) => [(n) => `\${${n}/${k}}`, (n) => `${Math.floor(n / k)}`]),
  fc.integer({ min: 1, max: 9 }).map((k) => [(n) => `\${(${n}+step)*3%${k}}`, (n) => `${((n + 7) * 3) % k}`]),
);
const labels = fc.oneof(
  pieces,
  fc.constant([(n) => `\${${n}:3}`, (n) => `${n}`.padStart(3, '0')]),
  fc.constant([(n) => `\${${n}*5:2x}`, (n) => (n * 5).toString(16).padStart(2, '0')]),
);

const blocks = fc.record({
  loop: loops,
  label: labels,
  piece: pieces,
  words: fc.subarray(['a', 'b'], { minLength: 1 }),
  place: fc.constantFrom('parent', 'site', 'team'),
  exception: fc.constantFrom(undefined, { ttl: '5M' }, { ipv4: '10.0.200.1' }),
});

function entries(id, label, piece, word) {
  const machine = `m${id}-${label}`;
  return {
    machines: { [machine]: [`10.0.${id}.${piece}`, `2001:db8:${id}::${piece}`] },
    names: { [`n${id}-${word}`]: [machine] },
    aliases: { [`a${id}-${label}-${word}`]: machine },
    txt: { [`t${id}-${label}`]: [`${word} ${piece}`] },
    records: { [`r${id}-${word}`]: { MX: [`${piece} ${machine}`] } },
  };
}

function addInto(into, more) {
  for (const [key, value] of Object.entries(more)) {
    if (Array.isArray(value)) into[key] = [...new Set([...(into[key] ?? []), ...value])];
    else if (typeof value === 'object') addInto((into[key] ??= {}), value);
    else into[key] = value;
  }
  return into;
}

function bothForms(all) {
  const listed = { domains: 'example.com', vars: { step: '7' } };
  const generated = {
    parent: {},
    team: {},
    site: { ...listed, inherits: ['base', 'parent'], subdomains: { sub: 'team' } },
  };
  const typed = { parent: {}, site: { ...listed, inherits: ['base', 'parent'] } };
  const files = {};
  for (const [id, { loop, label, piece, words, place, exception }] of all.entries()) {
    const file = loop.table && `t${id}.${loop.table.extension}`;
    if (file) files[file] = loop.table.content;
    const variables = { v: loop.written ?? { file, where: { state: 'on' } }, w: words };
    const block = { for: variables, ...entries(id, label[0](loop.n), piece[0](loop.n), '${w}') };
    addInto(generated[place], { generate: { [`b${id}`]: block } });
    const placed = (value) =>
      place === 'team' ? JSON.parse(JSON.stringify(value).replace(/\b[mnatr]\d-[\w-]+/g, '$&.sub')) : value;
    for (const n of loop.all)
      for (const word of words) addInto(typed.parent, placed(entries(id, label[1](n), piece[1](n), word)));
    if (!exception || loop.all.length === 0) continue;
    const machines = { [`m${id}-${label[1](loop.all[0])}`]: exception };
    addInto(generated[place], { machines });
    addInto(typed.site, placed({ machines }));
  }
  return { generated, typed, files };
}

test('generate and subdomains give the records of their entries typed out', () => {
  let made = 0;
  fc.assert(
    fc.property(fc.array(blocks, { minLength: 1, maxLength: 4 }), (all) => {
      const { generated, typed, files } = bothForms(all);
      const [actual, expected] = [generated, typed].map((zones) =>
        recordsOf(buildText(JSON.stringify({ zones }), { files })).sort(),
      );
      expect(actual).toEqual(expected);
      made += actual.filter((record) => /^m\d-/.test(record)).length;
    }),
    { seed: 20_261_225, numRuns: 60 },
  );
  expect(made).toBeGreaterThan(400);
});
