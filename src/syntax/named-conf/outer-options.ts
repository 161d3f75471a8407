// How the options of a view, and of the whole server, reach a primary zone.
import { isNone } from './address-match';
import { keywordOf, wordOf, type ConfStatement } from './syntax';
import { suits } from './zone-options';

export function optionNamed(options: readonly ConfStatement[], keyword: string): ConfStatement | undefined {
  return options.find((option) => keywordOf(option) === keyword);
}

export function isDynamic(options: readonly ConfStatement[]): boolean {
  const updaters = optionNamed(options, 'allow-update');
  return optionNamed(options, 'update-policy') !== undefined || (updaters !== undefined && !isNone(updaters));
}

/** Of a view's or the server's options, those that reach a primary zone, as its own statement would have them. */
export function reachingOptions(body: readonly ConfStatement[]): ConfStatement[] {
  return body.flatMap((option) => {
    const keyword = keywordOf(option);
    if (!suits(keyword, 'primary') || keyword.startsWith('forward')) return [];
    const value = wordOf(option, 1)?.toLowerCase() ?? '';
    const isForPrimaries = value === 'primary' || value === 'master';
    if (keyword === 'check-names')
      return isForPrimaries ? [{ ...option, parts: option.parts.toSpliced(1, 1) }] : [];
    if (keyword !== 'ixfr-from-differences') return [option];
    if (isForPrimaries) return [withWords(option, keyword, 'yes')];
    return value === 'secondary' || value === 'slave' ? [] : [option];
  });
}

export function withWords(statement: ConfStatement, ...words: readonly string[]): ConfStatement {
  const { file, start, end } = statement;
  return { file, start, end, parts: words.map((text) => ({ kind: 'word', file, start, end, text })) };
}
