// The zone files of octoDNS's YamlProvider.
import { closest, quote } from '../../base/diagnostics/wording';
import { attempt, Invalid } from '../../base/errors';
import type { Place, SourceFile } from '../../base/file';
import { must } from '../../base/invariant';
import { lookalikeInValue } from '../../base/lookalikes';
import { parseTtl } from '../../dns/duration';
import { decimalEscape } from '../../dns/escapes';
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
import { parseDomain, parseName } from '../../dns/typed-name';
import { TYPE_NAMES, typeNamed } from '../../dns/types/table';
import { itemsOf, pairOf, pairsOf, type Node, type Pair, type Scalar } from '../../syntax/tree';
import { leftOutRecord, type ImportedRecord, type ImportedZone, type LeftOut } from '../imported';
import type { ImportContext } from './context';
import { withStandInServer } from './name-servers';
import { OctodnsComments } from './octodns-comments';
import { octodnsRdata } from './octodns-values';
import { flowText, isTrue, nameOfKey, OctodnsYaml, textIn } from './octodns-yaml';
import { providersFeature, withoutFlattenedAliases } from './routing';
import { withoutDuplicateRecords } from './served';

/** The settings of a YamlProvider that change what its files mean. */
export interface YamlProvider {
  readonly ttl: number;
  /** Whether a set takes the place of one that was read before. */
  readonly replaces: boolean;
  readonly escapesSemicolons: boolean;
}

export interface OctodnsFile {
  readonly file: SourceFile;
  readonly path: string;
  readonly provider: YamlProvider;
}

export const DEFAULT_PROVIDER: YamlProvider = { ttl: 3600, replaces: false, escapesSemicolons: true };
const KEYS = ['type', 'ttl', 'value', 'values', 'octodns', 'geo', 'dynamic'];
const PROVIDERS_TYPE = /^(?:ALIAS|URLFWD|\w+\/\w+)$/;
const TAKE_ONE_VALUE = ['CNAME', 'DNAME'];

/** `targets` are the providers that octoDNS gives the zone to, where those are known. */
export function readOctodnsZone(
  domain: Name,
  parts: readonly OctodnsFile[],
  context: ImportContext,
  targets: readonly string[] = [],
): ImportedZone | undefined {
  return new OctodnsZoneReader(domain, targets, context).read(parts);
}

/** octoDNS can keep a zone as a folder of files, whose name ends in a dot. */
export function isSplitZone(folder: string): boolean {
  return /\w\.$/.test(folder);
}

export function domainIn(name: string): Name {
  if (!/^[^\s.$]+(?:\.[^\s.]+)+\.?$/.test(name))
    throw new Invalid(
      'the name of this file is not that of a domain',
      'call it DOMAIN.yaml, or name it as FILE=DOMAIN',
    );
  return parseDomain(name);
}

class OctodnsZoneReader {
  private readonly yaml: OctodnsYaml;
  private readonly rrsets = new Map<string, ImportedRecord[]>();
  private readonly leftOut: LeftOut[] = [];
  private readonly comments = new OctodnsComments();
  private provider = DEFAULT_PROVIDER;

  constructor(
    private readonly domain: Name,
    private readonly targets: readonly string[],
    private readonly context: ImportContext,
  ) {
    this.yaml = new OctodnsYaml(context);
  }

  read(parts: readonly OctodnsFile[]): ImportedZone | undefined {
    const { domain, context } = this;
    const trees = parts.map(({ file, path, provider }) => {
      const tree = this.yaml.read(file, path);
      if (tree.kind === 'list' || tree.kind === 'scalar') {
        const hint = 'write NAME: {type: TYPE, value: VALUE} for each record';
        context.report({ rule: 'wrong-shape', at: tree, message: 'this is not an octoDNS zone', hint });
      }
      this.provider = provider;
      for (const pair of pairsOf(tree))
        context.trying('invalid-value', pair.key, this.readName.bind(this, pair));
      return tree;
    });
    if (trees.some(({ kind }) => kind !== 'mapping' && kind !== 'empty')) return undefined;
    if (!this.rrsets.has(`${domain} SOA`))
      context.note("octoDNS keeps no SOA, so these get nozone's own", withoutFinalDot(domain));
    const at = must(parts[0], 'a file of the zone').file.place(0);
    const { commented, below } = this.comments.settle();
    const leftOut = this.leftOut.map(commented);
    const written = withoutDuplicateRecords([...this.rrsets.values()].flat().map(commented), context);
    if (written.length + leftOut.length === 0) context.note('found no records for', withoutFinalDot(domain));
    const records = withoutFlattenedAliases(domain, written, leftOut, context);
    return withStandInServer({ domain, at, records, options: [], leftOut, below }, context);
  }

  private ownerOf(key: Scalar): Name {
    const text = nameOfKey(key);
    const differs = (message: string, hint: string): void => {
      this.context.report({ rule: 'served-differently', at: key, message, hint });
    };
    if (text !== key.text) {
      const hint = `it is imported as ${text}; if you meant "${key.text}", quote it and import again`;
      differs(`without quotes, octoDNS reads this name as ${text}`, hint);
    }
    const name = text === '' ? APEX : attempt(parseName, text);
    if (!(name instanceof Invalid)) return name;
    // octoDNS refuses white space, and takes any other character as it is.
    const odd = attempt(parseName, text.replace(/[^\w*/.\s\P{ASCII}-]/gu, decimalEscape));
    if (odd instanceof Invalid) throw name;
    differs(
      `${quote(text)} is an odd name, which octoDNS serves as it is`,
      'it is imported; remove it if it is not meant',
    );
    return odd;
  }

  private readName({ key, value }: Pair): void {
    const owner = absolute(this.ownerOf(key), this.domain);
    if (!isWithin(owner, this.domain))
      throw new Invalid(`${owner} lies outside the zone`, 'write a name relative to the domain');
    this.comments.enter(key);
    for (const set of value.kind === 'list' ? value.items : [value])
      this.context.trying('invalid-value', key, this.readRRset.bind(this, owner, set));
  }

  private readRRset(owner: Name, set: Node): void {
    this.comments.enter(set);
    const typeNode = pairOf(set, 'type')?.value;
    if (!typeNode) throw new Invalid('this record has no type', 'write its type, and its value or values');
    const typeName = textIn(typeNode);
    if (!this.isServed(owner, typeName, set, typeNode)) {
      this.comments.found(this.leftOut.at(-1));
      return;
    }
    const type = typeNamed(typeName);
    if (!type) {
      const hint = `did you mean ${quote(closest(typeName, TYPE_NAMES) ?? 'A')}?`;
      throw new Invalid(`${quote(typeName)} is not a record type`, hint, typeNode);
    }
    const earlier = this.rrsets.get(`${owner} ${type.name}`);
    if (earlier && !this.provider.replaces)
      throw new Invalid(`${owner} has a second ${type.name} entry`, 'join the two under values', typeNode);
    this.leftOut.push(
      ...(earlier ?? []).map((one) => leftOutRecord(one, 'a later source of octoDNS replaces this')),
    );
    const records: ImportedRecord[] = [];
    this.rrsets.set(`${owner} ${type.name}`, records);

    const ttlNode = pairOf(set, 'ttl')?.value;
    const ttl = ttlNode && this.context.trying('invalid-value', ttlNode, () => parseTtl(textIn(ttlNode)));
    if (!ttlNode && this.provider === DEFAULT_PROVIDER) {
      const heading =
        "records with no ttl got 3600; if octoDNS's configuration has a default_ttl, import that for";
      this.context.note(heading, withoutFinalDot(this.domain));
    }
    const keys = TAKE_ONE_VALUE.includes(type.name) ? ['value', 'values'] : ['values', 'value'];
    const [taken, ignored] = keys.flatMap((key) => pairOf(set, key) ?? []);
    if (taken && ignored) {
      const message = `octoDNS ignores ${ignored.key.text} beside ${taken.key.text}`;
      this.context.report({ rule: 'left-out', at: ignored.key, message, hint: 'it is left out' });
      this.leave(owner, type.name, itemsOf(ignored.value), message);
    }
    const values = itemsOf(taken?.value);
    if (values.length === 0) throw new Invalid('this record has no value', 'add value or values', typeNode);
    for (const at of values) {
      if (!this.context.admits(at)) return;
      const lookalike = at.kind === 'scalar' ? lookalikeInValue(at) : undefined;
      if (lookalike) this.context.warnOfLookalike(lookalike, 'octoDNS');
      const data = this.context.trying('invalid-value', at, () =>
        octodnsRdata(type, at, {
          readName: (name) => this.target(name, at),
          escapesSemicolons: this.provider.escapesSemicolons,
          onExtraKey: (key, known) => {
            this.ignoreKey(key, known, `${withoutFinalDot(owner)} ${type.name}`);
          },
        }),
      );
      if (data) records.push({ owner, type: type.name, ttl: ttl ?? this.provider.ttl, data, at });
      this.comments.enter(at);
      this.comments.found(records.at(-1));
    }
  }

  /** Says what of an entry is left out, and whether anything is left. */
  private isServed(owner: Name, type: string, set: Node, at: Place): boolean {
    const { context } = this;
    const name = `${withoutFinalDot(owner)} ${type}`;
    const settings = pairOf(set, 'octodns')?.value;
    const values = pairOf(set, 'values') ?? pairOf(set, 'value');
    if (this.isWithheld(settings)) {
      context.note('left out records that octoDNS is told to ignore', name);
      this.leave(owner, type, values ? itemsOf(values.value) : [set], 'octoDNS is told to ignore this');
      return false;
    }
    if (PROVIDERS_TYPE.test(type)) {
      this.leftOut.push(
        providersFeature({ owner, type }, `${type} ${flowText(values?.value ?? set)}`, at, context),
      );
      return false;
    }
    for (const { key } of pairsOf(settings)) context.note(`left out the setting octodns.${key.text}`, name);
    for (const { key, value } of pairsOf(set)) {
      if (!KEYS.includes(key.text)) this.ignoreKey(key, KEYS, name);
      if (key.text !== 'geo' && key.text !== 'dynamic') continue;
      context.note(`left out ${key.text} answers, and kept the plain values`, name);
      this.leave(owner, type, [value], 'only the provider can choose among answers');
    }
    return true;
  }

  /** Whether a record's settings keep it from every target. */
  private isWithheld(settings: Node | undefined): boolean {
    const [ignored = [], included = [], excluded = []] = ['ignored', 'included', 'excluded'].map((key) =>
      itemsOf(pairOf(settings, key)?.value).map(textIn),
    );
    const gets = (target: string): boolean =>
      !excluded.includes(target) && (included.length === 0 || included.includes(target));
    return isTrue(ignored[0]) || (this.targets.length > 0 && !this.targets.some(gets));
  }

  private leave(owner: Name, type: string, values: readonly Node[], why: string): void {
    for (const value of values)
      this.leftOut.push({ owner, text: `${owner} ${type} ${flowText(value)}`, why });
  }

  private ignoreKey(key: Scalar, known: readonly string[], name: string): void {
    const meant = closest(key.text, known);
    if (meant === undefined) {
      this.context.note(`left out the key ${key.text}, which octoDNS ignores`, name);
      return;
    }
    const message = `octoDNS ignores the key ${quote(key.text)}, and so does the import`;
    this.context.report({
      rule: 'served-differently',
      at: key,
      message,
      hint: `if you meant ${meant}, correct it and import again`,
    });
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
}
