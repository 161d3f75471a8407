// What validates, loads: random sets of options, in zones, views and the server's own options.
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { describeWithBind, runBind } from '../../support/bind';
import { buildText } from '../../support/project';
import { scratch, writeFiles } from '../../support/scratch';
import { buildFor, KEY, picker, VERSION } from './options-support';

// `named-checkconf -z` crashes on `max-zone-ttl unlimited`, so 0 stands for it.
const ANYWHERE =
  `max-zone-ttl: 1D|max-zone-ttl: 0|dnssec-policy: default|dnssec-policy: none|dnssec-policy: own
allow-update: key k|allow-update: none|auto-dnssec: maintain|auto-dnssec: off|sig-validity-interval: 30|check-svcb: no
update-check-ksk: no|dnssec-update-mode: maintain|dnskey-sig-validity: 10|dnssec-loadkeys-interval: 5|notify-defer: 5
also-notify: 192.0.2.9 key k|also-notify: 192.0.2.9 key absent|also-notify source 192.0.2.8: 192.0.2.9|also-notify: peers
forward: only|forwarders: 192.0.2.9|forwarders: 192.0.2.9 tls ephemeral|alt-transfer-source: 192.0.2.8|notify: explicit
min-transfer-rate-in: 1024 5|allow-transfer: key k|max-journal-size: 1m|dialup: notify`.split(/[|\n]/);
const IN_ZONE =
  `inline-signing: yes|inline-signing: no|update-policy: local|checkds: no|parental-agents: peers
parental-agents: 192.0.2.9 key absent`.split(/[|\n]/);
const OUTSIDE =
  `dnssec-validation: yes|dnssec-validation: auto|glue-cache: yes|recursion: no|max-cache-size: 50%
allow-proxy: any|query-source: none|query-source-v6: none|min-cache-ttl: 100|resolver-use-dns64: yes`.split(
    /[|\n]/,
  );
const AT_TOP =
  `primaries peers: [192.0.2.7]|remote-servers peers: [192.0.2.7 key absent]|parental-agents peers: [::7]
trust-anchors: []|dnssec-policy own: {max-zone-ttl: 1D}|dnssec-policy own: {inline-signing: no}`.split(
    /[|\n]/,
  );

function randomProject(seed: number, folder: string): { text: string; primaries: string[] } {
  const pick = picker(Math.imul(seed, 2_654_435_761));
  const some = (options: string[], counts: number[]): string => {
    const picked = Array.from({ length: pick(counts) }, () => pick(options));
    return [...new Map(picked.map((option) => [option.split(/[ :]/)[0], option])).values()].join(', ');
  };
  const outer = (): string => some([...ANYWHERE, ...OUTSIDE], [0, 0, 1, 2]);
  const [options, view, top] = [outer(), outer(), some(AT_TOP, [0, 1, 2])];
  const zone = `${pick(['', '', 'dnssec: true,'])} named: {${some([...ANYWHERE, ...IN_ZONE, ...IN_ZONE], [1, 2, 3])}}`;
  const absent = [options, view, top, zone].join().includes('absent') ? ', absent: {}' : '';
  const text = `keys: {k: {file: ${folder}/k.key}${absent}}
named: {options: {${options}}, ${top}}
${view && `views: {v: {${view}}}`}
zones: {site: {inherits: base, domains: example.com, ${zone}}}`;
  return { text, primaries: pick([[], [], ['192.0.2.1']]) };
}

describeWithBind(`on BIND ${VERSION}`, () => {
  const SEEDS = 400;

  test.each([
    ['without an error for that version', buildFor, ({ severity }) => severity === 'error'],
    // Without a version, what only a newer one takes passes in silence.
    ...(VERSION === '9.20' ? [['without a version or a warning', buildText, () => true] as const] : []),
  ])(
    'a project %s loads',
    (_, build, isFault) => {
      const folder = scratch({ 'k.key': KEY });
      let loaded = 0;
      const faults = [];
      for (let seed = 1; seed <= SEEDS; seed++) {
        const { text, primaries } = randomProject(seed, folder);
        const { files, diagnostics } = build(text, { primaries, confdir: folder, datadir: folder });
        if (diagnostics.some(isFault)) continue;
        writeFiles(folder, files);
        const { status, stdout, stderr } = runBind('named-checkconf', ['-z', join(folder, 'named.conf')], {
          cwd: folder,
        });
        if (status === 0) loaded++;
        else faults.push(`seed ${seed}\n${text}\n${stdout}${stderr}`);
      }
      expect(faults.slice(0, 5)).toEqual([]);
      expect(loaded).toBeGreaterThan(SEEDS / 10);
    },
    180_000,
  );
});
