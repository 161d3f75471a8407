// TXT values as `spf`, `dkim` and `dmarc`, where those give the very same text.
import { attempt } from '../../base/errors';
import { parseNetwork, type Family } from '../../dns/address';
import { withoutFinalDot } from '../../dns/name';
import { parseDomain } from '../../dns/typed-name';
import { mappingOf, oneOrList, type FactValue } from './fact';
import type { FoundMachine } from './machines';

const SPF =
  /^v=spf1(?<a> a)?(?<mx> mx)?(?<networks>(?: ip[46]:\S+)*)(?<includes>(?: include:\S+)*) (?:(?<all>[-~?])all|redirect=(?<redirect>\S+))$/;
const DKIM =
  /^v=DKIM1; k=(?<keytype>rsa|ed25519); (?:s=(?<service>email|\*); )?p=(?<pubkey>[A-Za-z0-9+/]+={0,2})$/;
const DMARC_POLICY = '(none|quarantine|reject)';
const REPORT_ADDRESS = String.raw`mailto:[\w.+-]+@[a-z0-9-]{1,63}(?:\.[a-z0-9-]{1,63}){0,8}`;
const REPORTS = `(${REPORT_ADDRESS}(?:,${REPORT_ADDRESS})*)`;
const DMARC = new RegExp(
  String.raw`^v=DMARC1; p=${DMARC_POLICY}(?:; sp=${DMARC_POLICY})?(?:; pct=(100|[1-9]?\d))?` +
    `(?:; rua=${REPORTS})?(?:; ruf=${REPORTS})?(?:; adkim=([rs]))?(?:; aspf=([rs]))?` +
    `(?:; t=([yn]))?(?:; np=${DMARC_POLICY})?(?:; fo=([01ds](?::[01ds])*))?$`,
);
const POLICY_BY_QUALIFIER: Record<string, string> = { '-': 'reject', '~': 'mark', '?': 'accept' };
const ALIGNMENTS: Record<string, string> = { r: 'relaxed', s: 'strict' };

/** `machineAt` finds the zone's machine that has an address. */
export function spfValue(
  text: string,
  machineAt: (address: string) => FoundMachine | undefined,
): FactValue | undefined {
  const terms = text.split(' ');
  const groups = SPF.exec(text)?.groups;
  if (!groups || new Set(terms).size < terms.length) return undefined;
  const { a, mx, all = '', redirect } = groups;
  const networks = terms.filter((term) => /^ip[46]:/.test(term));
  const machines = takeMachines(networks, machineAt);
  const [ipv4, ipv6] = [valuesAfter(networks, 'ip4:'), valuesAfter(networks, 'ip6:')];
  const include = valuesAfter(terms, 'include:');
  const isSame =
    networks.slice(0, ipv4.length).every((term) => term.startsWith('ip4:')) &&
    ipv4.every((network) => keepsNetwork(network, 4)) &&
    ipv6.every((network) => keepsNetwork(network, 6)) &&
    include.concat(redirect ?? []).every(keepsDomain);
  if (!isSame) return undefined;
  return mappingOf({
    policy: POLICY_BY_QUALIFIER[all],
    redirect,
    a: a === undefined ? undefined : true,
    mx: mx === undefined ? undefined : true,
    machines: oneOrList(machines),
    ipv4: oneOrList(ipv4),
    ipv6: oneOrList(ipv6),
    include: oneOrList(include),
  });
}

/** Removes the terms of whole machines from the front of `networks`, and gives the machines' names. */
function takeMachines(
  networks: string[],
  machineAt: (address: string) => FoundMachine | undefined,
): string[] {
  const [first] = networks;
  const machine = first === undefined ? undefined : machineAt(first.slice('ip4:'.length));
  if (!machine) return [];
  const terms = [...machine.ipv4.map((ip) => `ip4:${ip}`), ...machine.ipv6.map((ip) => `ip6:${ip}`)];
  if (terms.some((term, index) => networks[index] !== term)) return [];
  networks.splice(0, terms.length);
  return [machine.name, ...takeMachines(networks, machineAt)];
}

function valuesAfter(terms: readonly string[], prefix: string): string[] {
  return terms.filter((term) => term.startsWith(prefix)).map((term) => term.slice(prefix.length));
}

function keepsNetwork(text: string, family: Family): boolean {
  const respell = (network: string): string => {
    const { address, prefix } = parseNetwork(network, family);
    return network.includes('/') ? `${address}/${prefix}` : address;
  };
  return attempt(respell, text) === text;
}

function keepsDomain(text: string): boolean {
  return attempt((domain: string) => withoutFinalDot(parseDomain(domain)), text) === text;
}

export function dkimValue(text: string): FactValue | undefined {
  const groups = DKIM.exec(text)?.groups;
  if (!groups) return undefined;
  const { keytype, service, pubkey } = groups;
  return mappingOf({ keytype: keytype === 'rsa' ? undefined : keytype, service, pubkey });
}

export function dmarcValue(text: string): FactValue | undefined {
  const match = DMARC.exec(text);
  if (!match) return undefined;
  const [
    ,
    policy,
    subdomains,
    percent,
    aggregate,
    forensic,
    dkim = '',
    spf = '',
    testing,
    nonexistent,
    options,
  ] = match;
  const addresses = (list?: string): FactValue => oneOrList(valuesAfter(list?.split(',') ?? [], 'mailto:'));
  return mappingOf({
    policy,
    subdomain_policy: subdomains,
    percent: percent === undefined ? undefined : Number(percent),
    aggregate_report: addresses(aggregate),
    forensic_report: addresses(forensic),
    dkim_alignment: ALIGNMENTS[dkim],
    spf_alignment: ALIGNMENTS[spf],
    testing: testing === undefined ? undefined : testing === 'y',
    nonexistent_policy: nonexistent,
    failure_options: oneOrList(options?.split(':').map((one) => (/\d/.test(one) ? Number(one) : one)) ?? []),
  });
}
