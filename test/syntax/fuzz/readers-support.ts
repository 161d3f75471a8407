import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { decode, SourceFile } from '../../../src/base/file';
import { readZoneFile } from '../../../src/syntax/zone-file/reader';

export const ORIGIN = 'example.test.';
export const HEAD = '$TTL 60\n@ SOA ns.invalid. mail.invalid. 1 2 3 4 5\n NS ns.invalid.\n';

export const RECORDS = readFileSync(join(__dirname, '../../dns/fixtures/valid-records.txt'), 'utf8')
  .split('\n')
  .filter((line) => /^\w/.test(line))
  .map((line) => line.split(' => ')[0]);

export const ENTRIES = [
  'a 1h30m IN A 192.0.2.1\n\tIN 5 TXT "x y" z ; note',
  '$ORIGIN sub\n@ ( MX 1 ; one\n mx )\n$TTL 2d\n\\$b\\.c TXT "q\\"\\065"',
  '$GENERATE 1-5/2 h${1,3,x} 30 CNAME t$.\\$x',
  '$GENERATE 8-9 $ MX "1 m${0,3,n}"',
];

export function readZone(text: string) {
  const problems = [];
  const file = new SourceFile('zone', decode(Buffer.from(text)));
  const records = [...readZoneFile(file, { origin: ORIGIN, report: (problem) => problems.push(problem) })];
  return { records, problems };
}
