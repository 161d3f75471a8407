// The flags of `import`, and what it prints.
import { join } from 'node:path';
import { count, quote, series } from '../../base/diagnostics/wording';
import { EnvironmentError, Invalid } from '../../base/errors';
import { familyOf } from '../../dns/address';
import { labelsOf, type Name } from '../../dns/name';
import { parseDomain } from '../../dns/typed-name';
import { diskSource } from '../../host/disk';
import { print } from '../../host/stdout';
import { command } from '../common/command';
import { diagnosticsText } from '../common/diagnostics/text';
import { asFlag, single } from '../common/flags';
import { manualPage } from '../common/manual';
import { withProgress } from '../common/progress';
import { EXIT, printLines } from '../common/report';
import { painterFor } from '../common/terminal';
import { importZones, type ImportedProject } from './import';

const MOST_FILES_NAMED = 3;

export const importCommand = command({
  usage: 'import <source..>',
  summary: 'Make a project of existing zones',
  flags: {
    source: {
      type: 'string',
      array: true,
      demandOption: true,
      describe:
        "A zone file or FILE=DOMAIN, a folder, a server's or octoDNS's configuration, or axfr://HOST[:PORT]/DOMAIN",
    },
    out: single('out', 'The folder for the project; without it, the YAML is printed', String),
    origin: single('origin', 'The domain of a zone file that does not say', asFlag('origin', parseDomain)),
    dns: {
      type: 'string',
      array: true,
      requiresArg: true,
      describe: "Your name servers, in place of the source's",
      coerce: (names: string[]) => [
        ...new Set(names.flatMap((name) => name.split(',')).map(asFlag('dns', parseServer))),
      ],
    },
    root: single('root', "The folder that stands for / in the sources' paths", String),
    key: single('key', 'A TSIG key file for axfr://', String),
    'no-factor': { type: 'boolean', describe: 'Write one flat zone a domain' },
  } as const,
  examples: {
    '$0 import /etc/bind/named.conf --out dns': 'Bring in a whole server',
    '$0 import db.example --origin example.com': 'Print one zone as YAML',
    '$0 import axfr://192.0.2.1/example.com': 'Take a zone from a running server',
  },
  async run(flags) {
    const { source: sources, origin, out, root, key: keyFile } = flags;
    // yargs takes a lone "-" for an argument, and then drops it.
    if (process.argv.includes('-'))
      throw new EnvironmentError('"-" names no file', 'write /dev/stdin to read a zone file from a pipe');
    const request = { sources, origin, out, root, keyFile, dns: flags.dns, factor: !flags['no-factor'] };
    // Printed YAML has no schema beside it to name.
    const schema = out === undefined ? undefined : NOZONE_SCHEMA;
    const guide = manualPage('docs/guides/move-in.md');
    const { diagnostics, notes, project } = await withProgress((progress) =>
      importZones(diskSource(process.cwd()), { ...request, schema, guide }, progress),
    );
    process.stderr.write(diagnosticsText(diagnostics, painterFor(process.stderr)));
    const hasErrors = diagnostics.some(({ severity }) => severity === 'error');
    if (!hasErrors)
      printLines(
        notes.map((note) => `note: ${note}`),
        process.stderr,
      );
    if (!project) {
      const why = hasErrors
        ? 'Nothing was imported.'
        : `There is no zone to import in ${series(sources, 'or', MOST_FILES_NAMED)}.`;
      printLines([why], process.stderr);
      process.exitCode = EXIT.input;
    } else if (out === undefined) {
      for (const text of project.files.values()) print(text);
      printLines(summary(project, []), process.stderr);
    } else {
      const paths = [...project.files.keys()].map((name) => join(out, name));
      printLines(summary(project, [`Wrote ${series(paths, 'and', MOST_FILES_NAMED)}.`]));
    }
  },
});

function parseServer(text: string): Name {
  const name = parseDomain(text);
  if (labelsOf(name).length > 1 && !familyOf(text)) return name;
  throw new Invalid(`${quote(text)} is not the whole name of a server`, 'write one such as ns1.example.com');
}

function summary({ before, after, leftOut }: ImportedProject, written: readonly string[]): string[] {
  const sizes = ({ zones, records, lines }: typeof before): string =>
    `${count(zones, 'zone')}, ${count(records, 'record')}, ${count(lines, 'line')}`;
  return [
    `In:  ${sizes(before)}`,
    `Out: ${sizes(after)}`,
    leftOut === 0
      ? 'The project was built, and gives the same records and TTLs as the source.'
      : 'The project was built, and gives the records and TTLs that were taken from the source.',
    ...(after.warnings > 0
      ? [`nozone validate has ${count(after.warnings, 'warning')} about those records.`]
      : []),
    ...written,
    ...(leftOut > 0 ? [`Left out: ${count(leftOut, 'record')}. Search the project for "# Left out".`] : []),
  ];
}
