// Imports zone-file text in memory, and proves the result.
import { expect } from '@jest/globals';
import { parse } from 'yaml';
import { describePlace, SourceFile } from '../../../src/base/file';
import { NO_PROGRESS } from '../../../src/base/source';
import type { ImportedZone } from '../../../src/import/imported';
import { prove } from '../../../src/import/prove';
import { writeProject } from '../../../src/import/structure/project';
import { parseConf } from '../../../src/syntax/named-conf/syntax';
import { readZoneFile } from '../../../src/syntax/zone-file/reader';

export function zoneOf(domain: string, text: string, options = ''): ImportedZone {
  const file = new SourceFile(domain, text);
  const report = ({ message }) => {
    throw new Error(message);
  };
  const records = [...readZoneFile(file, { origin: `${domain}.`, report })];
  return {
    domain: `${domain}.`,
    at: file.place(0),
    records,
    options: parseConf(new SourceFile('conf', options)),
  };
}

/** The lines of `body` start at line 5. */
export function site(domain: string, body = '', { serial = 1, options = '' } = {}): ImportedZone {
  const head = `$TTL 1h\n@ SOA a.dns.test. hostmaster ${serial} 1h 15m 1w 1h\n@ NS a.dns.test.\n@ NS b.dns.test.\n`;
  return zoneOf(domain, `${head}${body}\n`, options);
}

export function written(zones: readonly ImportedZone[], options = {}) {
  return writeProject(zones, { factor: true, singleFile: true, progress: NO_PROGRESS, ...options });
}

export function problemsOf(zones: readonly ImportedZone[], files = written(zones)): string[] {
  const problems: string[] = [];
  prove(zones, files, ({ at, message }) => problems.push(`${describePlace(at)}: ${message}`));
  return problems;
}

/** The text of a proven project, and its `zones` as data. */
export function imported(zones: readonly ImportedZone[], options = {}) {
  const files = written(zones, options);
  expect(problemsOf(zones, files)).toEqual([]);
  const text = files.get('nozone.yaml') ?? '';
  return { files, text, zones: parse(text).zones };
}
