// The sections that point at other names: `dns`, `mail` and `aliases`.
import { APEX, isAbsolute, ROOT } from '../../dns/name';
import { makeRdata } from '../../dns/types/parse';
import type { Given, Named } from '../entries/entry';
import { standing, type Draft } from '../sections/draft';
import type { NameServer } from '../sections/servers';
import { findMachine, giveAddresses } from './addresses';

export function expandDns(draft: Draft): void {
  const servers = standing(draft.zone.dns);
  for (const server of servers) {
    const target = draft.scope.get(server.name);
    draft.give(
      draft.originOf('dns', server),
      APEX,
      'NS',
      target === undefined ? undefined : makeRdata('NS', [target]),
    );
  }
  for (const server of servers) giveServerAddresses(draft, 'dns', server);
}

export function expandMail(draft: Draft): void {
  const { scope } = draft;
  const listed = standing(draft.zone.mail);
  // An inherited `none` gives way to a server that a later zone adds.
  const latest = listed.reduce((rank, server) => Math.max(rank, draft.rankOf(server)), 0);
  const servers = listed.filter(
    (server) => scope.get(server.name) !== ROOT || draft.rankOf(server) === latest,
  );
  for (const server of servers) {
    const [target, priority] = [scope.get(server.name), scope.get(server.value.priority)];
    const isWhole = target !== undefined && priority !== undefined;
    draft.give(
      draft.originOf('mail', server),
      APEX,
      'MX',
      isWhole ? makeRdata('MX', [String(priority), target]) : undefined,
    );
  }
  for (const server of servers) giveServerAddresses(draft, 'mail', server);
}

function giveServerAddresses(draft: Draft, section: 'dns' | 'mail', server: Named<Given<NameServer>>): void {
  const { machines } = server.value;
  const name = draft.scope.get(server.name);
  if (machines.length === 0 || name === undefined) return;
  // No error: with several domains, the server's name may well lie in just one of them.
  if (isAbsolute(name) && !draft.scope.contains(name)) {
    if (machines.every((machine) => findMachine(draft, machine)))
      draft.outsideServers.push({ name, at: server.key });
    return;
  }
  const owner = draft.ownerOf(server);
  if (owner === undefined) draft.doubtful.add(name);
  else giveAddresses(draft, draft.originOf(section, server), owner, machines);
}

export function expandAliases(draft: Draft): void {
  for (const entry of standing(draft.zone.aliases)) {
    const owner = draft.ownerOf(entry);
    if (owner === undefined) continue;
    draft.claims.push({
      owner,
      type: 'CNAME',
      origin: draft.originOf('aliases', entry),
      values: [entry.value],
    });
  }
}
