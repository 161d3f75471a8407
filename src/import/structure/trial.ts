import { memorySource } from '../../base/source';
import { compile } from '../../pipeline/compile';
import type { Zone } from '../../pipeline/model/zone';

export const BLANK_ZONE = { domains: 'invalid', dns: 'ns.test.' };

/** The zones of a small project, so that the real pipeline says what a key gives. None after an error. */
export function zonesOfTrial(project: object): readonly Zone[] {
  const text = JSON.stringify(project, (_, value: unknown): unknown =>
    value instanceof Map ? Object.fromEntries(value) : value,
  );
  const { zones, collector } = compile(memorySource([['trial.yaml', text]]), { configs: ['trial.yaml'] });
  return collector.hasErrors() ? [] : zones;
}
