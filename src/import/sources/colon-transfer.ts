// NSD and Knot list who may copy a zone apart from who is notified, and a project has one list.
import { commonest } from '../../base/collections';
import { attempt, Invalid } from '../../base/errors';
import {
  ADDRESS_BITS,
  addressValue,
  familyOf,
  formatAddress,
  inNetwork,
  networkStart,
  parseAddress,
  parseNetwork,
} from '../../dns/address';
import type { Secondary, Transfer } from '../../pipeline/model/transfer';
import type { Departure, NotifiedPeer, PrimarySetup, TransferRule } from '../../servers/common/setup';

const MEND = 'list the secondaries that need the zone under transfer in the project';
const EVERY_ADDRESS = ['0.0.0.0/0', '::/0'];

interface Listed extends NotifiedPeer {
  readonly isNotified: boolean;
}

/** The transfer that comes nearest, and lets nobody in whom the server keeps out. */
export function transferOf(setup: PrimarySetup, departures: Departure[]): Transfer | undefined {
  const notified = notifiedIn(setup, departures);
  const others = setup.transfers
    .flatMap((rule) => (rule.isDenial ? [] : admittedBy(rule, setup, departures)))
    .filter((one) => !notified.some(({ address, key }) => address === one.address && key === one.key));
  const listed = [...notified, ...others];
  const [first] = listed;
  if (!first) return undefined;
  const name = commonest(listed.map(({ key }) => key));
  const isByKeyAlone =
    name !== undefined &&
    listed.every(({ address, key }) => key === name && EVERY_ADDRESS.includes(address)) &&
    EVERY_ADDRESS.every((all) => listed.some(({ address }) => address === all));
  const secondaries = listed.map(({ at, key, ...rest }): Secondary => ({
    ...rest,
    key: key === name ? undefined : key === undefined ? null : { name: key, at },
  }));
  const { at } = listed.find(({ key }) => key === name) ?? first;
  const key = name === undefined ? undefined : { name, at };
  return { at, primaries: [], secondaries: isByKeyAlone ? [] : secondaries, key, isInDoubt: false };
}

/** Those that may copy the zone too, each with the key that lets it. */
function notifiedIn({ transfers, notified }: PrimarySetup, departures: Departure[]): Listed[] {
  const listed = notified.flatMap(({ at, key, port, address: written }): Listed | [] => {
    const address = parseAddress(written);
    const isDenied = transfers.some((rule) => rule.isDenial && covers(rule, address) !== false);
    const grants = isDenied ? [] : transfers.filter((rule) => covers(rule, address));
    const grant = grants.find((rule) => rule.key === key) ?? grants[0];
    if (!grant) {
      const message = `${address} is notified but is none of the secondaries, so it is left out`;
      departures.push({ at, message, hint: MEND });
      return [];
    }
    if (grant.key !== key) {
      const message = `the project signs a NOTIFY as it does a transfer, so ${address} gets it with ${grant.key ?? 'no key'}`;
      departures.push({ at, message, hint: 'see that the secondary takes that' });
    }
    return { at, address, port, key: grant.key, isNotified: true };
  });
  return [...new Map(listed.map((one) => [[one.address, one.port, one.key].join(), one])).values()];
}

/** A project can say neither a range nor an exception. */
function admittedBy(
  { at, addresses, key }: TransferRule,
  { transfers }: PrimarySetup,
  departures: Departure[],
): Listed[] {
  return (addresses === undefined ? EVERY_ADDRESS : [addresses]).flatMap((text): Listed | [] => {
    const leave = (what: string): [] => {
      const message = `a project has no ${what}, so of ${text} only those that are notified may copy the zone`;
      departures.push({ at, message, hint: MEND });
      return [];
    };
    const network = attempt(parseNetwork, text);
    if (network instanceof Invalid) return leave('ranges or masks');
    const { family, prefix } = network;
    const start = formatAddress(networkStart(network), family);
    const overlaps = (denial: TransferRule): boolean => {
      const [least = ''] = denial.addresses?.split(/[-/]/) ?? [];
      return covers(denial, start) !== false || inNetwork(least, network);
    };
    if (transfers.some((rule) => rule.isDenial && overlaps(rule))) return leave('exceptions');
    const address = prefix === ADDRESS_BITS[family] ? start : `${start}/${prefix}`;
    return { at, address, port: undefined, key, isNotified: false };
  });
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
