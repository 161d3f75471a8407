import * as yaml from 'yaml';
import type { Problem, Report } from '../../base/diagnostics/problem';
import { closest, quote } from '../../base/diagnostics/wording';
import type { Place, SourceFile } from '../../base/file';
import { LIMITS } from '../../base/limits';
import { NO_PROGRESS, type Progress } from '../../base/source';
import { addPair, itemsOf, tooDeep, type Mapping, type Node, type Pair } from '../tree';
import { explainYamlErrors, secondDocument } from './errors';

/** Far past the limit on nesting, which is reported later. Each level costs the parser memory. */
const ABANDONED_DEPTH = 10_000;
const LEXEMES_A_REPORT = 10_000;
const NULL_WORDS = new Set(['null', 'Null', 'NULL', '~']);
const PLAIN_TAGS = /^(?:!|tag:yaml\.org,2002:(?:str|map|seq|int|float|bool|null))$/;

/** How many values the aliases of a project's files have stood for so far. */
export interface AliasCount {
  values: number;
}

/** The tree of a YAML file, or undefined if it is too broken to have one. */
export function parseYaml(
  file: SourceFile,
  report: Report,
  aliased: AliasCount = { values: 0 },
  progress: Progress = NO_PROGRESS,
): Node | undefined {
  const documents = parseDocuments(file.text, (offset) => {
    progress(`Reading ${file.path}: ${Math.floor((100 * offset) / (file.text.length || 1))}%`);
  });
  const errors = documents.flatMap((document) => document.errors);
  const [first, second] = documents.filter(({ contents }) => !isBlank(contents));
  const problems = explainYamlErrors(file, errors);
  if (second && errors.length === 0) problems.push(secondDocument(file.place(second.range[0])));
  problems.forEach(report);
  if (problems.length > 0) return undefined;

  const builder = new TreeBuilder(file, report, aliased);
  const root = builder.convert(first?.contents ?? null, file.place(0), 0);
  return builder.failed ? undefined : root;
}

export function parseDocuments(text: string, onReach?: (offset: number) => void): yaml.Document.Parsed[] {
  // Duplicate keys are found here instead: the package's own check is quadratic.
  const options = { schema: 'failsafe', uniqueKeys: false, prettyErrors: false, merge: false };
  const tokens = tokensOf(text.replace(/\r(?!\n)/g, '\n'), onReach);
  return [...new yaml.Composer(options).compose(tokens, true, text.length)];
}

function tokensOf(text: string, onReach?: (offset: number) => void): yaml.CST.Token[] {
  const parser = new yaml.Parser();
  const tokens: yaml.CST.Token[] = [];
  let count = 0;
  for (const lexeme of new yaml.Lexer().lex(text)) {
    if (count++ % LEXEMES_A_REPORT === 0) onReach?.(parser.offset);
    for (const token of parser.next(lexeme)) tokens.push(token);
    if (parser.stack.length > ABANDONED_DEPTH) break;
  }
  return [...tokens, ...parser.end()];
}

export function isBlank(node: yaml.ParsedNode | null): boolean {
  return node === null || (yaml.isScalar(node) && node.type === 'PLAIN' && node.source === '');
}

interface Anchor {
  readonly node: Node;
  readonly size: number;
  /** How many levels lie below it. */
  readonly height: number;
}

class TreeBuilder {
  failed = false;
  /** An anchor is undefined while its own value is being read. */
  private readonly anchors = new Map<string, Anchor | undefined>();
  private values = 0;
  /** The greatest depth reached within the anchor that is being read. */
  private deepest = 0;

  constructor(
    private readonly file: SourceFile,
    private readonly report: Report,
    private readonly aliased: AliasCount,
  ) {}

  /** `holder` is the key or list that the node belongs to. */
  convert(source: yaml.ParsedNode | null, holder: Place, depth: number): Node {
    if (source === null) return empty(holder);
    if (yaml.isAlias(source)) return this.resolve(source, depth);
    if (depth > LIMITS.nesting) return this.fail(tooDeep(this.placeOf(source)));
    if (source.tag !== undefined && !PLAIN_TAGS.test(source.tag)) return this.refuseTag(source, holder);

    const before = this.values++;
    const deepest = (this.deepest = Math.max(this.deepest, depth));
    if (!source.anchor) return this.content(source, holder, depth);

    this.anchors.set(source.anchor, undefined);
    this.deepest = depth;
    const node = this.content(source, holder, depth);
    this.anchors.set(source.anchor, { node, size: this.values - before, height: this.deepest - depth });
    this.deepest = Math.max(this.deepest, deepest);
    return node;
  }

  private content(source: Exclude<yaml.ParsedNode, yaml.Alias>, holder: Place, depth: number): Node {
    const { file } = this;
    const [start, end] = source.range;
    if (yaml.isMap(source)) return this.mapping(source, depth);
    if (yaml.isSeq(source)) {
      const items = source.items.map((item) => this.convert(item, this.placeOf(item), depth + 1));
      return { kind: 'list', file, start, end, items };
    }
    if (source.type === 'PLAIN' && source.tag !== 'tag:yaml.org,2002:str') {
      if (source.source === '') return empty(holder);
      if (NULL_WORDS.has(source.source)) return { kind: 'null', file, start, end };
    }
    this.values += Math.floor(source.source.length / LIMITS.recordLength);
    return { kind: 'scalar', file, start, end, text: source.source };
  }

  private mapping(source: yaml.YAMLMap.Parsed, depth: number): Mapping {
    const pairs = new Map<string, Pair>();
    for (const item of source.items) {
      const key = this.key(item.key, depth);
      const value = this.convert(item.value, key ?? this.placeOf(source), depth + 1);
      if (key) addPair(pairs, { key, value }, this.report);
    }
    const merge = pairs.get('<<');
    if (merge && this.file.text[merge.key.start] === '<') {
      pairs.delete('<<');
      this.mergeInto(pairs, merge);
    }
    return { kind: 'mapping', file: this.file, start: source.range[0], end: source.range[1], pairs };
  }

  private key(source: yaml.ParsedNode, depth: number): Pair['key'] | undefined {
    const at = this.placeOf(source);
    const key = this.convert(source, at, depth + 1);
    if (key.kind === 'scalar') return key;
    if (key.kind === 'null')
      return { ...key, kind: 'scalar', text: this.file.text.slice(key.start, key.end) };
    if (key.kind === 'empty' && this.failed) return undefined;
    const message = key.kind === 'empty' ? 'this entry has no key' : 'a key must be plain text';
    this.fail({
      rule: 'syntax',
      at,
      message,
      hint: 'write KEY: VALUE, and quote a key that starts with { or [',
    });
    return undefined;
  }

  /** A mapping's own keys win over those of `<<`, and an earlier mapping over a later one. */
  private mergeInto(pairs: Map<string, Pair>, { key, value }: Pair): void {
    const sources = value.kind === 'list' ? itemsOf(value) : [value];
    for (const source of sources) {
      if (source.kind === 'mapping') {
        for (const [text, pair] of source.pairs) if (!pairs.has(text)) pairs.set(text, pair);
      } else if (!this.failed) {
        const hint = 'write <<: *anchor, or <<: [*one, *two], where each anchor marks a mapping';
        this.fail({ rule: 'syntax', at: key, message: '<< can only merge mappings', hint });
      }
    }
  }

  private resolve(alias: yaml.Alias.Parsed, depth: number): Node {
    const at = this.placeOf(alias);
    const anchor = this.anchors.get(alias.source);
    if (!anchor) return this.fail(this.unknownAlias(alias.source, at));
    if (this.failed && this.aliased.values > LIMITS.aliasedValues) return empty(at);
    if (depth + anchor.height > LIMITS.nesting) return this.failed ? empty(at) : this.fail(tooDeep(at));
    this.deepest = Math.max(this.deepest, depth + anchor.height);
    this.values += anchor.size;
    this.aliased.values += anchor.size;
    if (this.aliased.values <= LIMITS.aliasedValues) return anchor.node;
    return this.fail({
      rule: 'limit',
      at,
      message: `the aliases of the project stand for more than ${LIMITS.aliasedValues} values`,
      hint: 'use fewer aliases inside anchors; zones can share what they have in common with inherits',
    });
  }

  private unknownAlias(name: string, at: Place): Problem {
    if (this.anchors.has(name)) {
      const message = `the alias *${name} stands inside its own anchor`;
      return { rule: 'syntax', at, message, hint: 'move the shared part to an anchor of its own' };
    }
    return {
      rule: 'syntax',
      at,
      message: `no anchor &${name} comes before this alias`,
      hint: `define the anchor earlier in this same file, or quote the value if it is text: ${quote(`*${name}`)}`,
      guess: () => closest(name, this.anchors.keys())?.replace(/^/, '*'),
    };
  }

  private refuseTag(source: yaml.ParsedNode, holder: Place): Node {
    const start = this.file.text.lastIndexOf('!', source.range[0]);
    return this.fail({
      rule: 'syntax',
      at: start < 0 ? holder : this.file.place(start, source.range[0]),
      message: 'a value that starts with "!" is a YAML tag, and nozone has none',
      hint: 'quote the value if the "!" is part of it',
    });
  }

  private fail(problem: Problem): Node {
    this.failed = true;
    this.report(problem);
    return empty(problem.at);
  }

  private placeOf({ range }: yaml.ParsedNode): Place {
    return this.file.place(range[0], range[1]);
  }
}

function empty({ file, start, end }: Place): Node {
  return { kind: 'empty', file, start, end };
}
