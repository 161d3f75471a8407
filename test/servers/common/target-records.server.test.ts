// Whatever nozone lets through for NSD or Knot, that server must answer with just as named does.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { describeWith, describeWithBind } from '../../support/bind';
import { repositoryRoot } from '../../support/cli';
import { eventually } from '../../support/daemon';
import { buildText, zones } from '../../support/project';
import { scratch } from '../../support/scratch';
import { START_SERVER } from '../../support/servers';
import { accepted } from '../support';

const VALID = readFileSync(join(repositoryRoot, 'test/dns/fixtures/valid-records.txt'), 'utf8')
  .split('\n')
  .filter((line) => /^[A-Z]/.test(line) && !/^(?:SOA|NS|DS|NSEC3?|RRSIG) /.test(line))
  .map((line) => line.split(' => ')[0]);
const LARGE = [`TXT ${`"${'x'.repeat(255)}" `.repeat(100)}`, `OPENPGPKEY ${'AQID'.repeat(5000)}`];
const RECORDS = [...VALID, ...LARGE].map((line, index) => {
  const [type] = line.split(' ');
  return { domain: `d${index}.test`, type, data: line.slice(type.length + 1).replaceAll('$', '$$$$') };
});

const projectOf = (records) =>
  zones(
    ...records.map(
      ({ domain, type, data }) =>
        `${domain}: {inherits: base, domains: ${domain}, lifetimes: {ttl: 1H30M}, records: {x: {${type}: ${JSON.stringify(data)}}}}`,
    ),
  );

async function answersOf(target, records) {
  const folder = scratch();
  accepted(projectOf(records), { target }, folder);
  const server = await START_SERVER[target]({ include: join(folder, 'nozone.conf') });
  try {
    return await eventually(async () => {
      const replies = await server.askAll(records.map(({ domain, type }) => [`x.${domain}`, type]));
      expect(records.filter((_, index) => replies[index].status === 'SERVFAIL')).toEqual([]);
      return replies.map(({ answers }) => answers.slice(0, 1));
    }, 10_000);
  } finally {
    await server.stop();
  }
}

for (const [title, target] of [
  ['NSD', 'nsd'],
  ['Knot', 'knot'],
] as const) {
  describeWith(title, title, () => {
    describeWithBind('and named', () => {
      test('give the same answer for every record that is not an error', async () => {
        const { diagnostics } = buildText(projectOf(RECORDS), { target: 'bind' });
        const without = (records, found) =>
          records.filter(
            ({ domain }) => !found.some((one) => one.severity === 'error' && one.domains.includes(domain)),
          );
        const loadable = without(RECORDS, diagnostics);
        const fitting = without(loadable, buildText(projectOf(loadable), { target }).diagnostics);
        expect(fitting.length).toBeGreaterThan(RECORDS.length / 3);
        expect(await answersOf(target, fitting)).toEqual(await answersOf('bind', fitting));
      });
    });
  });
}
