// Where many zones take the same bases along with their mail servers, they take one that inherits those.
import { append, commonest } from '../../base/collections';
import { factIn, type Base } from './bases';
import type { ZoneOutline } from './fact';
import type { UniqueNames } from './naming';
import { serviceOf } from './subjects';

const FEWEST_PARTS = 3;
const FEWEST_USERS = 5;
/** Each provider has a bundle for most of its zones, and may have one for the rest. */
const ENDINGS = ['with-policy', 'with-other-policy'];

/** The bundles, and then the zones. */
export function withBundles(
  zones: readonly ZoneOutline[],
  bases: ReadonlyMap<string, Base>,
  names: UniqueNames,
): ZoneOutline[] {
  const heirs = new Map<string, ZoneOutline[]>();
  for (const zone of zones) for (const name of zone.inherits) append(heirs, name, zone);
  const services = new Map(
    Array.from(bases, ([name, { facts }]) => [
      name,
      [...new Set(Array.from(facts.values(), serviceOf))].join(),
    ]),
  );

  const bundles = new Map<ZoneOutline, ZoneOutline>();
  for (const [seed, base] of bases) {
    const servers = factIn(base, 'mail');
    if (!servers) continue;
    const provider = serviceOf(servers);
    const belongs = (name: string): boolean =>
      bases.get(name)?.topic === 'mail' ||
      (bases.get(name)?.topic === 'other' && services.get(name) === provider);
    for (const ending of ENDINGS) {
      const free = (heirs.get(seed) ?? []).filter((zone) => !bundles.has(zone));
      const { parts, users } = bestBundle({ parts: [seed], users: free }, belongs);
      if (parts.length < FEWEST_PARTS) break;
      const bundle = { name: names.take([`${seed}-${ending}`]), inherits: parts, domains: [], facts: [] };
      for (const user of users) bundles.set(user, bundle);
    }
  }
  const bundled = zones.map((zone) => {
    const bundle = bundles.get(zone);
    if (!bundle) return zone;
    const inherits = zone.inherits.map((name) => (bundle.inherits.includes(name) ? bundle.name : name));
    return { ...zone, inherits: [...new Set(inherits)] };
  });
  return [...new Set(bundles.values()), ...bundled];
}

interface Bundle {
  readonly parts: readonly string[];
  readonly users: readonly ZoneOutline[];
}

/** Adds the commonest further base for as long as that spares more names. */
function bestBundle(bundle: Bundle, belongs: (name: string) => boolean): Bundle {
  const { parts, users } = bundle;
  const next = commonest(
    users.flatMap(({ inherits }) => inherits.filter((name) => belongs(name) && !parts.includes(name))),
  );
  if (next === undefined) return bundle;
  const remaining = users.filter(({ inherits }) => inherits.includes(next));
  const isBetter = remaining.length * parts.length > users.length * (parts.length - 1);
  if (remaining.length < FEWEST_USERS || !isBetter) return bundle;
  return bestBundle({ parts: [...parts, next], users: remaining }, belongs);
}
