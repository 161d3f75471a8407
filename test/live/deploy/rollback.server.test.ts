import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from '@jest/globals';
import { describeWithBind } from '../../support/bind';
import { readFiles, scratch } from '../../support/scratch';
import { NEW, OLD, primary, zone } from './support';

describeWithBind('a deploy that fails', () => {
  test('brings the old answers back under later serials, when named drops a zone that its checker passed', async () => {
    const site = await primary('bind', { options: 'max-records-per-type 3;' });
    const zones = (address: string) =>
      zone('a', 'a.test', address) + zone('s', 's.test', address, 'dnssec: true');
    site.project(zones(OLD) + zone('b', 'b.test') + zone('gone', 'gone.test'));
    expect(site.deploy().status).toBe(0);
    const names = Object.keys(readFiles(site.out)).filter((name) => !name.endsWith('.jnl'));
    const serials = ['a.test', 's.test'].map(site.serial);

    site.shortenWait();
    const tooMany = 'records: {many: {A: [192.0.2.1, 192.0.2.2, 192.0.2.3, 192.0.2.4]}}';
    site.project(zones(NEW) + zone('b', 'b.test', NEW, tooMany) + zone('new', 'new.test'));
    const { status, stderr } = site.deploy('--force');
    expect(stderr).toMatch(/does not serve the files of b\.test[^]*serves the old answers/);
    expect(status).toBe(1);
    const addresses = ['a', 's', 'b', 'gone', 'new'].map((name) => site.address(`${name}.test`));
    expect(addresses).toEqual([OLD, OLD, OLD, OLD, undefined]);
    // One step for the change, and one for its undoing.
    expect(site.serial('a.test')).toBeGreaterThanOrEqual(serials[0]! + 2);
    expect(site.serial('s.test')).toBeGreaterThanOrEqual(serials[1]! + 2);
    expect(Object.keys(readFiles(site.out)).filter((name) => !name.endsWith('.jnl'))).toEqual(names);

    site.project(zones(OLD) + zone('b', 'b.test') + zone('gone', 'gone.test'));
    // Nothing is loaded. named only writes the signed copy, for which no deploy has vouched since.
    expect(site.deploy()).toMatchObject({ status: 0, orders: ['sync s.test'] });
  });

  test('leaves no trace if named takes no command, in named.conf either', async () => {
    const site = await primary();
    const before = readFiles(site.server.folder);
    site.project(zone('a', 'a.test'));
    site.intercept('[ "$1" = reconfig ] && echo "rndc: failure" && exit 1');
    expect(site.deploy()).toMatchObject({ status: 1, stderr: expect.stringContaining('reconfig failed') });
    expect(readFiles(site.server.folder)).toEqual(before);
  });

  test('undoes a configuration that named took though rndc failed', async () => {
    const site = await primary();
    const keys = `dig -r +short @127.0.0.1 -p ${site.server.port} a.test DNSKEY`;
    const untilTaken = `for _ in $(seq 200); do [ -z "$(${keys})" ] && break; done`;
    const failOnce = (more: string, mark: string) => {
      site.project(zone('a', 'a.test', OLD, more));
      site.intercept(
        `[ "$1" = reconfig ] && mkdir ${mark} 2>/dev/null && real "$@" && ${untilTaken} && exit 1`,
      );
      expect(site.deploy('--force').status).toBe(1);
      expect([site.address('a.test'), site.isSigned('a.test')]).toEqual([OLD, true]);
    };
    site.project(zone('a', 'a.test', OLD, 'dnssec: true'));
    site.deploy();
    failOnce('dnssec: false', 'unsigned');
    failOnce('dnssec: true, named: {allow-query: none}', 'closed');
  });

  test('is put back on Ctrl-C', async () => {
    const site = await primary();
    site.project(zone('a', 'a.test'));
    site.deploy();
    site.project(zone('a', 'a.test', NEW, 'dnssec: true'));
    site.intercept('[ "$1" = reload ] && mkdir once 2>/dev/null && kill -INT $PPID');
    expect(await site.deployUntilSignal()).toEqual({
      signal: 'SIGINT',
      stderr: expect.stringContaining('serves the old answers'),
    });
    expect([site.address('a.test'), site.isSigned('a.test')]).toEqual([OLD, false]);
  });

  test('is put back if Ctrl-C ends rndc too, after named has heard it', async () => {
    const site = await primary();
    site.project(zone('a', 'a.test'));
    site.deploy();
    const serial = site.serial('a.test');
    site.project(zone('a', 'a.test', NEW) + zone('b', 'b.test'));
    site.intercept('[ "$1" = reload ] && mkdir once 2>/dev/null && real "$@" && kill -INT -$PPID');
    const { signal, stderr } = await site.deployUntilSignal();
    expect([signal, site.address('a.test'), site.address('b.test')]).toEqual(['SIGINT', OLD, undefined]);
    expect(stderr).toMatch(/stopped by SIGINT[^]*serves the old answers/);
    expect(site.serial('a.test')).toBeGreaterThanOrEqual(serial + 2);
  });

  test('does not claim the old answers while named keeps the new configuration', async () => {
    const site = await primary();
    site.project(zone('a', 'a.test, b.test'));
    site.deploy();
    site.project(zone('a', 'a.test', NEW) + zone('b', 'b.test', OLD, 'named: {allow-query: [none]}'));
    site.intercept(
      '[ "$1" = reload ] && mkdir once 2>/dev/null && exit 1\n[ "$1" = reconfig ] && [ -d once ] && exit 1',
    );
    expect(site.deploy()).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('could not be confirmed'),
    });

    site.intercept('');
    site.project(zone('a', 'a.test, b.test'));
    expect(site.deploy().status).toBe(0);
    expect([site.address('a.test'), site.address('b.test')]).toEqual([OLD, OLD]);
  });

  test('keeps a zone on the net that it took over from a statement that is gone', async () => {
    const folder = scratch({
      'own.db': '$TTL 60\n@ SOA a.example.net. h.example.net. 1 1 1 1 1\n@ NS a.example.net.\n',
    });
    const statements = 'zone "a.test" { type primary; file "own.db"; };';
    const site = await primary('bind', { folder, statements });
    const { configuration } = site.server;
    writeFileSync(configuration, readFileSync(configuration, 'utf8').replace(statements, ''));
    site.project(zone('a', 'a.test'));
    site.intercept('[ "$1" = reload ] && exit 1');
    expect(site.deploy('--force')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('no statement for a.test'),
    });
    expect(site.server.ask('a.test', 'SOA').status).toBe('NOERROR');
    site.intercept('');
    expect(site.deploy('--force').status).toBe(0);
    expect(site.address('a.test')).toBe(OLD);
  });

  test('exits 2, and changes nothing, if the server cannot be reached', async () => {
    const site = await primary();
    const original = readFileSync(site.server.configuration, 'utf8');
    site.project(zone('a', 'a.test'));
    await site.server.stop();
    expect(site.deploy()).toMatchObject({ status: 2, stderr: expect.stringContaining('cannot reach') });
    site.intercept('exit 0');
    expect(site.deploy()).toMatchObject({ status: 2, stderr: expect.stringContaining('no answer') });
    expect([readFileSync(site.server.configuration, 'utf8'), readFiles(site.out)]).toEqual([original, {}]);
  });
});
