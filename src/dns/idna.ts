// What IDNA2008 forbids in a label. UTS #46, by which names are typed, lets much of it pass, such as emoji.
import { labelsOf, type Name } from './name';

const ACE_PREFIX = 'xn--';
export const NOT_AN_ENCODING = 'is not the encoding of any international label';

/** A label that IDNA2008 forbids. */
export interface LabelFault {
  readonly label: string;
  /** Completes a sentence about the label. */
  readonly reason: string;
}

export function mayBeInternational(name: Name): boolean {
  return name.includes(ACE_PREFIX);
}

export function labelFaults(name: Name): LabelFault[] {
  if (!mayBeInternational(name)) return [];
  return labelsOf(name).flatMap((label) => {
    const reason = label.startsWith(ACE_PREFIX) ? faultOf(label) : undefined;
    return reason === undefined ? [] : { label, reason };
  });
}

/** RFC 5891, section 4.2. */
function faultOf(label: string): string | undefined {
  // Loaded here, since its tables are large and few projects need them.
  const { toASCII, toUnicode } = require('tr46');
  const { domain: text } = toUnicode(label);
  if (toASCII(text) !== label || text === label) return NOT_AN_ENCODING;
  const forbidden = forbiddenCharacter(text);
  if (forbidden !== undefined) {
    const code = (forbidden.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, '0');
    return `stands for ${text}, and may not have U+${code} there`;
  }
  if (toASCII(text, { checkHyphens: true }) === null)
    return `stands for ${text}, which has a hyphen at an end, or in its third and fourth places`;
  if (toASCII(text, { checkBidi: true, checkJoiners: true }) === null)
    return `stands for ${text}, which breaks the rules for joiners or for right-to-left text`;
  return undefined;
}

/** RFC 5892, for a label that UTS #46 has found assigned, normalised and in lower case. */
function forbiddenCharacter(text: string): string | undefined {
  const patterns = [
    // Section 2.1, with the exceptions of 2.6. An older Node has a new letter as unassigned.
    /[^\p{Ll}\p{Lu}\p{Lo}\p{Lm}\p{Nd}\p{Mn}\p{Mc}\p{Cn}\p{Join_Control}\u06fd\u06fe\u0f0b\u3007\u00b7\u0375\u05f3\u05f4\u30fb-]/u,
    /[\u302e-\u302f\u0640\u07fa\u3031-\u3035\u303b]/u,
    // Sections 2.4 and 2.9: marks for symbols, musical notation and old Hangul jamo.
    /[\u20d0-\u20ff\u{1d100}-\u{1d24f}\u1100-\u11ff\ua960-\ua97f\ud7b0-\ud7ff]/u,
    // Appendix A: punctuation out of its context. The rule for right-to-left text covers mixed Arabic digits.
    /(?<!l)\u00b7|\u00b7(?!l)|\u0375(?!\p{sc=Greek})|(?<!\p{sc=Hebrew})[\u05f3\u05f4]/u,
    ...(/[\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Han}]/u.test(text) ? [] : [/\u30fb/u]),
  ];
  return patterns.map((pattern) => pattern.exec(text)?.[0]).find((found) => found !== undefined);
}
