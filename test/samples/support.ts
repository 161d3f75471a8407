import { join } from 'node:path';
import { expect } from '@jest/globals';
import { nozone, repositoryRoot } from '../support/cli';
import { readFiles, scratch } from '../support/scratch';
import { keyFileText } from '../support/servers';

export const originals = readFiles(join(repositoryRoot, 'samples'));
// A sample names its key by the path on a server, so these copies name one that is here.
const keys = scratch({ 'xfr.key': keyFileText('xfr') });
export const samples = scratch(
  Object.fromEntries(
    Object.entries(originals).map(([name, text]) => [name, text.replaceAll('/etc/bind', keys)]),
  ),
);

export function rendered(config, ...flags) {
  const out = scratch();
  const env = { SOURCE_DATE_EPOCH: '1800000000' };
  const outcome = nozone(['render', '-c', join(samples, config), '--out', out, '--strict', ...flags], {
    env,
  });
  expect(outcome).toMatchObject({ status: 0, stderr: '' });
  return out;
}
