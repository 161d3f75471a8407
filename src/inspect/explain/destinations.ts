import { familyOf } from '../../dns/address';
import type { Name } from '../../dns/name';
import { rdataText } from '../../dns/rdata';
import type { Namespace } from '../../pipeline/model/namespace';
import { resolve } from './resolve';

/** The addresses of one family that names end at. Many domains name the same few hosts, so it remembers. */
export class Destinations {
  readonly type: 'A' | 'AAAA';
  private readonly known = new Map<Name, readonly string[]>();

  constructor(
    readonly namespace: Namespace,
    readonly address: string,
  ) {
    this.type = familyOf(address) === 4 ? 'A' : 'AAAA';
  }

  of(name: Name): readonly string[] {
    let addresses = this.known.get(name);
    if (!addresses) {
      const last = resolve(this.namespace, name, this.type).at(-1);
      addresses = last?.outcome === 'answer' ? last.records.map(({ data }) => rdataText(data)) : [];
      this.known.set(name, addresses);
    }
    return addresses;
  }

  reaches(name: Name): boolean {
    return this.of(name).includes(this.address);
  }
}
