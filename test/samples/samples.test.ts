import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { repositoryRoot } from '../support/cli';
import { readFiles } from '../support/scratch';
import { originals, rendered } from './support';

test('the announcement gives the same bytes as YAML and as .cfg', () => {
  const [yaml, cfg] = ['nozone.yaml', 'nozone.cfg'].map((name) =>
    readFiles(rendered(`announcement/${name}`, '--confdir', '/c', '--datadir', '/d')),
  );
  expect(Object.keys(yaml)).toContain('qa.example.org.data');
  expect(cfg).toEqual(yaml);
});

test('the page on Debian shows its sample as it is', () => {
  expect(readFileSync(join(repositoryRoot, 'docs/debian.md'), 'utf8')).toContain(
    originals['secondaries/nozone.yaml'],
  );
});
