// The forms of the options and definitions that the read stage does not look into, for each version of BIND.
import { closest, quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import { DNS_PORT, familyOf, type Family } from '../../dns/address';
import { MAX_UINT16 } from '../../dns/integer';
import { parseZoneFileName } from '../../dns/name';
import { addressMatchList, parseConfNetwork } from '../../syntax/named-conf/address-match';
import type { Cursor, Shape } from '../../syntax/named-conf/cursor';
import * as value from '../../syntax/named-conf/values';
import { hasKeyword, isSince, wordList, type Version } from './changes';
import { serverList } from './zone-options';

/** Each shape, with the keywords that take it. */
type Forms = readonly (readonly [Shape, string])[];

const WEEK = 604_800;
/** named keeps these in seconds. */
const MOST_MINUTES = 40_320;

const flag = value.flagOr();
const number = value.integer();
const port = value.integer(0, MAX_UINT16 - 1);
const text: Shape = (cursor) => cursor.text('a name', String);
const name: Shape = (cursor) => cursor.text('a domain name', parseZoneFileName);
const duration = durationIn(0, Infinity);
const size = matching(/^\d+[kmg]?$/i, 'a size, such as 64M');
const fraction = matching(/^0*(?:1(?:\.0{0,2})?|0(?:\.\d{0,2})?|\.\d\d?)$/, 'a number from 0 to 1');
const unchecked: Shape = (cursor) => {
  cursor.skipRest();
};

function matching(pattern: RegExp, wanted: string): Shape {
  return (cursor) => {
    cursor.word(wanted, (word) => {
      if (!pattern.test(word)) throw new Invalid(`${quote(word)} is not ${wanted}`, `write ${wanted}`);
    });
  };
}

function durationIn(least: number, most: number): Shape {
  return (cursor) => {
    cursor.word('a duration', (word) => {
      const seconds = value.parseConfDuration(word);
      if (seconds < least || seconds > most)
        throw new Invalid(`${quote(word)} is out of range`, `write ${least} to ${most} seconds`);
    });
  };
}

function row(...shapes: Shape[]): Shape {
  return (cursor) => shapes.map((shape) => shape(cursor));
}

function optional(shape: Shape): Shape {
  return (cursor) => cursor.next && shape(cursor);
}

function wordOr(keywords: string, shape: Shape): Shape {
  return (cursor) => cursor.skip(...wordList(keywords)) || shape(cursor);
}

function oneOf(keywords: string): Shape {
  return value.wordAmong(...wordList(keywords));
}

function listOf(item: Shape): Shape {
  return (cursor) => cursor.list(item);
}

function byKeyword(forms: Forms): Map<string, Shape> {
  return new Map(
    forms.flatMap(([shape, keywords]) => wordList(keywords).map((one) => [one, shape] as const)),
  );
}

/** Keywords with their values, in a row and in any order. */
function settings(...forms: Forms): Shape {
  const shapes = [...byKeyword(forms)];
  return (cursor) => {
    for (let found; (found = shapes.find(([keyword]) => cursor.skip(keyword)));) found[1](cursor);
  };
}

/** The block of the definition `parent`, whose statements each start with a keyword. */
function block(version: Version, parent: string, ...forms: Forms): Shape {
  const shapes = byKeyword([...forms, [text, 'include']]);
  const known = [...shapes.keys()].filter((keyword) => hasKeyword(version, `${parent}/${keyword}`));
  const keywordAt = (cursor: Cursor): string =>
    cursor.word('an option', (word) => {
      if (known.includes(word.toLowerCase())) return word.toLowerCase();
      const meant = closest(word, known);
      const hint = meant === undefined ? 'remove it' : `did you mean ${quote(meant)}?`;
      throw new Invalid(`it has no option ${quote(word)}`, hint, undefined, meant);
    });
  return listOf((cursor) => shapes.get(keywordAt(cursor))?.(cursor));
}

const portRange: Shape = (cursor) => {
  const anyPort = value.integer(0, MAX_UINT16);
  return cursor.skip('range') ? [anyPort(cursor), anyPort(cursor)] : anyPort(cursor);
};

const sourcePort: Shape = (cursor) => {
  const at = cursor.next;
  if (port(cursor) === DNS_PORT)
    throw new Invalid('named does not send from the port that it listens on', 'leave out the port', at);
};

function querySource(family: Family, version: Version): Shape {
  const address: Shape = (cursor) => {
    cursor.word(`an IPv${family} address`, (word) => {
      if (word === '*' || familyOf(word) === family || (isSince(version, '9.20') && /^none$/i.test(word)))
        return;
      throw new Invalid(
        `${quote(word)} is not an IPv${family} address`,
        'write an address of the server, or "*"',
      );
    });
  };
  const rest = settings([address, 'address'], [wordOr('*', sourcePort), 'port'], ...dscp(version));
  return (cursor) => {
    const before = cursor.next;
    rest(cursor);
    if (cursor.next === before) row(address, rest)(cursor);
  };
}

function dscp(version: Version): Forms {
  return hasKeyword(version, 'dscp') ? [[value.integer(0, 63), 'dscp']] : [];
}

function since(version: Version, first: Version, ...forms: Forms): Forms {
  return isSince(version, first) ? forms : [];
}

function optionForms(version: Version): Forms {
  const isNew = isSince(version, '9.20');
  const exceptions = settings([listOf(name), 'except-from']);
  const proxy = since(version, '9.20', [oneOf('plain encrypted'), 'proxy']);
  const ofPolicies: Forms = [
    [flag, 'add-soa recursive-only nsip-enable nsdname-enable'],
    [duration, 'max-policy-ttl min-update-interval'],
  ];
  const action: Shape = (cursor) =>
    cursor.skip('cname')
      ? name(cursor)
      : oneOf('disabled drop given no-op nodata nxdomain passthru tcp-only')(cursor);
  return [
    [flag, 'dnsrps-enable resolver-use-dns64 responselog zero-no-soa-ttl-cache'],
    [
      number,
      `clients-per-query dscp edns-udp-size http-listener-clients http-streams-per-connection max-clients-per-query
      max-query-count max-recursion-depth max-recursion-queries max-udp-size max-validation-failures-per-fetch
      max-validations-per-fetch nocookie-udp-size notify-rate recursive-clients reserved-sockets
      resolver-query-timeout resolver-retry-interval serial-query-rate sig0checks-quota sig0key-checks-limit
      sig0message-checks-limit startup-notify-rate tcp-advertised-timeout tcp-clients tcp-idle-timeout
      tcp-initial-timeout tcp-keepalive-timeout tcp-listen-queue tcp-receive-buffer tcp-reuse-timeout
      tcp-send-buffer transfer-message-size transfers-in transfers-out transfers-per-ns udp-receive-buffer
      udp-send-buffer update-quota v6-bias`,
    ],
    [value.integer(0, MOST_MINUTES), 'heartbeat-interval'],
    [value.integer(1), 'resolver-nonbackoff-tries'],
    [value.integer(1, 255), 'max-query-restarts'],
    [wordOr('0', value.integer(35, 4096)), 'max-rsa-exponent-size'],
    [port, 'http-port https-port port tls-port'],
    [duration, 'lame-ttl max-cache-ttl max-stale-ttl servfail-ttl stale-answer-ttl stale-refresh-time'],
    [durationIn(0, MOST_MINUTES), 'interface-interval'],
    [durationIn(0, 90), 'min-cache-ttl min-ncache-ttl'],
    [durationIn(0, WEEK), 'max-ncache-ttl nta-recheck'],
    [durationIn(1, WEEK), 'nta-lifetime'],
    [wordOr('default unlimited', size), 'coresize datasize files stacksize'],
    [wordOr('default unlimited', matching(/^\d+[kmg%]?$/i, 'a size or a percentage')), 'max-cache-size'],
    [matching(/^(?:[1-9]\d*[mg]|\d{4,}k|\d{7,})$/i, 'a size of 1M or more'), 'lmdb-mapsize'],
    [text, 'preferred-glue'],
    [settings([listOf(name), 'exclude']), 'root-delegation-only'],
    [row((cursor) => cursor.word('a network', parseConfNetwork), listOf(unchecked)), 'dns64'],
    [
      text,
      `attach-cache bindkeys-file directory dnstap-identity dnstap-version dump-file geoip-directory hostname lock-file
      managed-keys-directory memstatistics-file new-zones-directory pid-file random-device recursing-file
      secroots-file server-id session-keyalg session-keyfile session-keyname statistics-file tkey-domain
      tkey-gssapi-credential tkey-gssapi-keytab version`,
    ],
    [
      name,
      `disable-empty-zone dns64-contact dns64-server empty-contact empty-server ipv4only-contact ipv4only-server
      nxdomain-redirect`,
    ],
    [oneOf(isNew ? 'siphash24' : 'siphash24 aes'), 'cookie-algorithm'],
    [value.flagOr('auto'), 'dnssec-validation'],
    [value.flagOr('no-auth', 'no-auth-recursive'), 'minimal-responses'],
    [oneOf('strict relaxed disabled off'), 'qname-minimization'],
    [oneOf('many-answers one-answer'), 'transfer-format'],
    // named lets only a zone turn it on.
    [oneOf('off'), 'auto-dnssec'],
    [wordOr('disabled off', number), 'stale-answer-client-timeout'],
    [row(number, optional(number)), 'prefetch'],
    [row(number, optional(oneOf('drop fail'))), 'fetches-per-server fetches-per-zone'],
    [
      row(number, ...Array<Shape>(3).fill(isNew ? fraction : matching(/^[\d.]+$/, 'a number'))),
      'fetch-quota-params',
    ],
    [row(name, flag), 'dnssec-must-be-secure'],
    [row(name, listOf(text)), 'disable-algorithms disable-ds-digests'],
    [listOf(name), 'validate-except'],
    [listOf(portRange), 'avoid-v4-udp-ports avoid-v6-udp-ports use-v4-udp-ports use-v6-udp-ports'],
    [
      addressMatchList,
      `allow-proxy allow-proxy-on allow-query-cache allow-query-cache-on allow-recursion allow-recursion-on blackhole
      keep-response-order match-clients match-destinations no-case-compress sig0checks-quota-exempt sortlist`,
    ],
    [row(addressMatchList, exceptions), 'deny-answer-addresses'],
    [row(listOf(name), exceptions), 'deny-answer-aliases'],
    [row(addressMatchList, oneOf('block-size'), number), 'response-padding'],
    [
      row(settings([port, 'port'], [text, 'tls http'], ...proxy, ...dscp(version)), addressMatchList),
      'listen-on listen-on-v6',
    ],
    [querySource(4, version), 'query-source'],
    [querySource(6, version), 'query-source-v6'],
    [row(value.optionalPort, listOf(row(text, value.optionalPort))), 'dual-stack-servers'],
    [
      listOf(row(settings([text, 'class type name']), oneOf('order'), oneOf('fixed random cyclic none'))),
      'rrset-order',
    ],
    [
      listOf(
        row(
          oneOf('zone'),
          name,
          settings(
            [serverList(version), 'default-primaries default-masters'],
            [text, 'zone-directory'],
            [flag, 'in-memory'],
            [duration, 'min-update-interval'],
          ),
        ),
      ),
      'catalog-zones',
    ],
    [
      row(
        listOf(
          row(
            oneOf('zone'),
            name,
            settings(
              ...ofPolicies,
              [flag, 'log'],
              [action, 'policy'],
              ...since(version, '9.20', [text, 'ede']),
            ),
          ),
        ),
        settings(
          ...ofPolicies,
          [flag, 'break-dnssec dnsrps-enable nsdname-wait-recurse nsip-wait-recurse qname-wait-recurse'],
          [number, 'min-ns-dots'],
          [listOf(unchecked), 'dnsrps-options'],
          ...since(version, '9.20', [flag, 'servfail-until-ready']),
        ),
      ),
      'response-policy',
    ],
    [
      block(
        version,
        'rate-limit',
        [
          number,
          `all-per-second errors-per-second ipv4-prefix-length ipv6-prefix-length max-table-size min-table-size
          nodata-per-second nxdomains-per-second qps-scale referrals-per-second responses-per-second slip window`,
        ],
        [flag, 'log-only'],
        [addressMatchList, 'exempt-clients'],
      ),
      'rate-limit',
    ],
  ];
}

function definitionForms(version: Version): Forms {
  const named = (keyword: string, ...forms: Forms): Forms[number] => [
    row(
      (cursor) => (cursor.next?.kind === 'word' ? cursor.word('a name', String) : text(cursor)),
      block(version, keyword, ...forms),
    ),
    keyword,
  ];
  const key = row(
    oneOf('csk ksk zsk'),
    settings([() => undefined, 'key-directory'], ...since(version, '9.20', [text, 'key-store'])),
    oneOf('lifetime'),
    value.duration,
    oneOf('algorithm'),
    text,
    settings(...since(version, '9.20', [row(number, number), 'tag-range'])),
    optional(number),
  );
  // RFC 9276 has no further iterations, and BIND 9.20 holds a policy to that.
  const iterations = value.integer(0, isSince(version, '9.20') ? 0 : 150);
  return [
    [row(text, serverList(version)), 'masters parental-agents primaries remote-servers'],
    [block(version, 'controls', [unchecked, 'inet unix']), 'controls'],
    [block(version, 'statistics-channels', [unchecked, 'inet']), 'statistics-channels'],
    [block(version, 'logging', [unchecked, 'category channel']), 'logging'],
    named(
      'dnssec-policy',
      [
        duration,
        `dnskey-ttl max-zone-ttl parent-ds-ttl parent-propagation-delay parent-registration-delay publish-safety
        purge-keys retire-safety signatures-jitter signatures-refresh signatures-validity
        signatures-validity-dnskey zone-propagation-delay`,
      ],
      [flag, 'cdnskey inline-signing manual-mode offline-ksk'],
      [listOf(text), 'cds-digest-types'],
      [listOf(key), 'keys'],
      [
        settings([iterations, 'iterations'], [flag, 'optout'], [value.integer(0, 255), 'salt-length']),
        'nsec3param',
      ],
    ),
    named(
      'server',
      [
        flag,
        `bogus edns provide-ixfr request-expire request-ixfr request-nsid require-cookie send-cookie tcp-keepalive
        tcp-only`,
      ],
      [number, 'edns-udp-size edns-version max-udp-size padding transfers'],
      [oneOf('many-answers one-answer'), 'transfer-format'],
      [
        unchecked,
        'keys notify-source notify-source-v6 query-source query-source-v6 transfer-source transfer-source-v6',
      ],
    ),
    named(
      'tls',
      [text, 'ca-file cert-file cipher-suites ciphers dhparam-file key-file remote-hostname'],
      [flag, 'prefer-server-ciphers session-tickets'],
      [listOf(text), 'protocols'],
    ),
    named('http', [listOf(text), 'endpoints'], [number, 'listener-clients streams-per-connection']),
    named('key-store', [text, 'directory pkcs11-uri']),
  ];
}

/** `dnssec-policy` is both: it names a policy among the options, and defines one at the top. */
export function formsOf(version: Version): Record<'options' | 'definitions', ReadonlyMap<string, Shape>> {
  return { options: byKeyword(optionForms(version)), definitions: byKeyword(definitionForms(version)) };
}
