import type { Problem } from '../../../src/base/diagnostics/problem';
import { decode, SourceFile } from '../../../src/base/file';
import { rdataText } from '../../../src/dns/rdata';
import { readZoneFile, type FileRecord } from '../../../src/syntax/zone-file/reader';
import { type Files } from '../../support/scratch';

export const ORIGIN = 'example.test.';
const APEX = '@ SOA ns.invalid. mail.invalid. 1 2 3 4 5\n NS ns.invalid.\n';
export const HEAD = `$TTL 60\n${APEX}`;

export type Text = Files[string];

export function read(zone: Text, others: Files = {}): { records: FileRecord[]; problems: Problem[] } {
  const files = new Map(Object.entries({ ...others, zone }));
  const include = (path: string) => {
    const content = files.get(path);
    return content === undefined ? undefined : new SourceFile(path, decode(Buffer.from(content)));
  };
  const problems: Problem[] = [];
  const file = new SourceFile('zone', decode(Buffer.from(zone)));
  const records = [
    ...readZoneFile(file, { origin: ORIGIN, report: (found) => problems.push(found), include }),
  ];
  return { records, problems };
}

export function lines(records: readonly FileRecord[]): string[] {
  return records.map(({ owner, ttl, type, data }) => `${owner} ${ttl} ${type} ${rdataText(data)}`);
}

/** What a zone shows, its text, the files that it includes, and the last record that it gives. */
export const ZONES: [string, Text, Files, string][] = [
  [
    'class and TTL in either order',
    `${HEAD}a IN 1h30m A 192.0.2.1\nb 5 in a 192.0.2.1\nc CLASS1 TYPE1 192.0.2.1\n`,
    {},
    'c.example.test. 60 A 192.0.2.1',
  ],
  [
    'owners that look like other things',
    `${HEAD}IN A 192.0.2.1\n300 TXT a\nMX TXT b\n"a b" TXT c\n\\$x\\.\\065 TXT d\n`,
    {},
    '\\$x\\.a.example.test. 60 TXT "d"',
  ],
  [
    'an inherited owner after $ORIGIN',
    `${HEAD}a TXT a\n$origin sub\n\tTXT b\n$ORIGIN deep\n@ MX 1 mx\n`,
    {},
    'deep.sub.example.test. 60 MX 1 mx.deep.sub.example.test.',
  ],
  [
    'parentheses and comments',
    `${HEAD}  ; note "\n\na ( 5 ; one )\nTXT ( "x;" ) y;z\n) ; (\n(b) TXT(c)\n`,
    {},
    'b.example.test. 60 TXT "c"',
  ],
  ['an escaped line break in quotes', `${HEAD}a TXT "x\\\ny"\n`, {}, 'a.example.test. 60 TXT "x\\010y"'],
  [
    'CRLF, and no last line break',
    `${HEAD.replaceAll('\n', '\r\n')}a TXT ( x\r\n y )\r\n\r\n MX 1 b`,
    {},
    'a.example.test. 60 MX 1 b.example.test.',
  ],
  [
    'bytes that are not UTF-8',
    Buffer.from(`${HEAD}\xe9 TXT "\xff\xc3\xa9" ; \xfe\n`, 'latin1'),
    {},
    '\\233.example.test. 60 TXT "\\255\\195\\169"',
  ],
  ["the SOA's minimum for want of a TTL", `${APEX}a 9 TXT a\nb TXT b\n`, {}, 'b.example.test. 5 TXT "b"'],
  [
    'the latest TTL for want of $TTL',
    `${APEX.replace('SOA', '7 SOA')}a 9 TXT a\nb TXT b\n`,
    {},
    'b.example.test. 9 TXT "b"',
  ],
  ['a second $TTL', `${HEAD}$TTL 1d\na 9 TXT a\nb TXT b\n`, {}, 'b.example.test. 86400 TXT "b"'],
  [
    'an offset that lasts',
    `${HEAD}$GENERATE 9-9 h\${1,3,x}t$ TXT $-\${-2}-$\n`,
    {},
    'h00at10.example.test. 60 TXT "9-7-7"',
  ],
  ['$DATE', `$DATE 20200101000000\n${HEAD}`, {}, 'example.test. 60 NS ns.invalid.'],
  [
    'a LOC size that BIND rounds',
    `${HEAD}a LOC 1 N 2 E 3 15m\n`,
    {},
    'a.example.test. 60 LOC 1 0 0 N 2 0 0 E 3m 10m 10000m 10m',
  ],
  [
    '$INCLUDE, of which only $TTL lasts',
    `${HEAD}a TXT a\n$INCLUDE "a part" sub ; note\n MX 1 mx\n`,
    { 'a part': ' A 192.0.2.1\n$TTL 7\nb TXT b\n$ORIGIN c\n$INCLUDE inner\n', inner: '@ TXT c' },
    'a.example.test. 7 MX 1 mx.example.test.',
  ],
  [
    'one file included twice',
    `${HEAD}$INCLUDE part a\n$INCLUDE part b\n`,
    { part: '@ TXT x\n' },
    'b.example.test. 60 TXT "x"',
  ],
  [
    '$GENERATE with a step',
    `${HEAD}$GENERATE 1-6/2 h$ 9 IN A 192.0.2.$\n`,
    {},
    'h5.example.test. 9 A 192.0.2.5',
  ],
  [
    '$GENERATE with modifiers',
    `${HEAD}$GENERATE 0-26/13 h$ TXT "\${-5} \${-20,4} \${0,3,o} \${+1,0,x} \${0,4,X} \${0,0,n} \${0,4,n} \${0,5,N} \${-27,0,x}"\n`,
    {},
    'h26.example.test. 60 TXT "21" "0006" "032" "1b" "001A" "a.1" "a.1." "A.1.0" "ffffffff"',
  ],
  [
    '$GENERATE with quotes and dollars',
    `${HEAD}$GENERATE 1-1 $$\\$$ TXT "\\"a $\\" b"\n`,
    {},
    '\\$\\$1.example.test. 60 TXT "a 1" "b"',
  ],
  [
    '$GENERATE, which leaves the owner',
    `${HEAD}a TXT a\n$GENERATE 1-2 h$ MX "$ mx$"\n MX 1 b\n`,
    {},
    'a.example.test. 60 MX 1 b.example.test.',
  ],
];

/** An entry, the text that its problem points at, and a part of the message. */
export const MISTAKES: [string, string, string][] = [
  ['a AA 192.0.2.1', 'AA', 'not a record type'],
  ['a ANY \\# 0', 'ANY', 'not a record type'],
  ['a 1 2 A 192.0.2.1', '2', 'not a record type'],
  ['a IN IN A 192.0.2.1', 'IN', 'not a record type'],
  ['a "A" 192.0.2.1', '"A"', 'in quotes'],
  ['a CH TXT a', 'CH', 'the class'],
  ['a 1h5 TXT a', '1h5', 'not a duration'],
  ['a IN', 'a IN', 'ends before the record type'],
  ['a A', 'a A', 'lacks its address'],
  ['a MX ( ten\n mx )', 'ten', 'MX preference'],
  ['a MX 1 mx more', 'more', 'complete before'],
  ['a..b TXT a\n TXT b', 'a..b', 'empty label'],
  ['a.\\[b TXT a', 'a.\\[b', 'bit-string'],
  [`a CNAME ${'a.'.repeat(121)}a`, `${'a.'.repeat(121)}a`, 'with the origin'],
  ['a TXT "open', '"', 'never closed'],
  ['a TXT ( open\n more', '(', 'never closed'],
  ['a TXT b )', ')', 'closes nothing'],
  ['a TXT b\0', '\0', 'zero byte'],
  ['$TTL', '$TTL', 'ends before the TTL'],
  ['$TTL 1 2', '2', 'too many'],
  ['$ORIGIN a..b', 'a..b', 'empty label'],
  ['$ORIGEN a', '$ORIGEN', 'not a directive'],
  ['$INCLUDE absent', 'absent', 'cannot be read'],
  ['$GENERATE 2-1 h$ TXT a', '2-1', 'not a range'],
  ['$GENERATE 1-2/0 h$ TXT a', '1-2/0', 'not a range'],
  ['$GENERATE 1-2 h${0,1,q} TXT a', 'h${0,1,q}', 'not a modifier'],
  ['$GENERATE 1-2 h${2147483647} TXT a', 'h${2147483647}', 'takes 1 to 2147483648'],
  ['$GENERATE 256-300 h$ A 192.0.2.$', '192.0.2.$', '"192.0.2.256" is not'],
  ['$GENERATE 1-2 h$ MX 1 mx', 'mx', 'too many'],
];
