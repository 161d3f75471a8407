// What the versions of BIND take in `options` and in a view, beside the options of a zone.
import { remembering } from '../../base/collections';
import type { Shape } from '../../syntax/named-conf/cursor';
import { TOP_LEVEL_KEYWORDS, type Grammar } from '../../syntax/named-conf/grammar';
import { flagOr, wordAmong } from '../../syntax/named-conf/values';
import { wordList, type Version } from './changes';
import { zoneOptionsOf } from './zone-options';

const OPTIONS_AND_VIEW = `allow-new-zones allow-notify allow-proxy allow-proxy-on allow-query
  allow-query-cache allow-query-cache-on allow-query-on allow-recursion allow-recursion-on allow-transfer
  allow-update allow-update-forwarding also-notify alt-transfer-source alt-transfer-source-v6 attach-cache
  auth-nxdomain auto-dnssec catalog-zones check-dup-records check-integrity check-mx check-mx-cname
  check-names check-sibling check-spf check-srv-cname check-svcb check-wildcard clients-per-query
  deny-answer-addresses deny-answer-aliases dialup disable-algorithms disable-ds-digests disable-empty-zone
  dns64 dns64-contact dns64-server dnskey-sig-validity dnsrps-enable dnsrps-options dnssec-accept-expired
  dnssec-dnskey-kskonly dnssec-loadkeys-interval dnssec-must-be-secure dnssec-policy
  dnssec-secure-to-insecure dnssec-update-mode dnssec-validation dnstap dual-stack-servers edns-udp-size
  empty-contact empty-server empty-zones-enable fetch-quota-params fetches-per-server fetches-per-zone
  forward forwarders glue-cache include ipv4only-contact ipv4only-enable ipv4only-server
  ixfr-from-differences key-directory lame-ttl lmdb-mapsize masterfile-format masterfile-style
  max-cache-size max-cache-ttl max-clients-per-query max-ixfr-ratio max-journal-size max-ncache-ttl
  max-query-count max-query-restarts max-records max-records-per-type max-recursion-depth
  max-recursion-queries max-refresh-time max-retry-time max-stale-ttl max-transfer-idle-in
  max-transfer-idle-out max-transfer-time-in max-transfer-time-out max-types-per-name max-udp-size
  max-validation-failures-per-fetch max-validations-per-fetch max-zone-ttl message-compression min-cache-ttl
  min-ncache-ttl min-refresh-time min-retry-time min-transfer-rate-in minimal-any minimal-responses
  multi-master new-zones-directory no-case-compress nocookie-udp-size notify notify-defer notify-delay
  notify-source notify-source-v6 notify-to-soa nsec3-test-zone nta-lifetime nta-recheck nxdomain-redirect
  parental-source parental-source-v6 preferred-glue prefetch provide-ixfr qname-minimization query-source
  query-source-v6 rate-limit recursion request-expire request-ixfr request-nsid require-server-cookie
  resolver-nonbackoff-tries resolver-query-timeout resolver-retry-interval resolver-use-dns64
  response-padding response-policy root-delegation-only root-key-sentinel rrset-order send-cookie
  serial-update-method servfail-ttl sig-signing-nodes sig-signing-signatures sig-signing-type
  sig-validity-interval sig0key-checks-limit sig0message-checks-limit sortlist stale-answer-client-timeout
  stale-answer-enable stale-answer-ttl stale-cache-enable stale-refresh-time suppress-initial-notify
  synth-from-dnssec transfer-format transfer-source transfer-source-v6 trust-anchor-telemetry
  try-tcp-refresh update-check-ksk use-alt-transfer-source v6-bias validate-except zero-no-soa-ttl
  zero-no-soa-ttl-cache zone-statistics`;

const ONLY_OPTIONS = `answer-cookie automatic-interface-scan avoid-v4-udp-ports avoid-v6-udp-ports
  bindkeys-file blackhole cookie-algorithm cookie-secret coresize datasize directory dnsrps-library
  dnstap-identity dnstap-output dnstap-version dscp dump-file files flush-zones-on-shutdown
  fstrm-set-buffer-hint fstrm-set-flush-timeout fstrm-set-input-queue-size fstrm-set-output-notify-threshold
  fstrm-set-output-queue-model fstrm-set-output-queue-size fstrm-set-reopen-interval geoip-directory
  heartbeat-interval hostname http-listener-clients http-port http-streams-per-connection https-port
  interface-interval keep-response-order listen-on listen-on-v6 lock-file managed-keys-directory
  match-mapped-addresses max-rsa-exponent-size memstatistics memstatistics-file notify-rate pid-file port
  querylog random-device recursing-file recursive-clients reserved-sockets responselog reuseport
  secroots-file serial-query-rate server-id session-keyalg session-keyfile session-keyname sig0checks-quota
  sig0checks-quota-exempt stacksize startup-notify-rate statistics-file tcp-advertised-timeout tcp-clients
  tcp-idle-timeout tcp-initial-timeout tcp-keepalive-timeout tcp-listen-queue tcp-receive-buffer
  tcp-reuse-timeout tcp-send-buffer tkey-dhkey tkey-domain tkey-gssapi-credential tkey-gssapi-keytab
  tls-port transfer-message-size transfers-in transfers-out transfers-per-ns udp-receive-buffer
  udp-send-buffer update-quota use-v4-udp-ports use-v6-udp-ports version`;

const ONLY_VIEW = `dlz dyndb key managed-keys match-clients match-destinations match-recursive-only plugin
  server trust-anchors trusted-keys zone`;

/** They take yes or no, and no zone has them. */
const FLAG_OPTIONS = `allow-new-zones answer-cookie auth-nxdomain automatic-interface-scan
  dnssec-accept-expired empty-zones-enable flush-zones-on-shutdown glue-cache ipv4only-enable
  match-mapped-addresses match-recursive-only memstatistics message-compression minimal-any provide-ixfr
  querylog recursion request-nsid require-server-cookie reuseport root-key-sentinel send-cookie
  stale-answer-enable stale-cache-enable suppress-initial-notify synth-from-dnssec
  trust-anchor-telemetry`.split(/\s+/);

const ZONE_TYPES = ['primary', 'master', 'secondary', 'slave'];

/** Options that take more here than in a zone. */
const WIDER_SHAPES: [string, Shape][] = [
  [
    'check-names',
    (cursor) => [cursor.oneOf([...ZONE_TYPES, 'response']), wordAmong('fail', 'warn', 'ignore')(cursor)],
  ],
  ['dialup', flagOr('notify', 'notify-passive', 'passive', 'refresh')],
  ['ixfr-from-differences', flagOr(...ZONE_TYPES)],
];

const KEYWORDS = {
  top: TOP_LEVEL_KEYWORDS,
  options: wordList(`${OPTIONS_AND_VIEW} ${ONLY_OPTIONS}`),
  view: wordList(`${OPTIONS_AND_VIEW} ${ONLY_VIEW}`),
};

const OUTER_SHAPES = new Map([
  ...WIDER_SHAPES,
  ...FLAG_OPTIONS.map((keyword) => [keyword, flagOr()] as const),
]);

/** The keywords of all versions, with the forms that this one gives them. `hasKeyword` says which it has. */
export const grammarOf = remembering((version: Version): Grammar => ({
  title: 'BIND',
  zoneOptions: zoneOptionsOf(version),
  keywords: KEYWORDS,
  outerShapes: OUTER_SHAPES,
}));

/** Whatever any version takes. In these tables, the newest takes every form that an older one does. */
export const BIND_GRAMMAR = grammarOf('9.20');
