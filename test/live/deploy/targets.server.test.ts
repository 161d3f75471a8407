import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { describeWith } from '../../support/bind';
import { writeFiles } from '../../support/scratch';
import { keyFileText } from '../../support/servers';
import { NEW, OLD, primary, zone } from './support';

for (const [software, target, reload] of [
  ['NSD', 'nsd', 'reload b.test.'],
  ['Knot', 'knot', '-b zone-reload b.test.'],
] as const) {
  describeWith(software, `deploy to ${software}`, () => {
    test('adds, changes, puts back and removes zones', async () => {
      const site = await primary(target);
      writeFiles(site.root, { 'xfr.key': keyFileText('xfr') });
      const keys = `keys: {xfr: {file: ${join(site.root, 'xfr.key')}}}`;
      const a = zone('a', 'a.test', OLD, 'transfer: {key: xfr}');
      site.project(a + zone('b', 'b.test'), keys);
      expect(site.deploy().status).toBe(0);
      expect(site.deploy()).toMatchObject({ status: 0, orders: [] });

      site.project(a + zone('b', 'b.test', NEW), keys);
      const { status, orders } = site.deploy();
      expect([status, [...new Set(orders)], site.address('b.test')]).toEqual([0, [reload], NEW]);

      const serial = site.serial('b.test');
      site.intercept(`[ "$*" = '${reload}' ] && mkdir once 2>/dev/null && real "$@" && exit 1`);
      site.project(a + zone('b', 'b.test'), keys);
      expect(site.deploy().status).toBe(1);
      expect(site.address('b.test')).toBe(NEW);
      expect(site.serial('b.test')).toBeGreaterThanOrEqual(serial + 2);

      site.project(a, keys);
      expect(site.deploy().status).toBe(1);
      expect(site.deploy('--force').status).toBe(0);
      expect([site.address('a.test'), site.address('b.test')]).toEqual([OLD, undefined]);
      expect(readFileSync(site.server.configuration, 'utf8').match(/nozone\.conf/g)).toHaveLength(1);
    });
  });
}

describeWith('Knot', 'deploy to a Knot that signs', () => {
  test('changes a signed zone twice, and guards its signing', async () => {
    const site = await primary('knot');
    for (const address of [OLD, NEW, OLD]) {
      site.project(zone('a', 'a.test', address, 'serial: increment, dnssec: true'));
      expect(site.deploy().status).toBe(0);
      expect([site.address('a.test'), site.isSigned('a.test')]).toEqual([address, true]);
    }
    expect(site.deploy()).toMatchObject({ status: 0, orders: [] });
    const serial = site.serial('a.test');
    site.project(zone('a', 'a.test', OLD, 'serial: increment'));
    expect(site.deploy()).toMatchObject({ status: 1, stdout: expect.stringContaining('signing changed') });
    expect(site.deploy('--force').status).toBe(0);
    expect(site.isSigned('a.test')).toBe(false);
    expect(site.serial('a.test')).toBeGreaterThan(serial);
  });

  test('signs a zone again that has changed while it was unsigned, with the keys that it had', async () => {
    const site = await primary('knot');
    const deploy = (address: string, dnssec: boolean) => {
      site.project(zone('a', 'a.test', address, `dnssec: ${dnssec}`));
      expect(site.deploy('--force')).toMatchObject({ status: 0, stderr: '' });
      expect(site.address('a.test')).toBe(address);
      return site.server.ask('a.test', 'DNSKEY').answers.map(({ data }) => data);
    };
    const keys = deploy(OLD, true);
    expect(deploy(NEW, false)).toEqual([]);
    expect(deploy(OLD, true).sort()).toEqual(keys.sort());
    expect(keys).toHaveLength(2);

    // A rollback signs it again too.
    site.project(zone('a', 'a.test', NEW));
    site.intercept('[ "$2" = zone-reload ] && mkdir once 2>/dev/null && real "$@" && exit 1');
    expect(site.deploy('--force').status).toBe(1);
    expect([site.address('a.test'), site.isSigned('a.test')]).toEqual([OLD, true]);
  });
});
