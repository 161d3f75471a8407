// What passes validation, BIND loads unchanged. NOZONE_SEED and NOZONE_RUNS search further.
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import fc from 'fast-check';
import { SourceFile } from '../../../src/base/file';
import { memorySource } from '../../../src/base/source';
import { recordKey } from '../../../src/dns/rrset';
import { build } from '../../../src/index';
import { compile } from '../../../src/pipeline/compile';
import { dataFileName } from '../../../src/pipeline/model/file-names';
import { BIND } from '../../../src/servers/bind/target';
import { TARGETS } from '../../../src/servers/targets';
import { readZoneFile } from '../../../src/syntax/zone-file/reader';
import { compileZoneFile, describeWithBind, runBind } from '../../support/bind';
import { NOW } from '../../support/project';
import { scratch, writeFiles } from '../../support/scratch';
import { installedVersion } from '../../support/versions';
import { projects } from './projects';

const seed = Number(process.env.NOZONE_SEED ?? 1035);
const numRuns = Number(process.env.NOZONE_RUNS ?? 150);

/** The records that BIND finds in a zone's file, in the spelling of the model. */
function dumpOf(domain, folder) {
  const text = compileZoneFile(domain, join(folder, dataFileName(domain)))
    .map(({ owner, ttl, type, data }) => `${owner} ${ttl} ${type} ${data}\n`)
    .join('');
  const report = ({ message }) => {
    throw new Error(message);
  };
  return [...readZoneFile(new SourceFile(domain, text), { origin: domain, report })];
}

describeWithBind('random projects', () => {
  test.each(['with', 'without'])(
    'whatever passes %s output.version loads, with the records of the model',
    (mode) => {
      const version = installedVersion('bind');
      const output = mode === 'with' ? { 'output.yaml': `output: {version: "${version}"}` } : {};
      const folder = scratch();
      const tally = { passed: 0, refused: 0 };
      const sections = new Set();

      const holds = (text) => {
        const files = { 'zones.yaml': text, ...output };
        const result = build({ files, now: NOW, confdir: folder, datadir: folder });
        // Without a version, what only the newest refuses is a warning. A stray DS has a rule of its own.
        const isWarned =
          version === BIND.versions.at(-1) &&
          result.diagnostics.some(({ rule }) => rule === 'server-version' || rule === 'ds-without-ns');
        const passes = result.ok && (mode === 'with' || !isWarned);
        tally[passes ? 'passed' : 'refused']++;
        if (!passes) return;
        writeFiles(folder, result.files);
        const { status, stdout, stderr } = runBind('named-checkconf', ['-z', join(folder, 'nozone.conf')]);
        if (status !== 0) throw new Error(`BIND refuses it: ${stdout}${stderr}`);

        const [namespace] = compile(
          memorySource(Object.entries(files)),
          { configs: ['.'] },
          TARGETS,
        ).namespaces;
        for (const { domain, content } of namespace.zones) {
          const keys = (records) => records.map((record) => recordKey(record, domain)).sort();
          expect(keys(dumpOf(domain, folder))).toEqual(keys(content.records));
          for (const { origin } of content.records) sections.add(origin.section);
        }
      };
      fc.assert(fc.property(projects, holds), { seed, numRuns, includeErrorInReport: true });

      // A generator that made only broken projects, or only plain ones, would prove nothing.
      expect(Math.min(tally.passed, tally.refused)).toBeGreaterThan(numRuns / 5);
      expect([...sections]).toEqual(
        expect.arrayContaining(['records', 'reverse', 'delegate', 'spf', 'aliases']),
      );
    },
    600_000,
  );
});
