import { generateKeyPairSync } from 'node:crypto';
import { describe, expect, test } from '@jest/globals';
import { buildText, expectOne, site } from '../../../support/project';
import { expectNone } from './support';

const [SHA1, SHA256, SHA512] = [20, 32, 64].map((bytes) => 'ab'.repeat(bytes));
const KEY = generateKeyPairSync('ed25519').publicKey.export({ format: 'der', type: 'spki' }).toString('hex');

/** example.com with this set at the name `a`, which is delegated if the set is DS. */
function withSet(type: string, ...values: string[]): string {
  const servers = type === 'DS' ? ['    NS: [a.example.net., b.example.net.]'] : [];
  return site('records:', '  a:', ...servers, `    ${type}:`, ...values.map((value) => `      - ${value}`));
}

describe('what is fine', () => {
  test.each([
    [
      'CAA',
      ['0 issue "ca.example"', '128 ISSUE "ca.example; account=7; b=c"', '0 issuewild ";"', '0 issuemail ""'],
    ],
    ['CAA', ['0 iodef "mailto:a@example.com"', '0 iodef "https://a.example/"', '0 issuevmc "ca.example;"']],
    ['CAA', ['0 contactemail "a@example.com"', '0 contactphone "+1 (555) 010-0000"']],
    ['TLSA', [`3 1 1 ${SHA256}`, `2 0 2 ${SHA512}`, `3 1 0 ${KEY}`, '255 255 255 ab']],
    ['SSHFP', [`1 1 ${SHA1}`, `1 2 ${SHA256}`, `4 1 ${SHA1}`, `4 2 ${SHA256}`]],
    ['DS', [`1 8 1 ${SHA1}`, `1 8 2 ${SHA256}`, `2 13 2 ${SHA256}`]],
    ['CDS', ['0 0 0 00']],
  ])('%s: %#', (type, values) => {
    expectNone(withSet(type, ...values));
  });
});

describe('warnings', () => {
  test.each([
    ['caa', 'CAA', ['»0 isue "ca.example"'], '"issue"'],
    ['caa', 'CAA', ['»128 tbs "x"'], 'refuse to issue'],
    ['caa', 'CAA', ['»1 issue "ca.example"'], '128'],
    ['caa', 'CAA', ['»0 issue "ca.example."'], 'allows no authority'],
    ['caa', 'CAA', ['»0 issue "a.example, b.example"'], 'one authority'],
    ['caa', 'CAA', ['»0 issue "a.example; b.example"'], 'key=value'],
    ['caa', 'CAA', ['»0 iodef "a@example.com"'], 'mailto:'],
    ['tlsa', 'TLSA', [`»3 1 1 ${SHA512}`], 'has 64 bytes'],
    ['tlsa', 'SMIMEA', [`»3 1 2 ${SHA256}`], '128 hex digits'],
    ['tlsa', 'TLSA', [`»3 1 0 ${SHA256}`], 'whole certificate'],
    ['tlsa', 'TLSA', [`»4 1 1 ${SHA256}`], 'certificate usage 4'],
    ['tlsa', 'TLSA', [`»3 2 1 ${SHA256}`], 'selector 2'],
    ['tlsa', 'TLSA', [`»3 1 3 ${SHA256}`], 'matching type 3'],
    ['weak-algorithm', 'DS', [`»1 8 1 ${SHA1}`, `2 8 2 ${SHA256}`], 'SHA-1'],
    ['weak-algorithm', 'DS', [`1 5 1 ${SHA1}`, `»1 5 2 ${SHA256}`], 'RSASHA1'],
    ['weak-algorithm', 'SSHFP', [`»1 1 ${SHA1}`, `4 2 ${SHA256}`], 'ssh-keygen'],
    ['weak-algorithm', 'SSHFP', [`»2 2 ${SHA256}`], 'DSA'],
    ['spf-type', 'SPF', ['»v=spf1 -all'], 'make it a TXT record'],
    ['spf-syntax', 'TXT', ['»v=spf1 mx al'], '"al"'],
  ])('%s of %s: %#', (rule, type, values, words) => {
    expectOne(rule, withSet(type, ...values), words);
  });

  test('CDS is held to the same as DS', () => {
    const { diagnostics } = buildText(site(`records: {"@": {DNSKEY: 257 3 13 AAAA, CDS: 1 13 1 ${SHA1}}}`));
    expect(diagnostics.map(({ rule }) => rule)).toContain('weak-algorithm');
  });

  test('the strings of a record are read as one text', () => {
    expectNone(withSet('TXT', `{raw: '"v=sp" "f1 m" "x -all"'}`));
  });
});
