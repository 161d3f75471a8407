// A short name for what a plan does, so that the plan which was reviewed is the one that is carried out.
import { rdataText } from '../../../dns/rdata';
import { recordKey } from '../../../dns/rrset';
import { zoneKey } from '../../../dns/zone-id';
import type { RdataChange, RRsetChange, SettingChange } from '../../../inspect/diff/plan';
import type { Observation } from '../observe/observation';
import { digestOf } from '../observe/stored';
import { pathOf } from '../site';
import type { DeployPlan } from './plan';

/** It has no serial, no place in the project, no secret, and nothing that others write in open RRsets. */
export function digestOfPlan(
  { folders, edits, replaced }: Observation,
  { diff, loads, files, installation, dynamic }: DeployPlan,
): string {
  const texts = (changes: readonly RdataChange[]): string[] => changes.map(({ data }) => rdataText(data));
  const setting = ({ keyword, before, after }: SettingChange): unknown => [keyword, before, after];
  const reseeded = new Map(
    loads.filter(({ isReseeded }) => isReseeded).map(({ zone }) => [zoneKey(zone), zone]),
  );
  const zones = diff.zones.flatMap((change) => {
    if (reseeded.has(zoneKey(change))) return [];
    // A value that another writer adds to a TXT RRset leaves its TTL behind. The project's own are in `deployed`.
    const isLeftTtl = ({ kind, type }: RRsetChange): boolean =>
      change.isDynamic && kind === 'ttl' && type === 'TXT';
    const rrsets = change.kind === 'removed' ? [] : change.rrsets.filter((rrset) => !isLeftTtl(rrset));
    if (change.kind === 'changed' && rrsets.length + change.settings.length + change.risks.length === 0)
      return [];
    const records = rrsets.map(({ owner, type, newTtl, removed, added }) => [
      owner,
      type,
      newTtl,
      texts(removed),
      texts(added),
    ]);
    return [
      [
        zoneKey(change),
        change.kind,
        records,
        change.settings.map(setting),
        change.risks.map(({ kind }) => kind),
      ],
    ];
  });
  const seeds = Array.from(reseeded, ([key, { content, domain }]) => [
    key,
    content.records.map((record) => recordKey(record, domain)),
  ]);
  const deployed = dynamic.recordsAfter.map(({ text }) => text);
  const written = new Set(installation.written);
  const configuration = files
    .filter((file) => file.kind !== 'data' && !file.isSecret && written.has(pathOf(folders, file)))
    .map(({ name, text }) => [name, text]);
  return digestOf(
    JSON.stringify([
      zones,
      seeds,
      deployed,
      diff.server.map(setting),
      configuration,
      edits.map(({ path }) => path),
      ...replaced.map(({ text, parts }) => [text, parts]),
    ]),
  );
}
