import { expect, test } from '@jest/globals';
import { CancellationTokenSource, LSPErrorCodes } from 'vscode-languageserver-protocol/node';
import schema from '../../schema/nozone.schema.json';
import { DNS, site, startEditor } from './support';

const OTHERS = `zones:
  base:
    vars: {token: x, gone: y}
    machines: {web: 192.0.2.1, old: 192.0.2.2, hidden: {ipv4: 192.0.2.3, publish: false}}
  stranger: {domains: b.example, ${DNS}, machines: {far: 192.0.2.9}, vars: {alien: z}}
  heir: {inherits: site}
`;
const zone = (...lines) =>
  `include: others.yaml\n${site('inherits: base', 'machines: {old: null}', 'vars: {gone: null}', ...lines)}`;

async function start() {
  const editor = await startEditor({ 'others.yaml': OTHERS });
  const items = async (text) => {
    editor.write('nozone.yaml', text);
    return (await editor.ask('completion')).items;
  };
  return {
    labels: async (text) => (await items(text)).map(({ label }) => label).sort(),
    async choose(text, label) {
      const { textEdit } = (await items(text)).find((item) => item.label === label);
      return editor.applied({ changes: { [editor.uriOf('nozone.yaml')]: [textEdit] } })['nozone.yaml'];
    },
  };
}

test('just the names in reach are offered, and the words that a value can be, in half-typed YAML too', async () => {
  const { labels } = await start();
  const [machines, variables] = [
    ['hidden', 'web'],
    ['domain', 'domain_dashed', 'token'],
  ];
  for (const [lines, expected] of [
    [['default: ‸'], machines],
    [['default: [web, h‸'], machines],
    [['default:', '  ‸', 'txt: {a: b}'], machines],
    [['default:‸'], []],
    [['spf: {policy:‸}'], []],
    [['records:', '  a:', '    MX:', '      - preference: 1', '        ‸'], ['exchange']],
    [['names: {www: "‸', 'txt: {a: b}'], machines],
    [['names:', '  www:', '    - ‸'], machines],
    [['txt: {a: [', 'spf:', '  machines: w‸'], machines],
    [['records:', '  a:', '    SRV: 1 1 1 ‸'], ['web']],
    [['records:', '  a:', '    SRV: 1 ‸'], []],
    [['subdomains: {a: ‸}'], ['base', 'stranger']],
    [['txt:', '  a: x ${‸'], variables],
    [['txt: {a: "x ${t‸} y"}'], variables],
    [['txt:', '  a: |', '    x', '    ${‸'], variables],
    [['txt:', '  a: $${‸'], []],
    [['generate:', '  g:', '    for: {n: 1..2}', '    txt:', '      a${1+‸'], [...variables, 'n'].sort()],
    [['spf: {policy: ‸'], ['accept', 'mark', 'reject']],
    [
      ['dmarc:', '  policy: re‸'],
      ['none', 'quarantine', 'reject'],
    ],
    [['rules: {caa: ‸}'], ['error', 'off', 'warning']],
    [
      ['lifetimes:', '  ttl: 1H', '  ‸'],
      ['expire', 'negative', 'refresh', 'retry'],
    ],
    [['# ‸'], []],
  ])
    expect([lines, await labels(zone(...lines))]).toEqual([lines, expected]);
});

test('keys come from the schema, less those that are there', async () => {
  const { labels } = await start();
  const keys = Object.keys(schema.definitions.zone.properties).filter(
    (key) => !['domains', 'dns'].includes(key),
  );
  expect(await labels(site('al‸', 'foo'))).toEqual(keys.sort());
  expect(await labels('‸')).toEqual(Object.keys(schema.properties).sort());
  for (const [lines, some] of [
    [
      ['records:', '  www:', '    ‸'],
      ['A', 'HTTPS', 'MX', 'ttl'],
    ],
    [['records: {www: {M‸'], ['MX']],
    [
      ['records:', '  www:', '    loc:', '      ‸'],
      ['latitude', 'ttl', 'values'],
    ],
    [
      ['records:', '  www:', '    SRV:', '      - ‸'],
      ['port', 'weight'],
    ],
    [['generate: {g: {records: {a: {‸}}}}'], ['TXT']],
    [
      ['generate: {g: {for: {n: 1..2}, machines: {"n${n}": "192.0.2.${n}"}}}', 'default: n‸'],
      ['n1', 'n2'],
    ],
  ])
    expect([lines, await labels(site(...lines))]).toEqual([lines, expect.arrayContaining(some)]);
});

test('what is chosen takes the place of the word, with what has to follow it', async () => {
  const { choose } = await start();
  for (const [line, label, result] of [
    ['def‸', 'default', 'default: '],
    ['def‸t: web', 'default', 'default: web'],
    ['"def‸"', 'default', '"default"'],
    ['mail: {‸}', 'web', 'mail: {web: }'],
    ['txt: {a: "${‸"}', 'token', 'txt: {a: "${token}"}'],
    ['default: [w‸b]', 'web', 'default: [web]'],
    ['hostmaster: a${t‸', 'token', 'hostmaster: a${token}'],
    ['hostmaster: ${‸}a', 'token', 'hostmaster: ${token}a'],
  ])
    expect(await choose(zone(line), label)).toBe(zone(result));
});

test('a request that is withdrawn while it waits is not worked on', async () => {
  const editor = await startEditor({ 'nozone.yaml': site() });
  const params = { textDocument: { uri: editor.uriOf('nozone.yaml') }, position: { line: 2, character: 5 } };
  const answers = Array.from({ length: 50 }, () => {
    const source = new CancellationTokenSource();
    const answer = editor.connection.sendRequest('textDocument/completion', params, source.token);
    source.cancel();
    return answer.catch(({ code }) => code);
  });
  expect(await Promise.all(answers)).toContain(LSPErrorCodes.RequestCancelled);
});
