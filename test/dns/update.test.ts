import { describe, expect, test } from '@jest/globals';
import { SourceFile } from '../../src/base/file';
import { compareRRsets, inZone, RRsets } from '../../src/dns/rrset';
import { inverseOf, isOvertaken, updatesFor } from '../../src/dns/update';
import { updateMessages } from '../../src/servers/bind/updates';
import { transactionCommands } from '../../src/servers/knot/updates';
import { readZoneFile } from '../../src/syntax/zone-file/reader';

const DOMAIN = 'a.test.';
const [A1, A2, A3] = [1, 2, 3].map((host) => `A 192.0.2.${host}`);

function rrsets(...lines) {
  const file = new SourceFile('', `$TTL 300\n${lines.join('\n')}\n`);
  const report = ({ message }) => expect(message).toBeUndefined();
  return new RRsets(Array.from(readZoneFile(file, { origin: DOMAIN, report }), (one) => inZone(one, DOMAIN)));
}

const editsBetween = (old, now) =>
  compareRRsets(old, now).map((one) => ({ ...one, isShared: one.type === 'TXT' }));
const messages = (edits, served) => updateMessages(DOMAIN, updatesFor(edits, served), 8);

describe('an edit', () => {
  const [old, now] = [rrsets(`w ${A1}`, 't TXT a'), rrsets(`w ${A2}`, 't TXT b')];
  const edits = editsBetween(old, now);

  test("guards the project's own RRsets, and touches only its own values in a shared one", () => {
    expect(messages(edits, rrsets(`w ${A1}`, 't 60 TXT a', 't 60 TXT token'))).toEqual([
      [
        `prereq yxrrset w.a.test. IN ${A1}`,
        'update delete t.a.test. IN TXT "a"',
        `update delete w.a.test. IN ${A1}`,
        'update add t.a.test. 60 IN TXT "b"',
        `update add w.a.test. 300 IN ${A2}`,
      ],
    ]);
  });

  test('leaves nothing to do once it is served, whatever others have added', () => {
    expect(updatesFor(edits, rrsets(`w ${A2}`, 't 60 TXT b', 't 60 TXT token', `pc ${A3}`))).toEqual([]);
  });

  test('is taken back only as far as it was made', () => {
    expect(messages(edits.map(inverseOf), rrsets(`w ${A1}`, 't TXT b', 't TXT token'))).toEqual([
      ['update delete t.a.test. IN TXT "b"', 'update add t.a.test. 300 IN TXT "a"'],
    ]);
  });

  test('is overtaken by a record that it does not know, unless the RRset is shared', () => {
    const updates = updatesFor(edits, rrsets(`w ${A3}`, 't TXT token'));
    expect(updates.filter(isOvertaken).map(({ edit }) => edit.owner)).toEqual(['w']);
  });
});

test('the last NS of the apex is deleted after its successor is added', () => {
  const old = rrsets('@ NS a.example.');
  expect(messages(editsBetween(old, rrsets('@ NS b.example.')), old)[0].slice(1)).toEqual([
    'update add a.test. 300 IN NS b.example.',
    'update delete a.test. IN NS a.example.',
  ]);
});

test('a large change is sent in parts, with an MX after its address and a removal last', () => {
  const old = rrsets(`a-gone ${A1}`);
  const hosts = Array.from({ length: 3000 }, (_, index) => `host${index} ${A1}`);
  const updates = updatesFor(editsBetween(old, rrsets('@ MX 1 host999', ...hosts)), old);
  const parts = updateMessages(DOMAIN, updates, 8);
  expect(parts.length).toBeGreaterThan(1);
  expect(parts.at(-1)).toEqual(
    expect.arrayContaining([
      'update add a.test. 300 IN MX 1 host999.a.test.',
      `update delete a-gone.a.test. IN ${A1}`,
    ]),
  );
  const inputs = transactionCommands(['knotc'], DOMAIN, updates).map(({ input }) => input);
  expect(inputs).toHaveLength(16);
  expect(inputs.every((input) => input.endsWith('\ncommit\n'))).toBe(true);
});
