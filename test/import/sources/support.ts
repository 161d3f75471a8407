import { expect } from '@jest/globals';
import { memorySource } from '../../../src/base/source';
import { importZones, type ImportRequest } from '../../../src/cli/import/import';
import { build } from '../../../src/index';
import { NOW, recordsOf } from '../../support/project';

export const HEAD = '$TTL 1h\n@ SOA ns1.example.net. hostmaster 7 1h 15m 1w 1h\n@ NS ns1.example.net.\n';

/** Imports files that are held in memory, in /work, and renders what comes of them. */
export async function imported(files, sources: string | string[], request: Partial<ImportRequest> = {}) {
  const source = memorySource(Object.entries(files), '/work');
  const result = await importZones(source, { sources: [sources].flat(), factor: true, ...request });
  const rendered = () => {
    expect(result.diagnostics.filter(({ severity }) => severity === 'error')).toEqual([]);
    return build({ now: NOW, files: Object.fromEntries(result.project.files) });
  };
  return {
    ...result,
    rendered,
    said: result.diagnostics.map(({ file, line, rule }) => `${file}:${line} ${rule}`),
    yaml: result.project?.files.get('nozone.yaml'),
    domains: () =>
      Object.keys(rendered().files)
        .filter((name) => name.endsWith('.data'))
        .map((name) => name.replace(/\.data$/, ''))
        .sort(),
    /** All but the SOA, sorted. */
    records: (domain = 'example.com') => recordsOf(rendered(), domain).slice(1).sort(),
    conf: (domain = 'example.com') => rendered().files[`${domain}.conf`].replace(/\s+/g, ' '),
  };
}
