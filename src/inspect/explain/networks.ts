import { ADDRESS_BITS, familyOf, formatAddress, networkStart } from '../../dns/address';
import { childOf, labelsOf, type Name } from '../../dns/name';
import { isClassless, reverseDomains, reverseName } from '../../dns/reverse';
import type { Namespace } from '../../pipeline/model/namespace';

/** The name to ask for an address's PTR. The aliases that lead into a classless zone may be the provider's. */
export function pointerName(namespace: Namespace, address: string): Name {
  const usual = reverseName(address);
  if (familyOf(address) !== 4 || namespace.lookup(usual).kind === 'found') return usual;
  for (let prefix = ADDRESS_BITS[4]; isClassless({ family: 4, address, prefix }); prefix--) {
    const start = formatAddress(networkStart({ family: 4, address, prefix }), 4);
    const [domain = ''] = reverseDomains({ family: 4, address: start, prefix });
    if (namespace.zoneOf(domain)?.domain === domain) return childOf(domain, labelsOf(usual)[0] ?? '');
  }
  return usual;
}
