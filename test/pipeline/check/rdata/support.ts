import { expect } from '@jest/globals';
import { buildText, site } from '../../../support/project';

export function expectNone(text: string): void {
  expect(buildText(text).diagnostics).toEqual([]);
}

/** example.com with this text at a name, marked as the place of a diagnostic. */
export function marked(owner: string, text: string): string {
  return site(`txt: {"${owner}": »${JSON.stringify(text)}}`);
}

export function unmarked(owner: string, text: string): string {
  return marked(owner, text).replace('»', '');
}

/** A further zone, to follow `site`. */
export function other(domain: string, fields = ''): string {
  return `  ${domain}: {inherits: base, domains: ${domain}, ${fields}}\n`;
}
