import { describe, expect, test } from '@jest/globals';
import { SourceFile } from '../../../src/base/file';
import { rdataText } from '../../../src/dns/rdata';
import { compareRRsets, inZone, rrsetKey, RRsets } from '../../../src/dns/rrset';
import { foreignChanges, withoutOthersRecords } from '../../../src/inspect/diff/other-writers';
import { openRRsetsOf } from '../../../src/pipeline/model/grants';
import { optionsInForce } from '../../../src/pipeline/model/options';
import { parseConf } from '../../../src/syntax/named-conf/syntax';
import { readZoneFile } from '../../../src/syntax/zone-file/reader';

const DOMAIN = 'example.com.';
const openUnder = (options) => openRRsetsOf(optionsInForce(parseConf(new SourceFile('', options))), DOMAIN);

describe('open RRsets', () => {
  const SETS = ['@ NS', '@ TXT', 'pool A', 'a.pool A', 'b.a.pool TXT', 'k A'];

  test.each([
    ['grant k name pool.example.com. A', 'pool A'],
    ['grant k name pool A', ''],
    ['grant k wildcard *.Pool.example.com A(5) txt', 'a.pool A,b.a.pool TXT'],
    ['grant k subdomain pool.example.com. A', 'pool A,a.pool A'],
    ['grant k zonesub', SETS.slice(1).join()],
    ['grant k zonesub ANY', SETS.join()],
    ['grant k.example.com self . A', 'k A'],
    ['grant pool.example.com selfwild . A', 'a.pool A'],
    ['grant * self * A', SETS.join()],
    ['grant EXAMPLE.COM krb5-self . A', SETS.join()],
    ['deny k zonesub ANY', ''],
    ['deny k name pool.example.com. A; grant k zonesub A', 'a.pool A,k A'],
    ['deny other name pool.example.com. A; grant k zonesub A', 'pool A,a.pool A,k A'],
  ])('%s', (rules, open) => {
    const isOpen = openUnder(`update-policy { ${rules}; };`);
    const found = SETS.filter((set) => isOpen({ owner: set.split(' ')[0], type: set.split(' ')[1] }));
    expect(found.join()).toBe(open);
  });

  test.each(['allow-update { key k; };', 'update-policy local;'])('%s opens all', (option) => {
    expect(openUnder(option)({ owner: '@', type: 'NS' })).toBe(true);
  });

  test('a static zone has none', () => expect(openUnder('allow-update { none; };')).toBeUndefined());
});

describe('the change to a zone that others also write', () => {
  const isOpen = openUnder('update-policy { grant k subdomain o.example.com. ANY; };');
  const recordsIn = (text) => {
    const file = new SourceFile('', `$TTL 300\n${text.replaceAll(', ', '\n')}\n`);
    const report = ({ message }) => expect(message).toBeUndefined();
    return Array.from(readZoneFile(file, { origin: DOMAIN, report }), (one) => inZone(one, DOMAIN));
  };
  const [A1, A2, A3] = [1, 2, 3].map((host) => `A 192.0.2.${host}`);

  // The owner o is open, and c is not. A "!" marks a foreign change.
  test.each([
    ['keeps what others wrote', [''], '', `o ${A1}`, ''],
    ['removes what it deployed', [`o ${A1}`], '', `o ${A1}, o ${A2}`, 'o A -192.0.2.1'],
    ['leaves what took its place', [`o ${A1}`], '', `o ${A2}`, ''],
    ['changes its own', [`o ${A1}`], `o ${A2}`, `o ${A1}`, 'o A -192.0.2.1 +192.0.2.2'],
    ['makes its RRset exact', [`o ${A1}`], `o ${A1}`, `o ${A1}, o ${A2}`, '!o A -192.0.2.2'],
    ['takes a name that another has', [''], `o ${A1}`, `o ${A2}`, '!o A -192.0.2.2 +192.0.2.1'],
    ['agrees with another', [''], `o ${A1}`, `o ${A1}`, ''],
    ['restores what was deleted', [`o ${A1}`], `o ${A1}`, '', '!o A +192.0.2.1'],
    ['restores a TTL', [`o ${A1}`], `o ${A1}`, `o 60 ${A1}`, '!o A'],
    ['changes a TTL', [`o ${A1}`], `o 60 ${A1}`, `o ${A1}`, 'o A'],
    ['shares TXT, and its TTL', ['o TXT a'], 'o TXT a', 'o 60 TXT a, o 60 TXT x', ''],
    ['changes its value beside theirs', ['o TXT a'], 'o TXT b', 'o TXT a, o TXT x', 'o TXT -"a" +"b"'],
    ['mends the TTL that a token left', ['o TXT a'], 'o TXT a', 'o 60 TXT a', 'o TXT'],
    ['shares no closed TXT', ['c TXT a'], 'c TXT a', 'c TXT a, c TXT x', '!c TXT -"x"'],
    ['drops what a withdrawn grant let in', [''], '', `c ${A1}`, '!c A -192.0.2.1'],
    ['puts an alias over their records', [''], 'o CNAME c', `o ${A1}`, '!o A -192.0.2.1|o CNAME +c'],
    ['puts records over their alias', [''], `o ${A1}`, 'o CNAME c', 'o A +192.0.2.1|!o CNAME -c'],
    ['puts a DNAME over them', [''], 'o DNAME c', `x.o ${A1}`, 'o DNAME +c|!x.o A -192.0.2.1'],
    ['with no record, keeps theirs', [], '', `o ${A1}`, ''],
    ['with no record, adds', [], `o ${A1}`, '', 'o A +192.0.2.1'],
    ['with no record, doubts an open RRset', [], 'o TXT a', 'o TXT x', '!o TXT +"a"'],
    ['with no record, mends a closed one', [], `c ${A1}`, `c ${A2}`, 'c A -192.0.2.2 +192.0.2.1'],
    [
      'knows both states of a killed run',
      [`o ${A1}`, `o ${A2}`],
      `o ${A3}`,
      `o ${A2}`,
      'o A -192.0.2.2 +192.0.2.3',
    ],
    ["passes over a signer's records", [''], '', 'c NSEC o A', ''],
  ])('%s', (_, deployed, wanted, served, expected) => {
    const zone = {
      deployed: deployed.map(recordsIn),
      wanted: recordsIn(wanted),
      served: recordsIn(served),
      isOpen,
    };
    const differences = compareRRsets(new RRsets(withoutOthersRecords(zone)), new RRsets(zone.wanted));
    const foreign = foreignChanges(zone, differences);
    const lines = differences.map((one) =>
      [
        (foreign.includes(one) ? '!' : '') + rrsetKey(one),
        ...one.removed.map((data) => `-${rdataText(data)}`),
        ...one.added.map((data) => `+${rdataText(data)}`),
      ].join(' '),
    );
    expect(lines.join('|')).toBe(expected);
  });
});
