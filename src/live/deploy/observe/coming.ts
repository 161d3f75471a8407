// The server's configuration as it will be, with the project's files and the include of nozone.conf in it once.
import { join } from 'node:path';
import { decode } from '../../../base/file';
import { INDEX_FILE, type OutputFile } from '../../../pipeline/model/file-names';
import { holds } from '../../../pipeline/render/installation';
import { ledgerIn } from '../../../pipeline/render/ledger';
import { ServerFailure } from '../../../servers/common/control-program';
import { withoutOldStatements } from '../adopt/edits';
import { pathOf, type DeploySite } from '../site';
import { Configuration } from './configuration';
import type { ComingConfiguration } from './observation';

export function comingConfiguration(site: DeploySite, output: readonly OutputFile[]): ComingConfiguration {
  const both = withProject(site, output);
  return site.adopts ? withoutOldStatements(site, both) : both;
}

function withProject(site: DeploySite, output: readonly OutputFile[]): ComingConfiguration {
  const { files, folders, namedConf, configuration: old } = site;
  const overlay = new Map<string, string | undefined>();
  for (const name of ledgerIn(files, folders.conf).files) {
    if (name.endsWith('.conf')) overlay.set(files.identity(join(folders.conf, name)), undefined);
  }
  const own = new Set(overlay.keys());
  for (const file of output) {
    const path = pathOf(folders, file);
    own.add(files.identity(path));
    if (holds(files, path, file.text)) overlay.delete(files.identity(path));
    else overlay.set(files.identity(path), file.text);
  }

  const index = join(folders.conf, INDEX_FILE);
  const coming = overlay.size === 0 ? old : new Configuration(files, old.root, old.dialect, overlay);
  if (coming.get(index)) return { coming, edits: [], includer: undefined, replaced: [] };
  if (own.has(files.identity(namedConf))) {
    throw new ServerFailure(
      `${namedConf} is a file of nozone's, and would be gone or would not include ${INDEX_FILE}`,
      "keep the project's top-level named:, or first start the server with a file of your own",
    );
  }
  const bytes = old.dialect.withInclude(
    { path: namedConf, bytes: files.read(namedConf) ?? Buffer.of() },
    index,
  );
  overlay.set(files.identity(namedConf), decode(bytes));
  return {
    coming: new Configuration(files, old.root, old.dialect, overlay),
    edits: [{ path: namedConf, text: bytes, inPlace: true }],
    includer: namedConf,
    replaced: [],
  };
}
