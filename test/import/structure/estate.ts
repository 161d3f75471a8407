// An estate as an organisation gathers one: mostly parked domains, a few mail providers, and odd ones out.
import { zoneOf } from './support';

const DMARC = '_dmarc TXT "v=DMARC1;p=reject;sp=reject;rua=mailto:reports@head.example;"';
const TLS_REPORTS = '_smtp._tls 5m TXT "v=TLSRPTv1;rua=mailto:tls@head.example"';

/** For each thing that a zone of a kind says: the usual lines, and then rare ones. `N` is the zone's number. */
const PARKED = [
  ['@ MX 0 .', ''],
  [
    '@ TXT "v=spf1 -all"',
    '',
    '@ TXT "v=spf1 include:sN.sender.test -all"',
    '@ TXT "v=spf1 +a:hN.sender.test -all"',
  ],
  [
    DMARC,
    '',
    '_dmarc TXT "v=DMARC1; p=none; rua=mailto:rN@head.example"',
    '_dmarc CNAME dN.checker.test.',
    DMARC.replace('TXT', '1d TXT'),
  ],
  ['*._domainkey TXT "v=DKIM1; p="', '', '*._domainkey CNAME kN.checker.test.'],
  ['@ CAA 0 issue ";"', '', '@ CAA 0 issue "caN.test"'],
];
const OFFICE = [
  ['@ MX 0 dN-example.mail.protection.outlook.com.'],
  [
    '@ TXT "v=spf1 include:spf.protection.outlook.com -all"',
    '@ TXT "v=spf1 ip4:192.0.2.0/24 include:sN.sender.test ~all"',
  ],
  ['@ TXT "MS=msN"'],
  [
    '_dmarc TXT "v=DMARC1; p=quarantine; rua=mailto:reports@head.example"',
    DMARC,
    '_dmarc TXT "v=DMARC1; p=none"',
    '',
  ],
  [
    'autodiscover CNAME autodiscover.outlook.com.',
    '',
    'autodiscover 2h CNAME autodiscover.outlook.com.',
    'autodiscover A 203.0.113.9',
  ],
  ['selector1._domainkey CNAME selector1-dN-example._domainkey.head.onmicrosoft.com.', ''],
  ['sip CNAME sipdir.online.lync.com.', '', 'sip CNAME pbxN.phones.test.'],
  [
    '_sip._tls SRV 100 1 443 sipdir.online.lync.com.',
    '',
    '_sip._tls SRV 1 1 443 pbxN.phones.test.',
    '_sip._tls TXT offN',
  ],
  [TLS_REPORTS, '', TLS_REPORTS.replace('5m', '3h')],
  ['www CNAME dN.pages.test.'],
];
const HOSTED = [
  [
    '@ MX 1 aspmx.l.google.com.\n@ MX 5 alt1.aspmx.l.google.com.',
    '@ MX 10 aspmx.l.google.com.\n@ MX 20 alt1.aspmx.l.google.com.',
  ],
  ['@ TXT "v=spf1 include:_spf.google.com ~all"', ''],
  [DMARC, ''],
  ['@ A 198.51.100.80\nwww CNAME @', ''],
  [
    '',
    'news MX 10 mxa.mailgun.org.\nnews TXT "v=spf1 include:mailgun.org ~all"\nk._domainkey.news TXT "p=AAAN"',
  ],
  ['@ CAA 0 issue "letsencrypt.org"', ''],
];

/** `oddness` is the chance that a zone does one thing otherwise than its kind. */
function estateTexts(size: number, seed: number, oddness = 0.04): [string, string][] {
  let state = seed;
  const random = () => (state = (state * 48271) % 2147483647) / 2147483647;
  const pick = ([usual, ...rare]: string[]) =>
    rare.length > 0 && random() < oddness ? rare[Math.floor(random() * rare.length)] : usual;
  return Array.from({ length: size }, (_, number) => {
    const kind = number % 10 < 6 ? PARKED : number % 10 < 8 ? OFFICE : HOSTED;
    const servers =
      kind === HOSTED
        ? ['a.hoster.test.', 'b.hoster.test.']
        : [`ns${number}.cloud.test.`, `ns${number}.cloud.example.`];
    const lines = [
      `$TTL ${pick(kind === PARKED ? ['5m', '1h'] : ['1h', '5m'])}`,
      `@ 15m SOA ${servers.toSorted()[0]} ${pick(['dns', 'noc'])}.head.example. 1 2h 15m 2w 1d`,
      ...servers.map((server) => `@ 2d NS ${server}`),
      ...kind.map((choices) => pick(choices).replace(/N(?![A-Z])(?<![A-Z]{2}N)|(?<=AAA)N/g, String(number))),
    ];
    return [`d${number}.example`, `${lines.join('\n')}\n`];
  });
}

export function estate(size: number, seed: number, oddness?: number) {
  return estateTexts(size, seed, oddness).map(([domain, text]) => zoneOf(domain, text));
}
