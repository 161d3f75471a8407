// The syntax of `${name}`. fill.ts fills the names in, once a domain is known.
import { quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import type { Place } from '../../base/file';
import type { Scalar } from '../../syntax/tree';

export interface VariableUse {
  readonly name: string;
  readonly at: Place;
}

/** Text, cut at its variables. */
export type Pieces = readonly (string | VariableUse)[];

export const BUILT_IN_VARIABLES = {
  domain: (domain: string): string => domain,
  domain_dashed: (domain: string): string => domain.replaceAll('.', '-'),
};

const VARIABLE_NAME = /^\w[\w-]*$/;

export function isBuiltIn(name: string): name is keyof typeof BUILT_IN_VARIABLES {
  return Object.hasOwn(BUILT_IN_VARIABLES, name);
}

export function isVariableName(text: string): boolean {
  return VARIABLE_NAME.test(text);
}

export function piecesOf(scalar: Scalar): Pieces {
  return cutAtVariables(scalar, (name, at) => {
    if (isVariableName(name)) return { name, at };
    throw notVariable(`\${${name}}`, at);
  });
}

/** `read` is given what stands inside each `${…}`. */
export function cutAtVariables<T>(scalar: Scalar, read: (inside: string, at: Place) => T): (string | T)[] {
  if (!scalar.text.includes('${')) return [scalar.text];
  let searchFrom = 0;
  const written = scalar.file.text.slice(scalar.start, scalar.end);
  return scalar.text.split(/(\$\$\{|\$\{[^}]*\}?)/).map((part, index) => {
    if (index % 2 === 0) return part;
    // Quotes and escapes shift the text against its source, so each variable is looked for there.
    const offset = written.indexOf(part, searchFrom);
    searchFrom = offset < 0 ? written.length : offset + part.length;
    if (part === '$${') return '${';
    const at = offset < 0 ? scalar : scalar.file.place(scalar.start + offset, scalar.start + searchFrom);
    if (part.endsWith('}')) return read(part.slice(2, -1), at);
    throw notVariable(part, at);
  });
}

function notVariable(text: string, at: Place): Invalid {
  const hint = 'write ${name} for a variable, or $${ for a literal ${';
  return new Invalid(`${quote(text)} is not a variable`, hint, at);
}

export function isLiteralText(piece: string | VariableUse): piece is string {
  return typeof piece === 'string';
}

/** Equal for two keys that are the same name whatever their variables are. */
export function unfilledSpelling(pieces: Pieces): string {
  return pieces.map((piece) => (isLiteralText(piece) ? piece.toLowerCase() : `\${${piece.name}}`)).join('');
}

/** Text as it has to be written to stand for itself. */
export function escapeVariables(text: string): string {
  return text.replaceAll('${', () => '$${');
}

export function parseVariableName(text: string): string {
  if (isBuiltIn(text)) throw new Invalid(`${quote(text)} is built in, and cannot be set`, 'use another name');
  if (isVariableName(text)) return text;
  throw new Invalid(`${quote(text)} is not a name for a variable`, 'use letters, digits, "_" and "-"');
}
