import { describe, expect, test } from '@jest/globals';
import { buildText, recordsOf, site, zones } from '../../support/project';

const MACHINES = 'machines: {"${h.name}": {ipv4: "${h.ipv4}", ipv6: "${h.ipv6}"}}';

function build(file, content, body = MACHINES, options = '') {
  const text = site(`generate: {b: {for: {h: {file: ${file}, ${options}}}, ${body}}}`);
  return buildText(text, { files: { [file]: content } });
}

function made(...args: Parameters<typeof build>) {
  const result = build(...args);
  expect(result.diagnostics).toEqual([]);
  const base = recordsOf(buildText(site()));
  return recordsOf(result)
    .filter((record) => !base.includes(record))
    .sort();
}

const problems = (...args: Parameters<typeof build>) =>
  build(...args).diagnostics.map(({ file, line, message, hint }) => `${file}:${line} ${message}; ${hint}`);

const CSV = 'name,ipv4,ipv6\na,192.0.2.21,2001:db8::21\nb,192.0.2.22,\n';
const RECORDS = ['a A 192.0.2.21', 'a AAAA 2001:db8::21', 'b A 192.0.2.22'];

describe('a table', () => {
  test.each([
    ['commas', CSV],
    ['semicolons', CSV.replaceAll(',', ';')],
    ['tabs', CSV.replaceAll(',', '\t')],
    ['a byte-order mark and CRLF', `\ufeff${CSV.replaceAll('\n', '\r\n')}`],
    ['mixed line endings', CSV.replace('\n', '\r\n').replace('21\n', '21\r')],
    ['UTF-16', Buffer.from(`\ufeff${CSV.replaceAll(',', '\t')}`, 'utf16le')],
    ['blank rows', `\n,,\n${CSV.replaceAll('\n', '\n\n , ,\n')}`],
    ['no last line ending', CSV.trimEnd()],
    ['quotes and spaces', CSV.replace(/[^,\n]+/g, ' " $& " ')],
    ['a header in words', CSV.replace('name,ipv4,ipv6', ' NAME:,(IPv4),IPv6')],
    ['prefix lengths', CSV.replace('.21', '.21/24').replace(':21', ':21/64')],
    ['a row with no address', `${CSV}c,,\n`],
  ])('with %s', (_, content) => {
    expect(made('h.csv', content)).toEqual(RECORDS);
  });

  test.each([
    [`Hosts\n${CSV}`, /^h.csv:1 .*title/],
    [`Hosts;;\n\n${CSV.replaceAll(',', ';')}`, /^h.csv:1 .*title/],
    [`Hosts, in March\n${CSV}`, /title/],
    [`Hosts\nMarch\n${CSV}`, /title/],
    [`Hosts,March,\n${CSV}`, /title/],
    [`${CSV}c,192.0.2.23\n`, /^h.csv:4 this row has 2 cells/],
    [`${CSV}c,192.0.2.23,,x\n`, /^h.csv:4 this row has 4 cells/],
    [`${CSV}"c,192.0.2.23,\nd,,\n`, /^h.csv:4 .*quote/],
    ['', /^h.csv:1 this table is empty/],
    [Buffer.from(`${CSV}\xe9,,\n`, 'latin1'), /^h.csv:4 .*UTF-8/],
    ['name,ipv4,IPv4,ipv6\na,,,\n', /two columns/],
  ])('is refused with its cause: %#', (content, cause) => {
    const found = problems('h.csv', content);
    expect(found).not.toEqual([]);
    for (const problem of found) expect(problem).toMatch(cause);
  });

  test('runs of other characters in the name of a column are one underscore', () => {
    expect(made('h.tsv', 'Größe (in  U)\tx\n2"\t\n', 'txt: {t: "${h.Größe_in_u}"}')).toEqual([
      't TXT "2\\""',
    ]);
  });

  test('a non-breaking space is trimmed, and an error inside a cell that is used', () => {
    const content = 'a,b\n\u00a0x\u00a0,y\u00a0z\n';
    expect(made('h.csv', content, 'txt: {t: "${h.a}"}')).toEqual(['t TXT "x"']);
    expect(problems('h.csv', content, 'txt: {t: "${h.b}"}')).toEqual([
      expect.stringMatching(/^h.csv:2 .*non-breaking/),
    ]);
  });

  test('null and variables mean nothing in a cell', () => {
    expect(made('h.csv', 'v\nnull\n${domain}\n$${x\n', 'txt: {t: "${h.v}"}')).toEqual([
      't TXT "$${x"',
      't TXT "${domain}"',
      't TXT "null"',
    ]);
  });

  test('is found from the folder of the file that names it', () => {
    const inner = site(`generate: {b: {for: {h: {file: ../data/h.csv}}, ${MACHINES}}}`);
    const files = { 'zones/site.yaml': inner, 'data/h.csv': CSV };
    expect(recordsOf(buildText('', { files }))).toEqual(expect.arrayContaining(RECORDS));
  });

  test('has no variables in its path', () => {
    expect(problems('"${domain}.csv"', CSV)).toEqual([expect.stringContaining('takes no variables')]);
  });
});

describe('JSON and YAML', () => {
  const rows = [
    { Name: 'a', ipv4: '192.0.2.21', ipv6: '2001:db8::21' },
    { Name: 'b', ipv4: ' 192.0.2.22 ', ipv6: null },
    { Name: 'c' },
  ];

  test('at leads to the rows, and null or missing fields are empty', () => {
    const content = JSON.stringify({ ips: { value: rows } }, null, '\t');
    expect(made('h.json', content, MACHINES, 'at: ips.value')).toEqual(RECORDS);
    expect(problems('h.json', content, MACHINES, 'at: ips.valeu')).toEqual([
      expect.stringContaining('"value"'),
    ]);
  });

  test('a mapping gives key and value, dots reach fields, and a list stays a list', () => {
    const content = 'a: {ip: [192.0.2.21/24, "2001:db8::21"]}\nb: {ip: 192.0.2.22}\nc: {ip: []}\n';
    expect(made('h.yaml', content, 'machines: {"${h.key}": "${h.value.ip}"}')).toEqual(RECORDS);
  });

  test('a list of scalars gives value', () => {
    expect(made('h.yml', '[x, 010]', 'txt: {t: "${h.value}"}')).toEqual(['t TXT "010"', 't TXT "x"']);
  });

  test.each([
    ['[{v: [web, dns1]}]', 'aliases: {a: "${h.v}"}', 'one value'],
    ['[{v: [x, y]}]', 'txt: {t: "is ${h.v}"}', 'whole value'],
    ['[{v: {w: x}}]', 'txt: {t: "${h.v}"}', 'has fields'],
    ['', 'txt: {t: "${h.v}"}', 'empty'],
  ])('%s does not fit %s', (content, body, words) => {
    expect(problems('h.yaml', content, body)).toEqual([expect.stringMatching(`^h.yaml:1 .*${words}`)]);
  });

  test('a table in an included folder is no project file, whichever file names it', () => {
    const files = {
      'all/a.yaml': 'zones: [x]\ninclude: nowhere\n',
      'all/b.yaml': 'include: ../late.yaml',
      'late.yaml': site('generate: {b: {for: {h: {file: all/a.yaml, at: zones}}, txt: {t: "${h.value}"}}}'),
    };
    const result = buildText('include: [all, base.yaml]', { files, config: 'main.yaml' });
    expect(recordsOf(result)).toContain('t TXT "x"');
  });
});

test.each([
  ['h.csv', 'name,ipv4,ipv6\n'],
  ['h.json', '[]'],
])('%s without a row draws a warning', (file, content) => {
  expect(problems(file, content)).toEqual([expect.stringMatching(/^main.yaml:5 this file has no rows/)]);
});

describe('where', () => {
  const content = 'name,Rack Row,state\na,r1,Active\nb,r,active\nc,r2,planned\nd,,old\n';

  test.each([
    ['state: ACTIVE', 'ab'],
    ['state: ａｃｔｉｖｅ', 'ab'],
    ['state: [active, planned], Rack Row: "r*"', 'ac'],
    ['rack_row: "*"', 'abc'],
    ['rack_row: ""', 'd'],
    ['state: "*a*e*"', 'c'],
  ])('%s', (where, names) => {
    const records = made('h.csv', content, 'txt: {"${h.name}": x}', `where: {${where}}`);
    expect(records.map(([name]) => name).join('')).toBe(names);
  });

  test('that keeps no row draws a warning, at the test that dropped the last', () => {
    expect(problems('h.csv', content, 'txt: {t: x}', 'where: {rack_row: "r*", state: actve}')).toEqual([
      expect.stringMatching(/^main.yaml:5 .*"state" leaves no row.* "Active" and "planned" there/),
    ]);
  });

  test.each([
    ['a.example', []],
    ['c.example', ['no-rows']],
  ])('is judged over all its domains, with a row for %s', (domain, rules) => {
    const block = 'b: {for: {h: {file: h.csv, where: {zone: "${domain}"}}}, txt: {t: x}}';
    const text = zones(
      `site: {inherits: base, domains: [b.example, a.example, d.example], generate: {${block}}}`,
    );
    const { diagnostics } = buildText(text, { files: { 'h.csv': `name,zone\nh,${domain}\n` } });
    expect(diagnostics.map(({ rule }) => rule)).toEqual(rules);
  });

  test('looks at each item of a list', () => {
    const tagged = '[{name: a, tags: [{slug: x}, {slug: dns}]}, {name: b, tags: []}]';
    expect(made('h.yaml', tagged, 'txt: {"${h.name}": x}', 'where: {tags.slug: dns}')).toEqual(['a TXT "x"']);
  });

  test('needs a column that some row has', () => {
    expect(problems('h.csv', content, 'txt: {t: x}', 'where: {stat: old}')).toEqual([
      expect.stringMatching(/^main.yaml:5 .*did you mean "state"/),
    ]);
  });
});

describe('an empty cell', () => {
  const content = 'name,v\na,\nb,192.0.2.22\n';

  test.each([
    'machines: {"${h.name}": "${h.v}"}',
    'machines: {"${h.name}": ["${h.v}"]}',
    'machines: {"${h.name}": {ipv4: "${h.v}", ptr: false}}',
    'records: {"${h.name}": {ttl: 1H, A: "${h.v}"}}',
    'records: {"${h.name}": {A: {ttl: 1H, values: "${h.v}"}}}',
  ])('leaves out %s', (body) => {
    expect(made('h.csv', content, body)).toEqual(['b A 192.0.2.22']);
  });

  test.each(['txt: {"${h.v}": x}', 'txt: {t: "is ${h.v}"}', 'txt: {t: [x, "${h.v}"]}'])(
    'is an error in %s',
    (body) => {
      expect(problems('h.csv', content, body)).toEqual([expect.stringMatching(/^h.csv:2 .*empty/)]);
    },
  );
});

describe('a mistake', () => {
  const content = 'name,note,ipv4\r\na,"é\r\nè",192.0.2.21\r\n\r\nb,,192.0.2.322\r\nc,,192.0.2.23/33\r\n';

  test('in a row is reported at its cell', () => {
    expect(build('h.csv', content, 'machines: {"${h.name}": "${h.ipv4}"}').diagnostics).toMatchObject([
      {
        file: 'h.csv',
        line: 5,
        column: 4,
        notes: [{ file: 'main.yaml', message: expect.stringContaining('"b"') }],
      },
      { file: 'h.csv', line: 6, column: 4 },
    ]);
  });

  test('in the block is reported once, though some rows leave its entry out', () => {
    const found = problems('h.csv', 'name,v\na,x\nb,\nc,x\n', 'txt: {"${h.name}!": "${h.v}"}');
    expect(found).toEqual([expect.stringMatching(/^main.yaml:5 /)]);
  });

  test('that a later check finds is reported at the row too', () => {
    const found = problems('h.csv', 'name\nx\nweb\ny\n', 'records: {"${h.name}": {CNAME: dns1}}');
    expect(found).toEqual([expect.stringMatching(/^h.csv:3 /)]);
  });

  test.each([
    'txt: {"${h.name}!": x}',
    'txt: {"${h.name}.example.org.": x}',
    'txt: {"${h.nmae}": x}',
    'txt: {"${h}": x}',
    'names: {"${h.name}": gone}',
    'machines: {"${h.name}": "${h.name}"}',
  ])('in the block is reported once, there: %s', (body) => {
    expect(problems('h.csv', content, body)).toEqual([expect.stringMatching(/^main.yaml:5 /)]);
  });
});
