import { expect, test } from '@jest/globals';
import { ask } from './support';

const PROJECT = `zones:
  team:
    machines:
      api: 10.0.0.2
      spare: {ipv4: 10.0.0.5, publish: false}
  site:
    domains: example.com
    dns: [a.example.net., b.example.net.]
    subdomains: {pay: team}
    machines:
      web: [10.0.0.1, "2001:db8:7::1"]
    reverse: {10.0.0.0/24: {10.0.0.4: router.example.net.}}
    generate:
      pool:
        for: {ip: 10.0.2.0/23}
        machines:
          h-\${ip.dashed}: \${ip}
`;

test('lists what takes each address, and the first that are free', () => {
  expect(ask(PROJECT, '10.0.0.3/29').lines).toEqual([
    '10.0.0.0/29: 4 in use',
    '10.0.0.1 main.yaml:11 web.example.com',
    '10.0.0.2 main.yaml:4 api.pay.example.com',
    '10.0.0.4 main.yaml:12 router.example.net (PTR only)',
    '10.0.0.5 main.yaml:5 spare.pay.example.com (not published)',
    'First free: 10.0.0.3, 10.0.0.6',
  ]);
});

test('shows a long series as one row, and whole as JSON or with --verbose', () => {
  const { lines, json } = ask(PROJECT, '10.0.0.0/8');
  expect(lines).toContain(
    '10.0.2.0..10.0.3.255 main.yaml:17 h-10-0-2-0.example.com to h-10-0-3-255.example.com',
  );
  expect(json.used).toHaveLength(516);
  expect(ask(PROJECT, '10.0.0.0/8', true).lines).toHaveLength(518);
});

test('takes the largest IPv6 networks', () => {
  expect(ask(PROJECT, '2001:db8:7::/48').json).toEqual({
    ok: true,
    network: '2001:db8:7::/48',
    used: [
      {
        address: '2001:db8:7::1',
        names: [{ kind: 'address', name: 'web.example.com', file: 'main.yaml', line: 11 }],
      },
    ],
    free: [2, 3, 4, 5, 6].map((last) => `2001:db8:7::${last}`),
  });
  expect(ask(PROJECT, '::/0').json.used).toHaveLength(1);
});

test.each([
  ['10.0.0.0/30', 'None is free.'],
  ['10.0.0.0/31', 'First free: 10.0.0.0'],
  ['10.0.0.3/32', 'First free: 10.0.0.3'],
])('of %s: %s', (network, last) => {
  expect(ask(PROJECT, network).lines.at(-1)).toBe(last);
});
