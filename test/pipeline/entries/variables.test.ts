import { expect, test } from '@jest/globals';
import { at, buildText, expectOne, site, zones } from '../../support/project';

test.each([
  ['${a}', 'one'],
  ['${b}-${domain_dashed}', 'one.example.com-example-com'],
  ['$${a} $$${a} $a $', '${a} $${a} $a $'],
  ['${literal}', '${a}'],
  ['<${empty}>', '<>'],
])('%s', (text, filled) => {
  const vars = 'vars: {a: one, b: "${a}.${domain}", literal: "$${a}", empty: ""}';
  expect(at(site(vars, 'txt:', `  x: ${text}`), 'x')).toEqual([`TXT "${filled}"`]);
});

test('any key or value of a zone can have them', () => {
  const text = site(
    'vars: {m: box, n: "7", t: 5M}',
    'machines: {"${m}": {ipv4: "192.0.2.${n}", ttl: "${t}"}}',
    'names: {"x.${domain}.": box}',
    'records: {x: {SRV: {priority: "${n}", weight: 0, port: 1, target: "${m}"}}}',
  );
  expect(at(text, 'x')).toEqual(['300 A 192.0.2.7', 'SRV 7 0 1 box']);
});

test('each domain gets its own, also by way of another variable', () => {
  const text = zones(
    'site: {inherits: base, domains: [a.example, b.example], vars: {v: "${domain}"}, txt: {x: "${v}"}}',
  );
  expect(['a.example', 'b.example'].flatMap((domain) => at(text, 'x', '', domain))).toEqual([
    'TXT "a.example"',
    'TXT "b.example"',
  ]);
});

test("a base's variables are filled in with its heir's values", () => {
  const text = zones(
    'service: {vars: {id: none, host: "${id}.example.net."}, aliases: {x: "${host}"}}',
    'site: {inherits: [base, service], domains: example.com, vars: {id: c7}}',
  );
  expect(at(text, 'x')).toEqual(['CNAME c7.example.net.']);
});

test('what is overridden or removed needs no variables', () => {
  const text = zones(
    'service: {inherits: base, txt: {x: ["${a}", "v=spf1 ${b}"]}, names: {"${c}": web}}',
    'site: {inherits: service, domains: example.com, txt: {x: [t, v=spf1 -all]}, names: {"${c}": null}}',
  );
  expect(at(text, 'x')).toEqual(['TXT "t"', 'TXT "v=spf1 -all"']);
});

test.each([
  ['unknown-variable', site('vars: {token: a}', 'txt: {x: "a »${tokne}"}'), '"token"'],
  ['unknown-variable', site('vars: {unused: "»${gone}"}'), 'gone'],
  ['variable-cycle', site('vars: {a: "${b}", b: "»${a}"}', 'txt: {x: "${b}"}'), 'a -> b -> a'],
  ['invalid-value', site('txt: {x: "a »${b"}'), '$${'],
  ['invalid-value', site('vars: {»domain: a}'), 'built in'],
  [
    'invalid-value',
    site('vars: {a: "192.0.2.1\\nevil A 192.0.2.2"}', 'records: {x: {A: »"${a}"}}'),
    'line break',
  ],
  ['duplicate-key', site('vars: {a: www}', 'names: {www: web, »"${a}": web}'), '"www"'],
  ['duplicate-key', site('vars: {a: x, b: X}', 'txt: {"${a}": t, »"${b}": u}'), '"${a}"'],
  ['invalid-value', zones('site: {inherits: base, domains: [example.com, »"${a}.example"]}'), 'no variables'],
  ['unknown-zone', zones('site: {inherits: »"${a}", domains: example.com}'), 'no variables'],
  ['invalid-value', `${site()}  »"\${a}": {}\n`, 'no variables'],
  ['invalid-value', `${site()}output: {out: »"\${HOME}/out"}\n`, 'no variables'],
  ['syntax', site('txt: {x: »${a}}'), 'quote'],
])('%s: %s', (rule, text, words) => {
  expectOne(rule, text, words);
});

test('variables that double each other are stopped', () => {
  const vars = Array.from({ length: 50 }, (_, n) => `  v${n + 1}: \${v${n}}\${v${n}}`);
  const { diagnostics } = buildText(site('vars:', '  v0: x', ...vars, 'txt: {x: "${v50}"}'));
  expect(diagnostics).toMatchObject([{ rule: 'limit' }]);
});
