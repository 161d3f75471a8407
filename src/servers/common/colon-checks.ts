// What neither NSD nor Knot can express, and records that named loads and that would make both refuse the zone.
import type { Report } from '../../base/diagnostics/problem';
import { quote } from '../../base/diagnostics/wording';
import { withAncestors } from '../../dns/name';
import { BELOW_DNAME } from '../../pipeline/check/delegations';
import { fullName } from '../../pipeline/check/rule';
import type { BuiltRecord } from '../../pipeline/model/record';
import { notifiedOf } from '../../pipeline/model/transfer';
import type { Zone } from '../../pipeline/model/zone';
import type { ServedProject, ServerProfile } from '../../pipeline/target';
import { isNone } from '../../syntax/named-conf/address-match';
import { suits, type Grammar } from '../../syntax/named-conf/grammar';
import { bodyOf, keywordOf, wordOf, type ConfStatement } from '../../syntax/named-conf/syntax';
import type { ColonServer } from './colon-server';
import { checkRecords } from './refused-records';

/** Options whose limits nozone itself holds a zone to. They are also how BIND's defaults are lifted. */
const CHECKED_HERE = ['check-names', 'max-records-per-type', 'max-types-per-name'];

export function checkColonServer(
  project: ServedProject,
  profile: ServerProfile,
  colon: ColonServer,
  report: Report,
): void {
  const { views, named } = project.server;
  if (views[0]) {
    const hint = 'give each view a project and a server of its own, or render for BIND';
    report({ rule: 'target', at: views[0].at, message: `${colon.title} has no views`, hint });
  }
  if (named) {
    const message = `named describes BIND's named.conf, which ${colon.title} cannot read`;
    const hint = 'move it to a file of its own, and add that with -c only when you render for BIND';
    report({ rule: 'target', at: named.at, message, hint });
  }
  for (const zone of project.namespaces.flatMap(({ zones }) => zones)) {
    checkOptionsFit(zone, profile, project.grammar);
    checkArrangement(zone, colon);
    checkRecords(zone, profile, colon.refusedRecords);
  }
  colon.check(project, profile);
}

function checkOptionsFit(zone: Zone, profile: ServerProfile, grammar: Grammar): void {
  for (const [keyword, at] of zone.options.statements) {
    if (!suits(grammar, keyword, profile.role) || holdsAnyway(at, zone)) continue;
    zone.report({
      rule: 'target',
      at,
      // It names both, so that a project with both gets it once.
      message: `${quote(keyword)} is an option of BIND's, and cannot be written for NSD or Knot`,
      hint: hintForOption(keyword, profile, grammar),
    });
  }
}

function hintForOption(keyword: string, { address, target }: ServerProfile, grammar: Grammar): string {
  if (keyword === 'allow-transfer' || keyword === 'also-notify')
    return 'replace it with transfer: {primaries: ADDRESS, secondaries: [ADDRESS]}, which suits every server';
  // Only an entry of `servers` has an address, and its role is easily left out.
  return address && !suits(grammar, keyword, 'secondary')
    ? `remove it; or, if the ${target.title} under servers is a secondary, give it role: secondary`
    : 'remove it, or render for BIND';
}

function holdsAnyway(statement: ConfStatement, { transfer }: Zone): boolean {
  const keyword = keywordOf(statement);
  if (keyword === 'allow-transfer') return transfer !== undefined || isNone(statement);
  if (keyword.startsWith('allow-update')) return isNone(statement);
  if (keyword.startsWith('allow-query')) return bodyOf(statement).map(keywordOf)[0] === 'any';
  if (keyword === 'also-notify') return notifiedOf({ transfer }).length > 0;
  // Neither server notifies any but those that are listed.
  if (keyword === 'notify') return wordOf(statement, 1)?.toLowerCase() === 'explicit';
  return CHECKED_HERE.includes(keyword);
}

function checkArrangement(zone: Zone, { title }: ColonServer): void {
  const { content } = zone;
  for (const record of content.ofType('KEY')) {
    const [alias] = content.find(record.owner, 'CNAME');
    if (alias) refuseArrangement(zone, title, record, 'beside a CNAME', alias);
  }
  const dnames = new Map(content.ofType('DNAME').map((record) => [record.owner, record]));
  if (dnames.size === 0) return;
  for (const [owner, records] of content.byOwner) {
    const [dname] = withAncestors(owner)
      .slice(1)
      .flatMap((name) => dnames.get(name) ?? []);
    const record = records.find(({ type }) => !BELOW_DNAME.has(type));
    if (dname && record) refuseArrangement(zone, title, record, 'below a DNAME', dname);
  }
}

/** The server with this `title` refuses the record because of the `other`. */
export function refuseArrangement(
  zone: Zone,
  title: string,
  { owner, type, origin }: BuiltRecord,
  where: string,
  other: BuiltRecord,
): void {
  zone.report({
    rule: 'target',
    at: type === 'SOA' ? zone.at : origin.at,
    message: `${title} refuses a zone that has records ${where}, as ${fullName(owner, zone)} has`,
    hint: `remove these ${type === 'SOA' ? 'names' : `${type} records`}, or the ${other.type}`,
    notes: [{ at: other.origin.at, message: `the ${other.type} is here` }],
  });
}
