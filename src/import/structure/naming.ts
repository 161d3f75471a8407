// Names for what the source has no name for.
import { commonest } from '../../base/collections';
import { must } from '../../base/invariant';
import { labelsOf, type Name } from '../../dns/name';

const SECOND_LEVEL = /^(?:ac|co|com|edu|gov|net|or|org)$/;
/** Companies whose services lie under several domains, or under one that few would know them by. */
const COMPANIES: readonly (readonly [RegExp, string])[] = [
  [/^(?:outlook|lync|windows|office\d*|(?:on)?microsoft.*)$/, 'microsoft'],
  [/^google(?:mail|hosted|domains)$/, 'google'],
  [/^(?:mcsv|mcdlv)$/, 'mailchimp'],
  [/^(?:amazon(?:aws|ses)|awsdns-\d+)$/, 'amazon'],
];
export const WEB_NAME = /^(?:www\d*|ftp|m)$/;
const SERVICE_NAME = /^(?:d?ns|mx|mail|smtp|imap|pop|webmail|autoconfig|autodiscover)[\d-]*$/;
/** It leaves room in a label for what is added to it. */
const LONGEST_WORD = 24;

/** Hands out names, none of them twice. */
export class UniqueNames {
  private readonly taken: Set<string>;
  private readonly lastNumber = new Map<string, number>();

  constructor(taken: Iterable<string> = []) {
    this.taken = new Set(taken);
  }

  /** The first candidate that is free, or else the last one with a number. */
  take(candidates: readonly string[]): string {
    const stem = must(candidates.at(-1), 'a candidate name');
    let name = candidates.find((candidate) => !this.taken.has(candidate)) ?? stem;
    while (this.taken.has(name)) {
      const number = (this.lastNumber.get(stem) ?? 1) + 1;
      this.lastNumber.set(stem, number);
      name = `${stem}-${number}`;
    }
    this.taken.add(name);
    return name;
  }
}

/** Any text as a short run of letters, digits and hyphens. It ends with a whole word where it can. */
export function slug(text: string): string {
  const plain = text.toLowerCase().replace(/[^a-z0-9-]+/g, '-');
  const short =
    plain.length > LONGEST_WORD ? plain.slice(0, LONGEST_WORD + 1).replace(/\b-[^-]*$/, '') : plain;
  return short.slice(0, LONGEST_WORD).replace(/^-+|-+$/g, '') || 'other';
}

/** Whether a name is one of a host's jobs, as `www` and `mail` are. */
export function isJobName(owner: Name): boolean {
  const [label = ''] = owner.split('.', 1);
  return WEB_NAME.test(label) || SERVICE_NAME.test(label);
}

/** What a domain is called for short. */
export function siteLabel(domain: Name): string {
  return slug(labelsOf(domain)[0] ?? 'root');
}

export function commonestSite(domains: readonly Name[]): string {
  return must(commonest(domains.map(siteLabel)), 'a domain');
}

/** Who runs a host: `google` for `aspmx.l.google.com.`, and `example` for `mx.example.co.uk.`. */
export function providerLabel(host: Name): string {
  const [top = '', second = top, third = second] = labelsOf(host).reverse();
  const label = slug(top.length === 2 && SECOND_LEVEL.test(second) ? third : second);
  return COMPANIES.find(([pattern]) => pattern.test(label))?.[1] ?? label;
}
