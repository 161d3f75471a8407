// Configurations as people write them, with what each must be read as. The main file is `main`.
import { SourceFile } from '../../src/base/file';
import { readColonConf } from '../../src/syntax/colon-conf';

export const SECRET = 'c2VjcmV0c2VjcmV0c2VjcmV0';

const A = { name: 'a.test', zonefile: 'a.zone' };
const B = { name: 'b.test', zonefile: 'b.zone' };

export const NSD_FORMS = [
  ['one setting to a line', { main: 'zone:\n\tname: "a.test"\n\tzonefile: "a.zone"\n' }, [A]],
  [
    'all on one line',
    { main: 'zone: name: a.test zonefile: a.zone zone: name: b.test zonefile: b.zone' },
    [A, B],
  ],
  ['the name last, with no indentation', { main: 'zone:\nzonefile: a.zone\nname: a.test\n' }, [A]],
  ['a value on the next line', { main: 'zone:\n name: # why\n  a.test\n zonefile:"a.zone"\n' }, [A]],
  ['CRLF', { main: '# zones\r\nzone:\r\n name: a.test\r\n zonefile: a.zone\r\n' }, [A]],
  [
    'a zone in a comment',
    { main: '#zone:\n# name: "b.test\nzone:\n name: a.test # zone:\n zonefile: a.zone\n' },
    [A],
  ],
  ['"#" inside a word', { main: 'zone:\n name: a.test\n zonefile: a#1\n' }, [{ ...A, zonefile: 'a#1' }]],
  [
    'a keyword in a string',
    { main: 'zone:\n name: a.test\n zonefile: "x zone: #y"\n' },
    [{ ...A, zonefile: 'x zone: #y' }],
  ],
  ['a setting written twice', { main: 'zone:\n name: a.test\n zonefile: old\n zonefile: a.zone\n' }, [A]],
  [
    'a server, a key and a pattern',
    {
      main: `server:\n ip-address: ::1@5300\n username: ""\nremote-control:\n control-enable: no
key:\n name: k\n algorithm: hmac-sha256\n secret: "${SECRET}"
pattern:\n name: p\n request-xfr: AXFR 2001:db8::1@53 k\n provide-xfr: fe80::/10 NOKEY
zone:\n name: a.test\n include-pattern: p\n zonefile: a.zone\n`,
    },
    [A],
  ],
  [
    'includes of zones',
    {
      main: 'zone: name: a.test zonefile: a.zone\ninclude: one',
      one: 'include: "two"',
      two: 'zone: name: b.test zonefile: b.zone\n',
    },
    [A, B],
  ],
  [
    'an include inside a zone',
    { main: 'zone:\n include: "one"\n zonefile: a.zone\n', one: 'name: a.test\n' },
    [A],
  ],
];

const KA = { domain: 'a.test.', file: 'a.zone' };
const KB = { domain: 'b.test.', file: 'b.zone' };

export const KNOT_FORMS = [
  [
    'indented items',
    { main: 'zone:\n  - domain: a.test.\n    file: a.zone\n\n  - domain: "b.test."\n    file: "b.zone"' },
    [KA, KB],
  ],
  ['items at the margin', { main: 'zone:\n- domain: a.test.\n  file: a.zone\n' }, [KA]],
  ['spaces round the colon', { main: 'zone :\n  -   domain :   a.test.\n      file  : a.zone  \n' }, [KA]],
  ['CRLF', { main: '# zones\r\nzone:\r\n  - domain: a.test.\r\n    file: a.zone\r\n' }, [KA]],
  [
    'comments within an item',
    { main: 'zone: # all\n  - domain: a.test. # "one\n#  - domain: b.test.\n\n    file: a.zone\n' },
    [KA],
  ],
  [
    'marks in a string',
    { main: 'zone:\n  - domain: a.test.\n    file: "a #1, [x]"\n' },
    [{ ...KA, file: 'a #1, [x]' }],
  ],
  [
    'a setting written twice',
    { main: 'zone:\n  - domain: a.test.\n    file: old\n    file: a.zone\n' },
    [KA],
  ],
  [
    'a section written twice, and others between',
    {
      main: `server:\n  listen: [ 127.0.0.1@5300, ::1@5300 ]\nlog:\n  - target: stderr\n    any: info
key:\n  - id: k\n    algorithm: hmac-sha256\n    secret: ${SECRET}
zone:\n  - domain: a.test.\n    file: a.zone
acl:\n  - id: out\n    key: k\n    action: [transfer,notify]\ntemplate:\n  - id: t\n    acl: out
zone:\n  - domain: b.test.\n    template: t\n    file: b.zone\n`,
    },
    [KA, KB],
  ],
  [
    'includes',
    {
      main: 'zone:\n  - domain: a.test.\n    file: a.zone\ninclude: one\n',
      one: 'include: "two" # more\n',
      two: 'zone:\n  - domain: b.test.\n    file: b.zone\n',
    },
    [KA, KB],
  ],
];

/** Each with the line of its first fault. */
export const MISTAKES = [
  ['nsd', 'name: a.test\n', 1],
  ['nsd', 'zone:\n name:a.test\n', 2],
  ['nsd', 'zone:\n name: a.test\n zonefile:a.zone\n', 3],
  ['nsd', 'zone:\n name: "a.test\n', 2],
  ['nsd', 'zone:\n name: a.test\ninclude:', 3],
  ['nsd', 'zone "a.test" { type master; };\n', 1],
  ['knot', '  - domain: a.test\n', 1],
  ['knot', 'zone:\n  domain: a.test\n', 2],
  ['knot', 'zone:\n  - domain:a.test\n', 2],
  ['knot', 'zone:\n  - domain: "a.test\n', 2],
  ['knot', 'zone:\n  - domain: a.test\n    file: a b\n', 3],
  ['knot', 'server:\n  listen:\n    - 127.0.0.1\n', 3],
  ['knot', 'server:\n  listen: [127.0.0.1,\n    ::1]\n', 2],
  ['knot', 'zone:\n  - domain: a.test\ninclude: empty\n  - domain: b.test\n', 4],
];

export function read(syntax, files) {
  const faults = [];
  const entries = readColonConf(new SourceFile('main', files.main), syntax, {
    filesOf: ({ path }) => [new SourceFile(path, files[path] ?? '')],
    refuse: (fault, kind) => faults.push({ kind, line: fault.at.file.position(fault.at.start).line }),
  });
  return { entries, faults };
}
