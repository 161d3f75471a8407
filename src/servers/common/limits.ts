// Settings that NSD or Knot cannot express.
import type { Report } from '../../base/diagnostics/problem';
import { quote } from '../../base/diagnostics/wording';
import type { Place } from '../../base/file';
import type { Zone } from '../../pipeline/model/zone';
import type { ServerSettings } from '../../pipeline/read/server/settings';
import type { Layout } from '../../pipeline/render/layout';
import type { Served } from '../../pipeline/render/served';
import { isNone } from '../../syntax/named-conf/address-match';
import { bodyOf, keywordOf, wordOf, type ConfStatement } from '../../syntax/named-conf/syntax';
import { optionsFor } from '../bind/contexts';
import { checkArrangement, checkReadable } from './data-limits';
import { SYNTAX, type OtherTarget } from './syntax';

/** Options whose limits nozone itself holds a zone to. They are also how BIND's defaults are lifted. */
const CHECKED_HERE = ['check-names', 'max-records-per-type', 'max-types-per-name'];

/** Reports all that does not fit. False if there is no use in going on. */
export function fitsTarget(
  { server, namespaces }: Served,
  layout: Layout,
  target: OtherTarget,
  report: Report,
): boolean {
  checkServerFits(server, target, report);
  for (const namespace of namespaces) {
    for (const zone of namespace.zones) {
      checkOptionsFit(zone, layout, target);
      checkArrangement(zone, namespace, target);
      if (layout.role === 'primary') checkReadable(zone, target);
    }
  }
  return server.views.length === 0;
}

function checkServerFits({ views, named }: ServerSettings, target: OtherTarget, report: Report): void {
  const { title } = SYNTAX[target];
  const [view] = views;
  if (view) {
    const hint = 'give each view a project and a server of its own, or render for BIND';
    report({ rule: 'target', at: view.at, message: `${title} has no views`, hint });
  }
  if (named) {
    report({
      rule: 'target',
      at: named.at,
      message: `named describes BIND's named.conf, which ${title} cannot read`,
      hint: 'move it to a file of its own, and add that with -c only when you render for BIND',
    });
  }
}

function checkOptionsFit(zone: Zone, layout: Layout, target: OtherTarget): void {
  const { title } = SYNTAX[target];
  const refuse = (at: Place, message: string, hint: string): void => {
    zone.report({ rule: 'target', at, message, hint });
  };
  const signing = statementsOfDnssec(zone);
  for (const statement of optionsFor(zone, layout)) {
    if (signing.includes(statement) || holdsAnyway(statement, zone)) continue;
    const message = `${quote(keywordOf(statement))} is an option of BIND's, and cannot be written for ${title}`;
    refuse(
      statement,
      message,
      'remove it, or render for BIND; transfer says who may copy a zone on any server',
    );
  }
  const [policy] = signing;
  if (!policy || layout.role === 'secondary') return;
  if (target === 'nsd')
    refuse(policy, 'NSD cannot sign a zone', 'sign it on a BIND or Knot primary, with NSD as a secondary');
  else if (wordOf(policy, 1) === 'insecure')
    refuse(policy, 'Knot has no policy "insecure"', 'have the DS record removed, and then set dnssec: false');
}

/** The two that `dnssec` stands for have its place. Under `named`, each has a place of its own. */
function statementsOfDnssec({ options: { statements } }: Zone): ConfStatement[] {
  const [policy, inline] = [statements.get('dnssec-policy'), statements.get('inline-signing')];
  if (!policy || !inline) return [];
  return policy.file === inline.file && policy.start === inline.start ? [policy, inline] : [];
}

function holdsAnyway(statement: ConfStatement, { transfer }: Zone): boolean {
  const keyword = keywordOf(statement);
  if (keyword === 'allow-transfer') return transfer !== undefined || isNone(statement);
  if (keyword.startsWith('allow-update')) return isNone(statement);
  if (keyword.startsWith('allow-query')) return bodyOf(statement).map(keywordOf)[0] === 'any';
  if (keyword === 'also-notify') return Boolean(transfer?.secondaries.length);
  // Neither server notifies any but those that are listed.
  if (keyword === 'notify') return wordOf(statement, 1)?.toLowerCase() === 'explicit';
  return CHECKED_HERE.includes(keyword);
}
