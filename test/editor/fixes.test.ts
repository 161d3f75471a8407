import { expect, test } from '@jest/globals';
import { site, startEditor } from './support';

/** The files after each fix of the first diagnostic, by the fix's title. */
async function fixes(editor, name, text?) {
  const [{ range }] = await editor.type(name, text);
  const actions = await editor.ask('codeAction', { range, context: { diagnostics: [] } });
  return Object.fromEntries(actions.map(({ title, edit }) => [title, editor.applied(edit)]));
}

const WEB = 'machines: {web: 192.0.2.1}';

test('a suggested name, or a final dot, takes the place of just its word, and mends the mistake', async () => {
  const editor = await startEditor({ 'nozone.yaml': '' });
  for (const [line, typo, meant, title = `Change to "${meant}"`] of [
    ['default: wbe', 'wbe', 'web'],
    ['names: {www: [web, "WBE"]}', 'WBE', 'web'],
    ['spf: {policy: rejct}', 'rejct', 'reject'],
    ['alaises: {www: web}', 'alaises', 'aliases'],
    ['rules: {dangling-targt: off}', 'dangling-targt', 'dangling-target'],
    ['named: {check-names: ignor}', 'ignor', 'ignore'],
    ['txt: {a: "x ${domian} domian"}', 'domian', 'domain'],
    ['records: {_a._tcp: {SRV: 1 1 1 wbe}}', 'wbe', 'web'],
    ['records: {a: {MX: {preference: 1, exchange: wbe}}}', 'wbe', 'web'],
    ['records: {a: {AAA: "2001:db8::1"}}', 'AAA', 'AAAA'],
    ['records: {"@": {CAA: 0 isue "ca.example"}}', 'isue', 'issue'],
    ['txt: {"@": "v=spf1 inclde:a.example -all"}', 'inclde', 'include'],
    ['aliases: {www: wbe.example.com.}', 'wbe.example.com.', 'web.example.com.'],
    ['generate: {g: {for: {n: 1..2}, names: {"a${n}": wbe}}}', 'wbe', 'web'],
    ['aliases: {www: CDN.example.net}', 'example.net}', 'example.net.}', 'Add the final dot'],
    ['aliases: {www: "bücher.example"}', 'bücher.example', 'bücher.example.', 'Add the final dot'],
    ['aliases: {a: "${domain_dashed}.cdn.example"}', 'cdn.example', 'cdn.example.', 'Add the final dot'],
    ['mail: ["10 web.${domain}"]', 'n}', 'n}.', 'Add the final dot'],
    [
      'generate: {g: {for: {n: 1..2}, aliases: {"a${n}": "h${n}.cdn.example"}}}',
      'cdn.example',
      'cdn.example.',
      'Add the final dot',
    ],
    ['mail: ["10 mx.example.net"]', 'mx.example.net', 'mx.example.net.', 'Add the final dot'],
    [
      'records: {a: {HTTPS: 1 cdn.example.net alpn=h2}}',
      'cdn.example.net',
      'cdn.example.net.',
      'Add the final dot',
    ],
  ]) {
    const mended = site(WEB, line.replace(typo, meant));
    expect([line, (await fixes(editor, 'nozone.yaml', site(WEB, line)))[title]]).toEqual([
      line,
      { 'nozone.yaml': mended },
    ]);
    expect(await editor.type('nozone.yaml', mended)).toEqual([]);
  }
});

test('a name gets the quotes that it needs, and an alias none', async () => {
  const editor = await startEditor({ 'nozone.yaml': '' });
  const text = `${site('inherits: [base1]')}  "base,": {}\n`;
  expect(Object.values(await fixes(editor, 'nozone.yaml', text))).toEqual([
    { 'nozone.yaml': text.replace('base1', '"base,"') },
  ]);
  const aliased = `x-a: &texts {a: b}\n${site('txt: *txets')}`;
  expect(Object.values(await fixes(editor, 'nozone.yaml', aliased))).toEqual([
    { 'nozone.yaml': aliased.replace('txets', 'texts') },
  ]);
});

test('a cell is mended in its table, and a name that variables made is left alone', async () => {
  const block = 'generate: {g: {for: {r: {file: t.csv}}, names: {"${r.name}": "${r.host}"}}}';
  const editor = await startEditor({ 'nozone.yaml': site(WEB, block), 't.csv': 'name,host\na,web\nb,wbe\n' });
  expect(await fixes(editor, 't.csv')).toEqual({
    'Change to "web"': { 't.csv': 'name,host\na,web\nb,web\n' },
  });
  const made = site('machines: {machine1: 192.0.2.1}', 'vars: {n: 1}', 'default: machin${n}');
  expect(await fixes(editor, 'nozone.yaml', made)).toEqual({});
});

test('a warning is accepted by a comment, wherever that can stand', async () => {
  const editor = await startEditor({ 'nozone.yaml': '' });
  const allow = '# nozone: allow dangling-target';
  for (const [before, after] of [
    [['aliases: {a: no.example.com.}'], [`aliases: {a: no.example.com.} ${allow}`]],
    [['aliases: {a: no.example.com.} # soon'], [`aliases: {a: no.example.com.} # soon ${allow}`]],
    [
      ['aliases: {a: no.example.com.} # nozone: allow no-rows -- why'],
      ['aliases: {a: no.example.com.} # nozone: allow no-rows, dangling-target -- why'],
    ],
    [
      ['records:', '  a:', '    MX: "10', '      no.example.com."'],
      ['records:', '  a:', `    ${allow}`, '    MX: "10', '      no.example.com."'],
    ],
    [
      ['records:', '  a:', '    MX:', '      10', '      no.example.com.'],
      ['records:', '  a:', `    ${allow}`, '    MX:', '      10', '      no.example.com.'],
    ],
  ]) {
    const [text, accepted] = [before, after].map((lines) => site(...lines).replaceAll('\n', '\r\n'));
    expect(await fixes(editor, 'nozone.yaml', text)).toEqual({
      'Accept this dangling-target warning': { 'nozone.yaml': accepted },
    });
    expect(await editor.type('nozone.yaml', accepted)).toEqual([]);
  }
  expect(await fixes(editor, 'nozone.yaml', site('machines: {a: 192.0.2.300}'))).toEqual({});
});
