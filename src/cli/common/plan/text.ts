import { printable, type Paint, type Style } from '../terminal';
import type { DiffLine, DiffOutline, Paragraph } from './outline';

const STYLES: Record<DiffLine['sign'], Style> = { '-': 'red', '+': 'green', '~': 'yellow', ' ': 'dim' };

/** Risks and the summary come last, where they stay in sight. */
export function diffText(
  { remarks, paragraphs: sections, risks, summary }: DiffOutline,
  paint: Paint,
): string {
  const ending = [
    ...remarks.map(printable),
    ...risks.map(({ what, where }) => `${paint('red', `Risky: ${what}:`)} ${printable(where)}`),
    paint('bold', summary),
  ];
  return `${[...sections.map((section) => paragraphText(section, paint)), ending.join('\n')].join('\n\n')}\n`;
}

export function paragraphText({ heading, lines }: Paragraph, paint: Paint): string {
  return [
    ...(heading ? [`${paint('bold', `${printable(heading.place)}:`)} ${printable(heading.source)}`] : []),
    ...lines.map(({ sign, text }) => paint(STYLES[sign], `${sign} ${printable(text)}`)),
  ].join('\n');
}
