// `transfer`, `dnssec`, `catalog`, `updates` and `named`.
import { closest, quote } from '../../base/diagnostics/wording';
import type { Place } from '../../base/file';
import { DNS_PORT } from '../../dns/address';
import { absolute, isAbsolute, ROOT, withoutFinalDot, type Name } from '../../dns/name';
import { given, type Entry, type Value } from '../entries/entry';
import type { Scope } from '../entries/scope';
import type { ZoneDraft } from '../merge/merge';
import { type Grant, type ZoneOptions, NO_OPTIONS, optionsInForce } from '../model/options';
import { isNetwork, notifiedOf, type Peer, type Secondary, type Transfer } from '../model/transfer';
import type { Membership } from '../model/zone';
import type { Project } from '../read/project';
import { checkDeclared, checkPolicyDeclared, checkStatementsDeclared } from '../read/server/references';
import type { KeyUse } from '../read/server/settings';
import { standing } from '../sections/draft';
import { zoneOption } from '../sections/named';
import type { PeerDefinition, SecondaryDefinition } from '../sections/settings';

export function expandTransfer(
  { zone, scope }: ZoneDraft,
  { server, complete }: Project,
): Transfer | undefined {
  const { entry, primaries, secondaries, key: keyEntry } = zone.transfer;
  if (entry?.kind !== 'given') return undefined;
  let isInDoubt = false;
  const keyIn = (written: Entry<Value<string>> | undefined): KeyUse | undefined => {
    const value = given(written)?.value;
    const name = scope.get(value);
    const key = value && name !== undefined ? { name, at: value.at } : undefined;
    if (key && complete) checkDeclared(server, [{ kind: 'key', ...key }], scope.report);
    return key;
  };
  const peer = (written: PeerDefinition): Peer[] => {
    const address = scope.get(written.address);
    isInDoubt ||= address === undefined;
    return address === undefined ? [] : [{ address, port: scope.get(written.port) }];
  };
  const secondary = (written: SecondaryDefinition): Secondary[] =>
    peer(written).map((one) => {
      const notify = scope.get(written.notify);
      const forNotify = written.port ?? (notify ? written.notify : undefined);
      if (isNetwork(one.address) && forNotify) {
        scope.report({
          rule: 'invalid-value',
          at: forNotify.at,
          message: `a network gets no NOTIFY, so this means nothing for ${one.address}`,
          hint: 'remove it, and list by its address each server that is to be notified',
        });
      }
      const key = written.key?.kind === 'removal' ? null : keyIn(written.key);
      return { ...one, key, isNotified: !isNetwork(one.address) && notify !== false };
    });
  return {
    at: entry.key,
    primaries: distinct(given(primaries)?.value.flatMap(peer)),
    secondaries: distinct(given(secondaries)?.value.flatMap(secondary)),
    key: keyIn(keyEntry),
    isInDoubt,
  };
}

/** One server may be listed with two keys, while it changes from one to the other. */
function distinct<T extends Peer & Partial<Secondary>>(peers: readonly T[] = []): T[] {
  const identity = ({ address, port = DNS_PORT, key }: T): string =>
    JSON.stringify({ address, port, key: key && key.name });
  return [...new Map(peers.map((peer) => [identity(peer), peer])).values()];
}

function expandDnssec({ zone, scope }: ZoneDraft, { server, complete }: Project): ZoneOptions['dnssec'] {
  const entry = given(zone.dnssec);
  const policy = scope.get(entry?.value);
  if (!entry || !policy) return undefined;
  if (complete) checkPolicyDeclared(server, policy, entry.value.at, scope.report);
  return { policy, at: entry.key };
}

export function expandMembership(
  { zone, scope }: ZoneDraft,
  { catalogs, complete }: Project,
): Membership | undefined {
  const value = given(zone.catalog)?.value;
  const domain = scope.get(value);
  if (!value || domain === undefined) return undefined;
  if (catalogs.has(domain)) return { domain, at: value.at };
  if (complete) {
    scope.report({
      rule: 'undeclared',
      at: value.at,
      message: `no catalog is named ${quote(withoutFinalDot(domain))}`,
      hint: 'declare it under the top-level key catalogs',
      guess: () => closest(withoutFinalDot(domain), [...catalogs].map(withoutFinalDot)),
    });
  }
  return undefined;
}

function expandUpdates({ zone, scope }: ZoneDraft, { server, complete }: Project): Grant[] | undefined {
  const grants = standing(zone.updates).flatMap(({ name, key: at, value }) => {
    const key = scope.get(name);
    if (key === undefined) return [];
    if (complete) checkDeclared(server, [{ kind: 'key', name: key, at }], scope.report);
    const names = value.names && [
      ...new Set(value.names.flatMap((owner) => grantedOwner(owner, scope) ?? [])),
    ];
    const types = value.types && [...new Set(value.types.flatMap((type) => scope.get(type) ?? []))];
    return { key, at, names, types };
  });
  return grants.length > 0 ? grants : undefined;
}

/** A server would take a grant for a name that the zone cannot have, and refuse every update. */
function grantedOwner(value: Value<Name>, scope: Scope): Name | undefined {
  const name = scope.get(value);
  if (name === undefined) return undefined;
  const { at } = value;
  const owner = scope.shorten(name);
  if (isAbsolute(owner)) {
    const hint = 'write a name relative to the domain, or grant it in the zone that has it';
    scope.report({ rule: 'out-of-zone', at, message: `${quote(name)} lies outside the zone`, hint });
  } else if (!isAbsolute(name) && scope.domain !== ROOT && scope.contains(absolute(name, ROOT))) {
    const message = `${quote(name)} has no final dot, so the domain is added to it again`;
    scope.report({
      rule: 'repeated-domain',
      at,
      message,
      hint: 'add the dot, or leave the domain out',
      meant: `${name}.`,
    });
  }
  return isAbsolute(owner) ? undefined : owner;
}

/** Those of `named`, `dnssec` and `updates`. The derive stage adds those of the zone's view. */
export function expandOptions(
  draft: ZoneDraft,
  project: Project,
  transfer: Transfer | undefined,
): ZoneOptions {
  const { zone, scope } = draft;
  const entries = standing(zone.named);
  const dnssec = expandDnssec(draft, project);
  const updates = expandUpdates(draft, project);
  if (entries.length === 0 && !dnssec && !updates) return NO_OPTIONS;
  const written = entries.flatMap(({ value }) => zoneOption(value, project.grammar, scope) ?? []);
  const options = optionsInForce(written, NO_OPTIONS, updates);
  // Without a whole named.conf, the server's own may define them.
  if (project.server.named && project.complete)
    checkStatementsDeclared(project.server, written, scope.report);

  const refuse = (keyword: string, section: string, at: Place): void => {
    const statement = options.statements.get(keyword);
    if (!statement) return;
    scope.report({
      rule: 'server-option',
      at: statement,
      message: `nozone writes ${keyword} itself for a zone that has ${section}`,
      hint: `keep one of the two; ${section}: null removes an inherited one`,
      notes: [{ at, message: `${section} is set here` }],
    });
  };
  if (transfer) refuse('allow-transfer', 'transfer', transfer.at);
  if (transfer && notifiedOf({ transfer }).length > 0) refuse('also-notify', 'transfer', transfer.at);
  if (dnssec) for (const keyword of ['dnssec-policy', 'inline-signing']) refuse(keyword, 'dnssec', dnssec.at);
  const [grant] = updates ?? [];
  if (grant) for (const keyword of ['update-policy', 'allow-update']) refuse(keyword, 'updates', grant.at);
  return { ...options, dnssec, isInDoubt: written.length < entries.length };
}
