import type { Collector } from '../../../base/diagnostics/collector';
import { withoutFinalDot } from '../../../dns/name';
import { parseDomain } from '../../../dns/typed-name';
import { Reader } from '../../entries/reader';
import type { ProjectFile } from '../files';
import { readZone, type ZoneDefinition } from '../zone';
import { itemsIn } from './read';

/** A catalog is a zone of one domain, under a name that sets it apart from the user's zones. */
export function readCatalogs(files: readonly ProjectFile[], collector: Collector): ZoneDefinition[] {
  return itemsIn(files, 'catalogs', collector.report).map(({ key, value }) => {
    const domain = Reader.topLevel(collector.report).value(key, parseDomain);
    const name = { ...key, text: `catalog ${withoutFinalDot(domain.parsed ?? key.text)}` };
    const definition = readZone({ key: name, value }, collector.within({ zone: name.text }));
    return { ...definition, domains: [domain], isCatalog: true };
  });
}
