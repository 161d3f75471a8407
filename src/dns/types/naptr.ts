// RFC 3402, 3.2: a substitution such as `!^(.*)$!sip:\1@example.com!i`, over a POSIX extended expression.
import { quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import { checkedString } from './basic-kinds';

const MAX_REPEATS = 255;
const CLASS = /^\[:(?:alnum|alpha|blank|cntrl|digit|graph|lower|print|punct|space|upper|xdigit):\]$/;
const SET_MEMBER = /\[([.=:])(?:(?!\1\]).)*\1\]|./gs;
const REGEXP_TOKEN = /\\.|\{\d[^}]*\}?|\[\^?\]?(?:\[([.=:])(?:(?!\1\]).)*(?:\1\])?|[^\]])*\]?|./gs;

function badSubstitution(message: string): Invalid {
  return new Invalid(
    message,
    'write !EXPRESSION!REPLACEMENT! with a POSIX extended expression, or "" for none',
  );
}

function checkSubstitution(bytes: string): void {
  if (bytes === '') return;
  if (bytes.includes('\0')) throw badSubstitution('it has a zero byte');
  const delimiter = bytes.charAt(0);
  if (/[\d\\i]/.test(delimiter)) throw badSubstitution(`${quote(delimiter)} cannot be the delimiter`);
  const parts: string[][] = [];
  for (const token of bytes.match(/\\.|./gs) ?? []) {
    if (token === delimiter) parts.push([]);
    else parts.at(-1)?.push(token);
  }
  const [expression = [], replacement = [], flags = []] = parts;
  if (parts.length !== 3)
    throw badSubstitution(`it has ${parts.length} of the delimiter ${quote(delimiter)}, not 3`);
  if (flags.some((flag) => flag !== 'i'))
    throw badSubstitution('only the flag i may follow the last delimiter');
  const groups = countGroups(expression.join(''));
  for (const token of replacement) checkReference(token, groups);
  if (replacement.includes('\\0')) throw badSubstitution('\\0 refers to no group');
}

function checkReference(token: string, groups: number): void {
  if (/^\\\d$/.test(token) && Number(token[1]) > groups) throw badSubstitution(`${token} refers to no group`);
}

/** Checks an expression, and gives the number of its groups. */
function countGroups(expression: string): number {
  let groups = 0;
  let depth = 0;
  let previous = '(';
  for (const token of expression.match(REGEXP_TOKEN) ?? []) {
    const followsNothing = previous === '(' || previous === '|';
    if (isRepeat(token)) {
      if (followsNothing || isRepeat(previous) || previous === '^' || previous === '$') {
        throw badSubstitution(`${quote(token)} has nothing to repeat`);
      }
      if (token.startsWith('{')) checkBounds(token);
    } else if (token === '|' ? followsNothing : token === ')' && depth > 0 && previous === '|') {
      throw badSubstitution('an alternative is empty');
    } else if (token === '(') {
      groups++;
      depth++;
    } else if (token === ')') {
      depth = Math.max(depth - 1, 0);
    } else if (token.startsWith('[')) {
      checkSet(token);
    } else {
      checkReference(token, groups);
    }
    previous = token;
  }
  if (depth > 0) throw badSubstitution('a "(" is never closed');
  if (previous === '(' || previous === '|')
    throw badSubstitution('the expression, or its last alternative, is empty');
  return groups;
}

function isRepeat(token: string): boolean {
  return /^(?:[*+?]|\{\d)/.test(token);
}

function checkBounds(token: string): void {
  const [, least, most] = /^\{(\d+)(?:,(\d+)?)?\}$/.exec(token) ?? [];
  if (Number(least) <= Number(most ?? least) && Number(most ?? least) <= MAX_REPEATS) return;
  throw badSubstitution(`${quote(token)} is not a count such as {2} or {2,5}, up to ${MAX_REPEATS}`);
}

function checkSet(token: string): void {
  const members = token.replace(/^\[\^?/, '').match(SET_MEMBER) ?? [];
  if (members.pop() !== ']' || members.length === 0) throw badSubstitution('a "[" is never closed');
  members.forEach((member, index) => {
    const opensMore = member === '[' && /^[.=:]$/.test(members[index + 1] ?? ']');
    if (opensMore || (member.startsWith('[:') ? !CLASS.test(member) : /^\[(.)\1\]$/.test(member))) {
      throw badSubstitution(`${quote(token)} has an unknown class`);
    }
  });
  if (!hasSoundRanges(members)) {
    throw new Invalid(
      `${quote(token)} has a wrong range`,
      'write each range rising, and a plain hyphen first, as [-a-z]',
    );
  }
}

/** BIND takes any hyphen after a range for the start of another, and looks past classes and `[`. */
function hasSoundRanges(members: readonly string[]): boolean {
  let range: 'none' | 'open' | 'closed' = 'none';
  let from = Infinity;
  for (const [index, member] of members.entries()) {
    if (member === '-' && index > 0 && range !== 'open') {
      if (range === 'closed') return false;
      range = 'open';
    } else if (/^\[[:=]/.test(member)) {
      if (range === 'open') return false;
    } else if (member !== '[') {
      const character = member.replace(/^\[\.(.)\.\]$/s, '$1');
      const code = character.length === 1 ? character.charCodeAt(0) : Infinity;
      if (range === 'open' && code < from) return false;
      range = range === 'open' ? 'closed' : 'none';
      from = code;
    }
  }
  return true;
}

export const substitution = checkedString(checkSubstitution);
