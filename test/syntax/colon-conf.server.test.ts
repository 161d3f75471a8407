// The servers' own checkers must read each form as the reader does.
import { expect, test } from '@jest/globals';
import { describeWith } from '../support/bind';
import { outputOf, run } from '../support/run';
import { readFiles, scratch } from '../support/scratch';
import { KNOT_FORMS, MISTAKES, NSD_FORMS } from './colon-conf-support';

const mistakesOf = (server) => MISTAKES.filter(([syntax]) => syntax === server).map(([, text]) => text);

describeWith('nsd', 'nsd-checkconf', () => {
  test.each(NSD_FORMS)('reads %s', (_, files, zones) => {
    const cwd = scratch(files);
    const ask = (...words) => outputOf('nsd-checkconf', [...words, 'main'], { cwd }).trim();
    const names = ask('-o', 'zones').split('\n');
    expect(names.map((name) => ({ name, zonefile: ask('-z', name, '-o', 'zonefile') }))).toEqual(zones);
  });

  test.each(mistakesOf('nsd'))('refuses %j', (main) => {
    expect(run('nsd-checkconf', ['main'], { cwd: scratch({ main }) }).status).toBe(2);
  });
});

describeWith('knot', 'knotc', () => {
  test.each(KNOT_FORMS)('reads %s', (_, files, zones) => {
    const cwd = scratch(files);
    outputOf('knotc', ['-c', 'main', 'conf-check'], { cwd });
    outputOf('knotc', ['-c', 'main', 'conf-export', 'export'], { cwd });
    const found = readFiles(cwd).export.matchAll(/- domain: "(.*)"\n(?:.+\n)*? +file: "(.*)"/g);
    expect(Array.from(found, ([, domain, file]) => ({ domain, file }))).toEqual(zones);
  });

  test.each(mistakesOf('knot'))('refuses %j', (main) => {
    expect(run('knotc', ['-c', 'main', 'conf-check'], { cwd: scratch({ main, empty: '\n' }) }).status).toBe(
      1,
    );
  });
});
