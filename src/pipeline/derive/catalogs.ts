// Lists each member in its catalog zone (RFC 9432).
import { labelsOf, type Name } from '../../dns/name';
import { makeRdata } from '../../dns/types/parse';
import type { Namespace } from '../model/namespace';
import { Additions } from './additions';

export function deriveCatalogs(namespace: Namespace): Namespace {
  const additions = new Additions();
  for (const { domain, catalog: membership } of namespace.zones) {
    const catalog = membership && namespace.zoneOf(membership.domain);
    if (!catalog?.isCatalog || !membership) continue;
    const data = makeRdata('PTR', [domain]);
    const { at } = membership;
    additions.add(catalog, {
      owner: `${memberId(domain)}.zones.${catalog.domain}`,
      type: 'PTR',
      ttl: catalog.content.defaultTtl,
      data,
      written: data,
      at,
      origin: { section: 'catalog', at, rank: 0 },
    });
  }
  return additions.applyTo(namespace);
}

/** The SHA-1 of the name as a packet has it. It must never change: a secondary drops a member whose ID does. */
function memberId(domain: Name): string {
  const wire = labelsOf(domain).map((label) => String.fromCharCode(label.length) + label);
  // Loaded here, since it is slow to load and few projects need it.
  return require('node:crypto')
    .createHash('sha1')
    .update(`${wire.join('')}\0`, 'latin1')
    .digest('hex');
}
