// Writes one benchmark workload. One whose domains share their records has three equivalent forms:
//   DIR/nozone.yml           for nozone, and all that the other workloads have
//   DIR/nozone.cfg           for the Perl NoZone 1.0
//   DIR/octodns/config.yaml  for octoDNS (run it from DIR/octodns; it writes to ./out)
// Usage: node workloads.mjs WORKLOAD DIR
// The output is deterministic and uses only reserved names and addresses.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

// Concrete zones, then what each one has. Every machine and name gives an A and an AAAA record.
const SIZES = {
  small: { zones: 1, domains: 3, machines: 3, names: 0, aliases: 0 },
  fleet: { zones: 100, domains: 10, machines: 8, names: 5, aliases: 5 },
  fleet10: { zones: 1000, domains: 10, machines: 8, names: 5, aliases: 5 },
  big: { zones: 1, domains: 1, machines: 25_000, names: 20_000, aliases: 10_000 },
  big10: { zones: 1, domains: 1, machines: 250_000, names: 200_000, aliases: 100_000 },
};

const list = (n, item) => Array.from({ length: n }, (_, i) => item(i));
const table = (n, entry) => Object.fromEntries(list(n, entry));

function addresses(n) {
  const [a, b, c] = [n >> 16, (n >> 8) & 255, n & 255];
  const hex = [a, b, c].map((part) => (part + 1).toString(16)).join(':');
  return { ipv4: `10.${a}.${b}.${c}`, ipv6: `2001:db8::${hex}` };
}

// Every concrete zone inherits web -> infra -> base. NoZone 1.0 does not inherit `hostmaster`
// and always names ns1 in the SOA, so the data keeps to its default and defines ns1.
function buildZones(size) {
  const zones = {
    base: {
      hostmaster: 'hostmaster',
      lifetimes: { refresh: '1H', retry: '15M', expire: '1W', negative: '1H', ttl: '1H' },
      default: 'm0',
    },
    infra: {
      inherits: 'base',
      dns: { ns1: 'm1', ns2: 'm2' },
      mail: { mx1: { priority: 10, machine: 'm1' }, mx2: { priority: 20, machine: 'm2' } },
    },
    web: { inherits: 'infra', names: { www: 'm0' }, aliases: { db: 'm1' }, wildcard: 'm0' },
  };
  const machine = (i) => `m${i % size.machines}`;
  for (let z = 0; z < size.zones; z++) {
    const zone = (zones[`site${z}`] = {
      inherits: 'web',
      domains: list(size.domains, (i) => `d${i}.site${z}.test`),
      machines: table(size.machines, (i) => [machine(i), addresses(z * size.machines + i + 1)]),
    });
    if (size.names) zone.names = table(size.names, (i) => [`svc${i}`, machine(i)]);
    if (size.aliases) zone.aliases = table(size.aliases, (i) => [`alias${i}`, machine(i)]);
  }
  return zones;
}

function toYaml(map, pad = '') {
  const entry = ([key, value]) => {
    const head = `${pad}${/^\w/.test(key) ? key : `'${key}'`}:`;
    if (typeof value !== 'object') return `${head} ${value}\n`;
    if (!Array.isArray(value)) return `${head}\n${toYaml(value, `${pad}  `)}`;
    const item = (v) => (typeof v === 'object' ? toYaml(v, `${pad}    `).trim() : v);
    return `${head}\n${value.map((v) => `${pad}  - ${item(v)}\n`).join('')}`;
  };
  return Object.entries(map).map(entry).join('');
}

function toCfg(map, pad = '') {
  const entry = ([key, value]) => {
    const head = `${pad}${key} =`;
    if (typeof value !== 'object') return `${head} ${value}\n`;
    if (!Array.isArray(value)) return `${head} {\n${toCfg(value, `${pad}  `)}${pad}}\n`;
    return `${head} (\n${value.map((v) => `${pad}  ${v}\n`).join('')}${pad})\n`;
  };
  return Object.entries(map).map(entry).join('');
}

// octoDNS has no inheritance: each domain gets its records spelt out.
function toRecords({ base, infra, web }, zone, domain) {
  const host = (machine) => [
    { type: 'A', value: zone.machines[machine].ipv4 },
    { type: 'AAAA', value: zone.machines[machine].ipv6 },
  ];
  const fqdn = (name) => `${name}.${domain}.`;
  const mail = Object.entries(infra.mail);
  const mx = mail.map(([name, { priority }]) => ({ exchange: fqdn(name), preference: priority }));
  const ns = Object.keys(infra.dns).map(fqdn);
  const records = {
    '': [...host(base.default), { type: 'MX', values: mx }, { type: 'NS', values: ns }],
    '*': host(web.wildcard),
  };
  for (const [name, { machine }] of mail) records[name] = host(machine);
  for (const name in zone.machines) records[name] = host(name);
  for (const [name, machine] of Object.entries({ ...infra.dns, ...web.names, ...zone.names })) {
    records[name] = host(machine);
  }
  for (const [name, machine] of Object.entries({ ...web.aliases, ...zone.aliases })) {
    records[name] = { type: 'CNAME', value: fqdn(machine) };
  }
  return records;
}

function writeShared(dir, size) {
  const zones = buildZones(size);
  const octodns = {
    providers: {
      source: { class: 'octodns.provider.yaml.YamlProvider', directory: 'zones', enforce_order: false },
      bind: {
        class: 'octodns_bind.ZoneFileProvider',
        directory: 'out',
        file_extension: '.data',
        hostmaster_email: zones.base.hostmaster,
        retry: 900,
      },
    },
    zones: {},
  };
  for (const sub of ['zones', 'out']) mkdirSync(join(dir, 'octodns', sub), { recursive: true });
  for (const zone of Object.values(zones)) {
    for (const domain of zone.domains ?? []) {
      octodns.zones[`${domain}.`] = { sources: ['source'], targets: ['bind'] };
      writeFileSync(join(dir, 'octodns', 'zones', `${domain}.yaml`), toYaml(toRecords(zones, zone, domain)));
    }
  }
  writeFileSync(join(dir, 'octodns', 'config.yaml'), toYaml(octodns));
  writeFileSync(join(dir, 'nozone.yml'), toYaml({ zones }));
  writeFileSync(join(dir, 'nozone.cfg'), toCfg({ zones }));
}

const lines = (n, line) => list(n, line).join('');

const MAIL_BASE = `zones:
  base:
    dns: [ns1.example.net., ns2.example.net.]
    mail: ['10 \${domain_dashed}.mx.example.net.']
    spf: {policy: reject, include: spf.example.net}
    dmarc: {policy: reject, aggregate_report: reports@example.net}
    lifetimes: {ttl: 1H}
`;

/** Each domain has a file of its own, and records that no other has. */
function writeEstate(dir, sites) {
  mkdirSync(join(dir, 'zones'), { recursive: true });
  writeFileSync(join(dir, 'nozone.yml'), `include: zones\n${MAIL_BASE}`);
  for (let z = 0; z < sites; z++) {
    const machines = lines(8, (i) => {
      const { ipv4, ipv6 } = addresses(z * 8 + i);
      return `      m${i}: {ipv4: ${ipv4}, ipv6: "${ipv6}"}\n`;
    });
    const aliases = lines(5, (i) => `      alias${i}: m${(z + i) % 8}\n`);
    writeFileSync(
      join(dir, 'zones', `site${z}.yaml`),
      `zones:\n  site${z}:\n    inherits: base\n    domains: site${z}.test\n` +
        `    machines:\n${machines}    default: m0\n    aliases:\n${aliases}` +
        `    txt:\n      "@": verify=${z.toString(36)}\n    records:\n      _sip._tcp: {SRV: 10 5 5060 m1}\n`,
    );
  }
}

/** Every customer inherits all the machines, and uses one. */
function writeHosting(dir, customers) {
  const count = customers / 10;
  const machines = lines(count, (i) => `      h${i}: {ipv4: ${addresses(i).ipv4}, publish: false}\n`);
  const zones = lines(
    customers,
    (i) => `  c${i}: {inherits: base, domains: c${i}.test, default: h${i % count}}\n`,
  );
  mkdirSync(dir, { recursive: true });
  writeFileSync(join(dir, 'nozone.yml'), `${MAIL_BASE}    machines:\n${machines}${zones}`);
}

const WORKLOADS = {
  ...Object.fromEntries(Object.entries(SIZES).map(([name, size]) => [name, (dir) => writeShared(dir, size)])),
  estate: (dir) => writeEstate(dir, 1000),
  estate10: (dir) => writeEstate(dir, 10_000),
  hosting: (dir) => writeHosting(dir, 1000),
  hosting10: (dir) => writeHosting(dir, 10_000),
};

const [workload, dir] = process.argv.slice(2);
if (!Object.hasOwn(WORKLOADS, workload) || !dir) {
  console.error(`usage: node workloads.mjs ${Object.keys(WORKLOADS).join('|')} DIR`);
  process.exit(2);
}
WORKLOADS[workload](dir);
