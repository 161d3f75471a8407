import { expect, test } from '@jest/globals';
import { writeDs } from '../../src/cli/ds/write';
import { makeRdata } from '../../src/dns/types/parse';
import { diskSource } from '../../src/host/disk';
import { compile } from '../../src/pipeline/compile';
import { TARGETS } from '../../src/servers/targets';
import { readFiles, scratch } from '../support/scratch';

const [OLD, NEW] = ['1', '2'].map((tag) => `${tag} 13 2 ${'AB'.repeat(32)}`);
const BASE = 'zones:\n  base: {dns: [a.example.net., b.example.net.]}\n';
const CHILD = '  lab: {inherits: base, domains: lab.example.com, delegate: true}\n';

/** Writes into the first view's example.com. */
async function write(text: string) {
  const cwd = scratch({ 'nozone.yaml': text });
  const before = compile(diskSource(cwd), { configs: ['nozone.yaml'] }, TARGETS);
  const parent = before.zones.find(({ domain }) => domain === 'example.com.');
  const ds = [makeRdata('DS', NEW.split(' '))];
  const { diagnostics } = await writeDs(cwd, ['nozone.yaml'], before, [{ parent, owner: 'lab', ds }]);
  return { said: diagnostics.map(({ message }) => message), text: readFiles(cwd)['nozone.yaml'] };
}

test.each([
  ['a value', `lab: {DS: ${OLD}}`],
  ['a value in other letters', `LAB: {ds: ${OLD}}`],
  ['values with a TTL', `lab: {DS: {ttl: 5M, values: ${OLD}}}`],
])('the DS takes the place of %s, and all else stays', async (_, records) => {
  const text = `${BASE}  site: {inherits: base, domains: example.com, records: {${records}}} # ours\n${CHILD}`;
  expect(await write(text)).toEqual({ said: [], text: text.replace(OLD, NEW) });
});

test('a parent that has an heir gets a zone of its own', async () => {
  const heir = CHILD.replace('base', 'site');
  expect(await write(`${BASE}  site: {inherits: base, domains: example.com}\n${heir}`)).toEqual({
    said: [],
    text: `${BASE}  site: {inherits: base}\n${heir}  example.com:
    inherits: site
    domains: example.com
    records:
      lab:
        DS: ${NEW}\n`,
  });
});

test('nothing is saved if another view would get the DS too', async () => {
  const views = 'views: {inside: {match-clients: [127.0.0.2]}, outside: {match-clients: [any]}}\n';
  const text = `${views}${BASE}  site: {inherits: base, domains: example.com}\n${CHILD}`;
  expect(await write(text)).toEqual({ said: [expect.stringContaining('would also change')], text });
});
