// Builds small projects in memory, through the library.
import { expect } from '@jest/globals';
import { SourceFile } from '../../src/base/file';
import { relative } from '../../src/dns/name';
import { rdataText, mapNames } from '../../src/dns/rdata';
import { build, type BuildOptions, type BuildResult } from '../../src/index';
import { readZoneFile } from '../../src/syntax/zone-file/reader';

export const NOW = new Date(1_800_000_000_000);

export const BASE = `
zones:
  base:
    machines:
      web: {ipv4: 192.0.2.10, ipv6: 2001:db8::10}
      dns1: {ipv4: 192.0.2.1}
      dns2: {ipv4: 198.51.100.2}
    dns: {ns1: dns1, ns2: dns2}
    default: web
`;

/** A project whose zone for example.com inherits `base` and has these further lines. */
export function site(...lines: string[]): string {
  return `zones:\n  site:\n    inherits: base\n    domains: example.com\n${lines.map((line) => `    ${line}\n`).join('')}`;
}

/** A project of these zones, one a line. */
export function zones(...lines: string[]): string {
  return `zones:\n${lines.map((line) => `  ${line}\n`).join('')}`;
}

/** Builds `text` as main.yaml, beside a base.yaml that has `BASE`. */
export function buildText(text: string, options: Partial<BuildOptions> = {}): BuildResult {
  return build({ now: NOW, ...options, files: { 'base.yaml': BASE, 'main.yaml': text, ...options.files } });
}

/** A rendered zone as `OWNER [TTL] TYPE DATA`, with relative names, and no TTL where it is an hour. */
export function recordsOf({ files, diagnostics }: BuildResult, domain = 'example.com'): string[] {
  expect(diagnostics.filter(({ severity }) => severity === 'error')).toEqual([]);
  const origin = `${domain}.`;
  const file = new SourceFile(domain, files[`${domain.replaceAll('/', '_')}.data`]);
  const report = ({ message }) => {
    throw new Error(message);
  };
  return [...readZoneFile(file, { origin, report })].map(({ owner, ttl, type, data }) => {
    const text = rdataText(mapNames(data, (name) => relative(name, origin)));
    return `${relative(owner, origin)} ${ttl === 3600 ? '' : `${ttl} `}${type} ${text}`;
  });
}

/** The records of a clean project at one name, sorted, without the name. `type` narrows them. */
export function at(text: string, owner: string, type = '', domain = 'example.com'): string[] {
  const result = buildText(text);
  expect(result.diagnostics).toEqual([]);
  return recordsOf(result, domain)
    .filter((line) => line.startsWith(`${owner} `))
    .map((line) => line.slice(owner.length + 1))
    .filter((line) => line.replace(/^\d+ /, '').startsWith(type && `${type} `))
    .sort();
}

export function serialOf(result: BuildResult, domain = 'example.com'): number {
  return Number(/ SOA \S+ \S+ (\d+)/.exec(recordsOf(result, domain)[0])[1]);
}

/** Expects exactly one diagnostic: of `rule`, starting where `text` has a », and saying `words`. */
export function expectOne(rule: string, text: string, words: string, file = 'main.yaml'): void {
  const before = text.slice(0, text.indexOf('»')).split('\n');
  const { diagnostics } = buildText('', {
    files: { [file]: text.replace('»', '') },
    config: [file, 'base.yaml'],
  });
  expect(diagnostics).toMatchObject([{ rule, file, line: before.length, column: before.at(-1).length + 1 }]);
  expect(`${diagnostics[0].message}\n${diagnostics[0].hint}`).toContain(words);
}

export const many = (length, item) => Array.from({ length }, (_, index) => item(index));
