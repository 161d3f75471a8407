// Compares what one server answers with a list of zones.
import { inBatches } from '../../base/collections';
import { catching } from '../../base/errors';
import type { Name } from '../../dns/name';
import type { DnsRecord } from '../../dns/rrset';
import { zoneKey } from '../../dns/zone-id';
import { query, queryAllowingMalformed, type Server } from '../../host/dig';
import { compareRecords } from '../../inspect/diff/compare';
import type { RRsetChange } from '../../inspect/diff/plan';
import { serialAmong, type Side, type SideZone } from '../../inspect/diff/side';
import { optionsInForce, signingOf, staysSigned } from '../../pipeline/model/options';
import type { Target } from '../../pipeline/target';
import {
  servedSerial,
  transferredLines,
  Unreachable,
  type Question,
  type Reply,
} from '../../servers/common/dig';
import { TARGETS } from '../../servers/targets';
import { askForHiding, type HidingDomains } from './hidden';
import {
  recordsInReply,
  signedLinesIn,
  withoutSignerRecords,
  ZoneQueries,
  type ZoneContent,
} from './queries';
import { unsignedRRsets } from './signatures';

export interface ServedZone extends ZoneContent {
  readonly kind: 'served';
  readonly zone: SideZone;
  readonly method: 'transfer' | 'queries';
  readonly serial: number;
  /** Without those that a signer added. */
  readonly records: readonly DnsRecord[];
  /** From the server's records to the zone's. None if they match. */
  readonly differences: readonly RRsetChange[];
  /** The domains of the server's other zones, from which it answers in place of records of this one. */
  readonly hiddenBy: readonly Name[];
  /** The project has it signed, and the server has an RRset without a signature. */
  readonly isUnsigned: boolean;
  /** Undefined if it is served without any signature. */
  readonly signed: ZoneCopy | undefined;
}

/** A zone, or what questions showed of it, with all that a signer added. */
export interface ZoneCopy {
  /** With relative names. */
  readonly records: readonly DnsRecord[];
  /** Of a zone file. Unlike the records, they keep the case of names, which some signatures cover. */
  readonly lines: readonly string[];
}

export function copyIn(lines: readonly string[], domain: Name): ZoneCopy {
  return { records: recordsInReply(lines, domain), lines };
}

export interface NotServed {
  readonly kind: 'missing' | 'key-refused' | 'malformed';
  readonly zone: SideZone;
  /** As the server answers a question for its SOA. */
  readonly status: string;
}

/** A catalog on a server that denies having it to all who may not transfer it. */
interface WithheldCatalog {
  readonly kind: 'withheld';
  readonly zone: SideZone;
  /** The title of the server's software. */
  readonly software: string;
}

export type ZoneFinding = ServedZone | NotServed | WithheldCatalog;

export function isServedZone(finding: ZoneFinding): finding is ServedZone {
  return finding.kind === 'served';
}

export function countByMethod(findings: readonly ZoneFinding[]): { transfers: number; queries: number } {
  const served = findings.filter(isServedZone);
  const transfers = served.filter(({ method }) => method === 'transfer').length;
  return { transfers, queries: served.length - transfers };
}

/** Whether it shows nothing wrong. */
export function matches(finding: ZoneFinding): boolean {
  if (!isServedZone(finding)) return finding.kind === 'withheld';
  const { differences, hiddenBy, malformed, isUnsigned } = finding;
  return !isUnsigned && [differences, hiddenBy, malformed].every(({ length }) => length === 0);
}

/** The questions about a zone whose answers could not be read. */
export function malformedIn(finding: ZoneFinding): readonly Question[] {
  if (finding.kind === 'malformed') return [{ name: finding.zone.domain, type: 'SOA' }];
  return isServedZone(finding) ? finding.malformed : [];
}

/** What the server has, to compare with a project. Of its configuration, only a lack of signing shows. */
export function servedSide(findings: readonly ZoneFinding[]): Side {
  return findings
    .filter(isServedZone)
    .map(({ zone: { domain, view, statements, deployed }, records, isUnsigned }) => ({
      domain,
      view,
      records,
      deployed,
      statements: isUnsigned ? statements?.filter((one) => !signingOf(optionsInForce([one]))) : undefined,
    }));
}

/** Each transfer is held as text until it is read. */
const ZONES_AT_ONCE = 2000;

/**
 * A finding for each zone, in their order. The zones are those of one view: the one that the key of
 * `server` leads to. Throws `Unreachable`.
 */
export function compareServedZones(server: Server, zones: readonly SideZone[]): ZoneFinding[] {
  return inBatches(zones, ZONES_AT_ONCE).flatMap((batch) => compareBatch(server, batch));
}

/** For a zone that was had whole. Without a copy, it is not served. */
export function compareReadZone(
  zone: SideZone,
  copy: ZoneCopy | undefined,
  hiding: HidingDomains,
): ZoneFinding {
  if (!copy) return { kind: 'missing', zone, status: 'NOERROR' };
  const { records } = copy;
  const unsigned = isToBeSigned(zone) ? unsignedRRsets(records) : [];
  const finding = served(zone, 'transfer', { records, unseen: 0, malformed: [], unsigned }, copy);
  return { ...finding, hiddenBy: hiding.get(zoneKey(zone)) ?? [] };
}

function compareBatch(server: Server, zones: readonly SideZone[]): ZoneFinding[] {
  const askEach = (type: string): Reply[] =>
    queryAllowingMalformed(
      server,
      zones.map(({ domain }) => ({ name: domain, type })),
    );
  const soas = askEach('SOA');
  // A server that answers questions may still hang up on a transfer, or be closed to TCP.
  const asked = catching(Unreachable, () => askEach('AXFR'));
  const transfers = asked instanceof Unreachable ? [] : asked;
  const transferred = transfers.map(transferredLines);
  // Where a zone is compared by queries, what hides a record shows as a difference.
  const hiding = askForHiding(
    server,
    zones.filter((_, index) => transferred[index]),
  );
  const findings = new Map<SideZone, ZoneFinding>();
  const toAsk: SideZone[] = [];
  const badTransfers = new Set(zones.filter((_, index) => transfers[index]?.isMalformed));
  for (const [index, zone] of zones.entries()) {
    const [soa, lines] = [soas[index], transferred[index]];
    if (soa && (soa.isMalformed || (!lines && servedSerial(soa, zone.domain) === undefined))) {
      findings.set(zone, notServed(server, zone, soa));
    } else if (lines) findings.set(zone, compareReadZone(zone, copyIn(lines, zone.domain), hiding));
    else toAsk.push(zone);
  }
  for (const finding of byQueries(server, toAsk)) {
    const { zone, malformed } = finding;
    const transfer = badTransfers.has(zone) ? [{ name: zone.domain, type: 'AXFR' }] : [];
    findings.set(zone, { ...finding, malformed: [...transfer, ...malformed] });
  }
  return zones.flatMap((zone) => findings.get(zone) ?? []);
}

function byQueries(server: Server, zones: readonly SideZone[]): ServedZone[] {
  const atApex = ({ domain }: SideZone, type: string): Question => ({
    name: domain,
    type,
    withSignatures: true,
  });
  const keys = queryAllowingMalformed(
    server,
    zones.map((zone) => atApex(zone, 'DNSKEY')),
  );
  const perZone = zones.map((zone, index) => {
    const isSigned =
      isToBeSigned(zone) || signedLinesIn(keys.slice(index, index + 1), zone.domain).length > 0;
    const queries = new ZoneQueries(zone, isSigned);
    // dnssec-verify looks at no zone that has neither of these.
    const denial = isSigned ? ['NSEC', 'NSEC3PARAM'].map((type) => atApex(zone, type)) : [];
    return { queries, questions: [...queries.questions, ...denial] };
  });
  const replies = queryAllowingMalformed(
    server,
    perZone.flatMap(({ questions }) => questions),
  );
  let next = 0;
  return perZone.map(({ queries, questions }) => {
    const { zone } = queries;
    const own = replies.slice(next, (next += questions.length));
    return served(zone, 'queries', queries.read(own), copyIn(signedLinesIn(own, zone.domain), zone.domain));
  });
}

function served(
  zone: SideZone,
  method: ServedZone['method'],
  { records: all, unseen, malformed, unsigned }: ZoneContent,
  copy: ZoneCopy,
): ServedZone {
  const isSigned = method === 'queries' || all.some(({ type }) => type === 'RRSIG' || type === 'TYPE65534');
  const records = withoutSignerRecords(all, zone.records, isSigned);
  const { domain, deployed } = zone;
  const serial = serialAmong(records);
  const isUnsigned = unsigned.length > 0 && isToBeSigned(zone);
  const differences = compareRecords({ domain, records, deployed, statements: undefined }, zone);
  return {
    kind: 'served',
    zone,
    method,
    serial,
    records,
    differences,
    hiddenBy: [],
    unseen,
    malformed,
    unsigned,
    isUnsigned,
    signed: copy.records.some(({ type }) => type === 'RRSIG') ? copy : undefined,
  };
}

export function isToBeSigned({ provenance }: SideZone): boolean {
  return provenance !== undefined && staysSigned(provenance.zone.options);
}

function notServed(
  server: Server,
  zone: SideZone,
  { status, isKeyRefused, isMalformed }: Reply,
): ZoneFinding {
  if (isMalformed) return { kind: 'malformed', zone, status };
  if (isKeyRefused) return { kind: 'key-refused', zone, status };
  const mayBeWithheld = zone.provenance?.zone.isCatalog && status === 'REFUSED';
  const target = mayBeWithheld ? targetWithholdingCatalogs(server) : undefined;
  return target ? { kind: 'withheld', zone, software: target.title } : { kind: 'missing', zone, status };
}

function targetWithholdingCatalogs({ host, port }: Server): Target | undefined {
  const [reply] = query({ host, port }, [{ name: 'version.bind.', type: 'TXT', class: 'CH' }]);
  return TARGETS.find(({ driver }) => reply?.answer.some((line) => driver.withholdsCatalogs?.test(line)));
}
