// The versions of BIND, and the keywords that each added and removed. The other tables list those of all versions.
export const VERSIONS = ['9.18', '9.20'] as const;
export type Version = (typeof VERSIONS)[number];

export function wordList(text: string): string[] {
  return text.split(/\s+/);
}

/** A keyword that stands in the block of a definition is written `definition/keyword`. */
const CHANGES = [
  {
    version: '9.20',
    added: wordList(`allow-proxy allow-proxy-on check-svcb checkds dnsrps-library key-store
      max-validation-failures-per-fetch max-validations-per-fetch min-transfer-rate-in notify-defer
      remote-servers resolver-use-dns64 responselog sig0checks-quota sig0checks-quota-exempt
      sig0key-checks-limit sig0message-checks-limit tcp-reuse-timeout dnssec-policy/cdnskey
      dnssec-policy/cds-digest-types dnssec-policy/inline-signing dnssec-policy/manual-mode
      dnssec-policy/offline-ksk server/require-cookie tls/cipher-suites`),
    removed:
      wordList(`alt-transfer-source alt-transfer-source-v6 auto-dnssec coresize datasize delegation-only dscp
      files glue-cache lock-file random-device reserved-sockets resolver-nonbackoff-tries resolver-retry-interval
      root-delegation-only stacksize suppress-initial-notify tkey-dhkey use-alt-transfer-source controls/unix
      dnssec-policy/parent-registration-delay`),
  },
] as const;

export function isSince(version: Version, first: Version): boolean {
  return VERSIONS.indexOf(version) >= VERSIONS.indexOf(first);
}

export function hasKeyword(version: Version, keyword: string): boolean {
  return CHANGES.every(
    (change) => !(isSince(version, change.version) ? change.removed : change.added).includes(keyword),
  );
}
