// To YAML, `- 2001:db8::` is no mistake but a mapping with the key `2001:db8:`.
import { remembering } from '../../base/collections';
import type { Report } from '../../base/diagnostics/problem';
import { familyOf } from '../../dns/address';
import { pairsOf, type Mapping, type Node, type Scalar } from '../../syntax/tree';
import { BARE_ADDRESS } from '../../syntax/yaml/errors';

/** Reports each such address, and puts what was meant into the tree, so that nothing echoes the mistake. */
export function mendBareAddresses(root: Node, report: Report): void {
  if (!/::(?![^\s,\]}])/.test(root.file.text)) return;

  const reportAt = ({ file, start, end }: Scalar): void => {
    report({ rule: 'wrong-shape', at: file.place(start, end + 1), ...BARE_ADDRESS });
  };
  const mendItem = (item: Node): Node => {
    const [only, second] = pairsOf(item);
    if (!only || second || !isCutAddress(only.key) || only.value.kind !== 'scalar') return mend(item);
    reportAt(only.key);
    return { ...only.key, end: only.value.end, text: `${only.key.text}: ${only.value.text}` };
  };
  const mendMapping = (mapping: Mapping): Node => {
    for (const [text, { key, value }] of mapping.pairs) {
      if (mapping === root && text.startsWith('x-')) continue;
      const whole = isCutAddress(key) ? { ...key, end: key.end + 1, text: `${key.text}:` } : key;
      if (whole !== key) reportAt(key);
      if (whole !== key && value.kind === 'empty' && mapping.pairs.size === 1) return whole;
      mapping.pairs.set(text, { key: whole, value: mend(value) });
    }
    return mapping;
  };
  // What aliases share is mended once.
  const mendOnce = remembering((node: Node): Node => {
    if (node.kind === 'list') return { ...node, items: node.items.map(mendItem) };
    return node.kind === 'mapping' ? mendMapping(node) : node;
  });
  const mend = (node: Node): Node => (node.kind === 'scalar' ? node : mendOnce(node));
  mend(root);
}

/** Whether an unquoted key, with the colon after it, ends in an address. */
function isCutAddress({ text, file, end }: Scalar): boolean {
  if (!text.endsWith(':') || !file.text.startsWith('::', end - 1)) return false;
  const lastWord = text.split(/[\s,=]|ip6:/).at(-1) ?? '';
  return familyOf(`${lastWord}:`) === 6;
}
