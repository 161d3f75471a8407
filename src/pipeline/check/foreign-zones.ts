// The zone statements that a project spells out: forward, hint and other people's secondary zones.
import type { Report } from '../../base/diagnostics/problem';
import { closest, quote } from '../../base/diagnostics/wording';
import { withoutFinalDot, type Name } from '../../dns/name';
import { SOURCE_OPTIONS, type Grammar } from '../../syntax/named-conf/grammar';
import { optionNamed } from '../../syntax/named-conf/outer-options';
import { bodyOf, keywordOf, wordOf, type ConfStatement } from '../../syntax/named-conf/syntax';
import type { Namespace } from '../model/namespace';
import type { Zone } from '../model/zone';
import { canonicalName, type ServerSettings } from '../read/server/settings';

/** Beside those of a primary or a secondary zone. */
const OTHER_KEYWORDS = [...SOURCE_OPTIONS, 'delegation-only', 'include', 'server-addresses', 'server-names'];

/** Whether a view has a zone for the domain, or may have one in a file that it includes. */
type Holds = (domain: Name) => boolean;

export function checkForeignZones(
  { views, named }: ServerSettings,
  namespaces: readonly Namespace[],
  grammar: Grammar,
  report: Report,
): void {
  for (const at of views.length > 0 ? (named?.statements.filter(isZone) ?? []) : []) {
    const message = 'with views, named takes no zone outside them';
    report({ rule: 'server-option', at, message, hint: 'move it into each view that needs it' });
  }
  const earlier = new Map<string | undefined, Holds>();
  for (const namespace of namespaces) {
    const statements =
      views.find(({ name }) => name === namespace.view)?.statements ?? named?.statements ?? [];
    const stanzas = new Map<Name, ConfStatement>();
    const ownZone = (domain: Name): Zone | undefined => {
      const zone = namespace.zoneOf(domain);
      return zone?.domain === domain ? zone : undefined;
    };
    for (const at of statements.filter(isZone)) {
      const domain = `${canonicalName(wordOf(at, 1) ?? '')}.`;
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
  earlier: ReadonlyMap<string | undefined, Holds>,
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
