import { keywordOf, type ConfStatement } from './syntax';

export function optionNamed(options: readonly ConfStatement[], keyword: string): ConfStatement | undefined {
  return options.find((option) => keywordOf(option) === keyword);
}

export function withWords(statement: ConfStatement, ...words: readonly string[]): ConfStatement {
  const { file, start, end } = statement;
  return { file, start, end, parts: words.map((text) => ({ kind: 'word', file, start, end, text })) };
}
