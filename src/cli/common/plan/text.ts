import { printable, type Paint, type Style } from '../terminal';
import type { Line, Outline, Section } from './outline';

const STYLES: Record<Line['sign'], Style> = { '-': 'red', '+': 'green', '~': 'yellow', ' ': 'dim' };

/** Risks and the summary come last, where they stay in sight. */
export function diffText({ remarks, sections, risks, summary }: Outline, paint: Paint): string {
  const ending = [
    ...remarks.map(printable),
    ...risks.map(({ what, where }) => `${paint('red', `Risky: ${what}:`)} ${printable(where)}`),
    paint('bold', summary),
  ];
  return `${[...sections.map((section) => sectionText(section, paint)), ending.join('\n')].join('\n\n')}\n`;
}

export function sectionText({ heading, lines }: Section, paint: Paint): string {
  return [
    ...(heading ? [`${paint('bold', `${printable(heading.place)}:`)} ${printable(heading.source)}`] : []),
    ...lines.map(({ sign, text }) => paint(STYLES[sign], `${sign} ${printable(text)}`)),
  ].join('\n');
}
