// Against a commit, a change stands under the line that was edited.
import { expect, test } from '@jest/globals';
import { edited } from './support';

const MAIN = `catalogs: {catalog.invalid: {}}
zones:
  mail:
    mail:
      mx:
        machine: web
        priority: 10
    txt: {id: '\${domain}'}
  site:
    inherits: [base, mail]
    domains:
      - example.com
      - a.test
      - b.test
    reverse: 192.0.2.0/24
    catalog: catalog.invalid
    machines: {db: {ipv4: 192.0.2.20}}
    transfer:
      primaries: 192.0.2.1
      secondaries:
        - 192.0.2.2
  plain:
    inherits: base
    catalog: catalog.invalid
    domains:
      - c.test
  lab:
    inherits: base
    domains: lab.example.com
    delegate: true
`;

test.each([
  ['a field below its key', 'priority: 10', 'priority: 5', ['main.yaml:7: priority: 5']],
  ['an address with a PTR', '2.20', '2.21', ['main.yaml:17: machines: {db: {ipv4: 192.0.2.21}}']],
  ['a parent that goes', '[base, mail]', '[base]', ['main.yaml:10: inherits: [base]']],
  [
    'a parent that comes',
    'inherits: base',
    'inherits: [base, mail]',
    ['main.yaml:23: inherits: [base, mail]'],
  ],
  ['a delegation', '    delegate: true\n', '', ['main.yaml:30 at HEAD: delegate: true']],
  ['a secondary', '- 192.0.2.2', '- 192.0.2.3', ['main.yaml:21: - 192.0.2.3']],
  ['a primary', 'primaries: 192.0.2.1', 'primaries: 192.0.2.9', ['main.yaml:19: primaries: 192.0.2.9']],
  [
    'members of a catalog',
    '- c.test',
    '- c.test\n      - d.test\n      - e.test',
    ['main.yaml:27: - d.test'],
  ],
  ['domains that move', /( +- a.test\n +- b.test\n)(.*c.test\n)/s, '$2$1', ['main.yaml:23: domains:']],
])('%s', async (_, from, to, headings) => {
  const tree = await edited(MAIN, MAIN.replace(from, to));
  expect(
    tree
      .withCommit()
      .text()
      .match(/^\w+\.yaml:.*/gm),
  ).toEqual(headings);
});

test('what only secondaries are told is a change against a commit, and none in the output of a primary', async () => {
  const tree = await edited(
    MAIN,
    MAIN.replace('primaries: 192.0.2.1', 'primaries: 192.0.2.9').replace(
      'delegate: true',
      '$&\n    named: {allow-notify: [192.0.2.9]}',
    ),
  );
  const options = tree
    .withCommit()
    .domains.flatMap(({ configuration }) => configuration.map(({ option }) => option));
  expect(new Set(options)).toEqual(new Set(['primaries', 'allow-notify']));
  expect(tree.withFolder().domains).toEqual([]);
});
