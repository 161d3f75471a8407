// What named refuses, or never serves, once the views and the top-level `named` stand beside the zones.
import type { Report } from '../../base/diagnostics/problem';
import { quote } from '../../base/diagnostics/wording';
import { must } from '../../base/invariant';
import { withoutFinalDot, type Name } from '../../dns/name';
import { isNone } from '../../syntax/named-conf/address-match';
import type { Grammar } from '../../syntax/named-conf/grammar';
import { optionNamed } from '../../syntax/named-conf/outer-options';
import { bodyOf, keywordOf, wordOf } from '../../syntax/named-conf/syntax';
import { isYes } from '../../syntax/named-conf/values';
import type { Namespace } from '../model/namespace';
import { settingOf, signingOf } from '../model/options';
import type { Zone } from '../model/zone';
import { canonicalName, type ServerSettings, type View } from '../read/server/settings';
import { checkForeignZones } from './foreign-zones';

export function checkViews(
  server: ServerSettings,
  namespaces: readonly Namespace[],
  grammar: Grammar,
  report: Report,
): void {
  const { views } = server;
  checkForeignZones(server, namespaces, grammar, report);
  if (views.length === 0) return;
  checkKeysDiffer(views, report);
  checkReachable(views, report);
  checkOnePolicy(namespaces.flatMap(({ zones }) => zones));
}

function checkKeysDiffer(views: readonly View[], report: Report): void {
  const owners = new Map<string, View>();
  for (const view of views) {
    if (!view.key) continue;
    const first = owners.get(canonicalName(view.key.name));
    owners.set(canonicalName(view.key.name), first ?? view);
    if (!first) continue;
    report({
      rule: 'server-option',
      at: view.key.at,
      message: `the views ${quote(first.name)} and ${quote(view.name)} have one key, so a secondary would get the first for both`,
      hint: 'give each view a key of its own',
    });
  }
}

/** The first view that matches answers, and there is no falling through. */
function checkReachable(views: readonly View[], report: Report): void {
  const takesAll = ({ statements }: View): boolean =>
    statements
      .filter((statement) => keywordOf(statement).startsWith('match-'))
      .every((statement) =>
        keywordOf(statement) === 'match-recursive-only'
          ? !isYes(wordOf(statement, 1))
          : bodyOf(statement).slice(0, 1).map(keywordOf).includes('any'),
      );
  const index = views.findIndex(takesAll);
  const first = views[index];
  for (const view of first ? views.slice(index + 1) : []) {
    if (!first || isOnlyForItsKey(view)) continue;
    report({
      rule: 'unreachable-view',
      at: view.at,
      message: `no client gets the view ${quote(view.name)}: ${quote(first.name)} comes before it, and takes them all`,
      hint: 'put the narrower view first, or give the earlier one its match-clients',
      notes: [{ at: first.at, message: 'that view is here' }],
    });
  }
}

function isOnlyForItsKey({ key, statements }: View): boolean {
  const clients = optionNamed(statements, 'match-clients');
  return key !== undefined && (!clients || isNone(clients));
}

/** The copies of a domain share their key files. */
function checkOnePolicy(zones: readonly Zone[]): void {
  const signed = new Map<Name, Zone>();
  for (const zone of zones) {
    const { policy, at } = signingOf(zone.options) ?? {};
    if (!at || policy === undefined) continue;
    const keys = [zone.domain, settingOf(zone.options, 'key-directory')].join(' ');
    const other = signed.get(keys) ?? zone;
    signed.set(keys, other);
    if (signingOf(other.options)?.policy === policy) continue;
    zone.report({
      rule: 'server-option',
      at,
      message: `${withoutFinalDot(zone.domain)} has another signing policy in the view ${quote(must(other.view, 'the view of a copy'))}, and named refuses two for one folder of keys`,
      hint: 'use one policy, or give one of the zones a key-directory under named',
    });
  }
}
