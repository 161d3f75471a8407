import { expect, test } from '@jest/globals';
import { compileZone, describeWithBind } from '../../support/bind';
import { imported } from './support';

const WITHOUT_TTL = `@ 100 SOA ns.test. h 1 2 3 4 5
@ NS ns.test.
set 200 TXT a
set 300 TXT b
after-set TXT a
split 400 TXT a
between 450 TXT a
split 500 TXT b
after-split TXT a
sub 700 NS glue.sub
glue.sub 710 A 192.0.2.1
sub 720 NS ns.test.
after-glue TXT a
mixed 800 A 192.0.2.1
mixed 810 TXT a
mixed A 192.0.2.2
after-mixed TXT a
long 4000000000 TXT a
after-long TXT a
made 900 TXT a
$GENERATE 1-2 made 910 TXT $
after-made TXT a
out.side. 1100 TXT a
out.side. 1110 TXT b
after-outside TXT a
`;

describeWithBind('a zone without $TTL', () => {
  test('passes on the TTLs that named does', async () => {
    const { rendered } = await imported({ 'db.example.com': WITHOUT_TTL }, 'db.example.com');
    const served = (text: string) => compileZone('example.com', text).filter(({ type }) => type !== 'SOA');
    expect(served(rendered().files['example.com.data'])).toEqual(served(WITHOUT_TTL));
  });
});

describeWithBind('an SOA minimum above 2^31-1', () => {
  test.each(['$TTL 1H\n', ''])('is kept, after %j', async (start) => {
    const text = `${start}@ SOA ns.test. h 1 2 3 4 4000000000\n@ NS ns.test.\n`;
    const { rendered } = await imported({ 'db.example.com': text }, 'db.example.com');
    const output = rendered().files['example.com.data'];
    const ttls = (zone: string) => compileZone('example.com', zone).map(({ ttl }) => ttl);
    expect(ttls(output)).toEqual(ttls(text));
    expect(compileZone('example.com', output)[0].data).toMatch(/ 2 3 4 4000000000$/);
  });
});
