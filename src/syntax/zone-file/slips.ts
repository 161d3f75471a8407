import type { SourceFile } from '../../base/file';
import { firstLookalike, lookalikeInValue, type Lookalike } from '../../base/lookalikes';
import { Scanner } from './scanner';

/** The pasted spaces and curly quotes that named would take for data: the first of each entry. */
export function slipsInZone(file: SourceFile): Lookalike[] {
  if (!firstLookalike(file.place(0, file.text.length))) return [];
  const lookalikes: Lookalike[] = [];
  const scanner = new Scanner(file);
  for (let entry = scanner.next(); entry; entry = scanner.next()) {
    const [lookalike] = entry.words.flatMap(({ at }) => lookalikeInValue(at) ?? []);
    if (lookalike) lookalikes.push(lookalike);
  }
  return lookalikes;
}
