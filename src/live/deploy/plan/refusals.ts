// What keeps a plan from being carried out, unless the user allows it.
import { closest, quote, series } from '../../../base/diagnostics/wording';
import { Invalid } from '../../../base/errors';
import type { Place } from '../../../base/file';
import type { Name } from '../../../dns/name';
import { parseDomain } from '../../../dns/typed-name';
import { zoneKey, type ZoneId } from '../../../dns/zone-id';
import { RISK_KINDS } from '../../../inspect/diff/plan';
import { withRivals } from '../../../servers/common/driver';
import type { Observation } from '../observe/observation';
import { pathOf } from '../site';
import type { Wanted } from '../wanted';
import type { DeployPlan } from './plan';

const REFUSAL_KINDS = [...RISK_KINDS, 'unknown-records', 'hidden-records', 'stale-checkout'] as const;

export type RefusalKind = (typeof REFUSAL_KINDS)[number];

/** Without a domain, a refusal is for no one zone, and an allowance is for all. */
export interface Refusal {
  readonly kind: RefusalKind;
  readonly domain?: Name | undefined;
  readonly view?: string | undefined;
}

export const STALE_CHECKOUT: Refusal = { kind: 'stale-checkout' };

/** As `RISK` or `RISK=DOMAIN`. */
export function parseAllowance(text: string): Refusal {
  const [word = '', ...rest] = text.split('=');
  const kind = REFUSAL_KINDS.find((one) => one === word.toLowerCase());
  const domain = rest.length > 0 ? rest.join('=') : undefined;
  if (kind !== undefined && (domain === '' || domain?.includes(',')))
    throw new Invalid(`${kind}= takes one domain`, `repeat --allow for each, or write ${kind} alone for all`);
  if (kind !== undefined) return { kind, domain: domain === undefined ? undefined : parseDomain(domain) };
  const meant = closest(word, REFUSAL_KINDS);
  throw new Invalid(
    `${quote(word)} is no risk`,
    meant === undefined ? `write ${series(REFUSAL_KINDS, 'or')}` : `did you mean ${quote(meant)}?`,
  );
}

export function refusalsOf(seen: Observation, plan: DeployPlan): Refusal[] {
  const risks = plan.diff.zones.flatMap(({ domain, view, risks: all }) =>
    all.map(({ kind }) => ({ kind, domain, view })),
  );
  const unknown = unknownZones(seen, plan).map(({ domain, view }): Refusal => ({
    kind: 'unknown-records',
    domain,
    view,
  }));
  const hidden = plan.hiding.map(({ parent: { domain, view } }): Refusal => ({
    kind: 'hidden-records',
    domain,
    view,
  }));
  return [
    ...risks,
    ...unknown,
    ...hidden,
    ...(seen.mayHaveUnknownZones ? [{ kind: 'unknown-records' } as const] : []),
  ];
}

/** The zones whose records are replaced, though the server may have more of them than it shows. */
export function unknownZones({ zones }: Observation, { loads, removed }: DeployPlan): ZoneId[] {
  const replaced = loads.filter(
    ({ zone, isReseeded, oldData }) => !zone.options.isDynamic || isReseeded || !oldData,
  );
  const domains = new Set(replaced.map(({ zone }) => zone.domain));
  const moved = removed.filter(({ domain }) => domains.has(domain));
  return [...replaced.map(({ zone }) => zone), ...moved].filter(
    (zone) => zones.get(zoneKey(zone))?.served?.isComplete === false,
  );
}

export function notAllowed(refusals: readonly Refusal[], allowed: readonly Refusal[]): Refusal[] {
  return refusals.filter(
    ({ kind, domain }) => !allowed.some((one) => one.kind === kind && (one.domain ?? domain) === domain),
  );
}

/** The statements of the server's own for zones of the project. It would not start with both. */
export function ownStatements(
  { willBeDeclared, coming, folders }: Pick<Observation, 'willBeDeclared' | 'coming' | 'folders'>,
  wanted: Wanted,
): (ZoneId & { readonly at: Place })[] {
  const suspects = wanted.zones.flatMap((zone) => {
    const declared = willBeDeclared.get(zoneKey(zone));
    const outsideViews = zone.view === undefined ? undefined : willBeDeclared.get(zone.domain);
    return [...(declared?.rival ? withRivals(declared) : []), ...withRivals(outsideViews)];
  });
  if (suspects.length === 0) return [];
  const written = new Set(wanted.configurationFiles.map((file) => coming.get(pathOf(folders, file))?.file));
  return [...new Set(suspects)].filter(({ at }) => !written.has(at.file));
}
