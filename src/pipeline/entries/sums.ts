// What `${…}` takes inside a block: a variable or a sum, and then a format.
import { quote } from '../../base/diagnostics/wording';
import { attempt, Invalid } from '../../base/errors';
import type { Place } from '../../base/file';
import type { Scalar } from '../../syntax/tree';
import { cutAtVariables, isVariableName } from './variables';

export type Operator = '+' | '-' | '*' | '/' | '%';

/** A string is a number or a variable. */
export type Sum = string | { readonly operator: Operator; readonly left: Sum; readonly right: Sum };

export interface Format {
  readonly width: number;
  readonly radix: 10 | 16;
}

export interface Placeholder {
  readonly at: Place;
  /** All that stands before the format. It may be the name of a `vars` entry, whatever else it reads as. */
  readonly text: string;
  readonly sum: Sum | Invalid;
  readonly format: Format | undefined;
}

/** These two keep every number short, and the parser shallow. */
const LONGEST_SUM = 200;
const WHOLE_NUMBER = /^\d{1,40}$/;

const PRECEDENCE: readonly (readonly Operator[])[] = [
  ['+', '-'],
  ['*', '/', '%'],
];

/** The pattern stands in a function, since to make it would slow the start of every run. */
function isOperand(token: string): boolean {
  return /^[\p{L}\p{M}\p{N}_]+(?:\.[\p{L}\p{M}\p{N}_]+)*$/u.test(token);
}

export function placeholdersOf(scalar: Scalar): (string | Placeholder)[] {
  return cutAtVariables(scalar, (inside, at) => {
    const [written = '', ...formats] = inside.split(':');
    const text = written.trim();
    const sum = attempt(parseSum, text);
    if (sum instanceof Invalid && !isVariableName(text)) throw new Invalid(sum.message, sum.hint, at);
    return { at, text, sum, format: formats.length > 0 ? parseFormat(formats.join(':'), at) : undefined };
  });
}

function parseFormat(text: string, at: Place): Format {
  const [found, width, hex] = /^(0?\d{1,2})?(x)?$/.exec(text.trim()) ?? [];
  if (found) return { width: Number(width ?? 0), radix: hex ? 16 : 10 };
  const hint = 'write :3 to pad with zeros, to at most 99 digits, and :x or :4x for hexadecimal';
  throw new Invalid(`${quote(`:${text}`)} is not a format`, hint, at);
}

function parseSum(text: string): Sum {
  const refuse = (): never => {
    throw new Invalid(
      `${quote(`\${${text}}`)} is not a variable or a sum`,
      `a sum has variables, whole numbers, + - * / % and parentheses, in ${LONGEST_SUM} characters; write $\${ for a literal \${`,
    );
  };
  if (text.length > LONGEST_SUM) refuse();
  const tokens: string[] = text.match(/[-+*/%()]|[^-+*/%()\s]+/g) ?? [];
  const operand = (): Sum => {
    const token = tokens.shift() ?? refuse();
    if (token !== '(') return isOperand(token) ? token : refuse();
    const inner = chain(0);
    return tokens.shift() === ')' ? inner : refuse();
  };
  const chain = (level: number): Sum => {
    const operators = PRECEDENCE[level];
    if (!operators) return operand();
    let left = chain(level + 1);
    for (let operator; (operator = operators.find((known) => known === tokens[0]));) {
      tokens.shift();
      left = { operator, left, right: chain(level + 1) };
    }
    return left;
  };
  const sum = chain(0);
  return tokens.length === 0 ? sum : refuse();
}

export function isWholeNumber(text: string): boolean {
  return WHOLE_NUMBER.test(text);
}

export function operate(operator: Operator, left: bigint, right: bigint): bigint {
  if (operator === '+') return left + right;
  if (operator === '-') return left - right;
  if (operator === '*') return left * right;
  if (right === 0n) throw new Invalid('this divides by zero', 'change the sum, or the values under for');
  if (left >= 0n && right > 0n) return operator === '/' ? left / right : left % right;
  const message = `this has a negative operand: ${left} ${operator} ${right}`;
  throw new Invalid(message, 'change the sum, or the values under for');
}

export function formatNumber(number: bigint, format: Format | undefined): string {
  if (number >= 0n) return number.toString(format?.radix).padStart(format?.width ?? 0, '0');
  throw new Invalid(`this comes to ${number}, which is negative`, 'change the sum, or the values under for');
}
