// Zone files as providers and other programs write them: where they depart from BIND, and what they mean by it.
import { count } from '../../base/diagnostics/wording';
import type { Place, SourceFile } from '../../base/file';
import { decimalEscape } from '../../dns/escapes';
import { isAbsolute, withoutFinalDot, type Name } from '../../dns/name';
import { soaFields } from '../../dns/serial';
import type { FileRecord } from '../../syntax/zone-file/reader';
import { PlacedWord, type ScannedEntry } from '../../syntax/zone-file/scanner';
import type { LeftOut } from '../imported';
import type { ImportContext } from './context';
import { liveRecords, withoutFlattenedAliases, type RoutedSet, type Routing } from './routing';

/** A record that only the provider can serve. */
export interface Feature {
  readonly owner: Name;
  /** Its type and data. */
  readonly words: readonly string[];
  readonly at: Place;
  readonly comment: string | undefined;
}

export interface Exported {
  readonly file: SourceFile;
  readonly domain: Name;
  readonly records: readonly FileRecord[];
  readonly features: readonly Feature[];
  /** What is taken out of `records` goes here. */
  readonly leftOut: LeftOut[];
}

export interface Dialect {
  /** It is found in the text of such a file, unless a configuration says what the file is. */
  readonly mark?: RegExp;
  /** Its first group is the domain, which a comment at the top names. */
  readonly domain?: RegExp;
  /** It matches the comment lines that the program writes between records. Those above the first record are its banner. */
  readonly titles?: RegExp;
  /** Gives an entry in BIND's words, or nothing for one that is no record. */
  readonly adapt?: (entry: ScannedEntry) => ScannedEntry | undefined;
  /** It matches the type and data of a record that only the provider can serve. */
  readonly feature?: RegExp;
  /** Gives the records that are served for those that are written. */
  readonly meaning?: (exported: Exported, context: ImportContext) => readonly FileRecord[];
}

const DOMAIN_LINE = /^\ufeff?;+ *Domain: +(\S+)/m;
const TYPE_TITLE = /^[A-Z]+ Records?$/;
const CLOUDFLARE_TAGS = /\s*\bcf_tags=\S*/;
const AUTOMATIC_TTL = { written: 1, served: 300 };

const CLOUDFLARE: Dialect = {
  mark: /^;; Exported: |;.*\bcf_tags=|\sSOA\s+\w+\.ns\.cloudflare\.com\./m,
  domain: DOMAIN_LINE,
  titles: TYPE_TITLE,
  // It writes every name whole, but leaves the final dot off the owner of the SOA.
  adapt: (entry) =>
    entry.words.slice(1, 4).some(({ text }) => text === 'SOA')
      ? withWord(entry, 0, (owner) => (owner.includes('.') && !isAbsolute(owner) ? `${owner}.` : owner))
      : entry,
  meaning: cloudflareRecords,
};

const CLI53: Dialect = {
  mark: /^[^;\n]*\sAWS[ \t]+ALIAS\s|; AWS routing=/m,
  feature: /^ALIAS /,
  meaning: routedRecords,
};

const WINDOWS: Dialect = {
  mark: /^; +Database file .* for |^[^;"\n]*[ \t](?:\[AGE:\d+\]|WINSR?[ \t]+L(?:OCAL|\d+))[ \t]/m,
  domain: /^; +Database file .* (?:in zone|for) (\S+\.\S+)(?: zone\.)?\s*$/m,
  titles: /^(?:Zone (?:\w+ )?records?|Delegated sub-zone:.*|End delegation|WINS.* record)$/,
  adapt: (entry) => ({
    ...entry,
    words: entry.words
      .filter(({ text, quoted }) => quoted || !/^\[AGE:\d+\]$/i.test(text))
      .map((word) => reworded(word, withDecimalEscapes)),
  }),
  feature: /^WINSR? /i,
  meaning: windowsRecords,
};

const DIG: Dialect = {
  mark: /^; <<>> DiG |^;; (?:AXFR for|XFR size)|^\S+\s+0\s+ANY\s+TSIG\s/m,
  titles: /^(?:Query time:|SERVER:|WHEN:|XFR size:|Received \d|From \S+@|Couldn't verify|WARNING -- )/,
  adapt: (entry) => (entry.words[2]?.text === 'ANY' && entry.words[3]?.text === 'TSIG' ? undefined : entry),
  meaning: transferredRecords,
};

/** Also that of any file without an SOA. */
export const REGISTRAR: Dialect = {
  mark: /^[^\s;]*[ \t]+(?:(?:\d+|IN)[ \t]+){1,2}(?:ALIAS|ANAME)[ \t]/m,
  domain: DOMAIN_LINE,
  // GoDaddy writes a service of the domain itself as `_sip._tls.@`.
  adapt: (entry) => (entry.indented ? entry : withWord(entry, 0, (owner) => owner.replace(/\.@$/, ''))),
  feature: /^(?:ALIAS|ANAME|URL\w*|FRAME|WR) |^A (?:Parked|Forwarded|\w.* Site)$/i,
};

const GODADDY: Dialect = { ...REGISTRAR, mark: /^; Exported \(y-m-d/m, titles: TYPE_TITLE };

const DIALECTS = [CLOUDFLARE, CLI53, WINDOWS, DIG, GODADDY, REGISTRAR];

export function dialectOf({ text }: SourceFile): Dialect | undefined {
  return DIALECTS.find(({ mark }) => mark?.test(text));
}

/** `words` follow the owner. */
export function featureIn(dialect: Dialect, words: readonly PlacedWord[]): string[] | undefined {
  const texts = words.map(({ text }) => text);
  const rest = texts.slice(texts.findIndex((text) => !/^(?:\d\w*|IN|AWS)$/i.test(text)));
  return dialect.feature?.test(rest.join(' ')) ? rest : undefined;
}

export function withWord(entry: ScannedEntry, index: number, change: (text: string) => string): ScannedEntry {
  const word = entry.words[index];
  return word ? { ...entry, words: entry.words.with(index, reworded(word, change)) } : entry;
}

function reworded(word: PlacedWord, change: (text: string) => string): PlacedWord {
  const text = change(word.text);
  if (text === word.text) return word;
  const { file, start, end } = word.at;
  return new PlacedWord(text, word.quoted, word.joined, file, start, end);
}

/** Route 53 and Windows write a byte in octal, so that `\052` is a star. */
export function withDecimalEscapes(text: string): string {
  return text.replace(/\\(?:[0-3][0-7]{2}|[^])/g, (escape) =>
    escape.length > 2 ? decimalEscape(String.fromCharCode(parseInt(escape.slice(1), 8))) : escape,
  );
}

function cloudflareRecords({ domain, records, leftOut }: Exported, context: ImportContext): FileRecord[] {
  const name = withoutFinalDot(domain);
  const proxied = records.filter(({ comment }) => comment?.includes('cf-proxied:true'));
  if (proxied[0]) {
    context.report({
      rule: 'left-out',
      at: proxied[0].at,
      message: `Cloudflare's proxy stands before ${count(proxied.length, 'record')} of ${name}, and your servers will give out what is behind it`,
      hint: 'see that those hosts take connections from anywhere, with certificates that browsers trust; each record has a comment',
    });
  }
  const meant = records.map((record) => {
    const { comment = '' } = record;
    const isAutomatic = record.ttl === AUTOMATIC_TTL.written;
    if (isAutomatic)
      context.note(
        `Cloudflare's TTL of 1 means automatic, and became ${AUTOMATIC_TTL.served} seconds in`,
        name,
      );
    const wasProxied = comment.includes('cf-proxied:true') && "was behind Cloudflare's proxy";
    const remarks = [comment.replace(CLOUDFLARE_TAGS, ''), wasProxied].filter(Boolean);
    const ttl = isAutomatic ? AUTOMATIC_TTL.served : record.ttl;
    return { ...record, ttl, comment: remarks.join('; ') || undefined };
  });
  return withoutFlattenedAliases(domain, meant, leftOut, context);
}

/** cli53 keeps a set's routing in the comment of each of its records. */
function routingIn(comment = ''): Routing | undefined {
  const policy = /^AWS routing="(\w+)"/.exec(comment)?.[1];
  if (policy === undefined) return undefined;
  return {
    identifier: /\bidentifier="([^"]*)"/.exec(comment)?.[1] ?? comment,
    policy: policy.toLowerCase(),
    weight: Number(/\bweight=(\d+)/.exec(comment)?.[1] ?? 0),
    isPreferred: /\b(?:failover="PRIMARY"|countryCode="\*")/.test(comment),
  };
}

function routedRecords({ records, features, leftOut }: Exported, context: ImportContext): FileRecord[] {
  const sets: RoutedSet<FileRecord>[] = [];
  const plain = records.filter((record) => {
    const routing = routingIn(record.comment);
    if (routing) sets.push({ ...record, routing, records: [{ ...record, comment: undefined }] });
    return !routing;
  });
  for (const { owner, words, at, comment } of features) {
    const routing = routingIn(comment);
    if (routing) sets.push({ owner, type: words[1] ?? '', at, routing, records: [] });
  }
  return [...plain, ...liveRecords(sets, leftOut, context)];
}

/** A record without a TTL has that which ends the SOA, and never that of the record above. */
function windowsRecords({ file, domain, records }: Exported, context: ImportContext): FileRecord[] {
  if (/\[AGE:/i.test(file.text))
    context.note(
      'left out the ages of records, so those that clients registered will not expire in',
      withoutFinalDot(domain),
    );
  const soa = records.find(({ type }) => type === 'SOA');
  return records.map((record) =>
    soa && !record.ttlAt && record.defaultTtl === undefined
      ? { ...record, ttl: soaFields(soa.data).minimum }
      : record,
  );
}

function transferredRecords({ file, records }: Exported, { report }: ImportContext): readonly FileRecord[] {
  const last = records.at(-1);
  if (last && last.type !== 'SOA' && !/^;; XFR size|\+onesoa/m.test(file.text)) {
    report({
      rule: 'left-out',
      at: last.at,
      message: 'a transfer ends with its SOA, so this one may have been cut short',
      hint: 'unless you took that line out, transfer the zone again',
    });
  }
  return records;
}
