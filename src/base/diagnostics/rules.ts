export type Severity = 'error' | 'warning';
export type Level = Severity | 'off';

/** Every rule, with its severity where `rules:` says nothing. docs/reference/rules.md explains each. */
export const RULES = {
  // Reading the project
  encoding: 'error',
  syntax: 'error',
  limit: 'error',
  'missing-file': 'error',
  'unknown-key': 'error',
  'duplicate-key': 'error',
  'missing-key': 'error',
  'missing-value': 'error',
  'wrong-shape': 'error',
  'invalid-value': 'error',
  'conflicting-keys': 'error',
  'duplicate-zone': 'error',
  'duplicate-domain': 'error',
  'no-domains': 'error',
  'unused-allow': 'warning',

  // Inheritance
  'unknown-zone': 'error',
  'inheritance-cycle': 'error',
  'nothing-to-remove': 'warning',
  'unknown-variable': 'error',
  'variable-cycle': 'error',
  'unused-ttl': 'warning',
  'no-rows': 'warning',
  'ancestor-conflict': 'warning',
  'dropped-senders': 'warning',
  'dropped-reports': 'warning',
  'dropped-issuers': 'warning',
  'dropped-servers': 'warning',

  // Machines and names
  'unknown-machine': 'error',
  'machine-without-address': 'error',
  'machine-conflict': 'error',
  'subdomain-conflict': 'error',
  'unused-machine': 'warning',
  'out-of-zone': 'error',
  'repeated-domain': 'error',
  'unknown-target': 'error',
  'dangling-target': 'warning',
  'ptr-conflict': 'error',
  'classless-name': 'warning',
  'ptr-mismatch': 'warning',
  'missing-ptr': 'warning',
  'open-reverse': 'warning',
  'no-parent': 'error',

  // What named refuses
  'cname-conflict': 'error',
  'no-name-server': 'error',
  'name-server-address': 'error',
  'name-length': 'error',
  'check-names': 'error',
  'max-records-per-type': 'error',
  'record-size': 'error',
  'max-types-per-name': 'error',
  singleton: 'error',
  'misplaced-record': 'error',
  'dnssec-records': 'error',
  'server-option': 'error',

  // Servers
  undeclared: 'error',
  'key-file': 'error',
  target: 'error',
  'unreachable-view': 'warning',
  'view-without-key': 'warning',
  'never-defined': 'warning',
  'open-member': 'warning',
  'server-version': 'warning',

  // Aliases, servers and delegations
  'alias-loop': 'warning',
  'alias-chain': 'warning',
  'target-is-alias': 'warning',
  'target-without-address': 'warning',
  'single-name-server': 'warning',
  'null-mx': 'warning',
  'missing-glue': 'warning',
  'hidden-data': 'warning',
  'delegation-mismatch': 'warning',
  'missing-delegation': 'warning',
  'ds-without-ns': 'warning',
  'missing-ds': 'warning',
  'ds-without-key': 'warning',
  'wildcard-blocked': 'warning',
  'partial-wildcard': 'warning',
  'stale-aaaa': 'warning',

  // Text and mail
  'txt-line-break': 'warning',
  'txt-quotes': 'warning',
  'spf-no-policy': 'warning',
  'spf-multiple': 'warning',
  'spf-syntax': 'warning',
  'spf-no-ending': 'warning',
  'spf-pass-all': 'warning',
  'spf-ptr': 'warning',
  'spf-lookups': 'warning',
  'spf-type': 'warning',
  'dmarc-multiple': 'warning',
  'dmarc-syntax': 'warning',
  'dmarc-percent': 'warning',
  'dmarc-reports': 'warning',
  'dkim-key': 'warning',
  'dkim-weak-key': 'warning',

  // Other data
  idna: 'warning',
  caa: 'warning',
  tlsa: 'warning',
  'weak-algorithm': 'warning',
  'soa-timers': 'warning',
  'soa-mailbox': 'warning',

  // Output
  template: 'error',
  'zone-file': 'error',
  'file-name': 'error',
  'previous-serial': 'error',
  'serial-increase': 'error',
  'serial-history': 'warning',
  'dynamic-zone': 'warning',

  // Import
  'zone-origin': 'error',
  'missing-dot': 'warning',
  'served-differently': 'warning',
  'left-out': 'warning',
} satisfies Record<string, Severity>;

export type RuleName = keyof typeof RULES;
export type RuleLevels = ReadonlyMap<RuleName, Level>;

export function isRuleName(name: string): name is RuleName {
  return Object.hasOwn(RULES, name);
}
