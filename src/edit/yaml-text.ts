// New YAML text, for a place in a file that is there already.
import { isAlias, isNode, parseDocument, Scalar, stringify, visit } from 'yaml';
import { quote } from '../base/diagnostics/wording';
import { Invalid } from '../base/errors';

/** What `set` writes: text that stands for itself, or a piece of YAML. */
export interface NewValue {
  readonly kind: 'text' | 'yaml';
  readonly text: string;
}

const ONE_LINE = { lineWidth: 0, collectionStyle: 'flow', flowCollectionPadding: false } as const;

/** `style` is that of the scalar that it replaces, whose quotes it keeps. */
export function scalarText(text: string, inFlow: boolean, style?: Scalar.Type): string {
  if (/[^ -~\u00a1-\u2027]/.test(text.replace(/\p{L}/gu, '')) || /^(?:null|~|<<|)$/i.test(text)) {
    return JSON.stringify(text);
  }
  const scalar = new Scalar(text);
  if (style === Scalar.QUOTE_DOUBLE || style === Scalar.QUOTE_SINGLE) scalar.type = style;
  const options = { ...ONE_LINE, schema: 'failsafe', blockQuote: false };
  return inFlow ? stringify([scalar], options).trim().slice(1, -1) : stringify(scalar, options).trim();
}

export function valueText({ kind, text }: NewValue, inFlow: boolean, style?: Scalar.Type): string {
  if (kind === 'text') return scalarText(text, inFlow, style);
  const document = parseDocument(text, { schema: 'failsafe' });
  const { contents, errors } = document;
  let isPlainData = errors.length === 0 && contents !== null;
  visit(document, (_, node) => {
    if (isNode(node)) isPlainData &&= !isAlias(node) && !node.anchor && !node.comment && !node.commentBefore;
  });
  const line = isPlainData
    ? stringify([contents], { ...ONE_LINE, schema: 'failsafe' })
        .trim()
        .slice(1, -1)
    : '';
  if (line !== '' && !line.includes('\n')) return line;
  throw new Invalid(
    `${quote(text)} is not a YAML value that fits on a line`,
    'write it as in [one, two], {key: value} or null, without comments or anchors',
  );
}
