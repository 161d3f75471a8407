// A .cfg file of the original NoZone.
import { Document, Pair, Scalar, YAMLMap, YAMLSeq } from 'yaml';
import type { Diagnostic } from '../../base/diagnostics/problem';
import type { Place, SourceFile } from '../../base/file';
import { memorySource } from '../../base/source';
import { absolute } from '../../dns/name';
import { mapNames } from '../../dns/rdata';
import { withSoaSerial } from '../../dns/serial';
import { compile } from '../../pipeline/compile';
import type { Zone } from '../../pipeline/model/zone';
import { MAIN_FILE } from '../../pipeline/read/files';
import { newSerial } from '../../pipeline/render/serial';
import { statementsOfZone } from '../../servers/common/named-options';
import { TARGETS } from '../../servers/targets';
import { parseCfg } from '../../syntax/cfg';
import { pairOf, pairsOf, type Node } from '../../syntax/tree';
import { recordsKey, type ImportedZone } from '../imported';
import { prove, type Proof } from '../prove';
import type { ImportContext } from './context';

export interface CfgProject {
  readonly file: SourceFile;
  readonly zones: readonly Zone[];
  readonly errors: readonly Diagnostic[];
}

export function readCfgProject(file: SourceFile, path: string, context: ImportContext): CfgProject {
  context.use(file);
  const { zones, collector } = compile(context.source, { configs: [path] }, TARGETS);
  return {
    file,
    zones,
    errors: collector.list().filter(({ severity }) => severity === 'error'),
  };
}

/** The file holds no serials, so each is what a render would give it `now`. */
export function zonesOfCfg({ zones }: CfgProject, now: Date): ImportedZone[] {
  return zones.map((zone) => {
    const { domain, at, content } = zone;
    const serial = newSerial(zone, undefined, { now, forced: undefined, expectsHistory: false });
    const records = content.records.map(({ owner, type, ttl, data, at: written }) => {
      const whole = mapNames(data, (name) => absolute(name, domain));
      return {
        owner: absolute(owner, domain),
        type,
        ttl,
        data: type === 'SOA' ? withSoaSerial(whole, serial) : whole,
        at: written,
      };
    });
    return { domain, at, records, options: [...statementsOfZone(zone).values()] };
  });
}

/**
 * The same zones, inheritance and comments in YAML, if that gives the same records. It does not where
 * the file has paths, which start from its own folder.
 */
export function translateCfg({ file, zones }: CfgProject): { text: string; proof: Proof } | undefined {
  const root = parseCfg(file, () => undefined);
  if (!root || pairOf(root, 'include') || pairOf(root, 'output')) return undefined;
  const document = new Document(undefined, { schema: 'failsafe' });
  document.contents = yamlOf(root);
  const text = document.toString({ lineWidth: 0, flowCollectionPadding: false });
  const files = new Map([[MAIN_FILE, text]]);
  const built = compile(memorySource(files), { configs: [MAIN_FILE] }, TARGETS);
  const isSame = !built.collector.hasErrors() && projectKey(built.zones) === projectKey(zones);
  // `prove` would want serials, which the file has not; here it only counts.
  return isSame ? { text, proof: prove([], files, () => undefined) } : undefined;
}

function projectKey(zones: readonly Zone[]): string {
  return zones
    .map(({ domain, content }) => recordsKey(domain, content.records))
    .sort()
    .join('\n');
}

function yamlOf(node: Node): Scalar | YAMLMap | YAMLSeq {
  if (node.kind === 'mapping') {
    const map = new YAMLMap();
    map.items = [...pairsOf(node)].map(({ key, value }) => new Pair(commented(key), yamlOf(value)));
    return map;
  }
  if (node.kind === 'list') {
    const list = new YAMLSeq();
    list.items = node.items.map(commented);
    return list;
  }
  const scalar = new Scalar(node.kind === 'scalar' ? node.text : '');
  if (node.kind === 'scalar' && /^(?:|~|null|<<)$/i.test(node.text)) scalar.type = 'QUOTE_DOUBLE';
  return scalar;
}

function commented(node: Node): Scalar | YAMLMap | YAMLSeq {
  const result = yamlOf(node);
  const above = linesAbove(node);
  const comments = above.filter((line) => line !== '').map((line) => line.slice(1));
  if (comments.length > 0) result.commentBefore = comments.join('\n');
  result.spaceBefore = above[0] === '';
  return result;
}

/** The comments and blank lines that lead up to a place. */
function linesAbove({ file, start }: Place): string[] {
  const lines: string[] = [];
  for (let number = file.position(start).line - 1; number > 0; number--) {
    const line = file.line(number).trim();
    if (line !== '' && !line.startsWith('#')) break;
    lines.push(line);
  }
  return lines.reverse();
}
