import { memorySource } from '../../../src/base/source';
import { graph } from '../../../src/cli/graph/graph';
import { zones } from '../../support/project';

export const nodesOf = (text, showAll = false) =>
  graph(memorySource([['a.yaml', text]]), ['a.yaml'], showAll).nodes;
export const AWKWARD = [
  'a "b" \\N\\',
  'node',
  '<b>&amp;</b> `x`',
  'end]; -->',
  'two\nlines',
  'ü😀',
  'x'.repeat(900),
];
export const awkward = zones(
  ...AWKWARD.map((name, n) => `${JSON.stringify(name)}: {inherits: ${JSON.stringify(AWKWARD.slice(0, n))}}`),
);
