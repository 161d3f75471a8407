// What named refuses, or never serves, once the views and the top-level `named` stand beside the zones.
import type { Report } from '../../base/diagnostics/problem';
import { closest, quote } from '../../base/diagnostics/wording';
import { must } from '../../base/invariant';
import { withoutFinalDot, type Name } from '../../dns/name';
import { isNone } from '../../syntax/named-conf/address-match';
import { SOURCE_OPTIONS, type Grammar } from '../../syntax/named-conf/grammar';
import {
  argumentOf,
  bodyOf,
  canonicalName,
  keywordOf,
  optionNamed,
  wordOf,
  type ConfStatement,
} from '../../syntax/named-conf/syntax';
import { isYes } from '../../syntax/named-conf/values';
import type { Namespace } from '../model/namespace';
import { settingOf, signingOf } from '../model/options';
import type { Zone } from '../model/zone';
import type { Project } from '../read/project';
import type { View } from '../read/server/settings';

export function checkViews(project: Project, namespaces: readonly Namespace[], report: Report): void {
  const { views } = project.server;
  checkForeignZones(project, namespaces, report);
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
  if (!first) return;
  for (const view of views.slice(index + 1)) {
    if (isOnlyForItsKey(view)) continue;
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

/** Beside those of a primary or a secondary zone. */
const OTHER_KEYWORDS = [...SOURCE_OPTIONS, 'delegation-only', 'include', 'server-addresses', 'server-names'];

/** Whether a view has a zone for the domain, or may have one in a file that it includes. */
type HasZone = (domain: Name) => boolean;

/** The zone statements that a project spells out: forward, hint and other people's secondary zones. */
function checkForeignZones(
  { server, grammar }: Project,
  namespaces: readonly Namespace[],
  report: Report,
): void {
  const { views, named } = server;
  for (const at of views.length > 0 ? (named?.statements.filter(isZone) ?? []) : []) {
    const message = 'with views, named takes no zone outside them';
    report({ rule: 'server-option', at, message, hint: 'move it into each view that needs it' });
  }
  const earlier = new Map<string | undefined, HasZone>();
  for (const namespace of namespaces) {
    const statements =
      views.find(({ name }) => name === namespace.view)?.statements ?? named?.statements ?? [];
    const stanzas = new Map<Name, ConfStatement>();
    const ownZone = (domain: Name): Zone | undefined => {
      const zone = namespace.zoneOf(domain);
      return zone?.domain === domain ? zone : undefined;
    };
    for (const at of statements.filter(isZone)) {
      const domain = `${canonicalName(argumentOf(at))}.`;
      checkUnique(at, domain, ownZone(domain), stanzas.get(domain), report);
      checkBody(at, grammar, report);
      checkShared(at, domain, earlier, report);
      stanzas.set(domain, at);
    }
    const includes = optionNamed(statements, 'include') !== undefined;
    earlier.set(namespace.view, (domain) => includes || stanzas.has(domain) || ownZone(domain) !== undefined);
  }
}

function isZone(statement: ConfStatement): boolean {
  return keywordOf(statement) === 'zone';
}

function checkUnique(
  at: ConfStatement,
  domain: Name,
  zone: Zone | undefined,
  other: ConfStatement | undefined,
  report: Report,
): void {
  if (zone) {
    report({
      rule: 'duplicate-domain',
      at,
      message: `${withoutFinalDot(domain)} is a domain of the project, so nozone writes its zone statement`,
      hint: "remove this one, and give the options under the zone's own named; or keep that zone out of this view",
      notes: [{ at: zone.at, message: 'it is listed here' }],
    });
  } else if (other) {
    report({
      rule: 'duplicate-domain',
      at,
      message: `${withoutFinalDot(domain)} has two zone statements`,
      hint: 'keep one of the two',
      notes: [{ at: other, message: 'the other is here' }],
    });
  }
}

function checkBody(stanza: ConfStatement, { title, zoneOptions }: Grammar, report: Report): void {
  const known = [...zoneOptions.keys(), ...OTHER_KEYWORDS];
  const keywords = bodyOf(stanza).map(keywordOf);
  const unknown = bodyOf(stanza).filter((option) => !known.includes(keywordOf(option)));
  for (const at of unknown) {
    const message = `${title} takes no ${quote(keywordOf(at))} in a zone`;
    report({
      rule: 'unknown-key',
      at,
      message,
      hint: 'remove it',
      guess: () => closest(keywordOf(at), known),
    });
  }
  if (unknown.length > 0 || ['type', 'in-view', 'include'].some((one) => keywords.includes(one))) return;
  report({
    rule: 'missing-key',
    at: stanza,
    message: 'this zone has no type',
    hint: 'give it one, such as type: forward',
  });
}

function checkShared(
  stanza: ConfStatement,
  domain: Name,
  earlier: ReadonlyMap<string | undefined, HasZone>,
  report: Report,
): void {
  const at = optionNamed(bodyOf(stanza), 'in-view');
  const view = at && wordOf(at, 1);
  if (!at || view === undefined || earlier.get(view)?.(domain)) return;
  report({
    rule: 'undeclared',
    at,
    message: earlier.has(view)
      ? `the view ${quote(view)} has no zone for ${withoutFinalDot(domain)}`
      : `no view before this one is named ${quote(view)}`,
    hint: 'name an earlier view that has the zone',
  });
}
