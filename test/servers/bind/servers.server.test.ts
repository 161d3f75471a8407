import { expect, test } from '@jest/globals';
import { describeWithBind } from '../../support/bind';
import { site } from '../../support/project';
import { scratch } from '../../support/scratch';
import { keyFileText } from '../../support/servers';
import { accepted, oneLine, SECONDARY } from '../support';
import { CATALOG, MEMBER, TRANSFER, XFR } from './servers-support';

const BOTH = 'allow-transfer { !{ !192.0.2.2; !192.0.2.3; any; }; key "xfr"; };';

describeWithBind('named-checkconf accepts', () => {
  const stanza = (text, options = {}) => oneLine(accepted(text, options)['example.com.conf']);

  test.each([
    [TRANSFER, `${BOTH} also-notify { 192.0.2.2 key "xfr"; 192.0.2.3 port 5353 key "xfr"; };`],
    ['transfer: {secondaries: 192.0.2.2}', 'allow-transfer { 192.0.2.2; }; also-notify { 192.0.2.2; };'],
    ['transfer: {key: xfr}', 'allow-transfer { key "xfr"; }; };'],
    ['transfer: {primaries: 192.0.2.1}', 'allow-transfer { none; }; };'],
    ['dnssec: true', 'dnssec-policy "default"; inline-signing yes;'],
    ['dnssec: false', '.data"; };'],
  ])('%s', (line, words) => {
    expect(stanza(XFR + site(line))).toContain(words);
  });

  test('a secondary, which neither signs nor notifies', () => {
    expect(stanza(XFR + site(TRANSFER, 'dnssec: true'), SECONDARY)).toContain(
      `masters { 192.0.2.1 key "xfr"; }; ${BOTH} };`,
    );
  });

  test('--master in the place of the primaries, with the same key', () => {
    expect(stanza(XFR + site(TRANSFER), { primaries: ['192.0.2.9'] })).toContain(
      'masters { 192.0.2.9 key "xfr"; };',
    );
  });

  test('ACLs in the order of their use, and a file of two keys included once', () => {
    const folder = scratch({ 'a [b].key': keyFileText('one') + keyFileText('two') });
    const file = `{file: "${folder}/a [b].key"}`;
    const text = `acls: {all: [office, key two], office: [10.0.0.0/8, "!10.9.0.0/16"]}\nkeys: {one: ${file}, two: ${file}}\n${site()}`;
    expect(oneLine(accepted(text)['nozone.conf'])).toMatch(/^include "[^"]+"; acl "office" [^]* acl "all" /);
  });

  test('a whole named.conf', () => {
    const folder = scratch();
    const named = `named:
  logging: {channel main: {file: named.log versions 3, severity: info}, category default: [main]}
  options: {directory: ${folder}, recursion: no, version: 'a "b"; c', listen-on port 5353: [127.0.0.1]}
  server 192.0.2.2: {keys: xfr}
  controls: {}
  dnssec-policy mine: {keys: [csk lifetime unlimited algorithm 13]}
  zone "corp.example": {type: forward, forwarders: [10.0.0.1]}
`;
    const key = `keys: {xfr: {file: ${scratch({ key: keyFileText('xfr') })}/key}}\n`;
    const conf = oneLine(accepted(key + named + site('dnssec: mine'), {}, folder)['named.conf']);
    expect(conf).toContain(`options { directory "${folder}";`);
    expect(conf).toContain('version "a \\"b\\"; c";');
    expect(conf).toContain(`include "${folder}/nozone.conf";`);
  });

  test('channels written as mappings, several includes, and options that are wider than in a zone', () => {
    const folder = scratch({ key: keyFileText('xfr'), 'a b': '', c: '' });
    const head = `keys: {xfr: {file: ${folder}/key}}
named:
  controls: {inet 127.0.0.1 port 953: {read-only: yes, keys: xfr, allow: [127.0.0.1]}}
  statistics-channels: {inet 127.0.0.1 port 8053: {allow: localhost}}
  options: {include: [${folder}/a b, ${folder}/c], ixfr-from-differences: secondary, dialup: passive}
`;
    expect(oneLine(accepted(head + site())['named.conf'])).toContain(
      'inet 127.0.0.1 port 953 allow { 127.0.0.1; } keys { xfr; } read-only yes;',
    );
  });

  test("a secondary's named.conf that takes a catalog's members, and guards them as the catalog is guarded", () => {
    const files = accepted(`named: {options: {recursion: no}}\n${CATALOG}${site(MEMBER)}`, SECONDARY);
    expect(Object.keys(files)).toEqual(['cat.invalid.conf', 'nozone.conf', 'named.conf']);
    expect(oneLine(files['named.conf'])).toContain(
      `catalog-zones { zone "cat.invalid" default-primaries { 192.0.2.1 key "xfr"; }; }; ${BOTH}`,
    );
  });
});
