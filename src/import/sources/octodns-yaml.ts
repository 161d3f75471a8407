// octoDNS's YAML, which differs from a project's in its `!include` tag, and has no use for null.
import { dirname, resolve } from 'node:path';
import type { Problem } from '../../base/diagnostics/problem';
import { quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import type { Place, SourceFile } from '../../base/file';
import { must } from '../../base/invariant';
import { LIMITS } from '../../base/limits';
import { isReadable } from '../../syntax/parse';
import { itemsOf, pairsOf, type Node, type Scalar } from '../../syntax/tree';
import { emptyAt, TreeBuilder, type Measured, type YamlValue } from '../../syntax/yaml/read';
import type { ImportContext } from './context';

/** Reads the files of one zone. An !include counts towards the limits as an alias does. */
export class OctodnsYaml extends TreeBuilder {
  protected override readonly mergesInPlace = true;
  protected override readonly wording = {
    tooManyAliases: {
      message: `the aliases and includes of this zone stand for more than ${LIMITS.aliasedValues} values`,
      hint: 'use fewer aliases inside anchors',
    },
    unknownAliasHint: (): string => 'define it, or quote the text',
    mergeHint: 'write <<: *anchor, where the anchor marks a mapping',
  };
  /** A tree is undefined while it is being read. */
  private readonly trees = new Map<SourceFile, Measured | undefined>();
  private readonly folders = new Map<SourceFile, string>();

  constructor(private readonly context: ImportContext) {
    super(context.report);
  }

  /** A file that is too broken to have a tree is reported, and is `null`. */
  read(file: SourceFile, path: string): Node {
    this.folders.set(file, dirname(path));
    return this.build(file) ?? { kind: 'null', ...file.place(0) };
  }

  protected override document(file: SourceFile, depth: number): Node {
    this.context.use(file);
    this.trees.set(file, undefined);
    const isText = isReadable(file, (problem) => this.fail(problem));
    const tree = this.measure(depth, () => (isText ? super.document(file, depth) : emptyAt(file.place(0))));
    this.trees.set(file, tree);
    return tree.node;
  }

  protected override content(source: YamlValue, holder: Place, depth: number): Node {
    const plain = super.content(source, holder, depth);
    const isNothing = plain.kind === 'null' || plain.kind === 'empty';
    const value = isNothing ? emptyAt(holder.file.place(source.range[0], source.range[1])) : plain;
    return source.tag === '!include' ? this.include(value, depth) : value;
  }

  protected override tagFault(tag: string, at: Place): Problem | undefined {
    if (!tag.startsWith('!') || tag === '!include') return undefined;
    const hint = 'quote the value if the "!" is part of it';
    return { rule: 'syntax', at, message: `octoDNS has no tag ${quote(tag)}`, hint };
  }

  protected override keyThatIsNoText(_: Node, at: Place): Scalar | undefined {
    const text = at.file.text.slice(at.start, at.end);
    if (/^null$/i.test(text)) return { ...at, kind: 'scalar', text };
    if (!this.failed) this.refuse(at, 'a key must be text', "quote it, or write '' for the domain itself");
    return undefined;
  }

  /** An included file may be empty. */
  protected override mergeSources(value: Node): readonly Node[] {
    return itemsOf(value);
  }

  /** Several files are joined: lists end to end, and mappings with the later file's keys winning. */
  private include(names: Node, depth: number): Node {
    const trees = itemsOf(names).map((name) => this.included(name, depth));
    const [first, second] = trees;
    if (first && !second) return first;
    const at = names.file.place(names.start, names.end);
    if (!trees.every(({ kind }) => kind === 'mapping'))
      return { kind: 'list', ...at, items: trees.flatMap(itemsOf) };
    const pairs = trees.flatMap((tree) => [...pairsOf(tree)]);
    return { kind: 'mapping', ...at, pairs: new Map(pairs.map((pair) => [pair.key.text, pair])) };
  }

  private included(name: Node, depth: number): Node {
    const written = name.kind === 'scalar' ? name.text : '';
    const path = resolve(
      must(this.folders.get(name.file), 'the folder of a file that is being read'),
      written,
    );
    const file = this.context.open(path);
    if (!file)
      return this.refuse(name, `the included file ${quote(written)} cannot be read`, 'correct the path');
    if (!this.trees.has(file)) {
      this.folders.set(file, dirname(path));
      return this.document(file, depth + 1);
    }
    const tree = this.trees.get(file);
    if (tree) return this.repeat(tree, name, depth);
    return this.refuse(name, `${quote(written)} includes itself`, 'remove an !include of the loop');
  }

  private refuse(at: Place, message: string, hint: string): Node {
    return this.fail({ rule: 'syntax', at, message, hint });
  }
}

export function flowText(node: Node): string {
  if (node.kind === 'list') return `[${node.items.map(flowText).join(', ')}]`;
  if (node.kind !== 'mapping') return node.kind === 'scalar' ? node.text : '';
  return `{${Array.from(pairsOf(node), ({ key, value }) => `${key.text}: ${flowText(value)}`).join(', ')}}`;
}

export function textIn(node: Node): string {
  if (node.kind === 'scalar') return node.text;
  throw new Invalid('this must be one piece of text', 'write one value here, in quotes if need be', node);
}

export function isTrue(text = ''): boolean {
  return /^(?:true|yes|on)$/i.test(text);
}

/** octoDNS reads YAML 1.1, where a key without quotes may be a number or a truth value, and then prints that. */
export function nameOfKey({ file, start, end, text }: Scalar): string {
  if (file.text.slice(start, end) !== text || file.text.slice(start - 4, start) === 'str ') return text;
  if (/^(?:null|Null|NULL|~)$/.test(text)) return 'none';
  if (/^(?:yes|Yes|YES|on|On|ON)$/.test(text)) return 'true';
  if (/^(?:no|No|NO|off|Off|OFF)$/.test(text)) return 'false';
  const digits = text.replaceAll('_', '');
  if (/^0[0-7_]+$/.test(text)) return String(BigInt(`0o${digits}`));
  if (/^(?:0x[\da-fA-F]+|0b[01]+|[1-9][\d_]*)$/.test(text)) return String(BigInt(digits));
  if (!/^\d[\d_]*\.[\d_]+$/.test(text)) return text;
  return Number.isInteger(Number(digits)) ? `${Number(digits)}.0` : String(Number(digits));
}
