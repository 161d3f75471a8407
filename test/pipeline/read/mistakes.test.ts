import { describe, expect, test } from '@jest/globals';
import { BASE, buildText, expectOne, site, zones } from '../../support/project';

describe('YAML that does not parse', () => {
  test.each([
    [site('aliases:', '  »*.lab: web'), 'quote'],
    [site('txt:', '  »@: a'), 'quote'],
    [site('aliases: {www: »@}'), 'quote'],
    [site('machines: {gate: {ipv6: »2001:db8::}}'), 'quote'],
    [site('txt: {a: »${b}}'), 'quote'],
    [site('txt:', '  a: »note: hello'), 'quote the value'],
    [site('txt:', '  a: "C:»\\dns"'), 'single quotes'],
    [site('txt:', '  a: »!important'), 'quote'],
    [site('txt:', '  a: b', '   »c: d'), 'indented'],
    [site('txt:', '  a: b', '  »c:d', '  e: f'), 'colon and a space'],
    [site('txt: »{a: b', 'default: web'), 'never closed'],
    [site('txt:', '  a: »"open'), 'never closed'],
    [site('names: »*shared'), 'anchor'],
    [site('names: {»<<: web}'), 'merge'],
    [site('names: {»[a]: web}'), 'plain text'],
    ['zones:\n»\tsite: {}\n', 'tab'],
    ['x-a: &a [»*a]\n', 'its own anchor'],
    [`${site()}»---\nzones: {}\n`, 'second YAML document'],
  ])('%j', (text, words) => {
    expectOne('syntax', text, words);
  });

  test('each known slip is told, though the first has thrown the parser', () => {
    const { diagnostics } = buildText(site('txt:', '  @: a', 'machines:', '  m:', '    ipv6: 2001:db8::'));
    expect(diagnostics.map(({ line }) => line)).toEqual([6, 9]);
  });

  test('other files are still checked, and a parent that may be in the broken one is not blamed', () => {
    const files = { 'base.yaml': 'zones: [' };
    const { diagnostics } = buildText(site('lifetimes: {ttl: soon}'), { files });
    expect(diagnostics.map(({ file, rule }) => `${file} ${rule}`)).toEqual([
      'base.yaml syntax',
      'main.yaml invalid-value',
    ]);
  });
});

describe('one mistake gives one diagnostic, with no echoes', () => {
  test.each([
    ['unknown-key', site('»lifetimes.ttl: 5m'), '"ttl" under "lifetimes"'],
    ['unknown-key', site('records: {"@": {»ALIAS: cdn.example.net.}}'), "a provider's feature"],
    ['unknown-key', `»zonse: {}\n${site()}`, '"zones"'],
    ['unknown-key', zones('site: {»inherit: base, domains: example.com, names: {www: web}}'), '"inherits"'],
    ['unknown-key', site('»machnes: {gate: {ipv4: 192.0.2.9}}', 'names: {vpn: gate}'), '"machines"'],
    ['unknown-key', site('machines: {gate: {»address: 192.0.2.9}}', 'names: {vpn: gate}'), 'ipv4'],
    ['unknown-key', site('mail: {mx: {»prority: 1, machine: web}}'), '"priority"'],
    ['unknown-key', site('»__proto__: {}'), 'the keys here are'],
    ['missing-key', site('mail: {»mx: {machine: web}}'), 'priority'],
    ['missing-key', site('dkim: {»s1: {keytype: rsa}}'), 'pubkey'],
    ['missing-value', site('»default:'), 'null'],
    ['missing-value', site('names:', '  »www:'), 'null'],
    ['missing-value', site('machines:', '  »gate:', 'names: {vpn: gate}'), 'null'],
    ['missing-value', site('txt: {a: one, »two}'), 'comma'],
    ['missing-value', site('txt:', '  »colour: #fff'), 'comment'],
    ['missing-value', site('names: {www: »[]}'), 'at least one'],
    ['missing-value', `${site()}  »other:\n`, 'domains'],
    ['wrong-shape', site('machines: »[gate]', 'names: {vpn: gate}'), 'ipv4'],
    ['wrong-shape', site('machines: {gate: [»[192.0.2.9]]}', 'aliases: {vpn: gate}'), '192.0.2.1'],
    ['wrong-shape', site('dns: {ns3: »{machine: web}}'), 'ns3: dns1'],
    ['wrong-shape', site('spf: {policy: reject, ipv6: [»2001:db8::]}'), 'quote'],
    ['wrong-shape', site('dmarc: {policy: none, percent: »null}'), 'leave it out'],
    ['duplicate-key', site('names: {www: web, »WWW: dns1}'), 'same name'],
    ['duplicate-key', site('names: {www: web, »www.example.com.: dns1}'), 'same name'],
    ['duplicate-key', site('txt: {www: a, »www.example.com.: b}'), 'same name'],
    ['duplicate-key', site('mail: [10 web, »20 web]'), 'keep one'],
    ['conflicting-keys', site('spf: {policy: reject, »redirect: example.net}'), 'not both'],
    ['duplicate-domain', zones('site: {inherits: base, domains: [example.com, »Example.Com.]}'), 'twice'],
    ['no-domains', '»zones:\n', 'domains'],
    ['missing-file', `include: »bsae.yaml\n${site()}`, '"base.yaml"'],
    ['missing-file', `include: »zones/*.yaml\n${site()}`, 'name the folder'],
    ['missing-file', `output: {templates: »nowhere}\n${site()}`, 'folder'],
    ['encoding', site('txt: {a: b»\u001b[31m}'), 'control character'],
    ['unknown-zone', zones('site: {inherits: »bsae, domains: example.com, default: web}'), '"base"'],
    ['inheritance-cycle', zones('site: {inherits: »site, domains: example.com}'), 'site -> site'],
  ])('%s: %j', (rule, text, words) => {
    expectOne(rule, text, words);
  });

  test.each([
    ['machines: {web: {ipv4: »192.0.2.1/24}}', 'prefix'],
    ['machines: {dns1: {ipv4: »192.0.2.01}}', 'leading zero'],
    ['machines: {web: {ipv6: »fe80::1%eth0}}', 'interface'],
    ['machines: {web: {ipv6: »192.0.2.1}}', 'ipv4'],
    ['machines: {web: {publish: »maybe}}', 'true or false'],
    ['lifetimes: {ttl: »1h30}', 'duration'],
    ['lifetimes: {ttl: »0x10}', 'duration'],
    ['lifetimes: {ttl: »2147483648}', 'too long'],
    ['serial: »dat', '"date"'],
    ['serial: {after: »4294967296}', '4294967295'],
    ['hostmaster: »jo doe', 'mailbox'],
    ['names: {»"a b": web}', 'space'],
    ['names: {»"a;b": web}', '\\059'],
    ['names: {»a\u2013b: web}', 'U+2013'],
    [`names: {»${'a'.repeat(64)}: web}`, '63'],
    ['names: {»a..b: web}', 'empty label'],
    ['aliases: {shop: »"https://shop.example.net/"}', 'host name alone'],
    ['dns: [»"a b"]', 'space'],
    ['mail: [»mx.example.net.]', 'priority'],
    ['mail: [10 web, »none]', 'priority'],
    ['mail: {mx: {priority: »65536, machine: web}}', '65535'],
    ['spf: {policy: reject, ipv4: »192.0.2.0/33}', 'prefix'],
    ['spf: {policy: reject, include: »"a.example -all"}', 'space'],
    ['dkim: {s1: {pubkey: »"v=DKIM1; p=abc"}}', 'base64'],
    ['dkim: {s1: {pubkey: »"-----BEGIN PRIVATE KEY----- abc"}}', 'private'],
    ['dkim: {»s1._domainkey: {pubkey: ""}}', 'selector'],
    ['dmarc: {policy: none, aggregate_report: »"a@example.com; p=reject"}', ';'],
    ['dmarc: {policy: none, percent: »101}', '100'],
    ['txt: {a: »"\\ud800"}', 'surrogate'],
    ['rules: {»dangling-targte: off}', '"dangling-target"'],
    ['rules: {cname-conflict: »warning}', 'cannot be lowered'],
  ])('invalid-value: %s', (line, words) => {
    expectOne('invalid-value', site(line), words);
  });
});

describe('where a mistake is reported', () => {
  test('in a base that nothing inherits', () => {
    expectOne('invalid-value', `${site()}  spare: {lifetimes: {ttl: »soon}}\n`, 'duration');
  });

  test('once in a base, with every zone and domain that it reaches', () => {
    const { diagnostics } = buildText(
      zones(
        'mid: {inherits: base, names: {www: wbe}, lifetimes: {ttl: soon}}',
        'one: {inherits: mid, domains: [a.example, b.example]}',
        'two: {inherits: mid, domains: c.example, names: {www: web}}',
      ),
    );
    expect(diagnostics).toMatchObject([
      { rule: 'unknown-machine', line: 2, zones: ['one'], domains: ['a.example', 'b.example'] },
      { rule: 'invalid-value', line: 2, zones: ['one', 'two'] },
    ]);
  });

  test('in both files, for a zone defined twice', () => {
    const { diagnostics } = buildText(site(), { files: { 'other.yaml': BASE } });
    expect(diagnostics).toMatchObject([
      { rule: 'duplicate-zone', file: 'other.yaml', notes: [{ file: 'base.yaml' }] },
    ]);
  });

  test('in both files, for a setting that they disagree on', () => {
    const files = {
      'a.yaml': 'output: {out: a}',
      'b.yaml': 'output: {out: ./a}',
      'c.yaml': 'output: {out: c}',
    };
    expect(buildText(site(), { files }).diagnostics).toMatchObject([
      { rule: 'duplicate-key', file: 'c.yaml', notes: [{ file: 'a.yaml' }] },
    ]);
  });
});

describe('limits', () => {
  test('aliases that multiply', () => {
    const levels = Array.from(
      { length: 12 },
      (_, n) => `x-${n + 1}: &a${n + 1} [${Array(9).fill(`*a${n}`)}]`,
    );
    const { diagnostics } = buildText(
      ['x-0: &a0 [x]', ...levels, 'zones: {site: {txt: {a: *a12}}}'].join('\n'),
    );
    expect(diagnostics).toMatchObject([{ rule: 'limit' }]);
  });

  test.each([100, 20_000])('nesting %i deep', (depth) => {
    expect(buildText(`zones: ${'['.repeat(depth)}${']'.repeat(depth)}`).diagnostics).toMatchObject([
      { rule: 'limit' },
    ]);
  });
});
