import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { render } from '../../src/cli/render';
import { diskSource } from '../../src/host/disk';
import { describeWithBind, runBind } from '../support/bind';
import { BASE, site, zones } from '../support/project';
import { readFiles, scratch, writeFiles } from '../support/scratch';
import { CONFIGS, distinct, restore, State, statesAfterFaults, visible } from './faults-support';

process.env.SOURCE_DATE_EPOCH = '1800000000';

const SERIAL = /(\d+) ; serial/;
const SERIALS_OF_LEDGER = /"serials": \{[^}]*\}/;

const blanked = (text: string) =>
  text.replace(SERIAL, '').replace(SERIALS_OF_LEDGER, (serials) => serials.replace(/: \d+/g, ''));
const withoutSerials = (state: State) =>
  Object.fromEntries(Object.entries(state).map(([path, text]) => [path, blanked(text)]));

function expectRisingSerials(earlier: State, later: State): void {
  for (const path of Object.keys(earlier).filter((name) => name.endsWith('.data'))) {
    if (!(path in later) || later[path] === earlier[path]) continue;
    const [from, to] = [earlier, later].map((state) => Number(SERIAL.exec(state[path])[1]));
    expect(to).toBeGreaterThan(from);
  }
}

const views = (...names: string[]) =>
  `views:\n${names.map((name, index) => `  ${name}: {match-clients: [10.${index}.0.0/16]}\n`).join('')}`;
const OLD = zones('site: {inherits: base, domains: [a.example, b.example]}');
const NEW = zones('site: {inherits: base, domains: [a.example, c.example], wildcard: web}');

describeWithBind('a fault at any file operation of a render', () => {
  test.each([
    ['one domain changes, one goes and one comes', OLD, NEW],
    [
      'one view changes, one goes and one comes',
      site() + views('a', 'b'),
      site('wildcard: web') + views('a', 'c'),
    ],
  ])('%s', async (_, old, edited) => {
    const folder = scratch({ 'base.yaml': BASE, 'main.yaml': old });
    const work = () => render(diskSource(folder), { configs: CONFIGS, out: 'out' }, false);
    await work();
    writeFiles(folder, { 'main.yaml': edited });
    const { before, after, states } = await statesAfterFaults(folder, work);
    expect(states.length).toBeGreaterThan(20);

    for (const state of distinct(states.map(visible))) {
      restore(folder, state);
      expect(runBind('named-checkconf', ['-z', join(folder, 'out/nozone.conf')])).toMatchObject({
        status: 0,
      });
    }
    for (const state of states) {
      expectRisingSerials(before, state);
      restore(folder, state);
      expect(await work()).toMatchObject({ ok: true });
      const finished = readFiles(folder);
      expectRisingSerials(state, finished);
      expect(withoutSerials(finished)).toEqual(withoutSerials(after));
    }
  });
});
