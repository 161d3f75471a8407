import { join } from 'node:path';
import { stringify } from 'yaml';
import { quote } from '../base/diagnostics/wording';
import { EnvironmentError } from '../base/errors';
import { memorySource, type Source } from '../base/source';
import { createIfAbsent, diskSource } from '../host/disk';
import { compile } from '../pipeline/compile';
import { MAIN_FILE } from '../pipeline/read/files';
import { TARGETS } from '../servers/targets';
import { command } from './common/command';
import { SCHEMA_FILE, schemaLine } from './common/editor';
import { refuseProjectIn } from './common/existing-project';
import { printLines } from './common/report';

const ORIGINAL_FILE = 'nozone.cfg';

export const initCommand = command({
  usage: 'init <domain>',
  summary: 'Start a project in this folder',
  flags: { domain: { type: 'string', describe: 'Its first domain', demandOption: true } } as const,
  examples: { '$0 init example.com': 'Write a nozone.yaml for example.com' },
  run({ domain }) {
    const written = init(diskSource(process.cwd()), domain);
    printLines([
      ...written.map((name) => `wrote ${name}`),
      'Put your own addresses in nozone.yaml, then run nozone render.',
    ]);
  },
});

function starter(domain: string): string {
  return `${schemaLine(MAIN_FILE)}

output:
  out: out # where "nozone render" writes

zones:
  # A zone without domains is a base for others.
  common:
    # These addresses are examples: put your own here.
    machines:
      web: {ipv4: 192.0.2.10, ipv6: "2001:db8::10"}
      dns1: {ipv4: 192.0.2.53}
      dns2: {ipv4: 198.51.100.53}
    # The name servers, and the machine that each runs on.
    dns: {ns1: dns1, ns2: dns2}

  site:
    inherits: common
    domains:
      - ${stringify(domain, { lineWidth: 0, blockQuote: false }).trimEnd()}
    default: web # the machine that answers for the domain itself
    aliases: {www: web}

    # A name outside the domain needs its final dot.
    # mail: [10 mx.mailhost.example.]
    # spf: {policy: reject, mx: true}

    # Any other record, by name and type.
    # records:
    #   "@": {CAA: 0 issue "letsencrypt.org"}
`;
}

/** Writes a first project, and the schema that its editor line names. Returns the names of the new files. */
function init(disk: Source, domain: string): string[] {
  const hint = 'add the domain to it, or run this in another folder';
  refuseProjectIn(disk, disk.cwd, hint);
  if (disk.read(join(disk.cwd, ORIGINAL_FILE)))
    throw new EnvironmentError(`there is a project already: ${ORIGINAL_FILE}`, hint);
  const text = starter(domain);
  const { collector } = compile(memorySource([[MAIN_FILE, text]]), { configs: [MAIN_FILE] }, TARGETS);
  const [problem] = collector.list();
  if (problem) {
    throw new EnvironmentError(
      `cannot start a project for ${quote(domain)}: ${problem.message}`,
      'give a domain such as example.com',
    );
  }
  // The project goes last, so that a run which fails can be repeated.
  return Object.entries({ [SCHEMA_FILE]: NOZONE_SCHEMA, [MAIN_FILE]: text })
    .filter(([name, content]) => createIfAbsent(join(disk.cwd, name), content))
    .map(([name]) => name);
}
