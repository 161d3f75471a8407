import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { serialOf } from '../../../src/syntax/zone-file/serial';
import { describeWithBind } from '../../support/bind';
import { eventually } from '../../support/daemon';
import { scratch } from '../../support/scratch';
import { NEW, OLD, primary, VIEWS, zone } from './support';

const written = (folder: string, name: string) => serialOf(readFileSync(join(folder, name)), 's.test.');

describeWithBind('deploy with views', () => {
  test('reloads a zone in the view where it changed, and drops it from one', async () => {
    const site = await primary();
    const inside = (address: string) => zone('b', 'a.test', address, 'view: inside');
    site.project(zone('a', 'a.test') + inside('10.0.0.1'), VIEWS);
    expect(site.deploy().status).toBe(0);
    site.project(zone('a', 'a.test') + inside('10.0.0.2'), VIEWS);
    expect(site.deploy()).toMatchObject({ status: 0, orders: ['reload a.test IN inside'] });
    expect([site.address('a.test'), site.addressInside('a.test')]).toEqual([OLD, '10.0.0.2']);
    expect(site.deploy()).toMatchObject({ status: 0, orders: [] });

    site.project(inside('10.0.0.2'), VIEWS);
    expect(site.deploy()).toMatchObject({ status: 1, stdout: expect.stringContaining('domain removed') });
    expect(site.deploy('--force').status).toBe(0);
    expect([site.address('a.test'), site.addressInside('a.test')]).toEqual([undefined, '10.0.0.2']);
  });

  test('keeps serials rising into views, through a rollback, and out again', async () => {
    const site = await primary();
    const zones =
      zone('a', 'a.test', OLD, 'serial: increment') +
      zone('s', 's.test', OLD, 'serial: increment, dnssec: true');
    let last = [0, 0];
    const expectRisen = (steps: number) => {
      const serials = ['a.test', 's.test'].map(site.serial);
      serials.forEach((serial, index) => expect(serial).toBeGreaterThanOrEqual(last[index]! + steps));
      expect(site.isSigned('s.test')).toBe(true);
      last = serials;
    };
    site.project(zones);
    site.deploy();
    expectRisen(1);

    site.project(zones.replace('dnssec: true', ''), VIEWS);
    expect(site.deploy()).toMatchObject({ status: 1, stdout: expect.stringContaining('signing changed') });
    site.project(zones, VIEWS);
    site.intercept('[ "$1" = reconfig ] && mkdir once 2>/dev/null && real "$@" && kill -INT -$PPID');
    expect((await site.deployUntilSignal()).stderr).toContain('serves the old answers');
    expectRisen(2);
    for (const views of [VIEWS, '']) {
      site.project(zones, views);
      expect(site.deploy().status).toBe(0);
      expect(written(site.out, views ? 'outside/s.test.data' : 's.test.data')).toBeGreaterThan(last[1]!);
      expectRisen(1);
    }
  });

  test('rolls back into views, past an old file outside them', async () => {
    const site = await primary();
    site.project(zone('a', 'a.test'), VIEWS);
    expect(site.deploy().status).toBe(0);
    writeFileSync(join(site.out, 'a.test.data'), readFileSync(join(site.out, 'outside/a.test.data')));
    const serial = site.serial('a.test');
    site.project(zone('a', 'a.test', NEW));
    site.intercept('[ "$1" = reconfig ] && mkdir once 2>/dev/null && real "$@" && kill -INT -$PPID');
    expect((await site.deployUntilSignal()).stderr).toContain('serves the old answers');
    expect(site.address('a.test')).toBe(OLD);
    expect(site.serial('a.test')).toBeGreaterThan(serial + 1);
  });

  test('guards a zone that it takes over into views, and follows its serial', async () => {
    const soa = '@ SOA a.example.net. h.example.net. 2999010100 1 1 1 1';
    const folder = scratch({ 'own.db': `$TTL 60\n${soa}\n@ NS old.example.net.\n` });
    const statements =
      'zone "a.test" { type primary; file "own.db"; dnssec-policy default; inline-signing yes; };';
    const site = await primary('bind', { folder, statements });
    await eventually(() => expect(site.isSigned('a.test')).toBe(true));
    const [{ configuration }, served] = [site.server, site.serial('a.test')];
    writeFileSync(configuration, readFileSync(configuration, 'utf8').replace(statements, ''));
    site.project(zone('a', 'a.test'), VIEWS);
    expect(site.deploy()).toMatchObject({
      status: 1,
      stdout: expect.stringMatching(/apex NS changed[^]*signing changed/),
    });
    expect(site.deploy('--force').status).toBe(0);
    expect(site.serial('a.test')).toBeGreaterThan(served);
  });

  test("works inside a view of the server's own", async () => {
    const site = await primary();
    const own = 'view one { match-clients { 127.0.0.2; }; include "zones/nozone.conf"; }; view two { };\n';
    appendFileSync(site.server.configuration, own);
    for (const address of [OLD, NEW]) {
      site.project(zone('a', 'a.test', address));
      expect(site.deploy().status).toBe(0);
      expect(site.addressInside('a.test')).toBe(address);
    }
  });

  test('asks for many zones only while the last proof does not stand', async () => {
    const site = await primary();
    const many = zone('many', Array.from({ length: 33 }, (_, index) => `d${index}.test`).join(', '));
    const signed = (address: string) =>
      zone('s', 's.test', address, 'view: outside, serial: increment, dnssec: true');
    const asked = () => new Set(site.commands().filter((line) => line.startsWith('zonestatus')));
    site.project(many + signed(OLD), VIEWS);
    expect(site.deploy().status).toBe(0);
    expect([site.deploy().orders, asked().size]).toEqual([[], 0]);

    const served = site.serial('s.test');
    site.project(many + signed(NEW), VIEWS);
    expect([site.deploy().status, ...asked()]).toEqual([0, 'zonestatus s.test IN outside']);
    expect(written(site.out, 'outside/s.test.data')).toBeGreaterThan(served);

    // Somebody changes a zone by hand, and puts the file back.
    const path = join(site.out, 'outside', 'd1.test.data');
    const [text, serial] = [readFileSync(path, 'utf8'), site.serial('d1.test')];
    writeFileSync(path, text.replaceAll(OLD, NEW).replace(`${serial}`, `${serial + 5}`));
    site.control('reload', 'd1.test', 'IN', 'outside');
    await eventually(() => expect(site.address('d1.test')).toBe(NEW));
    writeFileSync(path, text);
    expect(site.deploy().status).toBe(0);
    expect(site.address('d1.test')).toBe(OLD);

    await site.pastLastConfigured();
    await site.restart();
    expect([site.deploy().status, asked().size]).toEqual([0, 67]);
  });
});
