// The options that BIND takes in a primary or a secondary zone.
import { quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import { MAX_UINT16, parseInteger } from '../../dns/integer';
import { isWildcard, parseFullName, ROOT, type Name } from '../../dns/name';
import { typeNamed } from '../../dns/types/table';
import { addressMatchList, transferList } from '../../syntax/named-conf/address-match';
import type { Cursor, Shape } from '../../syntax/named-conf/cursor';
import type { ZoneOption } from '../../syntax/named-conf/grammar';
import * as value from '../../syntax/named-conf/values';
import { isSince, type Version } from './changes';

/** The types of rule, by what their name must be. */
const NAMING_THE_ROOT = ['6to4-self', 'krb5-self', 'krb5-selfsub', 'ms-self', 'ms-selfsub', 'tcp-self'];
const NAMING_THE_IDENTITY = ['self', 'selfsub', 'selfwild'];
const OTHER_RULE_TYPES = `external krb5-subdomain krb5-subdomain-self-rhs ms-subdomain ms-subdomain-self-rhs
  name subdomain wildcard zonesub`.split(/\s+/);
const RULE_TYPES = [...NAMING_THE_ROOT, ...NAMING_THE_IDENTITY, ...OTHER_RULE_TYPES].sort();

const updatePolicy: Shape = (cursor) => cursor.skip('local') || cursor.list(rule);

const rule: Shape = (cursor) => {
  cursor.oneOf(['grant', 'deny']);
  const identity = cursor.text('the name of a key', parseFullName);
  const type = cursor.oneOf(RULE_TYPES);
  if (type !== 'zonesub') {
    cursor.text('the name that the rule is for', (text) => {
      const wanted = wantedInstead(text, type, identity);
      if (wanted !== undefined)
        throw new Invalid(`${quote(text)} cannot be the name of a ${type} rule`, `write ${wanted}`);
    });
  }
  while (cursor.next) cursor.word('a record type', checkType);
};

function wantedInstead(text: string, type: string, identity: Name): string | undefined {
  const name = parseFullName(text);
  if (NAMING_THE_ROOT.includes(type) && name !== ROOT) return '"." there';
  if (NAMING_THE_IDENTITY.includes(type) && name !== ROOT && name !== identity)
    return 'the identity again, or "."';
  if (type === 'wildcard' && !isWildcard(name)) return 'a name that starts with "*."';
  return isType(text) ? 'the whole name before the record types' : undefined;
}

function isType(text: string): boolean {
  return text.toUpperCase() === 'ANY' || typeNamed(text) !== undefined;
}

function checkType(text: string): void {
  const [, type = '', most = '0'] = /^(\w[\w-]*)(?:\((\d+)\))?$/.exec(text) ?? [];
  parseInteger(most, MAX_UINT16);
  if (!isType(type))
    throw new Invalid(
      `${quote(text)} is not a record type`,
      'write types with spaces between them, as A AAAA; or ANY',
    );
}

const flag = value.flagOr();
const anyNumber = value.integer();
const positive = value.integer(1);
/** Four weeks at most. */
const minutes = value.integer(0, 40_320);
const severity = value.wordAmong('fail', 'warn', 'ignore');
const ipv4Source = value.sourceAddress(4);
const ipv6Source = value.sourceAddress(6);

const BOTH = {
  'allow-query': addressMatchList,
  'allow-query-on': addressMatchList,
  'allow-transfer': transferList,
  'alt-transfer-source': value.sourceAddress(4, false),
  'alt-transfer-source-v6': value.sourceAddress(6, false),
  'check-names': severity,
  dialup: value.flagOr('notify'),
  forward: value.wordAmong('first', 'only'),
  'ixfr-from-differences': flag,
  journal: value.someText,
  'masterfile-format': value.wordAmong('text', 'raw'),
  'masterfile-style': value.wordAmong('full', 'relative'),
  'max-ixfr-ratio': value.ratio,
  'max-journal-size': value.journalSize,
  'max-records': anyNumber,
  'max-records-per-type': anyNumber,
  'max-transfer-idle-out': minutes,
  'max-transfer-time-out': minutes,
  'max-types-per-name': anyNumber,
  notify: value.flagOr('explicit', 'primary-only', 'master-only'),
  'notify-defer': anyNumber,
  'notify-delay': anyNumber,
  'notify-source': ipv4Source,
  'notify-source-v6': ipv6Source,
  'notify-to-soa': flag,
  'nsec3-test-zone': flag,
  'zero-no-soa-ttl': flag,
  'zone-statistics': value.flagOr('full', 'terse', 'none'),
};

const PRIMARY = {
  'allow-update': addressMatchList,
  'check-dup-records': severity,
  'check-integrity': flag,
  'check-mx': severity,
  'check-mx-cname': severity,
  'check-sibling': flag,
  'check-spf': value.wordAmong('warn', 'ignore'),
  'check-srv-cname': severity,
  'check-svcb': flag,
  'check-wildcard': flag,
  'dnssec-secure-to-insecure': flag,
  'max-zone-ttl': value.duration,
  'serial-update-method': value.wordAmong('date', 'increment', 'unixtime'),
  'update-policy': updatePolicy,

  // BIND lets a secondary sign too, but it would do so with keys that the parent's DS does not name.
  'auto-dnssec': value.wordAmong('allow', 'maintain', 'off'),
  checkds: value.flagOr('explicit'),
  'dnskey-sig-validity': value.signatureDays,
  'dnssec-dnskey-kskonly': flag,
  'dnssec-loadkeys-interval': anyNumber,
  'dnssec-policy': value.someText,
  'dnssec-update-mode': value.wordAmong('maintain', 'no-resign'),
  'inline-signing': flag,
  'key-directory': value.someText,
  'parental-source': ipv4Source,
  'parental-source-v6': ipv6Source,
  'sig-signing-nodes': anyNumber,
  'sig-signing-signatures': anyNumber,
  'sig-signing-type': value.integer(65_280, 65_535),
  'sig-validity-interval': value.signatureValidity,
  'update-check-ksk': flag,
};

const SECONDARY = {
  'allow-notify': addressMatchList,
  'allow-update-forwarding': addressMatchList,
  'max-refresh-time': positive,
  'max-retry-time': positive,
  'max-transfer-idle-in': minutes,
  'max-transfer-time-in': minutes,
  'min-refresh-time': positive,
  'min-retry-time': positive,
  'min-transfer-rate-in': (cursor: Cursor) => [positive(cursor), value.integer(1, 40_320)(cursor)],
  'multi-master': flag,
  'request-expire': flag,
  'request-ixfr': flag,
  'transfer-source': ipv4Source,
  'transfer-source-v6': ipv6Source,
  'try-tcp-refresh': flag,
  'use-alt-transfer-source': flag,
};

function suiting(suits: ZoneOption['suits'], shapes: Record<string, Shape>): [string, ZoneOption][] {
  return Object.entries(shapes).map(([name, shape]) => [name, { shape, suits }]);
}

export function serverList(version: Version): Shape {
  return value.servers(isSince(version, '9.20'));
}

/** Those of all versions, each in the form that this version gives it. */
export function zoneOptionsOf(version: Version): ReadonlyMap<string, ZoneOption> {
  const servers = serverList(version);
  const forwarders = value.forwarders(isSince(version, '9.20'));
  return new Map([
    ...suiting('both', { ...BOTH, 'also-notify': servers, forwarders }),
    ...suiting('primary', { ...PRIMARY, 'parental-agents': servers }),
    ...suiting('secondary', SECONDARY),
  ]);
}
