import { expect } from '@jest/globals';
import { outlineOf, diffText } from '../../../src/cli/common/plan';
import { diff } from '../../../src/cli/diff/diff';
import { diffJson } from '../../../src/cli/common/plan-json';
import { diffMarkdown } from '../../../src/cli/diff/markdown';
import { render } from '../../../src/cli/render';
import { diskSource } from '../../../src/host/disk';
import { repository } from '../../support/git';
import { BASE } from '../../support/project';

export function shown({ comparison, diagnostics }) {
  expect(diagnostics.filter(({ severity }) => severity === 'error')).toEqual([]);
  return {
    domains: JSON.parse(diffJson(comparison)).domains,
    text: (verbose = false) => diffText(outlineOf(comparison, verbose), (_, text) => text),
    markdown: () => diffMarkdown(outlineOf(comparison, false)),
  };
}

/** A project of `BASE` and `main`, committed, and rendered into out/. */
export async function project(main: string, files = {}) {
  const tree = repository({
    'nozone.yaml': 'include: [base.yaml, main.yaml]',
    'base.yaml': BASE,
    'main.yaml': main,
    ...files,
  });
  tree.commit();
  const disk = () => diskSource(tree.root);
  expect((await render(disk(), { configs: ['.'], out: 'out' }, false)).ok).toBe(true);
  const compare = (request) => diff(disk(), request);
  return {
    ...tree,
    compare,
    withFolder: () => shown(compare({ against: 'out' })),
    withCommit: () => shown(compare({ ref: 'HEAD' })),
  };
}

export async function edited(before: string, after: string) {
  const tree = await project(before);
  tree.write({ 'main.yaml': after });
  return tree;
}
