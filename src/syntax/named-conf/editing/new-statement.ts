// Statements that the caller gives as data. Each value becomes one word, so none can reach beyond it.
import { quote } from '../../../base/diagnostics/wording';
import { Invalid } from '../../../base/errors';
import { SourceFile } from '../../../base/file';
import { literalString } from '../phrase';
import type { ConfPart, ConfStatement } from '../syntax';

/** Its words in order, with a list for a block: `['zone', 'example.com', [['type', 'primary']]]`. */
export type NewStatement = readonly (
  string | number | boolean | { readonly quoted: string } | readonly (string | NewStatement)[]
)[];

const NOWHERE = new SourceFile('', '').place(0);
const PLAIN_WORD = /^(?:[\w.:*%-]+|[\da-f.:]+\/\d+)$/i;

/** After these keywords BIND needs quotes, or people expect them. */
const TAKES_STRING =
  /^(?:acl|database|directory|file|include|journal|key|secret|tkey-domain|tkey-gssapi-credential|unix|view|zone)$/i;
const TAKES_STRING_OR_NONE =
  /^(?:hostname|server-id|(?:dnstap-)?version|.*-(?:directory|file|keyfile|keytab))$/i;

/** `isElement` is for a statement in a block, where it may start with "!". */
export function buildStatement(values: NewStatement, isElement: boolean): ConfStatement {
  assertStructured(values);
  const [first] = values;
  if (first === undefined) throw new Invalid('the statement is empty', 'give its keyword first');
  const negated = isElement && typeof first === 'string' && /^![^!]/.test(first);
  const all = negated ? ['!', first.slice(1), ...values.slice(1)] : values;
  const keywordIndex = all[0] === '!' ? 1 : 0;
  const parts = all.map((value, index): ConfPart => {
    if (index < keywordIndex) return word('!');
    return buildPart(value, index === keywordIndex + 1 ? all[keywordIndex] : undefined);
  });
  return { ...NOWHERE, parts };
}

function buildPart(value: NewStatement[number], keyword: NewStatement[number] | undefined): ConfPart {
  if (typeof value === 'boolean') return word(value ? 'yes' : 'no');
  if (typeof value === 'string' || typeof value === 'number') {
    const text = String(value);
    const needsQuotes = !PLAIN_WORD.test(text) || (typeof keyword === 'string' && takesString(keyword, text));
    return needsQuotes ? literalString(text, NOWHERE) : word(text);
  }
  assertStructured(value);
  if ('quoted' in value) return literalString(value.quoted, NOWHERE);
  const statements = value.map((inner) => buildStatement(typeof inner === 'string' ? [inner] : inner, true));
  return { ...NOWHERE, kind: 'block', statements };
}

/** For callers without types, who may give a statement as text, or a value that is missing. */
function assertStructured(value: unknown): void {
  if (Array.isArray(value) || (typeof value === 'object' && value !== null && 'quoted' in value)) return;
  throw new Invalid(
    `${quote(String(value))} is neither a word nor a list of words`,
    "give a statement as a list, such as ['include', 'zones.conf']",
  );
}

function takesString(keyword: string, text: string): boolean {
  const isKeyword = text === 'none' || (keyword === 'server-id' && text === 'hostname');
  return TAKES_STRING.test(keyword) || (TAKES_STRING_OR_NONE.test(keyword) && !isKeyword);
}

function word(text: string): ConfPart {
  return { ...NOWHERE, kind: 'word', text };
}
