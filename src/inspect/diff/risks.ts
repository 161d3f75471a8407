// The changes that can take a domain off the net.
import { APEX } from '../../dns/name';
import type { Risk, RRsetChange, SettingChange } from './plan';
import type { SideZone } from './side';

export const MOST_DELETED_PERCENT = 30;

/** The options that decide whether a zone is signed, and with which keys. */
const SIGNING_OPTIONS = [
  'dnssec-policy',
  'auto-dnssec',
  'dnssec-signing',
  'inline-signing',
  'key-directory',
  'dnssec-update-mode',
  'dnssec-secure-to-insecure',
];

export function risksOf(
  old: SideZone,
  now: SideZone | undefined,
  rrsets: readonly RRsetChange[],
  settings: readonly SettingChange[],
): Risk[] {
  if (!now) return [{ kind: 'domain-removed' }];
  const risks: Risk[] = [];
  if (rrsets.some(({ owner, type, kind }) => owner === APEX && type === 'NS' && kind !== 'ttl'))
    risks.push({ kind: 'apex-ns-changed' });
  // A value that another takes the place of is changed, not deleted.
  const deleted = rrsets.reduce(
    (sum, { removed, added }) => sum + Math.max(removed.length - added.length, 0),
    0,
  );
  if (deleted * 100 > old.records.length * MOST_DELETED_PERCENT)
    risks.push({ kind: 'records-deleted', deleted, of: old.records.length });
  const isSetAnew = settings.some(({ keyword }) => SIGNING_OPTIONS.includes(keyword));
  const signsOtherwise = now.signing !== undefined && now.signing !== old.signing;
  if (old.signing && (isSetAnew || signsOtherwise)) risks.push({ kind: 'signing-changed' });
  return risks;
}
