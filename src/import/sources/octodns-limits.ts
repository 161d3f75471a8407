// Holds octoDNS's YAML to the limits of a project's. An alias or an !include stands for all that it repeats.
import { Invalid } from '../../base/errors';
import type { Place } from '../../base/file';
import { LIMITS } from '../../base/limits';
import { pairsOf, tooDeep, type Node } from '../../syntax/tree';

export class OverLimit extends Invalid {}

interface Extent {
  readonly size: number;
  /** How many levels lie below it. */
  readonly height: number;
}

const SINGLE: Extent = { size: 1, height: 0 };

export function assertShallow(depth: number, at: Place): void {
  if (depth <= LIMITS.nesting) return;
  const { message, hint } = tooDeep(at);
  throw new OverLimit(message, hint, at);
}

export class Repeats {
  private values = 0;
  private readonly extents = new Map<Node, Extent>();

  /** Counts a node that is used once more, and gives it back. */
  add(node: Node, at: Place, depth: number): Node {
    // It is said once, and not by each file that includes the one at fault.
    if (this.values > LIMITS.aliasedValues) return { kind: 'null', ...at.file.place(at.start, at.end) };
    const { size, height } = this.extentOf(node);
    assertShallow(depth + height, at);
    this.values += size;
    if (this.values <= LIMITS.aliasedValues) return node;
    throw new OverLimit(
      `the aliases and includes of this zone stand for more than ${LIMITS.aliasedValues} values`,
      'use fewer aliases inside anchors',
      at,
    );
  }

  private extentOf(node: Node): Extent {
    if (node.kind === 'scalar')
      return { size: 1 + Math.floor(node.text.length / LIMITS.recordLength), height: 0 };
    if (node.kind !== 'list' && node.kind !== 'mapping') return SINGLE;
    const known = this.extents.get(node);
    if (known) return known;
    const parts =
      node.kind === 'list' ? node.items : [...pairsOf(node)].flatMap(({ key, value }) => [key, value]);
    let { size, height } = SINGLE;
    for (const part of parts) {
      const inner = this.extentOf(part);
      size += inner.size;
      height = Math.max(height, inner.height + 1);
    }
    this.extents.set(node, { size, height });
    return { size, height };
  }
}
