/** What stands between the quotes of a string. BIND undoes `\"`, and no other escape. */
export function escapeConfString(text: string): string {
  return text.replaceAll('"', '\\"');
}

/** Whether a quoted string can hold the text: a backslash before a quote has no spelling. */
export function fitsConfString(text: string): boolean {
  return !/\p{Cc}|\\(?:"|$)/u.test(text);
}

/** `include` takes a pattern, so the characters of a pattern are escaped to stand for themselves. */
export function escapeIncludePath(path: string): string {
  return escapeConfString(path.replace(/[\\*?[\]]/g, '\\$&'));
}
