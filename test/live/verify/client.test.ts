import { expect, test } from '@jest/globals';
import { diskSource } from '../../../src/host/disk';
import { clientsOf, viewFor } from '../../../src/live/verify/views';
import { compile } from '../../../src/pipeline/compile';
import { TARGETS } from '../../../src/servers/targets';
import { site } from '../../support/project';
import { project } from './support';

test.each([
  ['match-clients: [10.0.0.0/8]', 'first'],
  ['match-clients: [10/8]', 'first'],
  ['match-clients: [10.1.0.0/16]', 'second'],
  ['match-clients: ["!10.9.0.1", any]', 'second'],
  ['match-clients: [office]', 'second'],
  ['match-clients: [office, 10.9.0.1]', 'first'],
  ['match-clients: ["!office", any]', 'first'],
  ['match-clients: [localhost]', 'second'],
  ['match-clients: [localnets]', 'first'],
  ['match-clients: [none]', 'second'],
  ['match-clients: [key unused]', 'second'],
  ['match-clients: [key used]', undefined],
  ['match-clients: [elsewhere]', undefined],
  ['match-destinations: [192.0.2.1]', undefined],
])('with %s, 10.9.0.1 gets the view %s', (condition, expected) => {
  const { root } = project(`acls: {office: ["!10.9.0.0/16", 10.0.0.0/8], elsewhere: {}}
keys: {used: {}, unused: {}}
views: {first: {${condition}}, second: {match-clients: [any]}}
${site()}`);
  const { server, collector } = compile(diskSource(root), { configs: ['nozone.yaml'] }, TARGETS);
  expect(collector.hasErrors()).toBe(false);
  expect(viewFor([{ address: '10.9.0.1', place: 'localnets' }], server, new Set(['used']))?.name).toBe(
    expected,
  );
});

test('a server sees this machine under a known address only on one of its networks', () => {
  expect(clientsOf('127.0.0.2')).toEqual([{ address: '127.0.0.1', place: 'localhost' }]);
  expect(clientsOf('ns1.example.com')).toEqual([]);
});
