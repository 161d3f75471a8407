// An edit, then a parse, gives the edit: each is compared with the same edit made to a plain list.
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { NamedConf, ZoneFile } from '../../../src/index';

const settings = { seed: 1035, numRuns: 500, includeErrorInReport: true };
const pick = fc.constantFrom;
const layout = fc.record({ mark: pick('', '\ufeff'), ending: pick('\n', '\r\n'), last: pick('\n', '') });
const laidOut = (text, { mark, ending, last }) => (mark + text + last).replaceAll('\n', ending);
const awkward = fc.string({ unit: pick(...'ab ;"(){}#/*$!@é'), maxLength: 8 });

const zoneLines = fc.array(
  fc.oneof(
    {
      weight: 3,
      arbitrary: fc
        .tuple(
          pick('a', 'b', '@', '', ''),
          pick(' ', '\t7 ', ' IN 9 '),
          pick('TXT #', 'TXT"#" ; c', 'TXT ( ; c\n# )'),
        )
        .map((parts) => parts.join('')),
    },
    pick('', '; c', '$TTL 5', '$ORIGIN sub', '$ORIGIN example.', '$GENERATE 1-2 g$ TXT #', '$INCLUDE part'),
  ),
  { maxLength: 10 },
);
const zoneEdits = fc.array(
  fc.record({
    verb: pick('add', 'remove', 'rename', 'rewrite'),
    index: fc.nat(),
    name: pick('a', 'b', 'new', 'a.sub'),
    text: awkward,
    ttl: pick(5, 7, 11),
  }),
  { minLength: 1, maxLength: 4 },
);

test('ZoneFile', () => {
  const options = { origin: 'example.', include: () => 'part 3 MX 1 a\n' };
  const facts = (records) =>
    records.map(({ name, ttl, type, data }) => [name, ttl, type, data].join(' ')).sort();
  const done = { add: 0, remove: 0, rename: 0, rewrite: 0 };
  const holds = (lines, shape, edits) => {
    const numbered = lines.map((line, index) => line.replace('#', `t${index}`));
    const text = laidOut(['first 2 MX 1 a', ...numbered].join('\n'), shape);
    const zone = ZoneFile.parse(text, options);
    expect(zone.toString()).toBe(text);
    edits.forEach(({ verb, index, name, text: value, ttl }, turn) => {
      const own = zone.records.filter((record) => record.type === 'TXT' && !record.name.startsWith('g'));
      const old = verb === 'add' ? undefined : own[index % own.length];
      if (verb !== 'add' && !old) return;
      const expected = zone.records.filter((record) => record !== old);
      const owner = verb === 'rewrite' ? old.name : `${name}.example.`;
      const setTtl = expected.find((record) => record.name === owner && record.type === 'TXT')?.ttl;
      const change = { name: owner, type: 'TXT', ttl: setTtl ?? ttl, data: { text: `${turn}${value}` } };
      if (verb === 'add') zone.add(change);
      else if (verb === 'remove') zone.remove(old);
      else zone.replace(old, change);
      const data = `"${turn}${value.replaceAll('"', '\\"').replaceAll('é', '\\195\\169')}"`;
      if (verb !== 'remove') expected.push({ ...change, data });
      expect(facts(ZoneFile.parse(zone.toString(), options).records)).toEqual(facts(expected));
      done[verb]++;
    });
    const others = (whole) => whole.match(/^(?:; c|\$TTL|\$ORIGIN|\$INCLUDE).*/gm);
    expect(others(zone.toString())).toEqual(others(text));
  };
  fc.assert(fc.property(zoneLines, layout, zoneEdits, holds), settings);
  expect(Math.min(...Object.values(done))).toBeGreaterThan(100);
});

const gap = pick(
  '',
  ' ',
  '\n',
  '\n\t',
  '\n\n',
  ' # c;\n',
  '// c {\n  ',
  ' /* c */ ',
  '/* c\n} */',
  '\n# c\n',
);
const { confText } = fc.letrec((tie) => ({
  confText: fc
    .tuple(fc.array(tie('statement'), { maxLength: 3 }), gap)
    .map(([list, end]) => list.join('') + end),
  statement: fc
    .tuple(
      gap,
      fc.oneof(
        { maxDepth: 2 },
        pick('a', 'b "x;"', 'c\n1'),
        tie('confText').map((inner) => `d {${inner}}`),
      ),
    )
    .map(([before, text]) => `${before}${text};`),
}));
const confEdits = fc.array(
  fc.record({
    verb: pick('end', 'in', 'before', 'after', 'replace', 'remove'),
    index: fc.nat(),
    value: awkward,
    comment: fc.option(awkward, { nil: undefined }),
    copies: pick(0, 1, 20),
  }),
  { minLength: 1, maxLength: 4 },
);

test('NamedConf', () => {
  const tree = (statements) =>
    statements.map(({ words, statements: inner }) => ({ words, statements: tree(inner) }));
  const done = { end: 0, in: 0, before: 0, after: 0, replace: 0, remove: 0 };
  const holds = (body, shape, edits) => {
    const text = laidOut(`d { a; };${body}`, shape);
    const conf = NamedConf.parse(text);
    expect(conf.toString()).toBe(text);
    // The handles stay those of the first parse, however many edits lie between.
    const model = (statements) =>
      statements.map((handle) => ({ handle, words: handle.words, statements: model(handle.statements) }));
    const root = model(conf.statements);
    const spots = (list) =>
      list.flatMap((node) => (node.handle ? [{ list, node }, ...spots(node.statements)] : []));
    for (const { verb, index, value, comment, copies } of edits) {
      const all = spots(root).filter(({ node }) => verb !== 'in' || node.words[0] === 'd');
      if (all.length === 0) continue;
      const { list, node } = all[index % all.length];
      const statement = ['new', value, Array(copies).fill(['item', value])];
      const added = {
        words: ['new', value],
        statements: Array(copies).fill({ words: ['item', value], statements: [] }),
      };
      if (verb === 'remove') conf.remove(node.handle);
      else if (verb === 'replace') conf.replace(node.handle, statement);
      else conf.add(statement, verb === 'end' ? { comment } : { [verb]: node.handle, comment });
      const at = list.indexOf(node);
      if (verb === 'remove') list.splice(at, 1);
      else if (verb === 'replace') list[at] = { ...added, handle: node.handle };
      else if (verb === 'end' || verb === 'in') (verb === 'in' ? node.statements : root).push(added);
      else list.splice(verb === 'before' ? at : at + 1, 0, added);
      expect(tree(NamedConf.parse(conf.toString()).statements)).toEqual(tree(root));
      done[verb]++;
    }
  };
  fc.assert(fc.property(confText, layout, confEdits, holds), settings);
  expect(Math.min(...Object.values(done))).toBeGreaterThan(100);
});
