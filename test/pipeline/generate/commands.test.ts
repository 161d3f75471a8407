import { expect, test } from '@jest/globals';
import { repository } from '../../support/git';

const project = (last) => `zones:
  lab:
    domains: example.com
    dns: [a.example.net., b.example.net.]
    generate:
      nodes:
        for: {n: 1..${last}}
        machines:
          node\${n}: 192.0.2.\${n}
      inventory:
        for: {host: {file: hosts.csv}}
        machines:
          \${host.name}: \${host.ip}
`;
const hosts = (address) => `name,ip\nweb,192.0.2.80\ndb,${address}\n`;

function committed() {
  const tree = repository({ 'nozone.yaml': project(2), 'hosts.csv': hosts('192.0.2.81') });
  tree.commit();
  return tree;
}

test('explain names the block, and the value or the row', () => {
  const tree = committed();
  expect(tree.nozone('explain', 'node2.example.com').stdout).toMatch(
    /nozone.yaml:7 +lab +generate.nodes.for.n: 2/,
  );
  const { stdout } = tree.nozone('explain', 'db.example.com');
  expect(stdout).toContain('generate.inventory.for.host: hosts.csv:3');
  expect(stdout).toMatch(/address +hosts.csv:3 /);
});

test('diff blames the range or the row that was edited, and names the block', () => {
  const tree = committed();
  tree.write({ 'nozone.yaml': project(3), 'hosts.csv': hosts('192.0.2.82') });
  const { stdout } = tree.nozone('diff', '--ref', 'HEAD');
  expect(stdout).toContain(
    'nozone.yaml:7: for: {n: 1..3}\n+ node3  1H A 192.0.2.3  (generate.nodes: n is 3)',
  );
  expect(stdout).toContain(
    'hosts.csv:3: db,192.0.2.82\n- db  1H A 192.0.2.81  (generate.inventory: host is hosts.csv:3)',
  );
  const [{ records }] = JSON.parse(tree.nozone('diff', '--ref', 'HEAD', '--format', 'json').stdout).domains;
  expect(records.flatMap(({ sources }) => sources)).toContainEqual({
    file: 'nozone.yaml',
    line: 7,
    old: false,
    block: 'nodes',
    for: { n: '3' },
  });
});

test('--staged reads the table as it is staged', () => {
  const tree = committed();
  tree.write({ 'hosts.csv': hosts('192.0.2.381') });
  expect(tree.nozone('validate', '--staged').status).toBe(0);
  tree.git('add', 'hosts.csv');
  tree.write({ 'hosts.csv': hosts('192.0.2.81') });
  expect(tree.nozone('validate', '--staged').stderr).toContain('hosts.csv:3:4: error');
  tree.git('rm', '-qf', '--cached', 'hosts.csv');
  expect(tree.nozone('validate', '--staged').stderr).toContain('[missing-file]');
});

test('the hook refuses a commit that changes only a table, and breaks it', () => {
  const tree = committed();
  tree.nozone('hook', 'install');
  tree.write({ 'hosts.csv': hosts('192.0.2.381') });
  const { status, stderr } = tree.commit('-a');
  expect([status, stderr]).toEqual([1, expect.stringContaining('hosts.csv:3')]);
});

test('unset tells how to remove a generated machine, though a typed one has a similar name', () => {
  const block = 'generate: {b: {for: {n: 1..3}, machines: {"node${n}": "192.0.2.${n}"}}}';
  const zone = `domains: example.com, dns: [a.example.net., b.example.net.], machines: {node1: {ttl: 60}}, ${block}`;
  const tree = repository({ 'nozone.yaml': `zones: {lab: {${zone}}}` });
  expect(tree.nozone('unset', 'lab', 'machines', 'node2')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('generated, set it to null'),
  });
});
