// Which options, in all of BIND's named.conf, take lists and which take quoted strings.
import type { Place } from '../../base/file';
import { familyOf } from '../../dns/address';
import { literalString, parsePhrase } from './phrase';
import { keywordOf, wordOf, type ConfPart, type ConfStatement } from './syntax';

const words = (text: string): ReadonlySet<string> => new Set(text.split(/\s+/));

export const ADDRESS_MATCH_LISTS = words(`acl allow-notify allow-proxy allow-proxy-on
  allow-query allow-query-cache allow-query-cache-on
  allow-query-on allow-recursion allow-recursion-on allow-transfer allow-update allow-update-forwarding
  blackhole clients deny-answer-addresses exclude exempt-clients keep-response-order listen-on listen-on-v6
  mapped match-clients match-destinations no-case-compress response-padding
  sig0checks-quota-exempt sortlist`);

export const SERVER_LISTS = words('also-notify masters parental-agents primaries remote-servers');

const TRUST_ANCHOR_LISTS = words('managed-keys trust-anchors trusted-keys');

const OTHER_LISTS = words(`avoid-v4-udp-ports avoid-v6-udp-ports catalog-zones category cds-digest-types
  deny-answer-aliases
  disable-algorithms disable-ds-digests dual-stack-servers endpoints forwarders protocols response-policy
  rrset-order server-addresses server-names update-policy use-v4-udp-ports use-v6-udp-ports validate-except`);

/** Their value is any text. Some, such as `secret`, need the quotes only for some texts. */
const QUOTED = words(`bindkeys-file ca-file cert-file cipher-suites ciphers database dhparam-file directory
  dnsrps-library dump-file file
  include journal key-directory key-file managed-keys-directory memstatistics-file new-zones-directory
  pkcs11-uri recursing-file remote-hostname secret secroots-file statistics-file tkey-domain tkey-gssapi-credential
  tkey-gssapi-keytab`);

const QUOTED_OR_NONE = words(`dnstap-identity dnstap-version geoip-directory hostname lock-file pid-file
  random-device server-id session-keyfile version`);

const QUOTED_OR_HOSTNAME = words('dnstap-identity server-id');

/** Where among its words a statement has a quoted string. */
const QUOTED_ARGUMENT = new Map(Object.entries({ 'dnstap-output': 2, dyndb: 2, 'tkey-dhkey': 1, unix: 1 }));

/** What may follow the name of a log file. */
const LOG_FILE_SETTINGS = /(?: (?:versions|size|suffix) \S+){1,3}$/;

export function takesList(keyword: string): boolean {
  return [ADDRESS_MATCH_LISTS, SERVER_LISTS, TRUST_ANCHOR_LISTS, OTHER_LISTS].some((set) => set.has(keyword));
}

/** The value of an option that wants one quoted string, if that is what `text` stands for. */
export function quotedValue(keyword: string, text: string, at: Place): ConfPart[] | undefined {
  if (text.startsWith('"') || !(QUOTED.has(keyword) || QUOTED_OR_NONE.has(keyword))) return undefined;
  if (QUOTED_OR_NONE.has(keyword) && /^none$/i.test(text)) return undefined;
  if (QUOTED_OR_HOSTNAME.has(keyword) && /^hostname$/i.test(text)) return undefined;
  const settings = (keyword === 'file' && LOG_FILE_SETTINGS.exec(text)?.[0]) || '';
  return [literalString(text.slice(0, text.length - settings.length), at), ...parsePhrase(settings, at)];
}

/** Quotes the strings that stand among other words. `parent` is the keyword of the enclosing statement. */
export function withQuotes(statement: ConfStatement, parent: string): ConfStatement {
  const wantsQuotes = (text: string, index: number): boolean => {
    if (TRUST_ANCHOR_LISTS.has(parent)) return index === statement.parts.length - 1;
    if (parent === 'endpoints' || parent === 'dual-stack-servers') return index === 0 && !familyOf(text);
    if (parent === 'rrset-order') return wordOf(statement, index - 1) === 'name';
    if (parent === 'catalog-zones') return wordOf(statement, index - 1) === 'zone-directory';
    if (takesList(parent)) return false;
    const keyword = keywordOf(statement);
    return index === (QUOTED.has(keyword) ? 1 : QUOTED_ARGUMENT.get(keyword));
  };
  const parts = statement.parts.map((part, index) =>
    part.kind === 'word' && wantsQuotes(part.text, index) ? literalString(part.text, part) : part,
  );
  return { ...statement, parts };
}
