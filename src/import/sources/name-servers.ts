// The name servers of a zone that comes from a provider.
import { childOf, withoutFinalDot, type Name } from '../../dns/name';
import { mapNames, targetName } from '../../dns/rdata';
import { makeRdata } from '../../dns/types/parse';
import { leftOutRecord, soaOf, type ImportedRecord, type ImportedZone } from '../imported';
import { isCatalog } from '../structure/catalogs';
import type { ImportContext } from './context';

const STAND_IN_SERVER = 'replace-me.invalid.';
const DEFAULT_TTL = 3600;
const PROVIDERS_MAILBOX = /\.(?:cloudflare\.com|amazon\.com|jomax\.net|gandi\.net|registrar-servers\.com)\.$/;

function serversOf({ domain, records }: ImportedZone): ImportedRecord[] {
  return records.filter(({ owner, type }) => type === 'NS' && owner === domain);
}

function serverRecord({ domain, at }: ImportedZone, name: Name, ttl = DEFAULT_TTL): ImportedRecord {
  return { owner: domain, type: 'NS', ttl, data: makeRdata('NS', [name]), at };
}

/** For a source that may leave its SOA and its name servers to the provider. */
export function withStandInServer(zone: ImportedZone, context: ImportContext): ImportedZone {
  const name = withoutFinalDot(zone.domain);
  const servers = serversOf(zone);
  if (context.settings.dns) return zone;
  if (servers.length > 0) {
    if (PROVIDERS_MAILBOX.test(soaOf(zone)?.data.fields[1] ?? ''))
      context.note("these keep a provider's name servers, and --dns NAME puts yours in their place", name);
    return zone;
  }
  context.report({
    rule: 'left-out',
    at: zone.at,
    message: `${name} leaves its NS records to the provider, so it gets ${STAND_IN_SERVER}`,
    hint: 'import it with --dns NAME, or put your own name servers in the project before you serve the zone',
  });
  const comment = 'The source names no name servers. Put yours here.';
  return { ...zone, records: [...zone.records, { ...serverRecord(zone, STAND_IN_SERVER), comment }] };
}

/** The first of `names` also becomes the primary of the SOA. */
export function withOwnServers(
  zone: ImportedZone,
  names: readonly Name[],
  context: ImportContext,
): ImportedZone {
  if (isCatalog(zone)) return zone;
  const old = serversOf(zone);
  const soa = soaOf(zone);
  const ownSoa = (record: ImportedRecord): ImportedRecord => {
    const [, mailbox = ''] = record.data.fields;
    const isProviders = PROVIDERS_MAILBOX.test(mailbox);
    if (isProviders)
      context.note(
        "put hostmaster in place of the provider's mailbox in the SOA",
        withoutFinalDot(zone.domain),
      );
    const fresh = [names[0], isProviders ? childOf(zone.domain, 'hostmaster') : mailbox];
    return { ...record, data: mapNames(record.data, (name) => fresh.shift() ?? name) };
  };
  const kept = zone.records.filter((record) => !old.includes(record));
  const replaced = old.filter(({ data }) => !names.includes(targetName(data)));
  return {
    ...zone,
    records: [
      ...kept.map((record) => (record === soa ? ownSoa(record) : record)),
      ...names.map((name) => serverRecord(zone, name, old[0]?.ttl)),
    ],
    leftOut: [
      ...(zone.leftOut ?? []),
      ...replaced.map((record) => leftOutRecord(record, '--dns named other servers')),
    ],
  };
}
