// A `yaml` block is a file of its page's project, and each line of a `dns` block is in that project's
// output. A block whose fence says more than `yaml` is some other kind of file.
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { withServersKeys } from '../servers/support';
import { describeWithBind, runBind } from '../support/bind';
import { nozone } from '../support/cli';
import { readFiles, scratch } from '../support/scratch';
import { blocks, pages } from './support';

/** The key files of a server are not on this machine. */
const projectOf = (page) =>
  blocks(page, 'yaml').map((text) => text.replace(/\{file: \/etc\/\S+\.key\}/g, '{}'));
const linesOf = (texts) => texts.flatMap((text) => text.trim().replace(/ +/g, ' ').split('\n'));

describeWithBind('the examples', () => {
  test.each(pages.filter((page) => blocks(page, 'yaml').length > 0))(
    'of %s render as shown, and load',
    (page) => {
      const cwd = scratch(Object.fromEntries(projectOf(page).map((text, index) => [`${index}.yaml`, text])));
      const { status, stdout, stderr } = nozone(['render', '-c', '.', '--out', 'out', '--strict'], { cwd });
      expect([status, stderr]).toEqual([0, '']);
      expect(linesOf(Object.values(readFiles(join(cwd, 'out'))))).toEqual(
        expect.arrayContaining(linesOf(blocks(page, 'dns'))),
      );
      for (const session of blocks(page, 'console').filter((text) =>
        text.startsWith('$ nozone render --out out\n'),
      )) {
        expect(session).toContain(stdout);
      }
      const main = withServersKeys(join(cwd, 'out/nozone.conf'), ...projectOf(page));
      expect(runBind('named-checkconf', ['-z', main], { cwd })).toMatchObject({ status: 0 });
    },
  );
});
