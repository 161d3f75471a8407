// What the real parents publish. A resolver gives the child's own NS and no glue, so it only finds their servers.
import { groupBy } from '../../base/collections';
import { must } from '../../base/invariant';
import { withAncestors, withoutFinalDot, ROOT, type Name } from '../../dns/name';
import { rdataText, targetName } from '../../dns/rdata';
import { ADDRESS_TYPES, type DnsRecord } from '../../dns/rrset';
import { query, queryAllowingMalformed } from '../../host/dig';
import { isAddress } from '../../pipeline/model/namespace';
import {
  describeServer,
  Unreachable,
  type Question,
  type Reply,
  type ServerAddress,
} from '../../servers/common/dig';
import { parseLines } from './queries';

export type Referral =
  | {
      /** A server that has the child too shows the DS, but neither NS nor glue. */
      readonly kind: 'delegated' | 'hidden';
      readonly parent: Name;
      /** The NS, the glue and the DS, with absolute names. */
      readonly records: readonly DnsRecord[];
    }
  | { readonly kind: 'absent'; readonly parent: Name }
  | { readonly kind: 'unknown'; readonly reason: string };

/** Each silent one costs several seconds. */
const MOST_ADDRESSES = 6;

/** One for each domain. Throws `Unreachable` for the resolver. */
export function referralsOf(
  resolver: ServerAddress,
  domains: readonly Name[],
  portOf: (address: string) => number,
): Map<Name, Referral> {
  const above = (domain: Name): Name[] => withAncestors(domain).slice(1);
  const cuts = askResolver(resolver, domains.flatMap(above), 'NS');
  const serversOf = (zone: Name): Name[] =>
    recordsAt(cuts.get(zone)?.answer, zone, 'NS')
      .map(({ data }) => targetName(data))
      .sort();
  // An ancestor that gets no proper answer may be the parent, so the search ends there too.
  const children = groupBy(
    domains,
    (domain) => above(domain).find((name) => serversOf(name).length > 0 || !isAnswer(cuts.get(name))) ?? ROOT,
  );
  const hosts = [...children.keys()].flatMap(serversOf);
  const lookups = ADDRESS_TYPES.map((type) => askResolver(resolver, hosts, type));

  const referrals = new Map<Name, Referral>();
  for (const [parent, own] of children) {
    const addresses = lookups
      .flatMap((replies) => serversOf(parent).flatMap((host) => recordsIn(replies.get(host)?.answer)))
      .filter(isAddress)
      .map(({ data }) => rdataText(data));
    const servers = [...new Set(addresses)]
      .slice(0, MOST_ADDRESSES)
      .map((host) => ({ host, port: portOf(host) }));
    const found = askParent(parent, servers, own);
    const status = cuts.get(parent)?.status ?? 'NOERROR';
    const reason =
      servers.length > 0
        ? `no server of ${nameOf(parent)} answers for it (${servers.map(describeServer).join(', ')})`
        : `the resolver finds no server of ${nameOf(parent)}${status === 'NOERROR' ? '' : ` (${status})`}`;
    for (const domain of own) referrals.set(domain, found.get(domain) ?? { kind: 'unknown', reason });
  }
  return referrals;
}

export function nameOf(zone: Name): string {
  return zone === ROOT ? 'the root' : withoutFinalDot(zone);
}

/** By name. Unless told to validate, a resolver also gives what it holds to be bogus. */
export function askResolver(
  resolver: ServerAddress,
  all: readonly Name[],
  type: string,
  ofResolver: NonNullable<Question['ofResolver']> = 'unchecked',
): Map<Name, Reply> {
  const names = [...new Set(all)];
  const replies = query(
    resolver,
    names.map((name) => ({ name, type, ofResolver })),
  );
  return new Map(names.map((name, index) => [name, must(replies[index], 'a reply')]));
}

/** Goes from server to server, until each child's delegation has been seen. */
function askParent(
  parent: Name,
  servers: readonly ServerAddress[],
  children: readonly Name[],
): Map<Name, Referral> {
  const found = new Map<Name, Referral>();
  for (const server of servers) {
    const open = children.filter((child) => (found.get(child)?.kind ?? 'hidden') === 'hidden');
    try {
      const replies = queryAllowingMalformed(
        server,
        open.flatMap((name) => ['NS', 'DS'].map((type) => ({ name, type }))),
      );
      for (const [index, child] of open.entries()) {
        const [ns, ds] = [replies[2 * index], replies[2 * index + 1]];
        const referral = ns && ds && referralIn(parent, child, ns, ds);
        if (referral) found.set(child, referral);
      }
    } catch (error) {
      if (!(error instanceof Unreachable)) throw error;
    }
  }
  return found;
}

/** Undefined if the server does not speak for the parent. */
function referralIn(parent: Name, child: Name, ns: Reply, ds: Reply): Referral | undefined {
  if (!ds.isAuthoritative || !isAnswer(ds) || !isAnswer(ns)) return undefined;
  const digests = recordsAt(ds.answer, child, 'DS');
  const servers = recordsAt(ns.authority, child, 'NS');
  if (!ns.isAuthoritative && servers.length > 0) {
    const glue = recordsIn(ns.additional).filter(isAddress);
    return { kind: 'delegated', parent, records: [...servers, ...glue, ...digests] };
  }
  const hasChild = recordsAt(ns.answer, child, 'NS').length > 0;
  return hasChild && ds.status === 'NOERROR'
    ? { kind: 'hidden', parent, records: digests }
    : { kind: 'absent', parent };
}

function isAnswer(reply: Reply | undefined): boolean {
  return reply?.status === 'NOERROR' || reply?.status === 'NXDOMAIN';
}

function recordsAt(lines: readonly string[] | undefined, name: Name, wanted: string): DnsRecord[] {
  return recordsIn(lines).filter(({ owner, type }) => owner === name && type === wanted);
}

function recordsIn(lines: readonly string[] = []): DnsRecord[] {
  return parseLines(lines, ROOT);
}
