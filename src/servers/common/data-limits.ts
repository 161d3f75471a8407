// Records that named loads, and that would make NSD 4.6 or Knot 3.2 refuse the whole zone.
import { APEX, parentOf, relative, type Name } from '../../dns/name';
import { GENERIC_MARK } from '../../dns/types/generic';
import { fullName } from '../../pipeline/check/rule';
import type { Namespace } from '../../pipeline/model/namespace';
import type { ZoneRecord } from '../../pipeline/model/record';
import type { Zone } from '../../pipeline/model/zone';
import { SYNTAX, type OtherTarget } from './syntax';

const UNREAD_BY_BOTH =
  'A6 AMTRELAY ATMA BRID DOA DSYNC EID GID GPOS HHIT HIP NIMLOC NINFO NSAP-PTR NXT RESINFO RKEY SINK TA TALINK UID UINFO UNSPEC WALLET WKS';
const UNREAD_TYPES: Record<OtherTarget, string> = {
  nsd: UNREAD_BY_BOTH,
  knot: `${UNREAD_BY_BOTH} AVC DLV ISDN MB MG MR NSAP NULL PX SIG X25`,
};

interface UnreadForm {
  readonly type: string;
  readonly targets: readonly OtherTarget[];
  readonly what: string;
  readonly hint: string;
  readonly fits: (fields: readonly string[]) => boolean;
}

const UNREAD_FORMS: readonly UnreadForm[] = [
  {
    type: 'KEY',
    targets: ['nsd', 'knot'],
    what: 'without a key',
    hint: 'remove it',
    fits: (fields) => !fields[3],
  },
  {
    type: 'SSHFP',
    targets: ['nsd', 'knot'],
    what: 'without a fingerprint',
    hint: 'remove it',
    fits: (fields) => !fields[2],
  },
  {
    type: 'LOC',
    targets: ['knot'],
    what: 'of an unknown version',
    hint: 'write it as a place',
    fits: ([first]) => first === GENERIC_MARK,
  },
  {
    type: 'CAA',
    targets: ['nsd'],
    what: 'whose tag has capitals, or more than 15 characters',
    hint: 'write the tag in small letters',
    fits: ([, tag = '']) => !/^[a-z\d]{1,15}$/.test(tag),
  },
];

/** A signed zone has these below its apex even if a DNAME stands there. */
const BELOW_DNAME = ['NSEC3', 'RRSIG'];

/** Only a primary reads the zone file. A transfer carries any type as bytes. */
export function checkReadable(zone: Zone, target: OtherTarget): void {
  const refuse = ({ at, type }: ZoneRecord, what: string, hint: string): void => {
    const message = `${SYNTAX[target].title} cannot read ${type} records ${what}, and would refuse the zone`;
    zone.report({ rule: 'target', at, message, hint });
  };
  for (const type of UNREAD_TYPES[target].split(' ')) {
    for (const record of zone.content.ofType(type))
      refuse(record, 'in a zone file', 'remove it, or give the zone a BIND primary');
  }
  for (const { type, what, hint, fits } of UNREAD_FORMS.filter(({ targets }) => targets.includes(target))) {
    for (const record of zone.content.ofType(type)) if (fits(record.data.fields)) refuse(record, what, hint);
  }
}

export function checkArrangement(zone: Zone, namespace: Namespace, target: OtherTarget): void {
  const { content } = zone;
  const refuse = ({ owner, type, origin }: ZoneRecord, where: string, other: ZoneRecord): void => {
    zone.report({
      rule: 'target',
      at: type === 'SOA' ? zone.at : origin.at,
      message: `${SYNTAX[target].title} refuses a zone that has records ${where}, as ${fullName(owner, zone)} has`,
      hint: `remove these ${type === 'SOA' ? 'names' : `${type} records`}, or the ${other.type}`,
      notes: [{ at: other.origin.at, message: `the ${other.type} is here` }],
    });
  };
  for (const record of content.ofType('KEY')) {
    const [alias] = content.find(record.owner, 'CNAME');
    if (alias) refuse(record, 'beside a CNAME', alias);
  }
  // NSD keeps all its zones in one tree, so the DNAME of a zone above counts too.
  const outer = target === 'nsd' ? dnameAbove(zone.domain, namespace) : undefined;
  const [soa] = content.ofType('SOA');
  if (outer && soa) refuse(soa, 'below a DNAME', outer);

  const dnames = new Map(content.ofType('DNAME').map((record) => [record.owner, record]));
  if (dnames.size === 0) return;
  for (const [owner, records] of content.byOwner) {
    const dname = ancestorsOf(owner).flatMap((name) => dnames.get(name) ?? [])[0];
    const record = records.find(({ type }) => !BELOW_DNAME.includes(type));
    if (dname && record) refuse(record, 'below a DNAME', dname);
    const beside = dnames.get(owner);
    const [delegation] = target === 'knot' && owner !== APEX ? content.find(owner, 'NS') : [];
    if (beside && delegation) refuse(delegation, 'that delegate a name with a DNAME', beside);
  }
}

function dnameAbove(domain: Name, namespace: Namespace): ZoneRecord | undefined {
  return ancestorsOf(domain).flatMap((name) => {
    const zone = namespace.zoneOf(name);
    return zone?.content.find(relative(name, zone.domain), 'DNAME') ?? [];
  })[0];
}

function ancestorsOf(name: Name): Name[] {
  const parent = parentOf(name);
  return parent === undefined ? [] : [parent, ...ancestorsOf(parent)];
}
