// Holds the NS, glue and DS that the real parents publish to the project.
import { groupBy } from '../../base/collections';
import { series } from '../../base/diagnostics/wording';
import { must } from '../../base/invariant';
import { DNS_PORT } from '../../dns/address';
import {
  absolute,
  APEX,
  isWithin,
  relative,
  ROOT,
  withAncestors,
  withoutFinalDot,
  type Name,
} from '../../dns/name';
import { rdataText, targetName, type Rdata } from '../../dns/rdata';
import type { DnsRecord } from '../../dns/rrset';
import type { Side, SideZone } from '../../inspect/diff/side';
import { isAddress } from '../../pipeline/model/namespace';
import { describeServer, type ServerAddress } from '../../servers/common/dig';
import { isToBeSigned } from './compare-server';
import { nameOf, referralsOf, askResolver, type Referral } from './referrals';

export interface DelegationFinding {
  readonly domain: Name;
  /** `skipped` is one that no resolver gets to see. */
  readonly state: 'matches' | 'differs' | 'missing' | 'bogus' | 'not-verified' | 'skipped';
  /** Sentences. */
  readonly problems: readonly string[];
  /** Those of the real parent. */
  readonly ds: readonly Rdata[];
}

export interface ParentsReport {
  readonly resolver: string;
  readonly delegations: readonly DelegationFinding[];
  readonly remarks: readonly string[];
}

/** No public parent delegates these (RFC 6303, 6762, 7793 and 8375, and ICANN's `internal`). */
const PRIVATE_USE =
  /(?:^|\.)(?:internal|local|localhost|home\.arpa|(?:0|10|127|168\.192|254\.169|(?:1[6-9]|2\d|3[01])\.172|(?:6[4-9]|[7-9]\d|1[01]\d|12[0-7])\.100)\.in-addr\.arpa|(?:d\.f|[89ab]\.e\.f)\.ip6\.arpa)\.$/;

export function isForPrivateUse(domain: Name): boolean {
  return PRIVATE_USE.test(domain);
}

/** The zones of one view, as the holders of names. */
export class ProjectZones {
  private readonly byDomain: ReadonlyMap<Name, SideZone>;
  private readonly byOwner = new Map<SideZone, Map<Name, DnsRecord[]>>();

  constructor(readonly zones: Side) {
    this.byDomain = new Map(zones.map((zone) => [zone.domain, zone]));
  }

  /** Those that a public parent may delegate. */
  get publicZones(): Side {
    return this.zones.filter(
      ({ domain, provenance }) => domain !== ROOT && !isForPrivateUse(domain) && !provenance?.zone.isCatalog,
    );
  }

  has(domain: Name): boolean {
    return this.byDomain.has(domain);
  }

  /** What the project's zone above it has for a domain. */
  dsOf(domain: Name): Rdata[] {
    return dataOf(this.recordsAt(domain, withAncestors(domain).slice(1)), 'DS');
  }

  addressesOf(host: Name): string[] {
    return this.recordsAt(host, withAncestors(host))
      .filter(isAddress)
      .map(({ data }) => rdataText(data));
  }

  /** In the first of `domains` that the project has. */
  private recordsAt(name: Name, domains: readonly Name[]): DnsRecord[] {
    const [zone] = domains.flatMap((domain) => this.byDomain.get(domain) ?? []);
    if (!zone) return [];
    const owners = this.byOwner.get(zone) ?? groupBy(zone.records, ({ owner }) => owner);
    this.byOwner.set(zone, owners);
    return owners.get(relative(name, zone.domain)) ?? [];
  }
}

/** `servers` are those being verified. Throws `Unreachable` for the resolver. */
export function checkParents(
  resolver: ServerAddress,
  project: ProjectZones,
  servers: readonly ServerAddress[],
): ParentsReport {
  const zones = project.publicZones;
  const domains = zones.map(({ domain }) => domain);
  const referrals = referralsOf(resolver, domains, (address) => portOfParent(address, servers));
  const answers = askResolver(resolver, domains, 'SOA', 'validated');
  const withoutDs: string[] = [];
  const delegations = zones.map((zone): DelegationFinding => {
    const { domain } = zone;
    const referral = must(referrals.get(domain), 'a referral');
    const found = compareReferral(zone, referral, project);
    if (found.state === 'matches' && found.ds.length === 0 && isToBeSigned(zone))
      withoutDs.push(withoutFinalDot(domain));
    if (referral.kind === 'unknown' || answers.get(domain)?.status !== 'SERVFAIL') return found;
    const problems = [...found.problems, `${withoutFinalDot(domain)} gets SERVFAIL from the resolver`];
    return {
      ...found,
      state: ['differs', 'missing'].includes(found.state) ? found.state : 'bogus',
      problems,
    };
  });
  const remarks =
    withoutDs.length === 0
      ? []
      : [
          `No parent has a DS for ${series(withoutDs, 'or', 5)}, so resolvers do not validate the signatures.`,
        ];
  return { resolver: describeServer(resolver), delegations, remarks };
}

/** DNS cannot tell a port. A parent on loopback is part of a trial, so it is taken to listen where the servers do. */
function portOfParent(address: string, servers: readonly ServerAddress[]): number {
  const isLoopback = (host: string): boolean => host.startsWith('127.') || host === '::1';
  const local = isLoopback(address) ? servers.filter(({ host }) => isLoopback(host)) : [];
  return (local.find(({ host }) => host === address) ?? local[0])?.port ?? DNS_PORT;
}

function compareReferral(zone: SideZone, referral: Referral, project: ProjectZones): DelegationFinding {
  const { domain } = zone;
  const name = withoutFinalDot(domain);
  if (referral.kind === 'unknown')
    return {
      domain,
      state: 'not-verified',
      problems: [`${name} is not verified: ${referral.reason}`],
      ds: [],
    };
  const parent = nameOf(referral.parent);
  if (referral.kind === 'absent')
    return { domain, state: 'missing', problems: [`${name} is not delegated by ${parent}`], ds: [] };

  const ds = dataOf(referral.records, 'DS');
  // Outside the project, the served keys are all that a DS can be held to.
  const wantedDs = project.has(referral.parent) ? project.dsOf(domain) : ds;
  const edits = [
    ...(referral.kind === 'delegated' ? editsOfServers(zone, referral.records, project) : []),
    ...editsBetween(`${domain} DS`, ds.map(rdataText), wantedDs.map(rdataText)),
  ];
  if (edits.length > 0)
    return { domain, state: 'differs', problems: [`${name} differs in ${parent}:`, ...edits], ds };
  if (referral.kind === 'delegated') return { domain, state: 'matches', problems: [], ds };
  return {
    domain,
    state: 'skipped',
    problems: [`${name} is on every server of ${parent}, so no query shows its NS and glue there`],
    ds,
  };
}

function editsOfServers(
  { domain, records }: SideZone,
  published: readonly DnsRecord[],
  project: ProjectZones,
): string[] {
  const own = dataOf(
    records.filter(({ owner }) => owner === APEX),
    'NS',
  ).map((data) => absolute(targetName(data), domain));
  const theirs = dataOf(published, 'NS').map(targetName);
  const glue = theirs
    .filter((host) => own.includes(host))
    .flatMap((host) => {
      const given = published
        .filter((one) => one.owner === host && isAddress(one))
        .map(({ data }) => rdataText(data));
      const wanted = project.addressesOf(host);
      // A parent owes glue only for a name inside the child (RFC 9471). What it gives for another must still be right.
      if (isWithin(host, domain)) return editsBetween(`${host} glue`, given, wanted);
      return wanted.length > 0
        ? editsBetween(
            `${host} glue`,
            given,
            given.filter((one) => wanted.includes(one)),
          )
        : [];
    });
  return [...editsBetween(`${domain} NS`, theirs, own), ...glue];
}

function editsBetween(subject: string, published: readonly string[], wanted: readonly string[]): string[] {
  return [
    ...published.filter((one) => !wanted.includes(one)).map((one) => `  extra    ${subject} ${one}`),
    ...wanted.filter((one) => !published.includes(one)).map((one) => `  missing  ${subject} ${one}`),
  ];
}

function dataOf(records: readonly DnsRecord[], wanted: string): Rdata[] {
  return records.filter(({ type }) => type === wanted).map(({ data }) => data);
}
