// The changes that can take a domain off the net.
import { APEX } from '../../dns/name';
import { optionNamed } from '../../syntax/named-conf/outer-options';
import { keywordOf, wordOf } from '../../syntax/named-conf/syntax';
import type { Risk, RRsetChange, SettingChange } from './plan';
import type { SideZone } from './side';

export const MOST_DELETED_PERCENT = 30;

/** Each option that turns signing on, and its value that does not. */
const SIGNING_SWITCHES = new Map([
  ['dnssec-policy', 'none'],
  ['auto-dnssec', 'off'],
]);
/** The options that decide whether a zone is signed, and with which keys. */
const SIGNING_OPTIONS = [
  ...SIGNING_SWITCHES.keys(),
  'dnssec-signing',
  'inline-signing',
  'key-directory',
  'dnssec-update-mode',
  'dnssec-secure-to-insecure',
];

export function risksOf(
  old: SideZone,
  now: SideZone | undefined,
  sets: readonly RRsetChange[],
  settings: readonly SettingChange[],
  server: readonly SettingChange[] = [],
): Risk[] {
  if (!now) return [{ kind: 'domain-removed' }];
  const risks: Risk[] = [];
  if (sets.some(({ owner, type, kind }) => owner === APEX && type === 'NS' && kind !== 'ttl'))
    risks.push({ kind: 'apex-ns-changed' });
  // A value that another takes the place of is changed, not deleted.
  const deleted = sets.reduce(
    (sum, { removed, added }) => sum + Math.max(removed.length - added.length, 0),
    0,
  );
  if (deleted * 100 > old.records.length * MOST_DELETED_PERCENT)
    risks.push({ kind: 'records-deleted', deleted, of: old.records.length });
  const policy = optionNamed(old.statements ?? [], 'dnssec-policy');
  const isRedefined =
    policy && server.some(({ keyword }) => keyword === `dnssec-policy ${wordOf(policy, 1) ?? ''}`);
  const isSetAnew = settings.some(({ keyword }) => SIGNING_OPTIONS.includes(keyword));
  if ((isRedefined || isSetAnew) && isSigned(old)) risks.push({ kind: 'signing-changed' });
  return risks;
}

function isSigned({ statements = [], entry }: SideZone): boolean {
  if (entry?.get('dnssec-signing')?.endsWith('on')) return true;
  return statements.some((statement) => {
    const off = SIGNING_SWITCHES.get(keywordOf(statement));
    return off !== undefined && wordOf(statement, 1)?.toLowerCase() !== off;
  });
}
