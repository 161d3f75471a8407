// What a zone's options demand of its records, beyond what named asks of every zone.
import { attempt, Invalid } from '../../base/errors';
import { familyOf } from '../../dns/address';
import { formatDuration } from '../../dns/duration';
import { isAbsolute, withoutFinalDot, type Name } from '../../dns/name';
import { optionNamed } from '../../syntax/named-conf/outer-options';
import { bodyOf, wordOf } from '../../syntax/named-conf/syntax';
import { isYes, parseConfDuration } from '../../syntax/named-conf/values';
import { isAddress, lookupIn } from '../model/namespace';
import { hasOptions, optionOf, settingOf, signingOf, type ZoneOptions } from '../model/options';
import type { Zone } from '../model/zone';
import { fullName } from './rule';

/** That of BIND's `default` signing policy. named holds a zone to it, and named-checkconf does not. */
const DEFAULT_POLICY_TTL = 86_400;

type Fault = 'is an alias' | 'has no address' | 'is an address';

/** What each option makes fatal when it is set to `fail`. */
const TARGET_DEMANDS: readonly { option: string; type: string; faults: readonly Fault[] }[] = [
  { option: 'check-mx', type: 'MX', faults: ['has no address', 'is an address'] },
  { option: 'check-mx-cname', type: 'MX', faults: ['is an alias'] },
  { option: 'check-srv-cname', type: 'SRV', faults: ['is an alias'] },
];

export function checkDemands(zone: Zone): void {
  if (!hasOptions(zone.options)) return;
  checkRecordCount(zone);
  checkLongestTtl(zone);
  checkServerTargets(zone);
}

function checkRecordCount({ options, content, report }: Zone): void {
  const at = optionOf(options, 'max-records');
  const { length } = content.records;
  if (!at || length <= (Number(settingOf(options, 'max-records')) || Infinity)) return;
  report({
    rule: 'server-option',
    at,
    message: `the zone has ${length} records, so named would refuse to update it, and a secondary to copy it`,
    hint: 'raise max-records, or set it to 0 for no limit',
  });
}

function checkLongestTtl(zone: Zone): void {
  const { options, content } = zone;
  const signing = signingOf(options);
  const hasPolicy = signing?.policy !== undefined;
  const at = hasPolicy ? signing.at : optionOf(options, 'max-zone-ttl');
  const most = longestTtl(options);
  const record = at && content.records.find(({ ttl }) => ttl > most);
  if (!record) return;
  zone.report({
    rule: 'server-option',
    at,
    message: `this allows no TTL above ${formatDuration(most)}, and the ${record.type} record of ${fullName(record.owner, zone)} has ${formatDuration(record.ttl)}, so named refuses the zone`,
    hint: `lower the TTL, or ${hasPolicy ? 'use a policy of your own with a higher' : 'raise'} max-zone-ttl`,
    notes: [{ at: record.origin.at, message: 'the record is given here' }],
  });
}

/** A signing policy's limit takes the place of the zone's. */
function longestTtl(options: ZoneOptions): number {
  const { policy, definition } = signingOf(options) ?? {};
  if (policy === 'default') return DEFAULT_POLICY_TTL;
  const limit =
    policy === undefined
      ? optionOf(options, 'max-zone-ttl')
      : definition && optionNamed(bodyOf(definition), 'max-zone-ttl');
  const seconds = attempt(parseConfDuration, (limit && wordOf(limit, 1)) ?? 'unlimited');
  return seconds instanceof Invalid || seconds === 0 ? Infinity : seconds;
}

function checkServerTargets(zone: Zone): void {
  for (const { option, type, faults } of TARGET_DEMANDS) {
    const statement = optionOf(zone.options, option);
    if (!statement || settingOf(zone.options, option) !== 'fail') continue;
    for (const { record, name, at } of zone.content.references) {
      const fault = record.type === type ? faultOf(name, zone) : undefined;
      if (!fault || !faults.includes(fault)) continue;
      zone.report({
        rule: 'server-option',
        at,
        message: `the target of this ${type} record ${fault}, so named refuses the zone under ${option}: fail`,
        hint: `give a name that has its own A or AAAA record, or set ${option}: warn`,
        notes: [{ at: statement, message: `${option} is set here` }],
      });
    }
  }
}

/** named looks no further than the zone itself. */
function faultOf(target: Name, zone: Zone): Fault | undefined {
  if (familyOf(withoutFinalDot(target))) return 'is an address';
  if (isAbsolute(target) || zone.content.isInDoubt(target)) return undefined;
  if (!isYes(settingOf(zone.options, 'check-integrity') ?? 'yes')) return undefined;
  const found = lookupIn(zone, target);
  if (found.kind === 'missing') return 'has no address';
  if (found.kind === 'delegated' || found.records.some(isAddress)) return undefined;
  const isAlias = found.kind === 'redirected' || found.records.some(({ type }) => type === 'CNAME');
  return isAlias ? 'is an alias' : 'has no address';
}
