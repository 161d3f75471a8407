import { expect, test } from '@jest/globals';
import { describeWithBind } from '../../support/bind';
import { site } from '../../support/project';
import { accepted } from '../support';

describeWithBind('named-checkconf accepts', () => {
  test.each([
    ['named: {options: {check-names primary: ignore}}', 'names: {a_b: web}'],
    ['named: {options: {max-zone-ttl: 60}}\nviews: {a: {max-zone-ttl: 1D}}', ''],
    ['named: {options: {masterfile-format: raw}}', 'named: {masterfile-format: text}'],
    ['views: {a: {dnssec-policy: default}}', 'named: {dnssec-policy: none}'],
    ['views: {a: {allow-update: 127.0.0.1}}', 'named: {dnssec-policy: default}'],
    ['views: {a: {allow-update: 127.0.0.1}}', 'named: {update-policy: local}'],
    ['named: {options: {update-check-ksk: no, sig-validity-interval: 30}}', 'dnssec: true'],
  ])('%j with %j', (head, line) => {
    expect(accepted(`${head}\n${site(line)}`)).toHaveProperty(['nozone.conf']);
  });
});
