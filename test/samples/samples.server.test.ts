import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { describeWith, describeWithBind, runBind } from '../support/bind';
import { outputOf } from '../support/run';
import { rendered, samples } from './support';

describeWithBind('every sample', () => {
  test.each(readdirSync(samples))('%s renders without a warning, and BIND loads it without one', (name) => {
    const { status, stdout } = runBind('named-checkconf', ['-z', join(rendered(name), 'nozone.conf')]);
    expect(status).toBe(0);
    expect(stdout).toMatch(/^(zone \S+: loaded serial \d+\n)+$/);
  });
});

for (const [title, program, flags] of [
  ['BIND', 'named-checkconf', (path) => [path]],
  ['NSD', 'nsd-checkconf', (path) => [path]],
  ['Knot', 'knotc', (path) => ['-c', path, 'conf-check']],
] as const) {
  describeWith(title, title, () => {
    test("accepts the configuration of that sample's secondary", () => {
      const out = rendered('secondaries', '--role', 'secondary', '--target', title.toLowerCase());
      expect(outputOf(program, flags(join(out, 'nozone.conf')))).toMatch(/^(Configuration is valid\n)?$/);
    });
  });
}
