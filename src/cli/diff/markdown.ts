// A comment for a pull request. Users' text stands only in code, where it cannot link, mention or hide.
import { count } from '../../base/diagnostics/wording';
import { backticksAround, fenced } from '../../base/markdown';
import { paragraphText, type DiffOutline, type Paragraph } from '../common/plan';
import { printable } from '../common/terminal';

/** GitHub takes 65,536 characters. The rest is for the last line, and for what a workflow adds. */
const MOST_BYTES = 64_000;
const LONGEST_SPAN = 2000;

export function diffMarkdown({ remarks, paragraphs, risks, summary }: DiffOutline): string {
  const blocks = [
    '### DNS changes',
    summary,
    ...risks.map(({ what, where }) => `**Risky: ${what}:** ${codeSpan(where)}`),
    ...remarks.map(codeSpan),
  ];
  let room = MOST_BYTES - blockBytes(blocks.join('\n\n'));
  let left = 0;
  for (const block of paragraphs.map(codeBlock)) {
    if (blockBytes(block) > room) {
      left++;
      continue;
    }
    blocks.push(block);
    room -= blockBytes(block);
  }
  if (left > 0)
    blocks.push(`${count(left, 'more change')} would not fit in a comment; \`nozone diff\` shows all.`);
  return `${blocks.join('\n\n')}\n`;
}

/** In bytes, which are never fewer than characters, with the blank line before it. */
function blockBytes(block: string): number {
  return Buffer.byteLength(block) + 2;
}

function codeBlock(paragraph: Paragraph): string {
  return fenced(
    paragraphText(paragraph, (_, plain) => plain),
    'diff',
  );
}

function codeSpan(raw: string): string {
  const whole = printable(raw);
  const text = whole.length > LONGEST_SPAN ? `${whole.slice(0, LONGEST_SPAN)}...` : whole;
  const mark = backticksAround(text, 1);
  return mark.length > 1 ? `${mark} ${text} ${mark}` : mark + text + mark;
}
