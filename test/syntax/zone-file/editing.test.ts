import { describe, expect, test } from '@jest/globals';
import { ParseError, ZoneFile } from '../../../src/index';
import { edited, HEAD, parse } from './editing-support';

describe('reading', () => {
  test('a record knows its file and line, wherever it comes from', () => {
    const text = '$TTL 60\n\nWWW CNAME a ; the site\n$INCLUDE more sub\n$GENERATE 1-2 h$ A 10.0.0.$\n';
    const zone = parse(text, { file: 'db', include: (path) => ({ more: '\n@ MX 1 a\n' })[path] });
    expect(zone.records[0]).toEqual({
      name: 'www.example.com.',
      ttl: 60,
      class: 'IN',
      type: 'CNAME',
      data: 'a.example.com.',
      comment: 'the site',
      origin: 'example.com.',
      file: 'db',
      line: 3,
    });
    expect(zone.records.slice(1).map(({ name, file, line }) => [name, file, line])).toEqual([
      ['sub.example.com.', 'more', 2],
      ['h1.example.com.', 'db', 5],
      ['h2.example.com.', 'db', 5],
    ]);
    expect([zone.defaultTtl, zone.serial]).toEqual([60, undefined]);
  });

  test('a query is read as the file is', () => {
    const zone = parse(`${HEAD}www AAAA 2001:DB8:0::1\n  AAAA ::2\n`);
    expect(zone.find({ name: 'WWW', type: 'aaaa', data: '2001:db8::0:1' })).toMatchObject([{ line: 7 }]);
    expect(zone.find({ name: 'www.example.com.' })).toHaveLength(2);
    expect(zone.find(({ data }) => data === '::2')).toMatchObject([{ line: 8 }]);
  });

  test('the origin comes from the file if none is given, and is never guessed', () => {
    expect(ZoneFile.parse(`$ORIGIN a.example.\n${HEAD}`).origin).toBe('a.example.');
    expect(() => ZoneFile.parse(HEAD)).toThrow('<zone>:2:1: "@" is relative');
  });

  test('the first record decides the class', () => {
    const zone = parse('$TTL 1\n@ chaos TXT "v"\nhost A net 0177\n');
    expect(zone.records[1]).toMatchObject({ class: 'CH', data: 'net.example.com. 177' });
    expect(() => parse('$TTL 1\n@ CH TXT v\na IN TXT v\n')).toThrow('3:3: the class "IN" is not the zone\'s');
    expect(() => zone.remove({ name: '@' })).toThrow(RangeError);
  });

  test('with no way to read an included file, it keeps the text but offers no records', () => {
    const zone = parse('$INCLUDE head\nwww A 192.0.2.1\n');
    expect(zone.toString()).toBe('$INCLUDE head\nwww A 192.0.2.1\n');
    expect(() => zone.records).toThrow('includes "head"');
  });

  test('a comment that CR alone does not end hides no records in silence', () => {
    expect(() => parse('a 1 TXT a ; c\rb TXT b\r')).toThrow('1:11: this comment runs to the end of the file');
  });

  test('a mistake has its position', () => {
    const broken = () => parse('$INCLUDE more\n', { include: () => '\nwww 1 A 192.0.2.300\n' });
    expect(broken).toThrow(ParseError);
    expect(broken).toThrow(expect.objectContaining({ file: 'more', line: 2, column: 9 }));
  });

  test.each([
    ['Latin-1', Buffer.from('a 1 TXT "caf\xe9" ; \xff\xc3', 'latin1')],
    ['UTF-8 with a mark', Buffer.from('\ufeffa 1 TXT "é😀💀"\r\n')],
    ['UTF-16', Buffer.from('\ufeffa 1 TXT "é"\r\n', 'utf16le')],
    ['big-endian UTF-16', Buffer.from('\ufeffa 1 TXT "é"\r\n', 'utf16le').swap16()],
    ['nothing', Buffer.alloc(0)],
  ])('%s comes back byte for byte', (_, bytes) => {
    expect(Buffer.from(parse(bytes).toBytes()).toString('hex')).toBe(bytes.toString('hex'));
  });
});

describe('editing', () => {
  const address = { name: 'b', type: 'A', data: '192.0.2.9' };

  test('a record goes after those of its name, with the TTL of its set', () => {
    const text = '$TTL 60\r\nb 5 A 192.0.2.1 ; one\r\n$ORIGIN sub\r\nc A 192.0.2.3';
    expect(edited(text, (zone) => zone.add([address, { ...address, name: 'd', comment: 'new' }]))).toBe(
      '$TTL 60\r\nb 5 A 192.0.2.1 ; one\r\nb\t5\tIN\tA\t192.0.2.9\r\n$ORIGIN sub\r\nc A 192.0.2.3' +
        '\r\nd.example.com.\tIN\tA\t192.0.2.9 ; new',
    );
  });

  test('a change leaves the rest of the line alone', () => {
    const text = 'a   1H  IN  A   192.0.2.1  ; one\nb   1H  IN  A   192.0.2.1\n';
    const renumber = (zone) => zone.replace({ type: 'A', data: '192.0.2.1' }, { data: '192.0.2.2' });
    expect(edited(text, renumber)).toBe(text.replaceAll('2.1', '2.2'));
    expect(edited(text, (zone) => zone.replace({ name: 'a' }, { ttl: '5M' }))).toBe(
      text.replace('1H', '300'),
    );
  });

  test('a list takes the place of all that match', () => {
    const zone = parse('b 5 A 192.0.2.1\n  A 192.0.2.2\n  TXT t\n');
    zone.replace({ name: 'b', type: 'A' }, [address]);
    expect(zone.toString()).toBe('b 5 A 192.0.2.9\n  TXT t\n');
  });

  test('the next record is given the owner and the TTL that it inherited', () => {
    const text = 'a 5 A 192.0.2.1\nb 9 A 192.0.2.2 ; goes\n; stays\n  TXT t\n  MX 1 a\n';
    expect(edited(text, (zone) => zone.remove({ name: 'b', type: 'A' }))).toBe(
      'a 5 A 192.0.2.1\n; stays\nb 9  TXT t\n  MX 1 a\n',
    );
  });

  test('text is quoted and split', () => {
    const zone = parse(HEAD);
    zone.add({ name: 't', type: 'TXT', data: { text: `é";\nx A 1${'y'.repeat(250)}` } });
    expect(zone.find({ type: 'TXT' })[0].data).toBe(`"\\195\\169\\";\\010x A 1${'y'.repeat(245)}" "yyyyy"`);
  });

  test('the serial alone changes, and only upwards', () => {
    const zone = parse(HEAD);
    const day = new Date('2030-01-02T12:00Z');
    expect([zone.raiseSerial(), zone.raiseSerial(20), zone.raiseSerial(day), zone.raiseSerial(day)]).toEqual([
      8, 20, 2030010200, 2030010201,
    ]);
    expect(zone.toString()).toBe(HEAD.replace('7', '2030010201'));
    expect(parse(HEAD.replace('7', '4294967295')).raiseSerial()).toBe(0);
  });

  test.each([
    ['a line break', (zone) => zone.add({ ...address, data: '192.0.2.9\nevil A 192.0.2.6' })],
    ['start a comment', (zone) => zone.add({ ...address, type: 'TXT', data: 'a;b' })],
    ['never closed', (zone) => zone.add({ ...address, type: 'TXT', data: '( a' })],
    ['lose its spaces', (zone) => zone.add({ ...address, type: 'TXT', data: 'v=spf1 -all' })],
    ['keep it to one line', (zone) => zone.add({ ...address, comment: '\nevil A 192.0.2.6' })],
    ['not a record type', (zone) => zone.add({ ...address, type: 'A 192.0.2.6 ;' })],
    ['not a duration', (zone) => zone.add({ ...address, ttl: -1 })],
    ['not in the zone', (zone) => zone.add({ ...address, name: 'example.net.' })],
    ['whose TTL is 3600', (zone) => zone.add({ ...address, name: 'ns', ttl: 5 })],
    ['comes from a $GENERATE', (zone) => zone.remove({ name: 'h1' })],
    ['is in an included file', (zone) => zone.remove({ type: 'TXT' })],
    ['would change the TXT record', (zone) => zone.remove({ name: 'ns', type: 'A' })],
    ['every record', (zone) => zone.remove({})],
    ['no record matches', (zone) => zone.replace({ name: 'absent' }, address)],
    ['not above the serial', (zone) => zone.raiseSerial(7)],
    ['would go back', (zone) => zone.replace({ type: 'SOA' }, { data: 'ns hostmaster 6 1 1 1 1' })],
  ])('refused, with nothing changed: %s', (message, edit) => {
    const text = `${HEAD}$INCLUDE more\n$GENERATE 1-2 h$ A 10.0.0.$\n`;
    const zone = parse(text, { include: () => '  TXT inherits\n' });
    expect(() => edit(zone)).toThrow(RangeError);
    expect(() => edit(zone)).toThrow(message);
    expect(zone.toString()).toBe(text);
  });
});

test('a change to the SOA keeps its layout and its comments', () => {
  const edit = (zone) => zone.replace({ type: 'SOA' }, { data: 'ns2 hostmaster 8 1D 2H 4W 1H' });
  expect(edited(HEAD, edit)).toBe(
    HEAD.replace('SOA ns', 'SOA ns2').replace('7', '8').replace('1D 1H', '1D 7200'),
  );
});

test.each([
  ['no field "typ"', (zone) => zone.remove({ name: 'ns', typ: 'TXT' })],
  ['no field "value"', (zone) => zone.replace({ name: 'ns' }, { value: '192.0.2.2' })],
  ['neither a record nor a query', (zone) => zone.find('ns')],
  ['no final dot', (zone) => zone.remove({ name: 'ns.example.com' })],
  ['no final dot', (zone) => zone.add({ name: 'www', type: 'CNAME', data: 'example.com' })],
])('a slip of the caller is refused: %s', (words, edit) => {
  expect(() => edited(HEAD, edit)).toThrow(words);
});
