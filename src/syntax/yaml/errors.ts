// The yaml package says what its grammar expected. People need to hear what they typed.
import type { ErrorCode, YAMLError } from 'yaml';
import type { Problem } from '../../base/diagnostics/problem';
import type { Place, SourceFile } from '../../base/file';
import { tooDeep } from '../tree';

type YamlAdvice = Pick<Problem, 'message' | 'hint'>;

export const BARE_ADDRESS: YamlAdvice = {
  message: 'an address that ends in "::" looks like a key to YAML',
  hint: 'quote the address, as in "2001:db8::", or the whole value that it is part of',
};

/** Typing mistakes that show on the line of an error. A pattern's group is what to point at. */
const TYPOS: readonly (YamlAdvice & { readonly pattern: RegExp })[] = [
  {
    pattern: /^(<{7}|={7}|>{7})/d,
    message: 'this is a marker of a merge conflict',
    hint: 'settle the conflict and remove its markers',
  },
  { pattern: /^ *(\t)/d, message: 'this line is indented with a tab', hint: 'indent with spaces' },
  {
    pattern: /(?:^ *|:)([^\S \t])/d,
    message: 'this is a non-breaking or other special space',
    hint: 'retype it as a plain space',
  },
  {
    pattern: /(?:^ *|[{[,] *|[:-] +)(\*(?:\.[^\s:,\]}]*)?)(?=[:,\]}]| *$| +#)/d,
    message: 'a bare "*" starts a YAML alias',
    hint: 'quote the name, as in "*" or "*.lab"',
  },
  {
    pattern: /(?:^ *|[{[,] *|[:-] +)(@)/d,
    message: 'YAML takes no bare "@" at the start of a key or value',
    hint: 'quote it, as in "@"',
  },
  {
    pattern: /(?:[\s[,=]|ip6:)([\da-f]{0,4}(?::[\da-f]{1,4})*::)(?=[\s,\]}]|$)/di,
    ...BARE_ADDRESS,
  },
  {
    pattern: /(?<!\$)[{[][^"']*?(\$\{[^}]*\}?)/d,
    message: 'inside { } or [ ], YAML takes the braces of a variable for its own',
    hint: 'quote the value that has the variable, as in "${name}"',
  },
];

const COLON_IN_VALUE: YamlAdvice = {
  message: 'this value has ": " in it, so YAML looks for another key',
  hint: 'quote the value, or give the next key a line or a comma of its own',
};
const BAD_INDENTATION: YamlAdvice = {
  message: 'this line is not indented like the lines that it belongs with',
  hint: 'line it up with the other keys of its section, and keep "- " items apart from keys',
};
const NO_COLON: YamlAdvice = {
  message: 'this line is not KEY: VALUE',
  hint: 'put a colon and a space after the key, or "- " before an item of a list',
};
const STRAY_TEXT: YamlAdvice = {
  message: 'this does not belong here',
  hint: 'check the commas, brackets and quotes around it; text with YAML punctuation in it needs quotes',
};

const BY_CODE: Partial<Record<ErrorCode, YamlAdvice>> = {
  BAD_DQ_ESCAPE: {
    message: 'inside double quotes, YAML does not know this backslash escape',
    hint: 'use single quotes, which keep backslashes, or double the backslash',
  },
  BAD_SCALAR_START: { message: 'a bare value cannot start with this character', hint: 'quote the value' },
  BAD_INDENT: BAD_INDENTATION,
  BLOCK_AS_IMPLICIT_KEY: COLON_IN_VALUE,
  BLOCK_IN_FLOW: COLON_IN_VALUE,
  MULTILINE_IMPLICIT_KEY: NO_COLON,
  KEY_OVER_1024_CHARS: { message: 'this key is far too long', hint: 'look for a missing colon or quote' },
};

export function secondDocument(at: Place): Problem {
  return {
    rule: 'syntax',
    at,
    message: 'a second YAML document starts here',
    hint: 'remove the "---" and join the two, or move the second to a file of its own',
  };
}

/**
 * One problem for each line with a known typing mistake. Of the other errors only the first is told,
 * since the parser is lost from there on and the rest are its echoes.
 */
export function explainYamlErrors(file: SourceFile, errors: readonly YAMLError[]): Problem[] {
  const problems: Problem[] = [];
  const toldLines = new Set<number>();
  for (const error of errors.toSorted((a, b) => a.pos[0] - b.pos[0])) {
    const at = file.place(error.pos[0], error.pos[1]);
    if (error.code === 'RESOURCE_EXHAUSTION') return [tooDeep(at)];
    const { line, column } = file.position(at.start);
    if (toldLines.has(line)) continue;
    toldLines.add(line);
    const typo = typoOn(file, line, at.start - column + 1);
    if (typo) problems.push(typo);
    else if (problems.length === 0) problems.push(explainYamlError(error, at));
  }
  return problems;
}

function typoOn(file: SourceFile, line: number, lineStart: number): Problem | undefined {
  // Quoted text and comments are blanked: what they hold is no mistake.
  const text = file
    .line(line)
    .slice(0, 2000)
    .replace(/"(?:[^"\\]|\\.)*"|'[^']*'| #.*/g, (quoted) => '_'.repeat(quoted.length));
  for (const { pattern, message, hint } of TYPOS) {
    const span = pattern.exec(text)?.indices?.[1];
    if (span)
      return { rule: 'syntax', at: file.place(lineStart + span[0], lineStart + span[1]), message, hint };
  }
  return undefined;
}

function explainYamlError({ code, message }: YAMLError, at: Place): Problem {
  const { file } = at;
  const closer = /^(?:Missing closing (?=.quote)|Flow (?:map|sequence).* end with a )(.)/.exec(message)?.[1];
  if (closer) return unclosed(file, at.start, closer);
  if (message.startsWith('Implicit map keys')) return { rule: 'syntax', at, ...NO_COLON };
  if (code === 'BLOCK_AS_IMPLICIT_KEY') {
    // A value that runs on into a key on a later line: that line is the one indented too far.
    const runOn = /^(?:(?!: )[^\n])*\n\s*/.exec(file.text.slice(at.start, at.start + 2000));
    if (runOn) return { rule: 'syntax', at: file.place(at.start + runOn[0].length), ...BAD_INDENTATION };
  }
  return { rule: 'syntax', at, ...(BY_CODE[code] ?? STRAY_TEXT) };
}

/** The parser gives up where the closing mark should be; the mend is where it was opened. */
function unclosed(file: SourceFile, gaveUpAt: number, closer: string): Problem {
  const opener = closer === ']' ? '[' : closer === '}' ? '{' : closer;
  let start = gaveUpAt - 1;
  for (let open = 0; start > 0; start--) {
    if (file.text[start] === opener && open-- === 0) break;
    if (file.text[start] === closer) open++;
  }
  return {
    rule: 'syntax',
    at: file.place(start, start + 1),
    message: `this ${opener} is never closed`,
    hint: `add the closing ${closer}; if it stands on a later line, indent the lines in between`,
  };
}
