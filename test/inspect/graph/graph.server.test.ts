import { expect, test } from '@jest/globals';
import { graphDot } from '../../../src/cli/graph/drawings';
import { describeWith } from '../../support/bind';
import { many } from '../../support/project';
import { outputOf } from '../../support/run';
import { awkward, AWKWARD, nodesOf } from './graph-support';

describeWith('Graphviz', 'dot', () => {
  test('shows awkward names as they are', () => {
    const text = `${awkward}  all: {domains: [${many(2000, (n) => `domain${n}.example`)}]}\n`;
    const { objects, edges } = JSON.parse(
      outputOf('dot', ['-Tjson'], { input: graphDot(nodesOf(text, true)).join('\n') }),
    );
    const titles = objects.map(({ _ldraw_ }) => _ldraw_.find(({ op }) => op === 'T').text);
    expect(titles.sort()).toEqual([...AWKWARD.map((name) => name.replace('\n', '\\n')), 'all'].sort());
    expect(edges).toHaveLength(21);
  });
});
