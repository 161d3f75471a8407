// Options of a zone that named refuses together, and records that it refuses because of an option.
import { attempt, Invalid } from '../../base/errors';
import type { Place } from '../../base/file';
import { familyOf } from '../../dns/address';
import { formatDuration } from '../../dns/duration';
import { absolute, isAbsolute, MAX_NAME_BYTES, wireLength, withoutFinalDot, type Name } from '../../dns/name';
import { optionNamed, bodyOf, wordOf } from '../../syntax/named-conf/syntax';
import { isYes, parseConfDuration } from '../../syntax/named-conf/values';
import { isAddress, lookupIn } from '../model/namespace';
import {
  hasOptions,
  isSignedInline,
  optionOf,
  settingOf,
  signingOf,
  type ZoneOptions,
} from '../model/options';
import type { Zone } from '../model/zone';
import { fullName } from './rule';

/** That of BIND's `default` signing policy. named holds a zone to it, and named-checkconf does not. */
const DEFAULT_POLICY_TTL = 86_400;

type Fault = 'is an alias' | 'has no address' | 'is an address';

/** What each option makes fatal when it is set to `fail`. */
const TARGET_OPTIONS: readonly { option: string; type: string; faults: readonly Fault[] }[] = [
  { option: 'check-mx', type: 'MX', faults: ['has no address', 'is an address'] },
  { option: 'check-mx-cname', type: 'MX', faults: ['is an alias'] },
  { option: 'check-srv-cname', type: 'SRV', faults: ['is an alias'] },
];

export function checkRecordsFitOptions(zone: Zone): void {
  if (!hasOptions(zone.options)) return;
  checkRecordCount(zone);
  checkLongestTtl(zone);
  checkServerTargets(zone);
  checkGrantedNames(zone);
}

function checkGrantedNames({ options, domain, report }: Zone): void {
  for (const { names, at } of options.updates ?? []) {
    if (!names?.some((name) => wireLength(absolute(name, domain)) > MAX_NAME_BYTES)) continue;
    const message = `with the domain, a name of this grant is longer than ${MAX_NAME_BYTES} bytes`;
    report({ rule: 'name-length', at, message, hint: 'shorten it' });
  }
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
  for (const { option, type, faults } of TARGET_OPTIONS) {
    const statement = optionOf(zone.options, option);
    if (!statement || settingOf(zone.options, option) !== 'fail') continue;
    for (const { record, name, at } of zone.content.references) {
      const fault = record.type === type ? faultOfTarget(name, zone) : undefined;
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
function faultOfTarget(target: Name, zone: Zone): Fault | undefined {
  if (familyOf(withoutFinalDot(target))) return 'is an address';
  if (isAbsolute(target) || zone.content.isInDoubt(target)) return undefined;
  if (!isYes(settingOf(zone.options, 'check-integrity') ?? 'yes')) return undefined;
  const found = lookupIn(zone, target);
  if (found.kind === 'missing') return 'has no address';
  if (found.kind === 'delegated' || found.records.some(isAddress)) return undefined;
  const isAlias = found.kind === 'redirected' || found.records.some(({ type }) => type === 'CNAME');
  return isAlias ? 'is an alias' : 'has no address';
}

/** What every version of BIND refuses. Its target checks what only some do. */
export function checkOptionsAgree({ options, report }: Zone): void {
  if (!hasOptions(options) || options.isInDoubt) return;
  const { statements, dnssec } = options;
  const signing = signingOf(options);
  const hasPolicy = signing?.policy !== undefined;
  const placeOfOption = (keyword: string): Place | undefined =>
    (keyword === 'dnssec-policy' ? dnssec?.at : undefined) ?? optionOf(options, keyword);
  const refuse = (keyword: string, message: string, hint: string, rival?: string): void => {
    const at = placeOfOption(keyword);
    const other = rival && placeOfOption(rival);
    const notes = other ? [{ at: other, message: `${rival} is set here` }] : [];
    if (at) report({ rule: 'server-option', at, message, hint, notes });
  };
  const refuseBeside = (keyword: string, rival: string): void => {
    if (!statements.has(keyword)) return;
    const hint = `keep one of the two; ${keyword}: null removes an inherited one`;
    refuse(keyword, `named refuses ${keyword} beside ${rival}`, hint, rival);
  };

  if (statements.has('update-policy')) refuseBeside('allow-update', 'update-policy');

  if (hasPolicy && settingOf(options, 'auto-dnssec') !== 'off') refuseBeside('auto-dnssec', 'dnssec-policy');
  // Where nothing says otherwise, BIND 9.20 signs inline under a policy.
  const inline =
    statements.get('inline-signing') ??
    (signing?.definition && optionNamed(bodyOf(signing.definition), 'inline-signing'));
  const mayBeInline = isSignedInline(options) || (hasPolicy && (!inline || isYes(wordOf(inline, 1))));
  if (signing && !options.isDynamic && !mayBeInline) {
    const signer = hasPolicy ? 'dnssec-policy' : 'auto-dnssec';
    refuse(
      signer,
      `named refuses ${signer} for a zone that takes no updates and is not signed inline`,
      statements.has(signer)
        ? 'add inline-signing: yes'
        : 'remove it, and give dnssec to the zones that are to be signed: from here it reaches them all',
    );
  }

  if (!statements.has('forwarders'))
    refuse('forward', 'named refuses forward without forwarders', 'add forwarders, or remove it');
  const agents = statements.get('parental-agents');
  if (agents && bodyOf(agents).length === 0)
    refuse(
      'parental-agents',
      'named refuses an empty list of parental-agents',
      'name a server, or remove it',
    );
  if (settingOf(options, 'masterfile-format') === 'raw') {
    refuse(
      'masterfile-format',
      'nozone writes text, which named would then not load',
      'remove it: a secondary keeps its copy raw by default',
    );
  }
}
