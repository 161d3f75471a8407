import { test } from '@jest/globals';
import { site } from '../../support/project';
import { expectReport } from '../support';

test.each([
  ['nsd', site('»dnssec: true'), 'cannot sign'],
  ['knot', site('»dnssec: insecure'), 'insecure'],
  ['knot', site('named: {»notify: no}'), 'notify'],
])('%s cannot express %j', (target, text, words) => {
  expectReport('target', text, words, { target });
});
