// Asks servers for the keys of zones: on their own machines where they can be reached, and otherwise from here.
import { groupBy } from '../../base/collections';
import type { ServerAddress } from '../../dns/server-address';
import { zoneKey } from '../../dns/zone-id';
import { query } from '../../host/dig';
import { localMachine } from '../../host/machine';
import type { Compiled } from '../../pipeline/compile';
import { isSigned } from '../../pipeline/model/chain';
import type { Zone } from '../../pipeline/model/zone';
import { isServerTrouble } from '../../servers/common/control-program';
import { Unreachable } from '../../servers/common/dig';
import { OpenSites, type Member } from '../fleet/members';
import type { KeyRing } from '../verify/keys';
import { clientsOf, viewFor } from '../verify/views';
import { apexesIn, apexesOn, apexQuestions, type Apexes } from './apexes';
import type { Sighting } from './readiness';

export interface AskedServer {
  readonly name: string;
  readonly address: ServerAddress;
  /** Only for one of the project's servers. */
  readonly member?: Member;
}

export interface SightingRequest {
  readonly compiled: Compiled;
  readonly zones: readonly Zone[];
  readonly keys: KeyRing;
  /** The user has said which view this machine gets. */
  readonly isViewGiven: boolean;
}

export async function sightingsOn(
  server: AskedServer,
  request: SightingRequest,
): Promise<Map<Zone, Sighting>> {
  // A question shows all that matters of a zone without views, and as resolvers get it.
  const hasViews = request.compiled.server.views.length > 0;
  const asked = hasViews ? undefined : askFromHere(server, request);
  if (asked && [...asked.values()].every(({ apex }) => apex)) return asked;
  const apexes = server.member && (await readOn(server.member, request.zones));
  if (!apexes) return asked ?? askFromHere(server, request);
  return new Map(
    request.zones.map((zone) => [zone, { server: server.name, apex: apexes.get(zoneKey(zone)) }]),
  );
}

/** Undefined if the server's machine is out of reach. */
async function readOn(member: Member, zones: readonly Zone[]): Promise<Apexes | undefined> {
  if (!member.connect) return undefined;
  const sites = new OpenSites(localMachine());
  try {
    return await apexesOn(await sites.open(member, member.connect, 'reading'), zones);
  } catch (error) {
    if (isServerTrouble(error)) return undefined;
    throw error;
  } finally {
    await sites.close();
  }
}

function askFromHere({ name, address }: AskedServer, request: SightingRequest): Map<Zone, Sighting> {
  const { compiled, zones, keys } = request;
  const sightings = new Map<Zone, Sighting>();
  for (const [view, own] of groupBy(zones, (zone) => zone.view)) {
    const keyName = compiled.server.views.find((one) => one.name === view)?.key?.name;
    const key = keyName === undefined ? undefined : keys.find(keyName);
    const doubtAbout = key ? () => undefined : doubtsOf(address, request);
    let [apexes, trouble]: [Apexes, string | undefined] = [new Map(), undefined];
    try {
      const replies = query({ ...address, ...key }, apexQuestions(own));
      apexes = apexesIn(own, replies);
      if (replies.some(({ isKeyRefused }) => isKeyRefused))
        trouble = 'it does not accept the key of the view';
    } catch (error) {
      if (!(error instanceof Unreachable)) throw error;
      trouble = error.message;
    }
    for (const zone of own)
      sightings.set(zone, {
        server: name,
        apex: apexes.get(zoneKey(zone)),
        trouble: trouble ?? doubtAbout(zone),
      });
  }
  return sightings;
}

/** No reply says which view gave it. Keys can only be those of a view that signs the domain. */
function doubtsOf(
  { host }: ServerAddress,
  { compiled, isViewGiven }: SightingRequest,
): (zone: Zone) => string | undefined {
  if (compiled.server.views.length === 0) return () => undefined;
  const reached = viewFor(clientsOf(host), compiled.server, new Set())?.name;
  const signed = groupBy(compiled.zones.filter(isSigned), ({ domain }) => domain);
  return ({ domain, view }) => {
    if (reached !== undefined)
      return reached === view
        ? undefined
        : `this machine gets the view ${reached}; give the server ssh, or ask with a key of this view`;
    const isAlone = signed.get(domain)?.length === 1;
    return isAlone || isViewGiven
      ? undefined
      : 'the answer may be of another view; name the one that this machine gets with --view';
  };
}
