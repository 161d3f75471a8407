import { expect, test } from '@jest/globals';
import { Invalid } from '../../../src/base/errors';
import { describePlace, SourceFile } from '../../../src/base/file';
import { readConfWithIncludes } from '../../../src/syntax/named-conf/includes';
import { printStatement } from '../../../src/syntax/named-conf/print';
import { keywordOf } from '../../../src/syntax/named-conf/syntax';

function walk(files, limit) {
  const events = [];
  const statements = readConfWithIncludes(new SourceFile('main', files.main), {
    limit,
    onDirectory: (path) => events.push(`directory ${path}`),
    filesOf({ path, parents }) {
      if (path === 'kept') return undefined;
      if (!(path in files)) throw new Invalid('absent', 'mend it');
      events.push([...parents.map(keywordOf), path].join(' '));
      return [new SourceFile(path, files[path])];
    },
    refuse: ({ at }, kind) => events.push(`${kind} ${describePlace(at)}`),
  });
  return { events, text: statements.map((one) => printStatement(one)).join(' ') };
}

test("puts included statements in their places, in named's order", () => {
  const main = 'options { include "o"; }; view v { include "a"; include "kept"; };';
  expect(walk({ main, o: 'directory "/d";', a: 'include "z";', z: 'zone x { };' })).toEqual({
    events: ['options o', 'directory /d', 'view a', 'view z'],
    text: 'options { directory "/d"; }; view v { zone x { }; include "kept"; };',
  });
});

test('goes on after each kind of fault', () => {
  const main = 'include "absent";\ninclude "broken";\ninclude "main";\ninclude "good";\nlast;';
  expect(walk({ main, broken: '\n\n{', good: 'good;' }, 1)).toEqual({
    events: [
      'missing-file main:1',
      'broken',
      'syntax broken:3',
      'main',
      'loop main:3',
      'good',
      'limit main:4',
    ],
    text: 'last;',
  });
});
