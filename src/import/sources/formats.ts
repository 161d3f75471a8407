// The formats that import knows, a row each. The first that recognises a file has it.
import { basename, dirname } from 'node:path';
import type { SourceFile } from '../../base/file';
import type { Name } from '../../dns/name';
import type { DrivenTarget } from '../../servers/common/driver';
import { TARGETS } from '../../servers/targets';
import { colonSyntaxOf } from '../../syntax/colon-conf';
import type { ImportedServer, ImportedZone } from '../imported';
import { readCfgProject, zonesOfCfg, type CfgProject } from './cfg';
import { importColonConf } from './colon-conf';
import { isPrivateKey, type ImportContext } from './context';
import { importLooseZone } from './loose-zone';
import { importNamedConf } from './named-conf';
import { isOctodnsConfig, octodnsFolder, readOctodnsConfig } from './octodns-config';
import { readRoute53 } from './route53';
import { hasSoa, isRaw } from './zone-file';

export interface Found {
  readonly zones: readonly ImportedZone[];
  readonly server?: ImportedServer;
  readonly original?: CfgProject;
}

interface Recognised {
  readonly recognises: (file: SourceFile, name: string) => boolean;
  /** What it is noted as, if it is passed over in a folder. */
  readonly inFolder?: string;
}

/** A file that is one zone, whose domain may be given. */
interface ZoneFormat extends Recognised {
  readonly readZone: (
    file: SourceFile,
    path: string,
    domain: Name | undefined,
    context: ImportContext,
  ) => ImportedZone | undefined;
}

interface EstateFormat extends Recognised {
  readonly read: (file: SourceFile, path: string, context: ImportContext) => Found;
}

interface RefusedFormat extends Recognised {
  /** It completes "FILE is". */
  readonly is: string;
  readonly wayIn: string;
  /** It holds no records to bring in, so to name it is wrong usage. */
  readonly isMisuse?: boolean;
}

export type Format = ZoneFormat | EstateFormat | RefusedFormat;

export const NO_ZONES = 'files that hold no zone';
const CONFIGURATION = "configuration, which gives the zones' options if you import it instead";
const SPACE_OR_COMMENT = /\s+|(?:#|\/\/).*|\/\*[^]*?\*\//y;
/** A keyword and its arguments, up to a block. In a zone file a brace comes only after a quote or a `$`. */
const CONF_START = /^(?:include\s*"|[a-z][\w-]*(?:\s*"[^"\n]*"|\s+[\w./-]+){0,3}\s*(?:\{|\/[/*]|#))/i;
const BY_TRANSFER = 'import each zone from the running server, as axfr://HOST/DOMAIN';
const BY_EXPORT = 'have the provider export each zone as a zone file, and import those';
const BY_ROUTE_53 = 'save aws route53 list-resource-record-sets --output json, and import that';

export const ZONE_FILE: ZoneFormat = { recognises: () => true, readZone: importLooseZone };

export const OCTODNS_ZONE: ZoneFormat = {
  recognises: (_, name) => isYaml(name),
  readZone: (_, path, domain, context) =>
    octodnsFolder(dirname(path), context).read(path, basename(path), domain),
};

/** Another program's, which is known by a `mark` in its text. */
function foreign(is: string, mark: RegExp, wayIn: string): RefusedFormat {
  const recognises = (file: SourceFile): boolean => !hasSoa(file) && mark.test(file.text);
  return { recognises, is, wayIn, inFolder: `${is} (${wayIn})` };
}

function configurationOf({ setup }: DrivenTarget): EstateFormat | [] {
  if (!setup) return [];
  return {
    recognises: (file, name) => colonSyntaxOf(file, name) === setup.syntax,
    read: (file, path, context) => importColonConf(file, path, setup, context),
    inFolder: CONFIGURATION,
  };
}

const FORMATS: readonly Format[] = [
  {
    recognises: isPrivateKey,
    is: 'a private key',
    wayIn: 'name the zone file; keys stay where they are',
    isMisuse: true,
    inFolder: 'keys',
  },
  {
    recognises: (file) => file.text.slice(0, 1000).includes('\0') && !isRaw(file),
    is: 'not text',
    wayIn: 'name a zone file; rndc sync writes a journal into its zone file',
    isMisuse: true,
    inFolder: NO_ZONES,
  },
  {
    recognises: ({ text }) =>
      /^\s*(?:\{[^]{0,500}?"ResourceRecordSets"|ResourceRecordSets:|\[\s*\{\s*"Name"[^]*"ResourceRecords")/.test(
        text,
      ),
    readZone: readRoute53,
  },
  {
    recognises: (file, name) => isYaml(name) && isOctodnsConfig(file),
    read: (file, path, context) => ({ zones: readOctodnsConfig(file, path, context) }),
    inFolder: "octoDNS's own settings",
  },
  {
    recognises: ({ text }, name) => isYaml(name) && isProject(text),
    is: 'a nozone project already',
    wayIn: 'use it as it is: nozone render -c FILE',
    isMisuse: true,
    inFolder: 'nozone projects',
  },
  foreign('a CloudFormation template', /\bType"?: *["']?AWS::Route53::/, BY_ROUTE_53),
  foreign(
    "Google Cloud DNS's own format",
    /^ *"?kind"?: "?dns#resourceRecordSet/m,
    'run gcloud dns record-sets export with --zone-file-format, and import that file',
  ),
  OCTODNS_ZONE,
  foreign(
    "Route 53's records as text or a table",
    /^RESOURCERECORDSETS\t|^\| +ListResourceRecordSets /m,
    BY_ROUTE_53,
  ),
  foreign(
    "a list from Windows's DNS tools",
    /^"?HostName\W+RecordType\b|^Name[\t,]Type[\t,]Data[\t,]Timestamp/m,
    'run Export-DnsServerZone, and import the file that it writes',
  ),
  foreign("LuaDNS's configuration", /^(?:a|aaaa|cname|mx|txt)\(\s*(?:["']|_a\b|concat\()/m, BY_EXPORT),
  foreign(
    'a zone file of MaraDNS',
    /^[^\s;]+[.%][ \t][^;\n]*[ \t]~\s*$/m,
    `run zoneserver, and ${BY_TRANSFER}`,
  ),
  foreign(
    "DNSControl's configuration",
    /^[^;\n]*\b(?:NewRegistrar|NewDnsProvider|require_glob)\(|^[ \t]*D(?:_EXTEND)?\(\s*["'`]/m,
    'give each domain a provider of the type BIND, run dnscontrol push for that provider alone, and import its folder',
  ),
  foreign("Terraform's configuration", /^(?:resource|provider|module) +"[\w-]+"|^terraform *\{/m, BY_EXPORT),
  foreign(
    "CoreDNS's Corefile",
    /^(?:\S*:\d+|[\w-]*\.[\w.-]*) *\{\s*$/m,
    'import the zone files that its file lines name',
  ),
  {
    recognises: ({ text }) => CONF_START.test(firstWords(text)),
    read: importNamedConf,
    inFolder: CONFIGURATION,
  },
  foreign(
    'tinydns data',
    /^[.&=+@'^CZ36][\w*.-]+:[^\s:]*:|^[=+][\w*.-]+:\d/m,
    `run axfrdns, and ${BY_TRANSFER}`,
  ),
  foreign(
    "PowerDNS's configuration",
    /^launch\+?=/m,
    'write each zone with pdnsutil list-zone DOMAIN, and import those files',
  ),
  foreign('a dump of a database', /^(?:INSERT INTO|CREATE TABLE) /im, BY_TRANSFER),
  foreign(
    "dnsmasq's configuration",
    /^(?:address=\/|(?:host-record|mx-host|dhcp-range|auth-zone)=)/m,
    `set auth-zone and auth-sec-servers, and ${BY_TRANSFER}`,
  ),
  foreign(
    "Unbound's configuration",
    /^[ \t]*(?:local-data|local-zone|forward-zone|stub-zone):/m,
    'put the text of each local-data on a line of a file, and import that as FILE=DOMAIN',
  ),
  ...TARGETS.flatMap(configurationOf),
  foreign(
    'a hosts file',
    /^(?:\s*#.*\n)*\s*(?:\d+(?:\.\d+){3}|::1)[ \t]+(?!(?:IN|PTR|NS|CNAME)\s)[a-z]/i,
    'start a project with nozone init, and list the hosts under machines',
  ),
  foreign('JSON, and not that of Route 53', /^\s*(?:\{\s*"|\[\s*\{)/, BY_EXPORT),
  foreign('XML or a web page', /^\s*<[?!a-z]/i, BY_EXPORT),
  foreign('a table', /^\s*(?=.*\btype\b)(?!.*\sIN\s)"?[a-z][\w ]*"?[,;\t]"?[a-z][\w ]*"?[,;\t]/i, BY_EXPORT),
  {
    recognises: ({ text }) =>
      /^;; (?:ANSWER|QUESTION) SECTION:/m.test(text) && !/^;\S+\s+IN\s+AXFR/m.test(text),
    is: "dig's answer to a query, which has only a part of a zone",
    wayIn: 'save the output of dig @SERVER DOMAIN axfr, or import axfr://SERVER/DOMAIN',
    inFolder: NO_ZONES,
  },
  foreign(
    "dig's report of a failed transfer",
    /^; Transfer failed|^;; (?:connection timed out|no servers could)/m,
    'allow the transfer, and save it again',
  ),
  {
    recognises: (_, name) => /\.cfg$/i.test(name),
    read(file, path, context) {
      const original = readCfgProject(file, path, context);
      return { original, zones: zonesOfCfg(original, context.settings.now) };
    },
    inFolder: 'nozone projects',
  },
  {
    recognises: (file, name) => /\.conf$/i.test(name) && !hasSoa(file),
    read: importNamedConf,
    inFolder: CONFIGURATION,
  },
];

export function formatOf(file: SourceFile, name: string): Format {
  return FORMATS.find(({ recognises }) => recognises(file, name)) ?? ZONE_FILE;
}

export function isYaml(name: string): boolean {
  return /\.ya?ml$/i.test(name);
}

/** An octoDNS zone may have a host called "zones", but that has a type. */
export function isProject(yaml: string): boolean {
  return /^zones:/m.test(yaml) && !/^[\s-]+type:/m.test(yaml) && !/^providers:/m.test(yaml);
}

function firstWords(text: string): string {
  let start = 0;
  for (SPACE_OR_COMMENT.lastIndex = 0; SPACE_OR_COMMENT.test(text);) start = SPACE_OR_COMMENT.lastIndex;
  return text.slice(start, start + 500);
}
