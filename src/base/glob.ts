// The patterns of glob(3), which name servers take in an include.
import { join, sep } from 'node:path';

export function isPattern(path: string): boolean {
  return /[*?[\\]/.test(path);
}

/** In the server's order. The steps after the last one with a pattern are not looked up, so a path may lead nowhere. */
export function pathsMatching(
  start: string,
  pattern: string,
  namesIn: (folder: string) => Iterable<string>,
): string[] {
  let paths = [start];
  for (const step of pattern.split(sep)) {
    const wanted = isPattern(step) ? expressionOf(step) : undefined;
    paths = paths.flatMap((folder) => {
      const names = wanted ? [...namesIn(folder)].filter((name) => wanted.test(name)) : [step];
      return names.map((name) => join(folder, name));
    });
  }
  return paths.sort();
}

function expressionOf(step: string): RegExp {
  const pieces = Array.from(
    step.matchAll(/\*+|\[([!^]?)([\w.-]+)\]|\\?([^])/g),
    ([piece, not, set, character]) => {
      if (set !== undefined) return `[${not ? '^' : ''}${set.replace(/(.)-(.)/g, forwards)}]`;
      if (character === undefined) return '.*';
      return piece === '?' ? '.' : character.replace(/\W/, '\\$&');
    },
  );
  return new RegExp(`^${step.startsWith('.') ? '' : '(?!\\.)'}${pieces.join('')}$`);
}

/** A range that runs backwards matches nothing. */
function forwards(range: string, from: string, to: string): string {
  return from <= to ? range : '';
}
