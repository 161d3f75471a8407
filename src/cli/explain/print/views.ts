// The explanations of several views, as text. Views that agree share one.
import { series } from '../../../base/diagnostics/wording';
import { append } from '../../../pipeline/model/content';
import type { ViewExplanation } from '../explain';
import { addressText } from './address';
import type { Layout } from './layout';
import { nameText } from './name';

export function explanationsText(explanations: readonly ViewExplanation[], layout: Layout): string[] {
  const viewsByText = new Map<string, (string | undefined)[]>();
  for (const { view, explanation } of explanations) {
    const lines =
      explanation.kind === 'name' ? nameText(explanation, layout) : addressText(explanation, layout);
    append(viewsByText, lines.join('\n'), view);
  }
  const paragraphs = Array.from(viewsByText, ([text, views]) => {
    const names = views.filter((view) => view !== undefined);
    const heading = `In the ${names.length === 1 ? 'view' : 'views'} ${series(names, 'and')}:`;
    return explanations.length > 1 ? `${layout.paint('cyan', heading)}\n${text}` : text;
  });
  return paragraphs.join('\n\n').split('\n');
}
