import { expect, test } from '@jest/globals';
import { imported, site } from './support';

const lines = (count, line) => Array.from({ length: count }, (_, index) => line(index + 1)).join('\n');
const lone = (body) => imported([site('example.com', body)]).zones['example.com'];

test.each([
  [
    '$GENERATE 1-4 pc${0,3} A 192.0.2.${100}',
    { for: { n: '1..4' }, machines: { 'pc${n:3}': '192.0.2.${n+100}' } },
  ],
  [
    '$GENERATE 2-20/2 pc$ CNAME far$.test.',
    { for: { n: '1..10' }, aliases: { 'pc${n*2}': 'far${n*2}.test.' } },
  ],
  [
    lines(20, (n) => (n === 13 ? '' : `pc${n} AAAA 2001:db8::${n.toString(16)}\nc${n} CNAME pc${n}`)),
    {
      for: { n: ['1..12', '14..20'] },
      machines: { 'pc${n}': '2001:db8::${n:x}' },
      aliases: { 'c${n}': 'pc${n}' },
    },
  ],
  [
    lines(600, (n) => `pc${n} A 10.1.${Math.floor((n - 1) / 250)}.${((n - 1) % 250) + 1}`),
    { for: { n: '1..600' }, machines: { 'pc${n}': '10.1.${(n-1)/250}.${(n-1)%250+1}' } },
  ],
  [
    lines(3, (k) => lines(8, (n) => `pc${k}-${n} A 10.1.${k}.${100 - n}`)),
    { for: { k: '1..3', n: '1..8' }, machines: { 'pc${k}-${n}': '10.1.${k}.${100-n}' } },
  ],
])('a series becomes one block: %#', (body, block) => {
  const { generate, machines, aliases } = lone(body);
  expect(Object.values(generate)).toEqual([block]);
  expect([machines, aliases]).toEqual([undefined, undefined]);
});

test('a few numbered hosts keep their lines', () => {
  expect(lone(lines(6, (n) => `pc${n} A 192.0.2.${n}`)).generate).toBeUndefined();
});

test('a host that differs, or has a comment, is typed beside its series', () => {
  const body = lines(20, (n) => `pc${n} A 192.0.2.${n === 5 ? 99 : n}${n === 9 ? ' ; loud' : ''}`);
  expect(lone(body).machines).toEqual({ pc5: '192.0.2.99', pc9: '192.0.2.9' });
});

test('numbered text is a series only where the source has it as one', () => {
  expect(Object.keys(lone(lines(20, (n) => `t${n} TXT token-${n}`)).txt)).toHaveLength(20);
  expect(Object.values(lone('$GENERATE 1-20 t$ TXT token-$').generate)).toMatchObject([
    { txt: { 't${n}': 'token-${n}' } },
  ]);
});

const WORDS = [...'abcdefghijkl'].map((letter) => `${letter}ox`);
const challenge = (name) => `_acme-challenge.${name} CNAME ${name}.acme.test.`;

test('an alias for each host is written once, with null where it is missing', () => {
  const hosts = WORDS.map((name, index) => `${name} A 192.0.2.${index}`);
  const { generate, aliases } = lone([...hosts, ...WORDS.slice(1).map(challenge)].join('\n'));
  expect(Object.values(generate)).toEqual([
    { for: { m: 'machines' }, aliases: { '_acme-challenge.${m}': '${m}.acme.test.' } },
  ]);
  expect(aliases).toEqual({ '_acme-challenge.aox': null });
});

test('an alias for each of other names is written once, with the names as a list', () => {
  expect(Object.values(lone(WORDS.map(challenge).join('\n')).generate)).toEqual([
    { for: { name: WORDS }, aliases: { '_acme-challenge.${name}': '${name}.acme.test.' } },
  ]);
});

test('a list of names leaves _acme-challenge whole', () => {
  const names = [...'abcdefghij'].map((letter) => `box${letter}`);
  const body = names.map((name) => `_acme-challenge.${name} CNAME _acme-challenge.${name}.acme.test.`);
  expect(lone(body.join('\n')).generate['acme-challenge'].for).toEqual({ name: names });
});

test('names that spell their addresses in hexadecimal are a series, and two blocks have two names', () => {
  const seats = (net, room) =>
    lines(200, (n) => `c0a80${net}${n.toString(16).padStart(2, '0')}.${room} A 192.168.${net}.${n}`);
  const { generate, machines } = lone(`${seats(1, 'east')}\n${seats(2, 'west')}`);
  expect(machines).toBeUndefined();
  expect(Object.keys(generate)).toEqual(['c', 'c0a802-west']);
  expect(generate['c0a802-west']).toEqual({
    for: { n: '1..200' },
    machines: { 'c0a802${n:2x}.west': '192.168.2.${n}' },
  });
});

test('two racks are two plain blocks, called after their first hosts', () => {
  const rack = (first, net, start) => lines(12, (n) => `pc${first + n} A 10.1.${net}.${start + n}`);
  expect(lone(`${rack(0, 36, 127)}\n${rack(12, 53, 13)}`).generate).toEqual({
    'from-pc1': { for: { n: '1..12' }, machines: { 'pc${n}': '10.1.36.${n+127}' } },
    'from-pc13': { for: { n: '13..24' }, machines: { 'pc${n}': '10.1.53.${n+1}' } },
  });
});
