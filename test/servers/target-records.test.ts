// Whatever nozone lets through for NSD or Knot, that server must answer with just as named does.
import { test } from '@jest/globals';
import { site } from '../support/project';
import { expectReport } from './support';

test("NSD refuses a zone below another's DNAME, and Knot a delegation beside one", () => {
  const nested = `${site('records: {old: {DNAME: example.net.}}')}  below: {inherits: base, domains: »a.old.example.com}`;
  expectReport('target', nested, 'below a DNAME', { target: 'nsd' });
  const beside = site('records: {old: {DNAME: example.net., »NS: ns.example.net.}}');
  expectReport('target', beside, 'delegate', { target: 'knot' });
});
