import { expect, test } from '@jest/globals';
import { memorySource } from '../../../src/base/source';
import { graphMermaid, graphTree } from '../../../src/cli/graph/drawings';
import { graph } from '../../../src/cli/graph/graph';
import { many, zones } from '../../support/project';
import { awkward, nodesOf } from './graph-support';

test('a tree has each zone once, under its first parent', () => {
  const text = zones(
    'z10: {inherits: base, domains: [a.example, b.example]}',
    'z9: {inherits: [base, mail]}',
    'leaf: {inherits: z9, domains: c.example}',
    'base: {}',
    'mail: {}',
  );
  expect(graphTree(nodesOf(text))).toEqual([
    'base',
    '├─ z9 (+ mail)',
    '│  └─ leaf: c.example',
    '└─ z10: a.example, b.example',
    'mail (mixed into z9)',
  ]);
});

test('a thousand domains take a few lines, unless all are asked for', () => {
  const text = zones(
    'base: {}',
    ...many(100, (z) => `s${z}: {inherits: base, domains: [${many(10, (d) => `d${d}.s${z}`)}]}`),
  );
  expect(graphTree(nodesOf(text)).slice(3)).toEqual([
    '├─ s2: d0.s2, d1.s2, d2.s2, and 7 more',
    '└─ 97 more zones: 970 domains',
  ]);
  expect(
    graphTree(nodesOf(text, true))
      .join()
      .match(/d\d\.s\d+/g),
  ).toHaveLength(1000);
});

test('a cycle is an error', () => {
  const result = graph(memorySource([['a.yaml', zones('a: {inherits: a}')]]), ['a.yaml'], false);
  expect(result).toMatchObject({ ok: false, diagnostics: [{ rule: 'inheritance-cycle' }], nodes: [] });
});

test('no name can leave its Mermaid label', () => {
  const [, ...lines] = graphMermaid(nodesOf(awkward));
  expect(lines.filter((line) => !/^ {2}z\d(?:\("[^"<>`\]]+"\)| --> z\d)$/.test(line))).toEqual([]);
  expect(lines).toHaveLength(7 + 21);
});

test('a zone shows the views that it is kept to, its own or inherited', () => {
  const text = `views: {a: {}, b: {}}\n${zones(
    'base: {}',
    'inner: {inherits: base, view: a}',
    'heir: {inherits: inner, domains: a.example}',
    'both: {view: [a, b]}',
  )}`;
  expect(graphTree(nodesOf(text))).toEqual([
    'base',
    '└─ inner [view a]',
    '   └─ heir [view a]: a.example',
    'both [views a, b]',
  ]);
});

test('a catalog is named once', () => {
  const text = `catalogs: {catalog.invalid: {inherits: base}}\n${zones('base: {}')}`;
  expect(graphTree(nodesOf(text))).toEqual(['base', '└─ catalog catalog.invalid']);
});
