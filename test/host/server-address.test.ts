import { expect, test } from '@jest/globals';
import { parseServer } from '../../src/host/server-address';

test.each([
  ['ns1.example.com', 'ns1.example.com', 53],
  ['192.0.2.1:5353', '192.0.2.1', 5353],
  ['2001:db8::1', '2001:db8::1', 53],
  ['[::1]:5353', '::1', 5353],
])('%s names a server', (text, host, port) => {
  expect(parseServer(text)).toEqual({ host, port });
});

test.each(['-f', 'a b', 'a:0', 'a:65536', '[a]:53', 'a:'])('%s names none', (text) => {
  expect(() => parseServer(text)).toThrow('does not name a server');
});
