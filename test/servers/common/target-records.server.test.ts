// Holds each server's table of refused records to the installed version, both ways.
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { VARIATIONS } from '../../dns/variations';
import { describeWith, describeWithBind } from '../../support/bind';
import { eventually } from '../../support/daemon';
import { buildText, zones } from '../../support/project';
import { run } from '../../support/run';
import { scratch } from '../../support/scratch';
import { START_SERVER } from '../../support/servers';
import { installedVersion } from '../../support/versions';
import { accepted } from '../support';

const LARGE = [`TXT ${`"${'x'.repeat(255)}" `.repeat(100)}`, `OPENPGPKEY ${'AQID'.repeat(5000)}`];
/** A label that suits every type, NSEC3 included. */
const OWNER = '0'.repeat(32);
const RECORDS = [...VARIATIONS, ...LARGE]
  .filter((line) => !/^(?:SOA|NS) /.test(line))
  .map((line, index) => {
    const [type] = line.split(' ');
    return { domain: `d${index}.test`, type, data: line.slice(type.length + 1) };
  });
/** The servers keep these apart from the other records, and differ in whether a query gets them. */
const UNASKED = ['DS', 'NSEC', 'NSEC3', 'RRSIG'];

const ZONE_CHECKERS = {
  bind: (domain, path) => run('named-checkzone', ['-i', 'local', '-k', 'ignore', domain, path]),
  nsd: (domain, path) => run('nsd-checkzone', [domain, path]),
  knot: (domain, path) => run('kzonecheck', ['-d', 'off', '-o', domain, path]),
};

const projectOf = (records, target) =>
  `output: {target: ${target}, version: "${installedVersion(target)}"}\n${zones(
    ...records.map(
      ({ domain, type, data }) =>
        `${domain}: {inherits: base, domains: ${domain}, records: {"${OWNER}": {${type}: ${JSON.stringify(data.replaceAll('$', '$$$$'))}}}}`,
    ),
  )}`;

const errorsIn = (records, target) =>
  buildText(projectOf(records, target)).diagnostics.filter(({ severity }) => severity === 'error');

function passing(records, target) {
  const refused = new Set(errorsIn(records, target).flatMap(({ domains }) => domains));
  return records.filter(({ domain }) => !refused.has(domain));
}

async function answersOf(target, records) {
  const folder = scratch();
  accepted(projectOf(records, target), { target }, folder);
  const server = await START_SERVER[target]({ include: join(folder, 'nozone.conf') });
  try {
    return await eventually(async () => {
      const questions = records.map(({ domain, type }) => [
        `${OWNER}.${domain}`,
        UNASKED.includes(type) ? 'A' : type,
      ]);
      const replies = await server.askAll(questions);
      expect(records.filter((_, index) => replies[index].status === 'SERVFAIL')).toEqual([]);
      return replies.map(({ answers }) => answers.slice(0, 1));
    }, 30_000);
  } finally {
    await server.stop();
  }
}

/** The messages that say of the version that it refuses something, of which it loads every example. */
function wronglyRefused(target) {
  const errors = errorsIn(RECORDS, target).filter(
    ({ rule, message }) => rule === 'server-version' && message.includes('would refuse'),
  );
  expect(errors).not.toEqual([]);
  const loads = ({ domains: [domain] }) => {
    const { type, data } = RECORDS.find((record) => record.domain === domain);
    const zone = `$ORIGIN ${domain}.\n$TTL 60\n@ SOA a.invalid. b.invalid. 1 1 1 1 1\n@ NS a.invalid.\n${OWNER} ${type} ${data}\n`;
    return ZONE_CHECKERS[target](domain, join(scratch({ zone }), 'zone')).status === 0;
  };
  return [...new Set(errors.map(({ message }) => message))].filter((message) =>
    errors.filter((error) => error.message === message).every(loads),
  );
}

for (const [title, target] of [
  ['BIND', 'bind'],
  ['NSD', 'nsd'],
  ['Knot', 'knot'],
] as const) {
  describeWith(title, title, () => {
    test('refuses a record of each kind that its version is said to refuse', () => {
      expect(wronglyRefused(target)).toEqual([]);
    });

    if (target === 'bind') return;
    describeWithBind('and named', () => {
      test('load every record that is not an error, and give the same answer', async () => {
        const fitting = passing(passing(RECORDS, 'bind'), target);
        expect(fitting.length).toBeGreaterThan(RECORDS.length / 3);
        expect(await answersOf(target, fitting)).toEqual(await answersOf('bind', fitting));
      }, 300_000);
    });
  });
}
