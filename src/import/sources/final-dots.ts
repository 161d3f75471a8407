// Names that were most likely meant to end in a dot.
import type { Report } from '../../base/diagnostics/problem';
import { absolute, isWithin, labelsOf, ROOT, withAncestors, type Name } from '../../dns/name';
import type { FileRecord } from '../../syntax/zone-file/reader';

const TOP_LEVEL_LABEL = /^(?:[a-z]{2,}|xn--.+)$/;

export function checkFinalDots(domain: Name, records: readonly FileRecord[], report: Report): void {
  const suspects = records.filter(
    ({ origin, undotted }) => origin !== ROOT && undotted.some((name) => name.includes('.')),
  );
  if (suspects.length === 0) return;
  const owners = new Set(records.map(({ owner }) => owner));
  const cuts = new Set(
    records.filter(({ type }) => type === 'NS' || type === 'DNAME').map(({ owner }) => owner),
  );
  cuts.delete(domain);
  const isDefined = (name: Name): boolean =>
    owners.has(name) || withAncestors(name).some((above) => cuts.has(above));

  for (const { owner, ownerAt, data, dataAt, origin, undotted } of suspects) {
    for (const written of undotted) {
      const served = absolute(written, origin);
      const labels = labelsOf(written);
      const role = data.names.find(({ index }) => data.fields[index] === served)?.role;
      const repeatsDomain = labels.length > 1 && domain !== ROOT && isWithin(absolute(written, ROOT), domain);
      // A mailbox is no name of the zone, so it takes a label more to look like another domain's.
      const looksWhole =
        labels.length > (role === 'mailbox' ? 2 : 1) && TOP_LEVEL_LABEL.test(labels.at(-1) ?? '');
      const leadsNowhere = role !== undefined && role !== 'other' && !isDefined(served);
      if (!repeatsDomain && !(looksWhole && leadsNowhere)) continue;
      report({
        rule: 'missing-dot',
        at: served === owner ? ownerAt : dataAt,
        message: `${written} has no final dot, so it is served as ${served}`,
        hint: `it is imported as it is served; if you meant "${written}.", change it in the project`,
      });
    }
  }
}
