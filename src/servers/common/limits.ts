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
import { suits } from '../../syntax/named-conf/zone-options';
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
  for (const statement of zone.options.statements.values()) {
    if (!suits(keywordOf(statement), layout.role) || holdsAnyway(statement, zone)) continue;
    const message = `${quote(keywordOf(statement))} is an option of BIND's, and cannot be written for ${title}`;
    refuse(
      statement,
      message,
      'remove it, or render for BIND; transfer says who may copy a zone on any server',
    );
  }
  const { dnssec } = zone.options;
  if (!dnssec || layout.role === 'secondary') return;
  if (target === 'nsd')
    refuse(dnssec.at, 'NSD cannot sign a zone', 'sign it on a BIND or Knot primary, with NSD as a secondary');
  else if (dnssec.policy === 'insecure')
    refuse(
      dnssec.at,
      'Knot has no policy "insecure"',
      'have the DS record removed, and then set dnssec: false',
    );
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
