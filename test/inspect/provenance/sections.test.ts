// Provenance follows from the table of sections, so every row that gives records is put to the same questions.
import { describe, expect, test } from '@jest/globals';
import { RECORD_SECTIONS } from '../../../src/pipeline/sections/table';
import { zones } from '../../support/project';
import { ask } from '../explain/support';

/** For each section, what it is given and a question that its record answers. */
const EXAMPLES = {
  default: ['web', 'example.com A'],
  dns: ['{x: web}', 'x.example.com A'],
  mail: ['{x: {priority: 5, machine: web}}', 'example.com MX'],
  machines: ['{x: {ipv4: 192.0.2.9}}', 'x.example.com A'],
  names: ['{x: web}', 'x.example.com A'],
  aliases: ['{x: web}', 'x.example.com CNAME'],
  wildcard: ['web', 'x.example.com A'],
  spf: ['{policy: reject}', 'example.com TXT'],
  dkim: ['{x: {pubkey: ""}}', 'x._domainkey.example.com TXT'],
  dmarc: ['{policy: reject}', '_dmarc.example.com TXT'],
  txt: ['{x: one}', 'x.example.com TXT'],
  records: ['{x: {TXT: one}}', 'x.example.com TXT'],
};

const stepOf = (inherited, own, question) =>
  ask(
    zones(`mid: {inherits: base, ${inherited}}`, `site: {inherits: mid, domains: example.com, ${own}}`),
    question,
  ).json.steps[0];

test('every section that gives records has an example', () => {
  expect(Object.keys(EXAMPLES).sort()).toEqual(RECORD_SECTIONS.toSorted());
});

describe.each(Object.entries(EXAMPLES))('%s', (section, [value, question]) => {
  const key = expect.stringMatching(new RegExp(`^${section}\\b`));

  test('is cited for its record, with the way down', () => {
    const [{ sources, chains }] = stepOf(`${section}: ${value}`, '', question).records;
    expect(sources[0]).toMatchObject({ zone: 'mid', key });
    expect(chains.map((chain) => chain.slice(-2))).toEqual([['mid', 'site']]);
  });

  test('is cited with the null that removed it', () => {
    const own = value.startsWith('{x:') ? `${section}: {x: null}` : `${section}: null`;
    expect(stepOf(`${section}: ${value}`, own, question).losses).toMatchObject([
      { role: 'removal', zone: 'site', key, value: 'null' },
      { role: 'removed', zone: 'mid', key },
    ]);
  });
});

test('a list of servers that ends those of records is cited by its own key', () => {
  const { losses } = stepOf('records: {"@": {MX: 5 web}}', 'mail: null', 'example.com MX');
  expect(losses.map(({ key }) => key)).toEqual(['mail', 'records.@.MX']);
});
