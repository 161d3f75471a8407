// Random steps against a real server, with deploy's promises checked after each.
// NOZONE_SEED is the first seed, and NOZONE_RUNS the number of seeds.
import { test } from '@jest/globals';
import { describeWith } from '../../../support/bind';
import { runModel } from './steps';

const STEPS = 30;
const TIMEOUT_MS = 600_000;
const first = Number(process.env.NOZONE_SEED ?? 1);
const seeds = Array.from({ length: Number(process.env.NOZONE_RUNS ?? 2) }, (_, index) => first + index);

for (const [software, target] of [
  ['BIND', 'bind'],
  ['Knot', 'knot'],
  ['NSD', 'nsd'],
]) {
  describeWith(software, `the model of a deploy to ${software}`, () => {
    test.each(seeds)('seed %i', (seed) => runModel(target, seed, STEPS), TIMEOUT_MS);
  });
}
