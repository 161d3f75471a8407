// The server's configuration as it will be, with the include of nozone.conf in it once.
import { join } from 'node:path';
import { decode } from '../../base/file';
import { readIfThere } from '../../host/disk';
import type { FileState } from '../../host/file-state';
import { readLedger } from '../../host/ledger';
import { INDEX_FILE, type OutputFile } from '../../pipeline/render/file-names';
import { ServerFailure } from '../../servers/common/control-program';
import { Configuration, identityOf } from './configuration';
import { pathOf, type DeploySite } from './site';

export interface Configured {
  readonly configuration: Configuration;
  /** Undefined if the server's files lead to nozone.conf already. */
  readonly edit: FileState | undefined;
}

export function configure(site: DeploySite, files: readonly OutputFile[]): Configured {
  const { folders, namedConf, configuration: old } = site;
  const overlay = new Map<string, string | undefined>();
  for (const name of readLedger(folders.conf).files) {
    if (name.endsWith('.conf')) overlay.set(identityOf(join(folders.conf, name)), undefined);
  }
  for (const file of files.filter(({ kind }) => kind !== 'data'))
    overlay.set(identityOf(pathOf(folders, file)), file.text);

  const index = join(folders.conf, INDEX_FILE);
  const configuration = new Configuration(old.root, old.dialect, overlay);
  if (configuration.get(index)) return { configuration, edit: undefined };
  if (overlay.has(identityOf(namedConf))) {
    throw new ServerFailure(
      `${namedConf} is a file of nozone's, and would be gone or would not include ${INDEX_FILE}`,
      "keep the project's top-level named:, or first start the server with a file of your own",
    );
  }
  const bytes = old.dialect.withInclude(
    { path: namedConf, bytes: readIfThere(namedConf) ?? Buffer.of() },
    index,
  );
  overlay.set(identityOf(namedConf), decode(bytes));
  return {
    configuration: new Configuration(old.root, old.dialect, overlay),
    edit: { path: namedConf, bytes },
  };
}
