// NSD and Knot list who may copy a zone apart from who is notified, and a project has one list and one key.
import { attempt, Invalid } from '../../base/errors';
import { addressValue, familyOf, inNetwork, parseAddress, parseNetwork } from '../../dns/address';
import type { Peer, Transfer } from '../../pipeline/model/transfer';
import { endpoint } from '../../servers/common/colon-server';
import type { Departure, NotifiedPeer, PrimarySetup, TransferRule } from '../../servers/common/setup';
import { commonest } from '../structure/rrsets';

const MEND = 'list the secondaries that need the zone under transfer in the project';

/** The transfer that comes nearest, and lets nobody in whom the server keeps out. */
export function transferOf(
  { transfers, notified: written }: PrimarySetup,
  departures: Departure[],
): Transfer | undefined {
  const notified = written.map((peer) => ({ ...peer, address: parseAddress(peer.address) }));
  const grants = transfers.filter(({ isDenial }) => !isDenial);
  const denials = transfers.filter(({ isDenial }) => isDenial);
  const keyName = commonest(grants.map(({ key }) => key));
  const usable = grants.filter(({ key }) => key === keyName || key === undefined);
  const isAdmitted = ({ address }: Peer): boolean =>
    usable.some((rule) => covers(rule, address) === true) &&
    denials.every((rule) => covers(rule, address) === false);
  const listed = grants.flatMap((rule): NotifiedPeer | [] => {
    const address = singleAddress(rule);
    const isNew = address !== undefined && !notified.some((peer) => peer.address === address);
    return isNew ? { address, port: undefined, at: rule.at, key: keyName } : [];
  });
  const secondaries = [
    ...new Map([...notified, ...listed].filter(isAdmitted).map((peer) => [endpoint(peer), peer])).values(),
  ];
  const anyone = usable.find(({ addresses, key }) => addresses === undefined && key !== undefined);
  const isByKeyAlone = anyone !== undefined && secondaries.length === 0 && denials.length === 0;

  for (const rule of grants) {
    const { at, addresses = 'any address', key } = rule;
    const address = singleAddress(rule);
    const depart = (message: string): number => departures.push({ at, message, hint: MEND });
    if (isByKeyAlone && key === keyName) continue;
    if (key !== keyName && key !== undefined)
      depart(`a zone of a project has one key for transfers, so those with ${key} are left out`);
    else if (address === undefined)
      depart(
        `a project lists secondaries one by one, so of ${addresses} only those that are notified may copy the zone`,
      );
    else if (key !== keyName)
      depart(`${address} copies the zone without a key, and in the project needs ${keyName ?? ''}`);
  }
  for (const peer of notified) {
    const { at, address, key } = peer;
    if (!isAdmitted(peer))
      departures.push({
        at,
        message: `${address} is notified but is none of the secondaries, so it is left out`,
        hint: MEND,
      });
    else if (key !== keyName) {
      const message = `the project signs a NOTIFY as it does a transfer, so ${address} gets it with ${keyName ?? 'no key'}`;
      departures.push({ at, message, hint: 'see that the secondary takes that' });
    }
  }
  const at = (isByKeyAlone ? anyone : secondaries[0])?.at;
  const key = at && keyName !== undefined ? { name: keyName, at } : undefined;
  return at && { at, primaries: [], secondaries, key, isInDoubt: false };
}

function singleAddress({ addresses = '' }: TransferRule): string | undefined {
  const text = addresses.replace(/^([\d.]+)\/32$|\/128$/, '$1');
  return familyOf(text) && parseAddress(text);
}

/** Undefined if that cannot be told. */
function covers({ addresses }: TransferRule, address: string): boolean | undefined {
  if (addresses === undefined) return true;
  const [from = '', to] = addresses.split('-');
  if (to !== undefined && familyOf(from) && familyOf(to)) {
    const value = addressValue(address);
    const [least, most] = [addressValue(parseAddress(from)), addressValue(parseAddress(to))];
    return familyOf(from) === familyOf(address) && least <= value && value <= most;
  }
  const network = attempt(parseNetwork, addresses);
  return network instanceof Invalid ? undefined : inNetwork(address, network);
}
