// YAML to a tree. The yaml package parses; anchors, merges, tags and limits are worked out here.
import * as yaml from 'yaml';
import { take } from '../../base/collections';
import type { Problem, Report } from '../../base/diagnostics/problem';
import { closest, quote } from '../../base/diagnostics/wording';
import { SourceFile, type Place } from '../../base/file';
import { LIMITS } from '../../base/limits';
import { NO_PROGRESS } from '../../base/source';
import {
  addPair,
  keyWrittenTwice,
  requiredItemsOf,
  tooDeep,
  type Mapping,
  type Node,
  type Pair,
} from '../tree';
import { explainYamlErrors, secondDocument } from './errors';

/** Far past the limit on nesting, which is reported later. Each level costs the parser memory. */
const ABANDONED_DEPTH = 10_000;
const LEXEMES_A_TURN = 2000;
const NULL_WORDS = new Set(['null', 'Null', 'NULL', '~']);
const PLAIN_TAGS = /^(?:!|tag:yaml\.org,2002:(?:str|map|seq|int|float|bool|null))$/;

const COMPOSER_OPTIONS = {
  // A known tag such as !!omap would add itself to this schema, and make nodes that have no place.
  schema: new yaml.Schema({ schema: 'failsafe', merge: false, resolveKnownTags: false }),
  // Duplicate keys are found here instead: the package's own check is quadratic.
  uniqueKeys: false,
  prettyErrors: false,
};

/** How many values the aliases of a project's files have stood for so far. */
export interface AliasCount {
  values: number;
}

/** The tree of a YAML file alone, or undefined if it is too broken to have one. */
export function parseYaml(file: SourceFile, report: Report): Node | undefined {
  return new TreeBuilder(report).build(file);
}

/** What can be made of a file in spite of its mistakes, for an editor in which it is being typed. */
export function parseHalfTyped(file: SourceFile): Node | undefined {
  return new HalfTypedBuilder(() => undefined).build(file);
}

/** By their text. Other work lets them go at once, since they take far more memory than trees do. */
let keptDocuments: Map<string, yaml.Document.Parsed[]> | undefined;

/** For work that reads a file several times: while it lasts, each text is parsed once. */
export async function parsingOnce<T>(work: () => Promise<T>): Promise<T> {
  keptDocuments = new Map();
  try {
    return await work();
  } finally {
    keptDocuments = undefined;
  }
}

export function parseDocuments(text: string, onReach?: (offset: number) => void): yaml.Document.Parsed[] {
  const kept = keptDocuments?.get(text);
  if (kept) return kept;
  const tokens = tokensOf(text.replace(/\r(?!\n)/g, '\n'), onReach);
  const documents = [...new yaml.Composer(COMPOSER_OPTIONS).compose(tokens, true, text.length)];
  keptDocuments?.set(text, documents);
  return documents;
}

function tokensOf(text: string, onReach?: (offset: number) => void): yaml.CST.Token[] {
  const parser = new yaml.Parser();
  const tokens: yaml.CST.Token[] = [];
  const lexemes = new yaml.Lexer().lex(text);
  // The lexer and the parser are both quicker when they take turns seldom.
  while (parser.stack.length <= ABANDONED_DEPTH) {
    const batch = take(lexemes, LEXEMES_A_TURN);
    if (batch.length === 0) break;
    onReach?.(parser.offset);
    for (const lexeme of batch) for (const token of parser.next(lexeme)) tokens.push(token);
  }
  return [...tokens, ...parser.end()];
}

export function isBlank(node: yaml.ParsedNode | null): boolean {
  return node === null || (yaml.isScalar(node) && node.type === 'PLAIN' && node.source === '');
}

/** A node that can be used again, with what each further use counts towards the limits. */
export interface Measured {
  readonly node: Node;
  readonly size: number;
  /** How many levels lie below it. */
  readonly height: number;
}

export type YamlValue = Exclude<yaml.ParsedNode, yaml.Alias>;

/** Builds the trees of a project's files. The YAML of another tool overrides what differs there. */
export class TreeBuilder {
  protected failed = false;
  protected readonly wording = {
    tooManyAliases: {
      message: `the aliases of the project stand for more than ${LIMITS.aliasedValues} values`,
      hint: 'use fewer aliases inside anchors; zones can share what they have in common with inherits',
    },
    unknownAliasHint: (name: string): string =>
      `define the anchor earlier in this same file, or quote the value if it is text: ${quote(`*${name}`)}`,
    mergeHint: 'write <<: *anchor, or <<: [*one, *two], where each anchor marks a mapping',
  };
  /** Whether each `<<` stands for its keys where it is written, and so overrides those above it. */
  protected readonly mergesInPlace: boolean = false;
  protected readonly goesPastMistakes: boolean = false;
  private file = new SourceFile('', '');
  /** An anchor is undefined while its own value is being read. */
  private anchors = new Map<string, Measured | undefined>();
  private values = 0;
  /** The greatest depth reached within the node that is being measured. */
  private deepest = 0;

  constructor(
    private readonly report: Report,
    private readonly aliased: AliasCount = { values: 0 },
  ) {}

  /** Undefined if the file is too broken to have a tree. */
  build(file: SourceFile, progress = NO_PROGRESS): Node | undefined {
    const root = this.document(file, 0, progress);
    const { failed } = this;
    this.failed = false;
    return failed && !this.goesPastMistakes ? undefined : root;
  }

  /** `depth` is above 0 for a file that stands in for a value of another. Its anchors are its own. */
  protected document(file: SourceFile, depth: number, progress = NO_PROGRESS): Node {
    const documents = parseDocuments(file.text, (offset) => {
      progress(`Reading ${file.path}: ${Math.floor((100 * offset) / (file.text.length || 1))}%`);
    });
    const errors = documents.flatMap((document) => document.errors);
    const [first, second] = documents.filter(({ contents }) => !isBlank(contents));
    const problems = explainYamlErrors(file, errors);
    if (second && errors.length === 0) problems.push(secondDocument(file.place(second.range[0])));
    for (const problem of problems) this.fail(problem);
    if (problems.length > 0 && !this.goesPastMistakes) return emptyAt(file.place(0));

    const outer = [this.file, this.anchors] as const;
    [this.file, this.anchors] = [file, new Map<string, Measured | undefined>()];
    const root = this.convert(first?.contents ?? null, file.place(0), depth);
    [this.file, this.anchors] = outer;
    return root;
  }

  /** `holder` is the key or list that the node belongs to. */
  private convert(source: yaml.ParsedNode | null, holder: Place, depth: number): Node {
    if (source === null) return emptyAt(holder);
    if (yaml.isAlias(source)) return this.resolve(source, depth);
    if (depth > LIMITS.nesting) return this.fail(tooDeep(this.placeOf(source)));
    const tagFault =
      source.tag === undefined ? undefined : this.tagFault(source.tag, this.placeOf(source), holder);
    if (tagFault) return this.fail(tagFault);
    if (!source.anchor) return this.content(source, holder, depth);

    this.anchors.set(source.anchor, undefined);
    const anchor = this.measure(depth, () => this.content(source, holder, depth));
    this.anchors.set(source.anchor, anchor);
    return anchor.node;
  }

  protected measure(depth: number, read: () => Node): Measured {
    const { values, deepest } = this;
    this.deepest = depth;
    const node = read();
    const height = this.deepest - depth;
    this.deepest = Math.max(this.deepest, deepest);
    return { node, size: this.values - values, height };
  }

  protected content(source: YamlValue, holder: Place, depth: number): Node {
    this.values++;
    this.deepest = Math.max(this.deepest, depth);
    const { file } = this;
    const [start, end] = source.range;
    if (yaml.isMap(source)) return this.mapping(source, depth);
    if (yaml.isSeq(source)) {
      const items = source.items.map((item) => this.convert(item, this.placeOf(item), depth + 1));
      return { kind: 'list', file, start, end, items };
    }
    if (source.type === 'PLAIN' && source.tag !== 'tag:yaml.org,2002:str') {
      if (source.source === '') return emptyAt(holder);
      if (NULL_WORDS.has(source.source)) return { kind: 'null', file, start, end };
    }
    this.values += Math.floor(source.source.length / LIMITS.recordLength);
    return { kind: 'scalar', file, start, end, text: source.source };
  }

  private mapping(source: yaml.YAMLMap.Parsed, depth: number): Mapping {
    const pairs = new Map<string, Pair>();
    const merges: Pair[] = [];
    const merged = new Map<string, Pair>();
    for (const item of source.items) {
      const key = this.key(item.key, depth);
      const value = this.convert(item.value, key ?? this.placeOf(source), depth + 1);
      if (!key) continue;
      const isMerge = key.text === '<<' && this.file.text[key.start] === '<';
      if (merged.delete(key.text)) pairs.delete(key.text);
      if (!isMerge) addPair(pairs, { key, value }, this.report);
      else if (this.mergesInPlace) {
        for (const [text, pair] of this.mergeInto(new Map(), { key, value })) {
          pairs.set(text, pair);
          merged.set(text, pair);
        }
      } else if (merges[0]) this.report(keyWrittenTwice(key, merges[0].key));
      else merges.push({ key, value });
    }
    for (const merge of merges) this.mergeInto(pairs, merge);
    return { kind: 'mapping', file: this.file, start: source.range[0], end: source.range[1], pairs };
  }

  private key(source: yaml.ParsedNode, depth: number): Pair['key'] | undefined {
    const at = this.placeOf(source);
    const key = this.convert(source, at, depth + 1);
    return key.kind === 'scalar' ? key : this.keyThatIsNoText(key, at);
  }

  protected keyThatIsNoText(key: Node, at: Place): Pair['key'] | undefined {
    if (key.kind === 'null')
      return { ...key, kind: 'scalar', text: this.file.text.slice(key.start, key.end) };
    if (key.kind === 'empty' && this.failed) return undefined;
    const message = key.kind === 'empty' ? 'this entry has no key' : 'a key must be plain text';
    const hint = 'write KEY: VALUE, and quote a key that starts with { or [';
    this.fail({ rule: 'syntax', at, message, hint });
    return undefined;
  }

  protected mergeSources(value: Node): readonly Node[] {
    return requiredItemsOf(value);
  }

  /** A mapping's own keys win over those of `<<`, and an earlier mapping over a later one. */
  private mergeInto(pairs: Map<string, Pair>, { key, value }: Pair): Map<string, Pair> {
    for (const source of this.mergeSources(value)) {
      if (source.kind === 'mapping') {
        for (const [text, pair] of source.pairs) if (!pairs.has(text)) pairs.set(text, pair);
      } else if (!this.failed) {
        const hint = this.wording.mergeHint;
        this.fail({ rule: 'syntax', at: key, message: '<< can only merge mappings', hint });
      }
    }
    return pairs;
  }

  private resolve(alias: yaml.Alias.Parsed, depth: number): Node {
    const at = this.placeOf(alias);
    const anchor = this.anchors.get(alias.source);
    return anchor ? this.repeat(anchor, at, depth) : this.fail(this.unknownAlias(alias.source, at));
  }

  /** Counts a node that is used once more. A limit that is passed is reported once. */
  protected repeat(anchor: Measured, at: Place, depth: number): Node {
    if (this.failed && this.aliased.values > LIMITS.aliasedValues) return emptyAt(at);
    if (depth + anchor.height > LIMITS.nesting) return this.failed ? emptyAt(at) : this.fail(tooDeep(at));
    this.deepest = Math.max(this.deepest, depth + anchor.height);
    this.values += anchor.size;
    this.aliased.values += anchor.size;
    if (this.aliased.values <= LIMITS.aliasedValues) return anchor.node;
    return this.fail({ rule: 'limit', at, ...this.wording.tooManyAliases });
  }

  private unknownAlias(name: string, at: Place): Problem {
    // The guess is made later, when the builder has left this file.
    const { anchors } = this;
    if (anchors.has(name)) {
      const message = `the alias *${name} stands inside its own anchor`;
      return { rule: 'syntax', at, message, hint: 'move the shared part to an anchor of its own' };
    }
    return {
      rule: 'syntax',
      at,
      message: `no anchor &${name} comes before this alias`,
      hint: this.wording.unknownAliasHint(name),
      guess: () => closest(name, anchors.keys())?.replace(/^/, '*'),
    };
  }

  /** `at` is the place of the value that follows the tag. */
  protected tagFault(tag: string, at: Place, holder: Place): Problem | undefined {
    if (PLAIN_TAGS.test(tag)) return undefined;
    const start = at.file.text.lastIndexOf('!', at.start);
    return {
      rule: 'syntax',
      at: start < 0 ? holder : at.file.place(start, at.start),
      message: 'a value that starts with "!" is a YAML tag, and nozone has none',
      hint: 'quote the value if the "!" is part of it',
    };
  }

  protected fail(problem: Problem): Node {
    this.failed = true;
    this.report(problem);
    return emptyAt(problem.at);
  }

  private placeOf({ range }: yaml.ParsedNode): Place {
    return this.file.place(range[0], range[1]);
  }
}

class HalfTypedBuilder extends TreeBuilder {
  protected override readonly goesPastMistakes = true;
}

export function emptyAt({ file, start, end }: Place): Node {
  return { kind: 'empty', file, start, end };
}
