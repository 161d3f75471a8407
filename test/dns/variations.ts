// Records at the edges of their types: each valid example with one field changed, and what no such change reaches.
import { attempt, Invalid } from '../../src/base/errors';
import { rdataText } from '../../src/dns/rdata';
import { parse, VALID } from './record-types-support';

const NUMBERS = '0 1 2 3 4 5 6 7 8 128 253 254 255 65535 2147483648 4294967295'.split(' ');
const WORDS = [
  '',
  '""',
  '"a b"',
  '"\\000"',
  '.',
  '-',
  '00',
  'AA==',
  'AAAA',
  'ab'.repeat(32),
  'TYPE0',
  'ANY',
  'CSYNC',
];

const PARAMETERS =
  String.raw`ech="" key5 key8 key8=abc key9 key9="\000\029" key9="\000\029\000\029" key9=29 key9=29,23
  key9=abc key10 key10=abc key11=abc key65534=a key65535 key65535=a port=0 alpn=h2 alpn=dot alpn=h3,dot alpn=http/1.1
  alpn=h2+key7=/q{?dns} key7=/q{?dns} alpn=H2 alpn=h2c mandatory=port+port=1 mandatory=key8+key8 mandatory=key9+key9=29
  mandatory=no-default-alpn+no-default-alpn+alpn=h2 mandatory=alpn+alpn=h2 mandatory=key65535+key65535
  mandatory=key65000+key65000 ipv4hint=192.0.2.1 ipv6hint=::ffff:192.0.2.1 key7=/\195\169{?dns} key7=/a\032b{?dns}`
    .split(/\s+/)
    .map((parameters) => parameters.replaceAll('+', ' '));

const OTHERS = [
  ...['SVCB 0', 'SVCB 1', 'HTTPS 0', 'HTTPS 1'].flatMap((head) =>
    ['', ...PARAMETERS].map((parameters) => `${head} svc.example. ${parameters}`),
  ),
  ...['1:10.0.0.0/8', '1:0.0.0.0/0', '!2:::/0', '1:192.0.2.7/32', '1:192.0.2.7/8', '2:2001:db8::/32'].map(
    (prefix) => `APL ${prefix}`,
  ),
  'TYPE263 \\# 2 0161',
  'TYPE264 \\# 1 01',
  'TYPE264 \\# 8 0000000000000001',
  'DNSKEY 256 3 254 BgMqAwQB',
  'DNSKEY 256 3 254 BQYDKgMEAQ==',
  'APL 2:2001:db8::1/128',
  'APL 2:2001:db8::1/121',
  'DHCID AAIB',
  'URI 1 1 ""',
  'IPSECKEY 10 0 0 . AQID',
  'CSYNC 0 0 TYPE0',
  'RRSIG A 15 0 300 20300101000000 20200101000000 7 @ AQID',
  'RRSIG A 15 3 2147483648 20300101000000 20200101000000 7 @ AQID',
  'DS 1 8 5 ab',
  'LOC 0 0 0.001 S 0 0 0.001 W -0.01m 0.01m 0.1m 1m',
];

function changesOf(type: string, text: string): string[] {
  const { fields } = parse(type, text);
  return fields.flatMap((field, index) =>
    (/^\d+$/.test(field) ? NUMBERS : WORDS).map((other) => `${type} ${fields.with(index, other).join(' ')}`),
  );
}

function spelled(line: string): string[] {
  const [type, ...words] = line.split(' ');
  const rdata = attempt(() => parse(type, words.join(' ')), undefined);
  return rdata instanceof Invalid ? [] : [`${type} ${rdataText(rdata)}`];
}

/** A fixed sample of the changes is tried, unless NOZONE_RUNS asks for a longer run. */
const STEP = process.env.NOZONE_RUNS ? 1 : 23;
const CHANGES = VALID.flatMap(({ type, text }) => changesOf(type, text)).filter(
  (_, index) => index % STEP === 0,
);

/** As `TYPE DATA`, in the spelling that a render writes. All are read without a fault. */
export const VARIATIONS = [
  ...new Set([...VALID.map(({ type, text }) => `${type} ${text}`), ...CHANGES, ...OTHERS].flatMap(spelled)),
];
