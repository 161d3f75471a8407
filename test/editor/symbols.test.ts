import { describe, expect, test } from '@jest/globals';
import { DNS, site, startEditor } from './support';

const PROJECT = {
  'nozone.yaml': `include: zones
zones:
  base:
    ${DNS}
    vars: {token: none}
    machines:
      web: 192.0.2.1
    default: gate
    txt:
      a: "x \${token} $\${token}"
      b: >-
        token
        \${token}
  team:
    names: {app: web}
    txt: {"@": "\${token}"}
`,
  'zones/a.yaml': `zones:
  a:
    inherits: base
    domains: a.example
    machines: {gate: 192.0.2.2, Web: {ttl: 5M}}
    vars: {token: 7}
    aliases: {www: web}
    mail: [10 web]
    spf: {policy: reject, machines: [web]}
    reverse: 192.0.2.0/24
    records:
      _sip._tcp: {SRV: 1 1 1 web, TXT: web}
      h: {HTTPS: {priority: 1, target: web.a.example.}}
    subdomains: {sub: team}
    generate:
      nodes:
        for: {n: "1..\${token}"}
        machines:
          node\${n:2}: 192.0.2.\${n+token+100}
        names: {"w\${n}": web}
    names: {third: node03}
`,
  'zones/b.yaml': `zones:
  b:
    inherits: [base]
    domains: b.example
    machines: {gate: 198.51.100.2}
`,
  'zones/other.yaml': `zones:
  other:
    domains: other.example
    ${DNS}
    machines: {web: 198.51.100.9}
    vars: {token: x}
    aliases: {here: web, there: web.b.example.}
`,
};

describe('definition', () => {
  test('is the one in force, through inheritance, subdomains and blocks', async () => {
    const editor = await startEditor(PROJECT);
    for (const [name, piece, ...expected] of [
      ['zones/b.yaml', '[ba‸se]', 'nozone.yaml:3 base'],
      ['zones/a.yaml', 'sub: team‸', 'nozone.yaml:14 team'],
      ['zones/a.yaml', '[‸web]', 'zones/a.yaml:5 Web'],
      ['zones/a.yaml', 'W‸eb', 'nozone.yaml:7 web'],
      ['zones/a.yaml', '1 1 1 w‸eb', 'zones/a.yaml:5 Web'],
      ['zones/a.yaml', 'TXT: w‸eb'],
      ['zones/a.yaml', 'n+to‸ken', 'zones/a.yaml:6 token'],
      ['zones/a.yaml', '${‸n:2}', 'zones/a.yaml:17 n'],
      ['zones/a.yaml', 'no‸de03', 'zones/a.yaml:19 node${n:2}'],
      ['zones/other.yaml', 'web.b.ex‸ample', 'nozone.yaml:7 web'],
      ['nozone.yaml', 'default: g‸ate', 'zones/a.yaml:5 gate', 'zones/b.yaml:5 gate'],
      ['nozone.yaml', 'app: w‸eb', 'zones/a.yaml:5 Web'],
      ['nozone.yaml', '        ${to‸ken}', 'nozone.yaml:5 token'],
    ]) {
      editor.point(name, piece);
      expect([piece, ...((await editor.ask('definition')) ?? []).map(editor.describe)]).toEqual([
        piece,
        ...expected,
      ]);
    }
  });

  test('is found while files are half typed', async () => {
    const editor = await startEditor(PROJECT);
    editor.write('nozone.yaml', `${PROJECT['nozone.yaml']}  next: {inherits: [`);
    editor.write('zones/b.yaml', `${PROJECT['zones/b.yaml']}    names: {a: w‸eb, b: "`);
    expect((await editor.ask('definition')).map(editor.describe)).toEqual(['nozone.yaml:7 web']);
  });
});

test('references leave out a namesake that inheritance does not bring together', async () => {
  const editor = await startEditor(PROJECT);
  const references = async (includeDeclaration) =>
    (await editor.ask('references', { context: { includeDeclaration } })).map(editor.describe).sort();
  editor.point('zones/other.yaml', 'here: w‸eb');
  expect(await references(true)).toEqual(['zones/other.yaml:5 web', 'zones/other.yaml:7 web']);
  editor.point('nozone.yaml', 'b‸ase:');
  expect(await references(false)).toEqual(['zones/a.yaml:3 base', 'zones/b.yaml:3 base']);
  editor.point('zones/b.yaml', 'ga‸te');
  expect(await references(true)).toEqual([
    'nozone.yaml:8 gate',
    'zones/a.yaml:5 gate',
    'zones/b.yaml:5 gate',
  ]);
});

test("a machine's references have the variable that stands for it", async () => {
  const editor = await startEditor({
    'nozone.yaml': site('vars: {front: web}', 'machines: {web: 192.0.2.1}', 'default: "${front}"'),
  });
  editor.point('nozone.yaml', '{w‸eb:');
  const found = await editor.ask('references', { context: { includeDeclaration: false } });
  expect(found.map(editor.describe)).toEqual(['nozone.yaml:5 web']);
});

describe('rename', () => {
  const changed = (change) =>
    Object.fromEntries(
      Object.entries(PROJECT)
        .map(([name, text]) => [name, change(text, name)])
        .filter(([name, text]) => text !== PROJECT[name]),
    );
  const butOther = (pattern, text) => (file, name) =>
    name.includes('other') ? file : file.replace(pattern, text);

  test('changes every mention, and nothing else', async () => {
    const editor = await startEditor(PROJECT);
    expect(await editor.type('nozone.yaml')).toEqual([]);
    for (const [name, piece, newName, change] of [
      ['zones/b.yaml', 'ba‸se', 'common', (text) => text.replace('base', 'common')],
      ['nozone.yaml', 't‸eam', 'a, b', (text) => text.replace('team', '"a, b"')],
      ['nozone.yaml', '{t‸oken:', 'key', butOther(/(?<=(?<!\$\$)\{|\+)token/g, 'key')],
      ['zones/a.yaml', '{n‸:', 'i', (text) => text.replace(/\{n(?=[:+}])/g, '{i')],
      [
        'zones/a.yaml',
        'www: w‸eb',
        'front',
        (text, file) => text.replace(file.includes('other') ? /web(?=\.b)/ : /(?<!TXT: )web/gi, 'front'),
      ],
    ]) {
      editor.point(name, piece);
      expect(editor.applied(await editor.ask('rename', { newName }))).toEqual(changed(change));
    }
  });

  test('is prepared on the name alone', async () => {
    const editor = await startEditor(PROJECT);
    editor.point('zones/other.yaml', 'web.b.ex‸ample');
    expect(
      editor.describe({ uri: editor.uriOf('zones/other.yaml'), range: await editor.ask('prepareRename') }),
    ).toBe('zones/other.yaml:7 web');
    editor.point('zones/a.yaml', 'no‸de03');
    await expect(editor.ask('prepareRename')).rejects.toThrow(
      'no machine is defined here under the key "node03"',
    );
  });

  test('keeps the name of a server, and follows an anchor', async () => {
    const text = `x-m: &m {mx: {priority: 1, machine: mx}}\n${site('machines: {m‸x: 192.0.2.1}', 'mail: *m')}`;
    const editor = await startEditor();
    editor.write('nozone.yaml', text);
    expect(editor.applied(await editor.ask('rename', { newName: 'post' }))).toEqual({
      'nozone.yaml': text.replace('machine: mx', 'machine: post').replace('m‸x', 'post'),
    });
  });

  test.each([
    [['machines: {w‸eb: 192.0.2.1}', 'records: {web: {ttl: 5M, A: {ttl: 1M}}}'], 'app'],
    [['machines: {w‸eb.example.com.: 192.0.2.1}', 'aliases: {www: web.example.com.}'], 'app.example.com.'],
    [['machines: {w‸eb: 192.0.2.1}', 'vars: {m: web}', 'default: ${m}', 'wildcard: ${m}'], 'app'],
    [['machines: {w‸eb: 192.0.2.1}', 'vars: {m: web}', 'aliases: {www: "${m}.${domain}."}'], 'app'],
    [['machines: {w‸eb: 192.0.2.1}', 'vars: {m: web, n: "${m}"}', 'default: ${n}'], 'app'],
    [['machines: {w‸eb: 192.0.2.1}', 'vars:', '  m: >-', '    web', 'default: ${m}'], 'app'],
    [['machines: {w‸eb: 192.0.2.1}', 'vars: {m: web.example.com.}', 'aliases: {www: "${m}"}'], 'app'],
    [['machines: {w‸eb: 192.0.2.1}', 'vars: {m: web}', 'aliases: {www: "${m}.example.com."}'], 'app'],
    [
      [
        'machines: {w‸eb: 192.0.2.1}',
        'vars: {m: web}',
        'generate: {g: {for: {n: ["${m}"]}, aliases: {www: "${n}"}}}',
      ],
      'app',
    ],
    [['machines: {w‸eb: 192.0.2.1}', 'wildcard: &m web', 'vars: {m: *m}', 'default: ${m}'], 'app'],
    [
      [
        'machines: {w‸eb: 192.0.2.1, db: 192.0.2.2}',
        'generate: {g: {for: {m: [web, db]}, records: {_a._tcp: {SRV: "0 0 80 ${m}"}}}}',
      ],
      'app',
    ],
  ])('takes along %j', async (lines, newName) => {
    const editor = await startEditor();
    const text = editor.write('nozone.yaml', site(...lines)).getText();
    expect(editor.applied(await editor.ask('rename', { newName }))).toEqual({
      'nozone.yaml': text.replaceAll('web', 'app'),
    });
  });

  test('takes along only the values that stand for the machine', async () => {
    const text = `${site('inherits: base', 'machines: {w‸eb: 192.0.2.1}', 'vars: {m: web, role: web}')}
  base: {default: "\${m}", txt: {a: "\${role}"}}
  other: {inherits: base, domains: example.org, ${DNS}, machines: {db: 192.0.2.2}, vars: {m: db, role: web}}
`;
    const editor = await startEditor();
    editor.write('nozone.yaml', text);
    expect(editor.applied(await editor.ask('rename', { newName: 'app' }))).toEqual({
      'nozone.yaml': text.replace('w‸eb', 'app').replace('m: web', 'm: app'),
    });
  });

  test('takes along a value that another zone points with', async () => {
    const text = `${site('machines: {w‸eb: 192.0.2.1}')}
  other: {domains: example.org, ${DNS}, vars: {m: web.example.com.}, aliases: {www: "\${m}"}}
`;
    const editor = await startEditor();
    editor.write('nozone.yaml', text);
    expect(editor.applied(await editor.ask('rename', { newName: 'app' }))).toEqual({
      'nozone.yaml': text.replace(/w‸?eb/g, 'app'),
    });
  });

  test('is refused where a table names the machine', async () => {
    const editor = await startEditor({ 'hosts.csv': 'name,host\nwww,web\n' });
    const block = 'generate: {g: {for: {r: {file: hosts.csv}}, names: {"${r.name}": "${r.host}"}}}';
    editor.write('nozone.yaml', site('machines: {w‸eb: 192.0.2.1}', block));
    await expect(editor.ask('rename', { newName: 'app' })).rejects.toThrow('no machine is named "web"');
  });

  test('is refused with its reason', async () => {
    const editor = await startEditor();
    const WEB = 'machines: {w‸eb: 192.0.2.1, db: 192.0.2.2}';
    for (const [lines, newName, reason] of [
      [[WEB], 'DB', 'there is a machine "db" already, at nozone.yaml:5'],
      [[WEB], 'a b', 'is not a name'],
      [[WEB], 'app.example.com.', 'write the new name without the domain'],
      [[WEB, 'records: {u: {URI: 1 1 "https://web.example.com/"}}'], 'app', 'names web.example.com'],
      [[WEB, 'default: x'], 'app', 'while the project has errors'],
      [[WEB, 'vars: {m: "${n}", n: "${m}"}', 'default: ${m}'], 'app', 'while the project has errors'],
      [[WEB, 'aliases: {app: db}'], 'app', 'a new error'],
      [[WEB, 'vars: {m: we}', 'default: ${m}b'], 'app', 'no machine is named "web"'],
      [[WEB, 'vars: {m: web}', 'default: ${m}', 'txt: {a: "${m}"}'], 'app', 'the record a.example.com.'],
      [
        [WEB, 'generate: {g: {for: {m: [web, db]}, names: {"${m}-old": "${m}"}}}'],
        'app',
        'the record web-old.example.com.',
      ],
      [
        [WEB, 'records: {app: {ttl: 5M, TXT: x}}'],
        'app',
        'also change or remove the record web.example.com. 3600 A',
      ],
      [
        [WEB, 'generate: {g: {for: {m: machines}, txt: {"_a.${m}": x}}}'],
        'app',
        'the record _a.web.example.com. 3600 TXT',
      ],
      [[WEB, 'spf: {policy: reject, a: web.example.com.}'], 'app', 'names web.example.com, which would lose'],
      [
        [WEB, 'aliases: {www: web}', 'txt: {web: x}'],
        'app',
        'www.example.com. would no longer lead to web.example.com. 3600 TXT',
      ],
      [['vars: {‸a: 1, b: 2}'], 'b', 'there is a variable "b" already'],
      [['vars: {‸a: 1}'], 'domain', 'is built in'],
      [
        ['vars: {‸a: 1}', 'generate: {g: {for: {n: 2..3}, txt: {"t${n}": "${a}"}}}'],
        'n',
        'the record t2.example.com.',
      ],
      [['txt: {a: "${dom‸ain}"}'], 'd', 'is built in'],
    ]) {
      editor.write('nozone.yaml', site(...lines));
      await expect(editor.ask('rename', { newName })).rejects.toThrow(reason);
    }
  });

  test('says how to keep the SOA, where another server would come first', async () => {
    const editor = await startEditor();
    const text = site('machines: {‸a: 192.0.2.1, b: 192.0.2.2}').replace(DNS, 'dns: [a, b]');
    editor.write('nozone.yaml', text);
    await expect(editor.ask('rename', { newName: 'z' })).rejects.toThrow("the SOA's server under primary");
    editor.write('nozone.yaml', `${text}    primary: a\n`);
    expect(editor.applied(await editor.ask('rename', { newName: 'z' }))['nozone.yaml']).toContain(
      'primary: z',
    );
  });

  test('is refused in a file that another project shares', async () => {
    const main = `include: ../base.yaml\n${site('inherits: base')}`;
    const editor = await startEditor({
      'a/nozone.yaml': main,
      'b/nozone.yaml': main,
      'base.yaml': 'zones: {base: {}}\n',
    });
    editor.write('b/nozone.yaml');
    editor.point('a/nozone.yaml', 'inherits: b‸ase');
    await expect(editor.ask('rename', { newName: 'common' })).rejects.toThrow('is part of the project in');
  });
});
