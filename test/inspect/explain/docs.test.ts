// The sessions of docs/reference/explain.md are what the command prints.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { nozone, repositoryRoot } from '../../support/cli';
import { scratch } from '../../support/scratch';

const page = readFileSync(join(repositoryRoot, 'docs/reference/explain.md'), 'utf8');
const project = /^```yaml\n([^]*?)^```/m.exec(page)[1];
const cwd = scratch({ 'nozone.yaml': project, 'broken.yaml': `${project}    wildcard: gone\n` });
const sessions = [...page.matchAll(/^```console\n\$ nozone (.*)\n([^]*?)^```/gm)].map((match) =>
  match.slice(1),
);
const explain = (line) => nozone(['explain', ...line.split(' ')], { cwd });

test.each(sessions)('nozone %s', (line, stdout) => {
  expect(nozone(line.split(' '), { cwd })).toEqual({ status: 0, stdout, stderr: '' });
});

test.each(['www.example.com', '192.0.2.10', '192.0.2.0/24'])(
  'the page has each field of the JSON for %s',
  (subject) => {
    const { stdout } = explain(`${subject} --format json`);
    const fields = new Set([...stdout.matchAll(/^ *"(\w+)":/gm)].map(([, field]) => field));
    expect(JSON.parse(stdout).ok).toBe(true);
    expect([...fields].filter((field) => !page.split('## JSON')[1].includes(`\`${field}\``))).toEqual([]);
  },
);

test.each([
  ['www.exmaple.com', 1, 'did you mean a name in example.com?'],
  ['www.example.com -c broken.yaml', 1, 'no machine is named "gone"'],
  ['www.example.com AAA', 2, 'did you mean AAAA?'],
  ['192.0.2.010', 2, 'leading zero'],
  ['192.0.2.0/33', 2, 'wrong prefix length'],
  ['192.0.2.0/24 A', 2, 'a network has no A records'],
  ['192.0.2.10 MX', 2, 'an address has no MX records'],
  ['https://example.com', 2, 'write the host name alone'],
])('explain %s exits %d', (line, status, words) => {
  expect(explain(line)).toMatchObject({ status, stderr: expect.stringContaining(words) });
});
