import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { describeWithBind, runBind } from '../../support/bind';
import { eventually } from '../../support/daemon';
import { startNamed } from '../../support/named';
import { scratch } from '../../support/scratch';
import { HEAD, imported } from './support';

describeWithBind('the serial of a zone that named signs', () => {
  test('is taken from its signed copy', async () => {
    const cwd = scratch();
    writeFileSync(join(cwd, 'later'), HEAD.replace(' 7 ', ' 4711 '));
    runBind('named-compilezone', ['-F', 'raw', '-o', 'raw', 'example.com', 'later'], { cwd });
    const files = { 'db.example.com': HEAD, 'db.example.com.signed': readFileSync(join(cwd, 'raw')) };
    expect((await imported(files, 'db.example.com')).yaml).toContain('after: 4711');
  });

  test("is taken from that copy's journal", async () => {
    const path = join(scratch({ db: HEAD }), 'db');
    const conf = `zone "example.com" { type primary; file "${path}"; dnssec-policy default; inline-signing yes; };`;
    const named = await startNamed(conf);
    const serialServed = () => Number(named.ask('example.com', 'SOA').answers[0]?.data.split(' ')[2] ?? 0);
    let served: number;
    try {
      served = await eventually(() => {
        const serial = serialServed();
        expect([serial > 7, existsSync(`${path}.signed.jnl`)]).toEqual([true, true]);
        return serial;
      });
    } finally {
      await named.stop();
    }
    const files = {
      'named.conf': conf,
      [path]: HEAD,
      [`${path}.signed.jnl`]: readFileSync(`${path}.signed.jnl`),
    };
    const { yaml, said } = await imported(files, 'named.conf');
    const after = Number(/after: (\d+)/.exec(yaml)[1]);
    // named may sign a little more before it stops.
    expect([said, after >= served, after < served + 10]).toEqual([[], true, true]);
  }, 70_000);
});
