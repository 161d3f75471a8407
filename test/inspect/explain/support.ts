import { memorySource } from '../../../src/base/source';
import { explain, readQuestion } from '../../../src/cli/explain/explain';
import { explanationJson } from '../../../src/cli/explain/json';
import { explanationsText } from '../../../src/cli/explain/text';
import { BASE } from '../../support/project';

/** Explains `question` about `text` as main.yaml, beside a base.yaml that has `BASE`. */
export function ask(text: string, question: string, verbose = false, view?: string) {
  const [subject, type] = question.split(' ');
  const source = memorySource(Object.entries({ 'base.yaml': BASE, 'main.yaml': text }));
  const { errors, explanations, outside } = explain(
    source,
    { configs: ['.'] },
    readQuestion(subject, type),
    view,
  );
  if (errors.length > 0) throw new Error(errors.map(({ message }) => message).join('\n'));
  const layout = { paint: (_, plain) => plain, verbose };
  const lines = explanationsText(explanations, layout);
  return {
    lines: lines.map((line) => line.trim().replace(/ +/g, ' ')).filter(Boolean),
    json: JSON.parse(explanationJson(true, explanations, view !== undefined)),
    outside,
  };
}
