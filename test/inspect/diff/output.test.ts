import { expect, test } from '@jest/globals';
import { BASE, many, site, zones } from '../../support/project';
import { edited, project } from './support';

test('one address in a base of 1,000 domains fits on a screen', async () => {
  const zone = (index) =>
    `z${index}: {inherits: base, names: {shop${index}: web}, domains: [${many(10, (other) => `d${other}.z${index}.example`)}]}`;
  const tree = await project(site());
  tree.write({ 'main.yaml': zones(...many(100, zone)) });
  tree.commit('-a');
  tree.write({ 'base.yaml': BASE.replace('192.0.2.10', '192.0.2.11') });
  const { text } = tree.withCommit();
  expect(text().split('\n').length).toBeLessThan(12);
  expect(text()).toMatch(/^base.yaml:5: web:[^]*\+ @, web {2}1H A 192.0.2.11\n[^]*in 1000 domains/);
  expect(new Set(text(true).match(/d\d\.z\d+\.example|shop\d+/g)).size).toBe(1100);
}, 60_000);

test("values that differ only by the domain's name are one change", async () => {
  const text = (word) =>
    site(`txt: {t: "${word} \${domain} \${domain_dashed}", u: "${word} a.example"}`).replace(
      'example.com',
      '[a.example, b.example]',
    );
  const tree = await edited(text('one'), text('two'));
  expect(tree.withFolder().text().match(/^\+.*/gm)).toEqual([
    '+ t  1H TXT "two ${domain} ${domain_dashed}"',
    '+ u  1H TXT "two a.example"',
  ]);
});

test("users' text stays text", async () => {
  const tree = await edited(site(), site('txt: {t: "```` @everyone <b>\\e[2J"} # \u202e'));
  const { text, markdown } = tree.withFolder();
  expect(text()).toMatch(/^[\n -~]+$/);
  const [outside, inside, end] = markdown().split(/^`{5}(?:diff)?$/m);
  expect(inside).toContain('```` @everyone <b>');
  expect(outside + end).not.toMatch(/[@<`]/);
});

test('a comment stays within the limit, and keeps its risks', async () => {
  const texts = many(200, (index) => `  t${index}: ${'x'.repeat(400)}`);
  const tree = await edited(site(), site('dns: {ns3: dns1}', 'txt:', ...texts));
  const markdown = tree.withFolder().markdown();
  expect(markdown.length).toBeLessThan(65_536);
  expect(markdown).toMatch(/Risky: apex NS changed[^]*```\n\n\d+ more changes would not fit/);
});

test('a line that is gone is one change, though each domain had its own values', async () => {
  const sites = Array.from(
    { length: 30 },
    (_, n) =>
      `  s${n}: {inherits: all, domains: d${n}.test, machines: {web: {ipv4: 10.0.0.${n}, ipv6: 'fd00::${n}'}}}\n`,
  );
  const main = (more: string) => `zones:\n  all: {inherits: base${more}}\n${sites.join('')}`;
  const text = (await edited(main(', wildcard: web'), main(''))).withFolder().text();
  expect(text.match(/in \d+ domains/g)).toEqual(['in 30 domains']);
  expect(text).toContain('- *  1H AAAA');
});
