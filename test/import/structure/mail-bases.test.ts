import { expect, test } from '@jest/globals';
import { imported, site } from './support';

const mail = (...servers: string[]) => servers.map((server) => `@ MX ${server}.post.test.`).join('\n');

test("a provider's servers are written once, though zones differ in priorities and servers", () => {
  const { zones } = imported([
    site('a.example', `${mail('10 a', '20 b', '20 c', '90 z')}\nx TXT a`),
    site('b.example', `${mail('10 a', '20 b', '20 c', '90 z')}\nx TXT b`),
    site('c.example', mail('10 a', '15 b', '15 c', '50 d', '90 z')),
  ]);
  expect(zones['post-mail']).toEqual({
    vars: { priority1: 20 },
    mail: ['10 a.post.test.', '${priority1} b.post.test.', '${priority1} c.post.test.', '90 z.post.test.'],
  });
  expect(zones['c.example']).toMatchObject({
    vars: { priority1: 15 },
    mail: { 'd.post.test.': { priority: 50 } },
  });
});

test('two zones get a base of the servers that both have', () => {
  const { zones } = imported([
    site('a.example', mail('1 a', '2 b', '3 c')),
    site('b.example', mail('1 a', '2 b')),
  ]);
  expect(zones['post-mail']).toEqual({ mail: ['1 a.post.test.', '2 b.post.test.'] });
  expect(zones['a.example'].mail).toEqual({ 'c.post.test.': { priority: 3 } });
});

test('one server in common is no reason for a base', () => {
  const { zones } = imported([site('a.example', mail('1 a', '2 b')), site('b.example', mail('1 a', '2 c'))]);
  expect(zones).not.toHaveProperty('post-mail');
});
