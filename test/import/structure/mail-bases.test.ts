import { expect, test } from '@jest/globals';
import { imported, site } from './support';

const mail = (...servers: string[]) => servers.map((server) => `@ MX ${server}.post.test.`).join('\n');

test("a provider's servers are written once, though a zone has one more and one other priority", () => {
  const { zones } = imported([
    site('a.example', `${mail('10 a', '20 b', '20 c', '90 z')}\nx TXT a`),
    site('b.example', mail('10 a', '20 b', '20 c', '50 d', '80 z')),
  ]);
  expect(zones['post-mail']).toEqual({ mail: ['10 a.post.test.', '20 b.post.test.', '20 c.post.test.'] });
  expect(zones['b.example'].mail).toEqual({
    'd.post.test.': { priority: 50 },
    'z.post.test.': { priority: 80 },
  });
});

test('servers with other priorities are written out, and not as variables', () => {
  const { zones } = imported([
    site('a.example', mail('1 a', '5 b')),
    site('b.example', mail('10 a', '20 b')),
  ]);
  expect(zones['b.example'].mail).toEqual(['10 a.post.test.', '20 b.post.test.']);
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

test.each([
  ['the apex of another zone', (list) => list, 'x TXT b'],
  ['a base', (list) => `${list}\nx TXT a`, mail('1 a', '2 b', '3 c')],
  ['another subdomain', (list) => list.replaceAll('@', 'team'), ''],
])('servers that a subdomain shares with %s are written once', (_, first, second) => {
  const list = mail('1 a', '2 b', '3 c');
  const { text, zones } = imported([
    site('a.example', first(list)),
    site('b.example', `${second}\n${list.replaceAll('@', 'lists 5m')}\nlists TXT token`),
  ]);
  expect(text.match(/a\.post\.test/g)).toHaveLength(1);
  expect(zones['b.example'].subdomains).toEqual({ lists: 'post-mail' });
});
