// Keys, ACLs, transfers, catalogs, signing and the top-level `named`, for BIND.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { nozone, repositoryRoot } from '../../support/cli';
import { BASE, buildText, recordsOf, site, zones } from '../../support/project';
import { readFiles, scratch } from '../../support/scratch';
import { keyFileText } from '../../support/servers';
import { expectReport, filesOf, SECONDARY, SECRET } from '../support';
import { CATALOG, MEMBER, TRANSFER, XFR } from './servers-support';

test('a secondary does not include a key that only the primary needs', () => {
  const text = `keys: {xfr: {file: /x.key}, acme: {file: /acme.key}}\n${site(TRANSFER, 'named: {allow-update: key acme}')}`;
  expect(filesOf(text)['nozone.conf']).toContain('acme.key');
  expect(filesOf(text, SECONDARY)['nozone.conf']).toBe('include "/x.key";\ninclude "/c/example.com.conf";\n');
});

test('nor one that only an ACL for updates names', () => {
  const head = `keys: {acme: {file: /acme.key}, own: {file: /own.key}}
acls: {updaters: [robots], robots: [key acme], unnamed: [key own]}\n`;
  const indexOf = (options) =>
    filesOf(head + site(`named: {${options}}`), { primaries: ['192.0.2.1'] })['nozone.conf'];
  expect(indexOf('allow-update: updaters').match(/\w+\.key/g)).toEqual(['own.key']);
  expect(indexOf('allow-update: updaters, allow-query: robots')).toContain('acme.key');
});

test('a catalog lists its members by the SHA-1 of their names, and inherits no records', () => {
  const result = buildText(
    `catalogs: {cat.invalid: {inherits: base}}\n${site(MEMBER, 'reverse: 192.0.2.0/24')}`,
  );
  expect(recordsOf(result, 'cat.invalid').slice(1)).toEqual([
    '@ NS invalid.',
    'version TXT "2"',
    expect.stringMatching(/^[\da-f]{40}\.zones PTR 2\.0\.192\.in-addr\.arpa\.$/),
    'c5e4b4da1e5a620ddaa3635e55c3732a5b49c7f4.zones PTR example.com.',
  ]);
});

test.each([
  ['undeclared', site('transfer: {key: »xfr}'), 'no key'],
  ['undeclared', site('catalog: »cat.invalid'), 'no catalog'],
  ['undeclared', `acls: {a: [»ofice], office: 10.0.0.1}\n${site()}`, 'office'],
  ['undeclared', `named: {options: {allow-recursion: [»office]}}\n${site()}`, 'no ACL'],
  ['undeclared', `named: {server 192.0.2.2: {keys: »xfr}}\n${site()}`, 'no key'],
  ['undeclared', `named: {options: {}}\n${site('named: {allow-query: [»office]}')}`, 'no ACL'],
  ['undeclared', `named: {options: {}}\n${site('dnssec: »mine')}`, 'no signing policy'],
  ['server-option', `acls: {a: [b], b: [»a]}\n${site()}`, 'contains itself'],
  ['server-option', XFR + site(TRANSFER, 'named: {»allow-transfer: any}'), 'writes allow-transfer'],
  ['server-option', XFR + site(TRANSFER, 'named: {»also-notify: 192.0.2.7}'), 'writes also-notify'],
  ['server-option', site('dnssec: true', 'named: {»inline-signing: yes}'), 'writes inline-signing'],
  ['server-option', `named: {»view a: {}}\n${site()}`, 'views itself'],
  ['server-option', `named: {»key a: {algorithm: hmac-sha256, secret: AQID}}\n${site()}`, 'secret'],
  [
    'duplicate-domain',
    `named: {»zone "Example.com.": {type: hint, file: x}}\n${site()}`,
    'domain of the project',
  ],
  ['duplicate-key', `keys: {xfr: {}, »XFR.: {}}\n${site()}`, ''],
  ['undeclared', `named: {dnssec-policy mine: {}}\n${site('dnssec: »Mine')}`, 'did you mean "mine"'],
  [
    'undeclared',
    `named: {}\n${site('named: {»dnssec-policy: mine, inline-signing: yes}')}`,
    'no signing policy',
  ],
  [
    'undeclared',
    `named: {}\n${site('named: {update-policy: [grant * self *, »grant acme zonesub TXT]}')}`,
    'no key',
  ],
  ['never-defined', `keys: {»xfr: {}}\nnamed: {}\n${site(TRANSFER)}`, 'does not define it'],
  ['duplicate-key', `acls: {a: 10.0.0.1}\nnamed: {»acl A: [10.0.0.2]}\n${site()}`, 'defined twice'],
  [
    'duplicate-domain',
    `named: {zone a.test: {type: forward}, »zone a.test in: {type: forward}}\n${site()}`,
    'two zone',
  ],
  ['missing-key', `named: {»zone a.test: {forwarders: 10.0.0.1}}\n${site()}`, 'no type'],
  ['unknown-key', `named: {zone a.test: {type: forward, »forwardres: 10.0.0.1}}\n${site()}`, 'forwarders'],
  ['wrong-shape', `named: {»options: recursion no}\n${site()}`, 'a block after options'],
  ['invalid-value', `named: {options: {recursion: »maybe}}\n${site()}`, 'yes or no'],
  ['invalid-value', `named: {options: {notify: »explict}}\n${site()}`, 'explicit'],
  ['invalid-value', `named: {options: {check-names: »warn}}\n${site()}`, 'primary'],
  ['invalid-value', `named: {options: {listen-on port 53: »10.0.0.1/8}}\n${site()}`, '10.0.0.0/8'],
  ['unknown-key', `named: {options: {»recursoin: no}}\n${site()}`, 'recursion'],
  ['unknown-key', `named: {»recursion: no}\n${site()}`, 'under options'],
  ['unknown-key', `catalogs: {cat.invalid: {»default: web}}\n${site()}`, ''],
  ['invalid-value', `acls: {»any: 10.0.0.1}\n${site()}`, 'already means'],
  ['invalid-value', `acls: {a: [»10.0.0.1/8]}\n${site()}`, '10.0.0.0/8'],
  ['invalid-value', `keys: {»a..b: {}}\n${site()}`, 'cannot name a key'],
  ['invalid-value', site('transfer: {secondaries: »ns2.example.net}'), 'not an IP address'],
  ['invalid-value', site('transfer: {secondaries: »192.0.2.2:53}'), 'port: 5353'],
  ['invalid-value', site('transfer: {secondaries: {address: 192.0.2.2, port: »0}}'), 'not a port'],
  ['file-name', site().replace('example.com', '»nozone-keys'), "nozone's own"],
])('%s: %j', (rule, text, words) => {
  expectReport(rule, text, words);
});

test.each([
  [keyFileText('tsig-key', SECRET), 'defines no key named "xfr"'],
  [`key:\n  - id: xfr\n    secret: ${SECRET}\n`, 'not in the syntax of BIND'],
  [keyFileText('xfr', `${SECRET}!`), 'no secret in base64'],
  [keyFileText('xfr', SECRET).replace('sha256', 'sha257'), 'no algorithm'],
])('named would start without the key of %j', (file, words) => {
  expectReport('key-file', `keys: {»xfr: {file: k}}\n${site()}`, words, { files: { k: file } });
});

test('named refuses a key that two files define', () => {
  const files = { a: keyFileText('a') + keyFileText('b'), b: keyFileText('b') };
  expectReport('key-file', `keys: {a: {file: a}, »b: {file: b}}\n${site()}`, 'define one key', { files });
});

test.each([
  `keys: {xfr: {algorithm: hmac-sha256, secret: "${SECRET}"}}`,
  `keys:\n  xfr: ${SECRET}`,
  `named: {key xfr: {algorithm: hmac-md5, secret: ${SECRET.slice(0, 20)}}}`,
  `named: ['key xfr { secret "${SECRET}"; }']`,
  `views: {a: {key: "${SECRET}"}}`,
  `views: {a: {key: "hmac-sha256:xfr:${SECRET}"}}`,
])('a secret that is pasted into the project is not shown: %j', (head) => {
  const { ok, diagnostics } = buildText(`${head}\n${site()}`);
  expect(ok).toBe(false);
  expect(JSON.stringify(diagnostics)).not.toContain(SECRET.slice(0, 12));
});

describe('for a secondary', () => {
  test.each([
    ['missing-key', zones('»site: {inherits: base, domains: example.com}'), 'no primaries'],
    [
      'server-option',
      CATALOG.replace('{xfr: {}', '{k: {}, xfr: {}') + site(MEMBER, 'transfer: {key: »k}'),
      'key of its catalog',
    ],
    [
      'server-option',
      CATALOG + site(MEMBER, '»transfer: {primaries: 192.0.2.9}'),
      'primaries of its catalog',
    ],
    ['server-option', CATALOG + site(MEMBER, 'named: {»allow-query: 10.0.0.0/8}'), 'without its allow-query'],
    ['server-option', CATALOG + site(MEMBER, 'named: {»allow-query-on: 10.0.0.1}'), 'its allow-query-on'],
    [
      'open-member',
      `named: {options: {allow-transfer: any}}\nkeys: {xfr: {file: k}}\n${CATALOG.replace(XFR, '')}${site(MEMBER, `»${TRANSFER}`)}`,
      'let anybody copy it',
    ],
    [
      'open-member',
      `views: {a: {}}\n${CATALOG}${site(MEMBER, '»transfer: {secondaries: 192.0.2.2, key: xfr}')}`,
      'let 192.0.2.3 copy it',
    ],
    [
      'server-option',
      `views: {a: {»dnssec-policy: default}}\n${site('transfer: {primaries: 192.0.2.1}', 'dnssec: true')}`,
      'refuses a secondary zone',
    ],
    [
      'server-option',
      `named: {options: {»catalog-zones: {}}}\n${CATALOG}${site()}    ${MEMBER}`,
      'writes catalog-zones',
    ],
  ])('%s: %j', (rule, text, words) => {
    expectReport(rule, text, words, SECONDARY);
  });

  test('Knot needs the NOTIFY for a member signed as that for its catalog', () => {
    const text = CATALOG + site(MEMBER, '»transfer: {secondaries: 192.0.2.2}');
    expectReport('server-option', text, 'NOTIFY', { ...SECONDARY, target: 'knot' });
  });

  test("a member may have the allow-query that the server's options have", () => {
    const option = 'allow-query: 10.0.0.0/8';
    const text = `named: {options: {${option}}}\n${CATALOG}${site(MEMBER, `named: {${option}}`)}`;
    expect(filesOf(text, SECONDARY)['named.conf']).toContain('allow-query { 10.0.0.0/8; };');
  });

  test('render says once that the options of a catalog are to be included', () => {
    const cwd = scratch({ 'base.yaml': BASE, 'main.yaml': CATALOG + site(MEMBER) });
    const render = () => nozone(['render', '-c', '.', '--out', 'out', '--role', 'secondary'], { cwd }).stdout;
    const advice = render();
    expect(advice).toContain('Include out/nozone-options.conf inside the options of named.conf');
    expect(advice.match(/allow-transfer/g)).toHaveLength(1);
    expect(render()).toBe('2 domains, nothing changed\n');
  });
});

describe.each([
  'a"; }; zone "evil" { type hint',
  'a; include "/etc/passwd"',
  'a\n};',
  'a /* b',
  '../a',
  'a\\',
])('%j', (attack) => {
  const text = JSON.stringify(attack);
  test.each([
    `keys: {${text}: {}}\n${site()}`,
    `acls: {${text}: [any]}\n${site()}`,
    `views: {${text}: {}}\n${site()}`,
    `views: {a: {key: ${text}}}\n${site()}`,
    `catalogs: {${text}: {}}\n${site()}`,
    `acls: {a: [${text}]}\n${site()}`,
    `views: {a: {match-clients: [${text}]}}\n${site()}`,
    site(`dnssec: ${text}`),
    site(`transfer: {secondaries: ${text}}`),
    site(`vars: {v: ${text}}`, 'transfer: {key: "${v}"}'),
    site(`vars: {v: ${text}}`, 'dnssec: "${v}"'),
  ])('is an error in %j', (project) => {
    expect(buildText(project)).toMatchObject({ ok: false, files: {} });
  });

  test.each([
    `named: {options: {version: ${text}}}`,
    `named: {options: {recursion: ${text}}}`,
    `named: {${JSON.stringify(`server ${attack}`)}: {bogus: yes}}`,
    `named: {logging: {channel a: {file: ${text}}}}`,
    `keys: {k: {file: ${text}}}`,
  ])('opens no statement from %j', (head) => {
    const outsideQuotes = Object.values(buildText(`${head}\n${site()}`).files)
      .join('')
      .replace(/"(?:\\"|[^"])*"/g, '""');
    expect(outsideQuotes).not.toMatch(/evil|hint|passwd|\/\*/);
    expect(outsideQuotes.split('{')).toHaveLength(outsideQuotes.split('}').length);
  });
});

test('a named.conf that nozone did not write is never replaced', () => {
  const theirs = { 'named.conf': '// mine\n' };
  const out = scratch(theirs);
  const cwd = scratch({ 'base.yaml': BASE, 'main.yaml': `named: {options: {recursion: no}}\n${site()}` });
  const { status, stderr } = nozone(['render', '-c', '.', '--out', out], { cwd });
  expect([status, readFiles(out)]).toEqual([2, theirs]);
  expect(stderr).toContain('nozone did not write it');
});

describe.each([
  ['nozone.conf.hbs', `acls: {a: 10.0.0.1}\n${site()}`, 'declarations'],
  ['nozone.conf.hbs', `views: {a: {recursion: no}}\n${site()}`, 'options'],
  ['named.conf.hbs', `named: {options: {recursion: no}}\n${site()}`, 'statements'],
  ['nozone-options.conf.hbs', CATALOG + site(MEMBER), 'options'],
])("a user's %s", (name, text, list) => {
  const original = readFileSync(join(repositoryRoot, 'templates', name), 'utf8');
  const build = (template) =>
    buildText(text, { primaries: ['192.0.2.1'], templates: 't', files: { [`t/${name}`]: template } });

  test('may add to the file', () => {
    expect(build(`// Ours\n${original}`).files[name.replace('.hbs', '')]).toMatch(/^\/\/ Ours\n/);
  });

  test(`may not lose ${list}`, () => {
    const lossy = original.replace(new RegExp(`(#each ${list}}}\\s*){{this}}`), '$1');
    expect(build(lossy).diagnostics).toMatchObject([{ rule: 'template', file: `t/${name}` }]);
  });
});

test.each([
  ['named.conf.hbs', `named: {options: {}}\n${site()}`, '{{#each statements}}{{this}}{{/each}}'],
  ['nozone.conf.hbs', `acls: {a: 10.0.0.1}\n${site()}`, '{{#each declarations}}{{this}}{{/each}}'],
  ['nozone.conf.hbs', `views: {a: {}}\n${site()}`, '{{#each views}}view "{{name}}" { };{{/each}}'],
  [
    'zone.conf.hbs',
    XFR + site('transfer: {primaries: 192.0.2.1, key: xfr}'),
    'zone "{{domain}}" { type master; file "x"; };',
  ],
])('a %s that would lose the zones or their guard is an error', (name, text, template) => {
  const { diagnostics } = buildText(text, { templates: 't', files: { [`t/${name}`]: template } });
  expect(diagnostics).toMatchObject([{ rule: 'template', file: `t/${name}` }]);
});
