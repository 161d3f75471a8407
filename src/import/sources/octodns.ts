// The zone files of octoDNS's YamlProvider.
import { basename, join } from 'node:path';
import { closest, quote, series } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import { type Place, type SourceFile, toByteString } from '../../base/file';
import { lookalikeInValue } from '../../base/lookalikes';
import { parseTtl } from '../../dns/duration';
import { quoteBytes } from '../../dns/escapes';
import { MAX_UINT8 } from '../../dns/integer';
import {
  absolute,
  APEX,
  isAbsolute,
  isWithin,
  labelsOf,
  ROOT,
  withoutFinalDot,
  type Name,
} from '../../dns/name';
import { type Rdata, txtRdata } from '../../dns/rdata';
import { parseDomain, parseName } from '../../dns/typed-name';
import { makeRdata, type NameReader } from '../../dns/types/parse';
import { TYPE_NAMES, typeNamed, type RecordType } from '../../dns/types/table';
import { itemsOf, pairOf, pairsOf, type Node, type Pair } from '../../syntax/tree';
import { parseDataText } from '../../syntax/zone-file/words';
import type { ImportedRecord, ImportedZone, LeftOut } from '../imported';
import type { ImportContext } from './context';
import { OctodnsYaml } from './octodns-yaml';
import { withoutDuplicateRecords } from './served';

const DEFAULT_TTL = 3600;
const KEYS = ['type', 'ttl', 'value', 'values', 'octodns', 'geo', 'dynamic'];
const PROVIDERS_TYPE = /^(?:ALIAS|URLFWD|\w+\/\w+)$/;
const STAND_IN_SERVER = 'replace-me.invalid.';

export function readOctodnsFile(
  file: SourceFile,
  path: string,
  origin: Name | undefined,
  context: ImportContext,
): ImportedZone | undefined {
  const at = file.place(0);
  const name = basename(path).replace(/\.ya?ml$/i, '');
  const domain = origin ?? context.trying('zone-origin', at, () => domainIn(name));
  return domain === undefined ? undefined : new OctodnsZoneReader(domain, context).read(at, [{ file, path }]);
}

/** octoDNS can keep a zone as a folder of files, whose name ends in a dot. */
export function isSplitZone(folder: string): boolean {
  return /\w\.$/.test(folder);
}

export function readSplitZone(folder: string, context: ImportContext): ImportedZone | undefined {
  const paths = (context.source.list(folder) ?? []).map(({ name }) => join(folder, name)).sort();
  const files = paths.flatMap((path) => {
    const file = path.endsWith('.yaml') ? context.open(path) : undefined;
    if (!file) context.note('passed over files that hold no zone', path);
    return file ? [{ file, path }] : [];
  });
  const at = files[0]?.file.place(0);
  const domain = at && context.trying('zone-origin', at, () => domainIn(basename(folder)));
  return at && domain !== undefined ? new OctodnsZoneReader(domain, context).read(at, files) : undefined;
}

function domainIn(name: string): Name {
  if (!/^[^\s.$]+(?:\.[^\s.]+)+\.?$/.test(name))
    throw new Invalid(
      'the name of this file is not that of a domain',
      'call it DOMAIN.yaml, or give --origin NAME',
    );
  return parseDomain(name);
}

class OctodnsZoneReader {
  private readonly yaml: OctodnsYaml;
  private readonly rrsets = new Set<string>();
  private readonly records: ImportedRecord[] = [];
  private readonly leftOut: LeftOut[] = [];

  constructor(
    private readonly domain: Name,
    private readonly context: ImportContext,
  ) {
    this.yaml = new OctodnsYaml(context);
  }

  read(at: Place, files: readonly { file: SourceFile; path: string }[]): ImportedZone | undefined {
    const { domain, context } = this;
    const trees = files.map(({ file, path }) => this.yaml.read(file, path));
    for (const tree of trees) {
      if (tree.kind === 'list' || tree.kind === 'scalar') {
        const hint = 'write NAME: {type: TYPE, value: VALUE} for each record';
        context.report({ rule: 'wrong-shape', at: tree, message: 'this is not an octoDNS zone', hint });
      }
      for (const pair of pairsOf(tree))
        context.trying('invalid-value', pair.key, this.readName.bind(this, pair));
    }
    if (trees.some(({ kind }) => kind !== 'mapping' && kind !== 'empty')) return undefined;
    if (!this.rrsets.has(`${domain} NS`)) this.addStandInServer(at);
    if (!this.rrsets.has(`${domain} SOA`))
      context.note("octoDNS keeps no SOA, so these get nozone's own", withoutFinalDot(domain));
    return {
      domain,
      at,
      records: withoutDuplicateRecords(this.records, context),
      options: [],
      leftOut: this.leftOut,
    };
  }

  private readName({ key, value }: Pair): void {
    const owner = absolute(key.text === '' ? APEX : parseName(key.text), this.domain);
    if (!isWithin(owner, this.domain))
      throw new Invalid(`${owner} lies outside the zone`, 'write a name relative to the domain');
    const comment = this.yaml.comments.get(key);
    for (const set of value.kind === 'list' ? value.items : [value])
      this.context.trying('invalid-value', key, this.readRRset.bind(this, owner, set, comment));
  }

  private readRRset(owner: Name, set: Node, comment: string | undefined): void {
    const typeNode = pairOf(set, 'type')?.value;
    if (!typeNode) throw new Invalid('this record has no type', 'write its type, and its value or values');
    const typeName = textIn(typeNode);
    if (!this.isServed(owner, typeName, set, typeNode)) return;
    const type = typeNamed(typeName);
    if (!type) {
      const hint = `did you mean ${quote(closest(typeName, TYPE_NAMES) ?? 'A')}?`;
      throw new Invalid(`${quote(typeName)} is not a record type`, hint, typeNode);
    }
    if (this.rrsets.has(`${owner} ${type.name}`))
      throw new Invalid(`${owner} has a second ${type.name} entry`, 'join the two under values', typeNode);
    this.rrsets.add(`${owner} ${type.name}`);

    const ttlNode = pairOf(set, 'ttl')?.value;
    const ttl = ttlNode && this.context.trying('invalid-value', ttlNode, () => parseTtl(textIn(ttlNode)));
    const [one, several] = [pairOf(set, 'value'), pairOf(set, 'values')];
    if (one && several) throw new Invalid('this record has both value and values', 'keep one', one.key);
    const values = itemsOf((several ?? one)?.value);
    if (values.length === 0) throw new Invalid('this record has no value', 'add value or values', typeNode);
    for (const [index, at] of values.entries()) {
      if (!this.context.admits(at)) return;
      const lookalike = at.kind === 'scalar' ? lookalikeInValue(at) : undefined;
      if (lookalike) this.context.warnOfLookalike(lookalike, 'octoDNS');
      const data = this.context.trying('invalid-value', at, () =>
        octodnsRdata(type, at, (name) => this.target(name, at)),
      );
      const beside = this.yaml.comments.get(at) ?? (index === 0 ? comment : undefined);
      if (data)
        this.records.push({ owner, type: type.name, ttl: ttl ?? DEFAULT_TTL, data, at, comment: beside });
    }
  }

  /** Says what of an entry is left out, and whether anything is left. */
  private isServed(owner: Name, type: string, set: Node, at: Place): boolean {
    const { context } = this;
    const name = `${withoutFinalDot(owner)} ${type}`;
    const settings = pairOf(set, 'octodns')?.value;
    const ignored = pairOf(settings, 'ignored')?.value;
    const leave = (
      why: string,
      values = itemsOf((pairOf(set, 'values') ?? pairOf(set, 'value'))?.value),
    ): void => {
      for (const value of values.length > 0 ? values : [set])
        this.leftOut.push({ owner, text: `${owner} ${type} ${flowText(value)}`, why });
    };
    if (ignored && /^(?:true|yes|on)$/i.test(textIn(ignored))) {
      context.note('left out records that octoDNS is told to ignore', name);
      leave('octoDNS is told to ignore this');
      return false;
    }
    if (PROVIDERS_TYPE.test(type)) {
      context.report({
        rule: 'left-out',
        at,
        message: `${name} is a provider's own feature, which no name server of yours can serve`,
        hint: 'it is left out: give the name addresses or an alias in the project, or it will not answer',
      });
      leave('only the provider can serve this');
      return false;
    }
    for (const { key } of pairsOf(settings)) context.note(`left out the setting octodns.${key.text}`, name);
    for (const { key, value } of pairsOf(set)) {
      if (key.text === 'geo' || key.text === 'dynamic') {
        context.note(`left out ${key.text} answers, and kept the plain values`, name);
        leave('only the provider can choose among answers', [value]);
      }
      const meant = KEYS.includes(key.text) ? undefined : closest(key.text, KEYS);
      if (meant !== undefined)
        throw new Invalid(`a record has no key ${quote(key.text)}`, `write ${meant}`, key);
      if (!KEYS.includes(key.text)) context.note(`left out the key ${key.text}, which octoDNS ignores`, name);
    }
    return true;
  }

  /** octoDNS wants a final dot. Where it is told to be lenient, providers take a name as whole. */
  private target(text: string, at: Place): Name {
    const name = parseName(text);
    if (isAbsolute(name)) return name;
    if (labelsOf(name).length > 1) {
      this.context.note('read these as whole names, though they have no final dot', name);
      return absolute(name, ROOT);
    }
    const served = absolute(name, this.domain);
    const message = `${name} has no final dot, and is read as ${served}`;
    const hint = 'change it in the project if you meant another name';
    this.context.report({ rule: 'missing-dot', at, message, hint });
    return served;
  }

  private addStandInServer(at: Place): void {
    const { domain } = this;
    const comment = 'The source names no name servers. Put yours here.';
    const data = makeRdata('NS', [STAND_IN_SERVER]);
    this.records.push({ owner: domain, type: 'NS', ttl: DEFAULT_TTL, data, at, comment });
    this.context.report({
      rule: 'left-out',
      at,
      message: `${withoutFinalDot(domain)} leaves its NS records to the provider, so it gets ${STAND_IN_SERVER}`,
      hint: 'put your own name servers in its place in the project, before you serve the zone',
    });
  }
}

const SVCB_LAYOUT = 'svcpriority targetname svcparams=';

/** Each type's keys, in the order of a zone file: `old|new` are two spellings, `"` marks text, `=` a default. */
const LAYOUTS = new Map(
  Object.entries({
    CAA: 'flags=0 tag "value',
    DS: 'key_tag algorithm digest_type digest',
    HTTPS: SVCB_LAYOUT,
    LOC: `lat_degrees lat_minutes lat_seconds lat_direction long_degrees long_minutes long_seconds long_direction
      altitude size precision_horz precision_vert`,
    MX: 'preference|priority exchange|value',
    NAPTR: 'order preference "flags "service "regexp replacement',
    SRV: 'priority weight port target',
    SSHFP: 'algorithm fingerprint_type fingerprint',
    SVCB: SVCB_LAYOUT,
    TLSA: 'certificate_usage selector matching_type certificate_association_data',
    URI: 'priority weight "target',
  }),
);
/** octoDNS once gave a DS record the keys of a DNSKEY. */
const OLD_DS = 'flags protocol algorithm public_key';

function octodnsRdata(type: RecordType, value: Node, readName: NameReader): Rdata {
  if (type.name === 'TXT' || type.name === 'SPF') return txtRdata(toByteString(plainText(textIn(value))));
  const layout = type.name === 'DS' && pairOf(value, 'public_key') ? OLD_DS : LAYOUTS.get(type.name);
  const text = layout !== undefined && value.kind === 'mapping' ? fieldsText(layout, value) : textIn(value);
  return parseDataText(type, text, readName);
}

function flowText(node: Node): string {
  if (node.kind === 'list') return `[${node.items.map(flowText).join(', ')}]`;
  if (node.kind !== 'mapping') return node.kind === 'scalar' ? node.text : '';
  return `{${Array.from(pairsOf(node), ({ key, value }) => `${key.text}: ${flowText(value)}`).join(', ')}}`;
}

function textIn(node: Node): string {
  if (node.kind === 'scalar') return node.text;
  throw new Invalid('this must be one piece of text', 'write one value here, in quotes if need be', node);
}

/** Strings that were split by hand are joined, as octoDNS and Route 53 (with `""`) join them. */
function plainText(written: string): string {
  const text = written
    .replace(/^"([^]*)"$/, '$1')
    .replaceAll('" "', '')
    .replaceAll('\\;', ';');
  return text.length > MAX_UINT8 ? text.replaceAll('""', '') : text;
}

function fieldsText(layout: string, value: Node): string {
  const fields = layout.split(/\s+/).map((field) => {
    const [spellings = '', fallback] = field.replace('"', '').split('=');
    return { keys: spellings.split('|'), fallback, isText: field.startsWith('"') };
  });
  const known = fields.flatMap(({ keys }) => keys);
  const unknown = [...pairsOf(value)].find(({ key }) => !known.includes(key.text))?.key;
  if (unknown)
    throw new Invalid(`this value has no key ${quote(unknown.text)}`, `use ${series(known, 'and')}`, unknown);

  const words = fields.map(({ keys, fallback, isText }) => {
    const [name = ''] = keys;
    const node = keys
      .map((key) => pairOf(value, key)?.value)
      .find((found) => found && found.kind !== 'empty');
    if (!node && fallback !== undefined) return fallback;
    if (!node) throw new Invalid(`this value lacks its ${name}`, `add ${name}`, value);
    if (name === 'svcparams') return svcParamsText(node);
    return isText ? quoted(textIn(node)) : textIn(node);
  });
  return words.join(' ');
}

/** Some write such text as it is, and some with the escapes of a zone file. */
function quoted(text: string): string {
  const isEscaped = /^(?:[^\\]|\\[\\;])*$/.test(text);
  return quoteBytes(toByteString(isEscaped ? text.replace(/\\(.)/g, '$1') : text));
}

function svcParamsText(node: Node): string {
  const parameters = [...pairsOf(node)].map(({ key, value }) => {
    const items = itemsOf(value).map(textIn);
    return items.length > 0 ? `${key.text}="${items.join(',')}"` : key.text;
  });
  return node.kind === 'mapping' ? parameters.join(' ') : textIn(node);
}
