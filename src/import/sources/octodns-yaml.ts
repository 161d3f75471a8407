// octoDNS's YAML, which differs from ours in its `!include` tag.
import { dirname, resolve } from 'node:path';
import * as yaml from 'yaml';
import { quote } from '../../base/diagnostics/wording';
import { attempt, Invalid } from '../../base/errors';
import type { Place, SourceFile } from '../../base/file';
import { isReadable } from '../../syntax/parse';
import { addPair, itemsOf, pairsOf, type Node, type Pair } from '../../syntax/tree';
import { explainYamlErrors, secondDocument } from '../../syntax/yaml/errors';
import { isBlank, parseDocuments } from '../../syntax/yaml/read';
import { assertShallow, OverLimit, Repeats } from './octodns-limits';
import type { Reading } from './reading';

/** Reads the files of one zone. */
export class OctodnsYaml {
  /** The comment that follows a value, or stands above a key. */
  readonly comments = new Map<Node, string>();
  /** A tree is undefined while it is being read. */
  private readonly trees = new Map<SourceFile, Node | undefined>();
  private readonly repeats = new Repeats();

  constructor(private readonly reading: Reading) {}

  /** A file that is too broken to have a tree is reported, and is `null`. `depth` is that of its !include. */
  read(file: SourceFile, path: string, depth = 0): Node {
    const { report } = this.reading;
    this.reading.use(file);
    this.trees.set(file, undefined);
    const documents = isReadable(file, report) ? parseDocuments(file.text) : undefined;
    const [document, second] = documents?.filter(({ contents }) => !isBlank(contents)) ?? [];
    const errors = documents?.flatMap((one) => one.errors) ?? [];
    const problems = explainYamlErrors(file, errors);
    if (second && errors.length === 0) problems.push(secondDocument(file.place(second.range[0])));
    problems.forEach(report);
    const convert = (): Node => this.converter(file, path)(document?.contents ?? null, file.place(0), depth);
    const tree = documents && problems.length === 0 ? attempt(convert, undefined) : undefined;
    if (tree instanceof Invalid) {
      const { at = file.place(0), message, hint } = tree;
      report({ rule: tree instanceof OverLimit ? 'limit' : 'syntax', at, message, hint });
    }
    const result: Node = tree && !(tree instanceof Invalid) ? tree : { kind: 'null', ...file.place(0) };
    this.trees.set(file, result);
    return result;
  }

  private converter(
    file: SourceFile,
    path: string,
  ): (source: yaml.ParsedNode | null, holder: Place, depth: number) => Node {
    const anchors = new Map<string, Node>();

    const convert = (source: yaml.ParsedNode | null, holder: Place, depth: number): Node => {
      if (!source) return { kind: 'empty', ...file.place(holder.start, holder.end) };
      const at = file.place(source.range[0], source.range[1]);
      assertShallow(depth, at);
      if (yaml.isAlias(source)) {
        const anchor = anchors.get(source.source);
        if (anchor) return this.repeats.add(anchor, at, depth);
        throw new Invalid(
          `no anchor &${source.source} comes before this alias`,
          'define it, or quote the text',
          at,
        );
      }
      if (source.tag?.startsWith('!') && source.tag !== '!include')
        throw new Invalid(
          `octoDNS has no tag ${quote(source.tag)}`,
          'quote the value if the "!" is part of it',
          at,
        );
      const plain = content(source, at, depth + 1);
      const node = source.tag === '!include' ? this.include(plain, dirname(path), depth) : plain;
      const comment = (source.comment ?? source.commentBefore)?.trim();
      if (comment) this.comments.set(node, comment.replace(/\s*\n\s*/g, ' '));
      if (source.anchor) anchors.set(source.anchor, node);
      return node;
    };

    const content = (source: Exclude<yaml.ParsedNode, yaml.Alias>, at: Place, depth: number): Node => {
      if (yaml.isSeq(source))
        return { kind: 'list', ...at, items: source.items.map((item) => convert(item, at, depth)) };
      if (yaml.isScalar(source)) {
        const isNothing = source.type === 'PLAIN' && /^(?:|~|null|Null|NULL)$/.test(source.source);
        return isNothing ? { kind: 'empty', ...at } : { kind: 'scalar', ...at, text: source.source };
      }
      const pairs = new Map<string, Pair>();
      let merged: Pair[] = [];
      for (const item of source.items) {
        const key = convert(item.key, at, depth);
        if (key.kind !== 'scalar')
          throw new Invalid('a key must be text', "write '' for the domain itself", key);
        const value = convert(item.value, key, depth);
        if (key.text === '<<') merged = merged.concat(mergedPairs(value, key));
        else addPair(pairs, { key, value }, this.reading.report);
      }
      for (const pair of merged) if (!pairs.has(pair.key.text)) pairs.set(pair.key.text, pair);
      return { kind: 'mapping', ...at, pairs };
    };
    return convert;
  }

  /** Several files are joined: lists end to end, and mappings with the later file's keys winning. */
  private include(names: Node, folder: string, depth: number): Node {
    const trees = itemsOf(names).map((name) => {
      const written = name.kind === 'scalar' ? name.text : '';
      const path = resolve(folder, written);
      const file = this.reading.open(path);
      if (!file)
        throw new Invalid(`the included file ${quote(written)} cannot be read`, 'correct the path', name);
      if (!this.trees.has(file)) return this.read(file, path, depth + 1);
      const tree = this.trees.get(file);
      if (tree) return this.repeats.add(tree, name, depth);
      throw new Invalid(`${quote(written)} includes itself`, 'remove an !include of the loop', name);
    });
    const [first, second] = trees;
    if (first && !second) return first;
    const at = names.file.place(names.start, names.end);
    if (!trees.every(({ kind }) => kind === 'mapping'))
      return { kind: 'list', ...at, items: trees.flatMap(itemsOf) };
    const pairs = trees.flatMap((tree) => [...pairsOf(tree)]);
    return { kind: 'mapping', ...at, pairs: new Map(pairs.map((pair) => [pair.key.text, pair])) };
  }
}

function mergedPairs(value: Node, key: Place): Pair[] {
  return itemsOf(value).flatMap((other) => {
    // A `null` is an included file whose fault has been told.
    if (other.kind === 'mapping' || other.kind === 'null') return [...pairsOf(other)];
    throw new Invalid(
      '<< can only merge mappings',
      'write <<: *anchor, where the anchor marks a mapping',
      key,
    );
  });
}
