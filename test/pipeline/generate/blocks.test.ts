import { describe, expect, test } from '@jest/globals';
import { buildText, expectOne, recordsOf, site, zones } from '../../support/project';

const block = (variables, body, ...more) => site(`generate: {b: {for: {${variables}}, ${body}}}`, ...more);

/** The records that a clean project has beyond those of the base. */
function made(text, domain = 'example.com') {
  const result = buildText(text);
  expect(result.diagnostics).toEqual([]);
  const base = recordsOf(buildText(site())).slice(1);
  return recordsOf(result, domain)
    .slice(1)
    .filter((record) => !base.includes(record))
    .sort();
}

const texts = (variables, text, ...more) =>
  made(block(variables, `txt: {t: "${text}"}`, ...more)).map((record) => /"(.*)"/.exec(record)[1]);

describe('values', () => {
  test.each([
    ['n: 8..10', '${n}', ['10', '8', '9']],
    ['n: 0..0', '${n}', ['0']],
    ['n: [1..2, 7, web, 007]', '${n}', ['007', '1', '2', '7', 'web']],
    ['ip: 192.0.2.255..192.0.3.0', '${ip}', ['192.0.2.255', '192.0.3.0']],
    ['ip: 192.0.2.4/31', '${ip.dashed}', ['192-0-2-4', '192-0-2-5']],
    ['ip: [192.0.2.4/32, 192.0.2.9]', '${ip.dashed}', ['192-0-2-4', '192-0-2-9']],
    ['ip: "2001:DB8::/127"', '${ip}', ['2001:db8::', '2001:db8::1']],
    ['ip: "2001:db8::a..2001:db8::a"', '${ip.dashed}', ['2001-0db8-0000-0000-0000-0000-0000-000a']],
    ['a: [x, y], n: 1..2', '${a}${n}', ['x1', 'x2', 'y1', 'y2']],
    ['w: [machines]', '${w}', ['machines']],
    ['w: []', '${w}', []],
  ])('%s', (variables, text, expected) => {
    expect(texts(variables, text)).toEqual(expected);
  });

  test.each([
    ['n: »9..1', '1..9'],
    ['n: »01..10', 'leading zeros'],
    ['n: »1-40', '1..40'],
    ['n: »web', '[one, two]'],
    ['n: »5', 'not a range'],
    ['n: [»a..z]', 'not a range'],
    ['n: »-1..4', 'whole numbers'],
    ['n: »192.0.2.1-192.0.2.9', '192.0.2.1..192.0.2.9'],
    ['n: »192.0.2.1..9', 'both ends whole'],
    ['n: »192.0.2.9..192.0.2.1', 'descends'],
    ['n: »192.0.2.5/30', '192.0.2.4/30'],
    ['»my-n: 1..2', 'hyphen'],
    ['»_n: 1..2', 'start with a letter'],
    ['»domain: 1..2', 'built in'],
  ])('%s is an error', (variables, words) => {
    expectOne('invalid-value', block(variables, 'txt: {t: x}'), words);
  });

  test('for may use vars, and its variable hides one of them', () => {
    expect(texts('n: "1..${n-1}"', '${n}', 'vars: {n: 3}')).toEqual(['1', '2']);
  });

  test('vars do not see a variable of for', () => {
    expectOne('unknown-variable', block('n: 1..3', 'txt: {t: "${v}"}', 'vars: {v: "»${n}"}'), '"n"');
  });

  test('machines are those that the zone publishes, whoever gave them', () => {
    const text = zones(
      'acme: {generate: {a: {for: {m: machines}, txt: {t: "${m}"}}}}',
      'site:',
      '  inherits: [acme, base]',
      '  domains: example.com',
      '  machines: {"@": 192.0.2.10, "*.w": 192.0.2.4, far.example.com.: 192.0.2.5, n2: {publish: false}, dns2: {ttl: 1H}}',
      '  default: null',
      '  generate: {z: {for: {n: 1..2}, machines: {"n${n}": "192.0.2.2${n}"}}}',
    );
    const listed = made(text).filter((record) => record.startsWith('t '));
    expect(listed).toEqual(['dns1', 'dns2', 'far', 'n1', 'web'].map((name) => `t TXT "${name}"`));
  });

  test('a block over the machines gives none', () => {
    expectOne('conflicting-keys', block('m: machines', '»machines: {"x${m}": 192.0.2.7}'), 'cannot give');
  });
});

describe('sums', () => {
  test.each([
    ['${n+1*2}', '28'],
    ['${(n + 1) * 2}', '54'],
    ['${n-20-1}', '5'],
    ['${n-30+10}', '6'],
    ['${n/4}.${n%4}', '6.2'],
    ['${n:3} ${n:03} ${n:1}', '026 026 26'],
    ['${n:x} ${n:4x}', '1a 001a'],
    ['${n+010}', '36'],
    ['${n*18446744073709551616:x}', '1a0000000000000000'],
    ['${n-one} ${n-two} ${n-two:3} ${n - two}', '25 7 007 24'],
    ['$${n} ${domain}', '${n} example.com'],
  ])('%s', (text, expected) => {
    expect(texts('n: 26..26', text, 'vars: {one: 1, two: 2, n-two: 7}')).toEqual([expected]);
  });

  test.each([
    ['»"${n-5}"', 'negative'],
    ['»"${(n-5)/2+9}"', 'negative operand'],
    ['»"${9%(n-5)}"', 'negative operand'],
    ['»"${9/(n-1)}"', 'zero'],
    ['»"${domain+1}"', 'not a whole number'],
    ['»"${n.dashed}"', 'not an address'],
    ['"»${n+}"', 'not a variable or a sum'],
    ['"»${(n}"', 'not a variable or a sum'],
    ['"»${n:X}"', 'not a format'],
  ])('%s is one error', (text, words) => {
    expectOne('invalid-value', block('n: 1..4', `txt: {t: ${text}}`), words);
  });

  test('there are none outside a block', () => {
    expectOne('invalid-value', site('txt: {t: "»${1+1}"}'), 'not a variable');
  });
});

describe('merging', () => {
  const series = 'b: {for: {n: "1..${last}"}, machines: {"n${n}": ["192.0.2.2${n}", "2001:db8::2${n}"]}}';
  const heir = (own) =>
    zones(
      `parent: {inherits: base, vars: {last: 1}, generate: {${series}}}`,
      `site: {inherits: parent, domains: example.com, ${own}}`,
    );

  test('a block takes the merged vars', () => {
    expect(made(heir('vars: {last: 2}'))).toContain('n2 A 192.0.2.22');
  });

  test('a block is replaced whole, and null removes it', () => {
    expect(made(heir('generate: {b: {for: {n: [1]}, txt: {t: x}}}'))).toEqual(['t TXT "x"']);
    expect(made(heir('generate: {b: null}'))).toEqual([]);
    expect(made(heir('generate: null'))).toEqual([]);
  });

  test('a block is expanded for each domain', () => {
    const text = zones(
      'site: {inherits: base, domains: [example.com, example.org], generate: {b: {for: {n: [1]}, txt: {t: "${domain}"}}}}',
    );
    expect(made(text, 'example.org')).toEqual(['t TXT "example.org"']);
  });

  test('its entries stand at the place of its zone', () => {
    const text = zones(
      'early: {aliases: {a1: dns1, a2: dns1}, txt: {t: early}}',
      'middle: {inherits: early, generate: {b: {for: {n: 1..2}, aliases: {"a${n}": web}, txt: {t: made}}}}',
      'late: {aliases: {a2: dns2}, txt: {t: late}}',
      'site: {inherits: [base, middle, late], domains: example.com}',
    );
    expect(made(text)).toEqual(['a1 CNAME web', 'a2 CNAME dns2', 't TXT "late"', 't TXT "made"']);
  });

  test('what is typed in its zone applies as an heir would', () => {
    const body = 'machines: {"n${n}": ["192.0.2.2${n}", "2001:db8::2${n}"]}, txt: {t: "${n}"}';
    const typed = ['machines: {n1: null, n2: 192.0.2.99, n3: {ttl: 60}}', 'txt: {t: typed}'];
    expect(made(block('n: 1..3', body, ...typed))).toEqual([
      'n2 A 192.0.2.99',
      'n3 60 A 192.0.2.23',
      'n3 60 AAAA 2001:db8::23',
      't TXT "typed"',
    ]);
  });

  test('a null in a block is needless only if it removes nothing in any pass', () => {
    const text = (values) =>
      zones(
        'parent: {aliases: {a1: web}}',
        `site: {inherits: [base, parent], domains: example.com, generate: {b: {for: {n: ${values}}, aliases: {»"a\${n}": null}}}}`,
      );
    expect(made(text('1..3').replace('»', ''))).toEqual([]);
    expectOne('nothing-to-remove', text('2..3'), 'a2');
  });

  test('passes and blocks that give one key add up', () => {
    const text = site(
      'generate:',
      '  one: {for: {n: 1..2}, machines: {m: "192.0.2.2${n}"}, names: {x: "dns${n}"}, aliases: {a: web}}',
      '  two: {for: {n: 1..2}, machines: {M.example.com.: {ipv6: "::1", ttl: 60}}, records: {r: {MX: "${n} web"}}}',
    );
    expect(made(text)).toEqual([
      'a CNAME web',
      'm 60 A 192.0.2.21',
      'm 60 A 192.0.2.22',
      'm 60 AAAA ::1',
      'r MX 1 web',
      'r MX 2 web',
      'x A 192.0.2.1',
      'x A 198.51.100.2',
    ]);
  });

  test.each([
    ['aliases: {a: »"dns${n}"}', 'aliases.a both "dns1" and "dns2"'],
    ['machines: {m: {ipv4: 192.0.2.7, ttl: »"6${n}"}}', 'machines.m.ttl'],
    ['records: {r: {A: {values: 192.0.2.7, ttl: »"6${n}"}}}', 'records.r.A.ttl'],
    ['aliases: {a: web}}, c: {for: {n: [1]}, aliases: {a: »dns1}', 'aliases.a'],
    ['txt: {t: x}}, c: {for: {n: [1]}, txt: {»t: null}', 'a value and null'],
  ])('%s disagrees', (body, words) => {
    expectOne('duplicate-key', block('n: 1..2', body), words);
  });
});

describe('a mistake in a block', () => {
  test.each([
    ['invalid-value', 'machines: {"n${n}": »"192.0.2.${n+250}"}', '192.0.2.256'],
    ['invalid-value', 'machines: {"n${n}": {ipv4: 192.0.2.7, ttl: »soon}}', 'soon'],
    ['unknown-variable', 'txt: {"n»${m}": x}', 'this block has n'],
    ['unknown-variable', 'txt: {"n»${n.name}": x}', 'only rows'],
    ['unknown-machine', 'names: {"n${n}": »"gone${n}"}', 'gone1'],
    ['out-of-zone', 'txt: {»"n${n}.example.org.": x}', 'n1.example.org.'],
    ['unknown-key', '»mail: {}', 'mail'],
    ['unknown-key', 'machines: {"n${n}": {ipv4: 192.0.2.7, »publsh: false}}', 'publish'],
    ['wrong-shape', 'machines: »[a]', 'cannot be a list'],
    ['wrong-shape', 'aliases: »www', 'cannot be a single value'],
    ['wrong-shape', 'aliases: {"n${n}": »[a, b]}', 'cannot be a list'],
    ['wrong-shape', 'txt: {"n${n}": [»a: b]}', 'cannot be a mapping'],
    ['wrong-shape', 'txt: »null', 'cannot be null'],
    ['wrong-shape', 'records: {"n${n}": »192.0.2.7}', 'cannot be a single value'],
    ['missing-value', 'names: {"n${n}": »[]}', 'empty list'],
    ['missing-value', 'records: {"n${n}": {A: »[]}}', 'empty list'],
  ])('is reported once: %s, %s', (rule, body, words) => {
    expectOne(rule, block('n: 1..9', body), words);
  });

  test('names the first pass that has it', () => {
    const [{ notes }] = buildText(block('n: 1..9', 'machines: {"n${n}": "192.0.2.${n+250}"}')).diagnostics;
    expect(notes[0].message).toBe('the block "b" makes it where n is 6');
  });

  test('is not blamed on those that name its machines', () => {
    expectOne('invalid-value', block('n: »1-4', 'machines: {"n${n}": 192.0.2.7}', 'names: {x: n1}'), '1..4');
  });

  test('is found in a base that nothing inherits', () => {
    const text = `${site()}  spare: {generate: {b: {for: {n: 1..2}, machines: {"n\${n}": »192.0.2.777}}}}`;
    expectOne('invalid-value', text, '777');
  });
});

describe('limits', () => {
  test.each([
    'ip: "2001:db8::/32"',
    'n: 1..99999999999999999999',
    'a: 1..1000, b: 1..1000, c: 1..1000',
    'n: "1..${many}"',
  ])('%s is refused', (variables) => {
    const text = site(`generate: {»b: {for: {${variables}}, txt: {t: x}}}`, 'vars: {many: 5000000}');
    expectOne('limit', text, '1000000 values');
  });

  test('every domain counts', () => {
    const domains = Array.from({ length: 100 }, (_, index) => `d${index}.example`).join(', ');
    const text = zones(
      `site: {inherits: base, domains: [${domains}], generate: {»b: {for: {n: 1..60000}, txt: {"t\${n}": x}}}}`,
    );
    expectOne('limit', text, '5000000 records');
  });

  // Each pass would fail, so the limit stands alone only if none is made.
  const FAILING = 'generate: {»b: {for: {n: 1..100000}, txt: {t: "${n/(n-n)}"}}}';
  const twenty = (item) => Array.from({ length: 20 }, (_, index) => item(index));

  test('subdomains are counted before the first is expanded', () => {
    const text = zones(
      `team: {${FAILING}}`,
      `group: {subdomains: {${twenty((index) => `t${index}: team`).join(', ')}}}`,
      'site: {inherits: base, domains: example.com, subdomains: {g: group}}',
    );
    expectOne('limit', text, '1000000 values');
  });

  test('heirs are counted before the first is expanded', () => {
    const heirs = twenty((index) => `z${index}: {inherits: [base, team], domains: d${index}.example}`);
    expectOne('limit', zones(`team: {${FAILING}}`, ...heirs), '1000000 values');
  });

  test('so does each address that a name gets', () => {
    const body = 'machines: {m: "${ip}"}, names: {"${ip.dashed}": m}';
    expectOne('limit', site(`generate: {»b: {for: {ip: 10.0.0.0/20}, ${body}}}`), '5000000 records');
  });
});
