// What the files prove of the last deploy.
import { join } from 'node:path';
import { shortDigest } from '../../../base/digest';
import { zoneKey, type ZoneId } from '../../../dns/zone-id';
import { confFilePath, dataFilePath, INDEX_FILE } from '../../../pipeline/model/file-names';
import { holds } from '../../../pipeline/render/installation';
import { LEDGER_NAME } from '../../../pipeline/render/ledger';
import { serialOf } from '../../../syntax/zone-file/serial';
import { dataPathIn } from '../site';
import type { Wanted } from '../wanted';
import type { Observation, StoredZone } from './observation';

export type Stored = Pick<
  Observation,
  'folders' | 'files' | 'ledger' | 'configuration' | 'coming' | 'declared' | 'willBeDeclared'
>;

const DIGEST_LENGTH = 16;

export function digestOf(content: string | Buffer): string {
  return shortDigest(content, DIGEST_LENGTH);
}

/** A deploy that ends well writes its ledger last. So may a copy from a backup. */
export function untouchedSinceDeploy({
  files,
  folders,
  ledger,
}: Pick<Stored, 'files' | 'folders' | 'ledger'>): (path: string) => boolean {
  const index = files.info(join(folders.conf, INDEX_FILE))?.changedAt;
  const isCopy = (ledger.deployed?.indexChangedAt ?? index) !== index;
  const deployedAt =
    ledger.deployed?.unfinished === false && !isCopy
      ? files.info(join(folders.data, LEDGER_NAME))?.modifiedAt
      : undefined;
  return (path) => deployedAt !== undefined && (files.info(path)?.changedAt ?? Infinity) <= deployedAt;
}

/** Whether the last deploy, which need not have ended, wrote this as the zone's data file. */
export function wasDeployed({ ledger }: Stored, zone: ZoneId, content: string | Buffer | undefined): boolean {
  const [name, digests] = [dataFilePath(zone), ledger.deployed?.digests];
  if (content === undefined || !ledger.deployed || !ledger.files.has(name)) return false;
  return !digests || digests.get(name) === digestOf(content);
}

export function storedZones(stored: Stored, wanted: Wanted, zones: readonly ZoneId[]): StoredZone[] {
  const { files, folders, configuration, coming } = stored;
  const isUntouched = untouchedSinceDeploy(stored);
  const ownConfs = new Map(wanted.configurationFiles.map(({ name, text }) => [name, text]));
  const keepsStatement = (zone: ZoneId): boolean => {
    const text = ownConfs.get(confFilePath(zone));
    return (
      coming === configuration ||
      (text !== undefined && holds(files, join(folders.conf, confFilePath(zone)), text))
    );
  };
  return zones.map(({ domain, view }) => {
    const zone = { domain, view };
    const [declared, willBeDeclared] = [stored.declared, stored.willBeDeclared].map((all) =>
      all.get(zoneKey(zone)),
    );
    const path = dataPathIn(folders, zone);
    const bytes = files.read(path);
    const same = wanted.serialIfSame(zone, bytes);
    const written = same ?? serialOf(bytes, domain);
    const isIntact = declared?.isDynamic === false && isUntouched(path) && wasDeployed(stored, zone, bytes);
    const isAsWanted = (): boolean => {
      const text = wanted.textAt(zone, written);
      return text !== undefined && holds(files, path, text);
    };
    const isUnchanged =
      isIntact &&
      (same !== undefined || isAsWanted()) &&
      keepsStatement(zone) &&
      willBeDeclared?.isDynamic === false &&
      declared.signing === willBeDeclared.signing;
    return { domain, view, path, written, isIntact, isUnchanged, declared, willBeDeclared };
  });
}
