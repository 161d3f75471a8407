import { generateKeyPairSync } from 'node:crypto';
import { expect, test } from '@jest/globals';
import { parseDkim } from '../../../../src/dns/mail/dkim';
import { expectOne, site } from '../../../support/project';
import { expectNone, marked, unmarked } from './support';

const rsa = (modulusLength: number) => generateKeyPairSync('rsa', { modulusLength });
const encode = (key, type = 'spki') => key.export({ format: 'der', type }).toString('base64');

const pair = rsa(1024);
const RSA = encode(pair.publicKey);
const WRAPPED_ED25519 = encode(generateKeyPairSync('ed25519').publicKey);
const ED25519 = Buffer.from(WRAPPED_ED25519, 'base64').subarray(-32).toString('base64');

test.each([512, 1023, 2048])('a key of %d bits is measured as OpenSSL does', (bits) => {
  expect(parseDkim(`p=${encode(rsa(bits).publicKey)}`)).toEqual({ type: 'rsa', bits });
});

test('no key that was cut short passes', () => {
  for (let length = 1; length < RSA.length; length++)
    expect(() => parseDkim(`p=${RSA.slice(0, length)}`)).toThrow();
});

test.each([
  ['s._domainkey', `v=DKIM1; h=sha1:sha256; k=rsa; t=y; n=a note; x=unknown; p=${RSA};`],
  ['s._domainkey', `p=${RSA.slice(0, 50)} ${RSA.slice(50)}`],
  ['s._domainkey', `p=${encode(pair.publicKey, 'pkcs1')}`],
  ['s._domainkey', `v=DKIM1; k=ed25519; p=${ED25519}`],
  ['*._domainkey', 'v=DKIM1; p='],
  ['_domainkey', 'o=~'],
  ['_adsp._domainkey', 'dkim=all'],
])('fine at %s: %#', (owner, text) => {
  expectNone(unmarked(owner, text));
});

test.each([
  ['no key', 'v=DKIM1; k=rsa'],
  ['v=DKIM1', `k=rsa; v=DKIM1; p=${RSA}`],
  ['type of key', `k=dsa; p=${RSA}`],
  ['sha256', `h=sha1; p=${RSA}`],
  ['base64', `p=${RSA.slice(0, 50)}" "${RSA.slice(50)}`],
  ['whole RSA', `p=${RSA}AAAA`],
  ['whole RSA', `p=${encode(generateKeyPairSync('ec', { namedCurve: 'P-256' }).publicKey)}`],
  ['private key', `p=${encode(pair.privateKey, 'pkcs8')}`],
  ['make its type ed25519', `p=${ED25519}`],
  ['make its type rsa', `k=ed25519; p=${RSA}`],
  [ED25519, `k=ed25519; p=${WRAPPED_ED25519}`],
  ['not a tag', 's.dkim.example.net'],
])('a record that cannot be used: %#', (words, text) => {
  expectOne('dkim-key', marked('s._domainkey.news', text), words);
});

test('a key is checked at a name that selectors are aliases of', () => {
  expectOne('dkim-key', marked('s.keys', 'v=DKIM1; p=AAAA'), 'whole RSA');
});

test('keys under dkim are checked', () => {
  expectOne('dkim-key', site(`dkim: {»s: {pubkey: ${RSA.slice(0, -8)}}}`), 'whole RSA');
  expectOne('dkim-weak-key', site(`dkim: {»s: {pubkey: ${encode(rsa(768).publicKey)}}}`), '768 bits');
});
