import { expect, test } from '@jest/globals';
import { build } from '../../../src/index';
import { describeWithBind, compileZone } from '../../support/bind';
import { NOW } from '../../support/project';
import { HEAD, imported } from './support';

const zone = (text: string) => imported({ 'db.example.com': HEAD + text }, 'db.example.com');

describeWithBind('what named alters', () => {
  test.each([
    ['a 10 A 192.0.2.1\na 20 TXT a\na 30 A 192.0.2.2\n', [6]],
    ['a 10 A 192.0.2.1\nb A 192.0.2.1\na 20 A 192.0.2.2\na 30 A 192.0.2.3\n', [4, 7]],
    ['a 10 NS ns.a\nns.a A 192.0.2.1\na 20 NS ns.example.net.\n', [6]],
    ['a1 10 A 192.0.2.1\n$GENERATE 1-2 a$ 20 A 192.0.2.2\na2 30 A 192.0.2.3\n', [5]],
    ['a 10 A 192.0.2.1\nexample.org. A 192.0.2.1\na 20 A 192.0.2.2\n', [4, 5]],
    ['a A 192.0.2.1\nA.example.com. A 192.0.2.1\n', [5]],
    ['a 2147483648 A 192.0.2.1\n$TTL 4000w\nb A 192.0.2.1\n', [4, 5]],
  ])('is altered alike, with a warning: %j', async (text, lines) => {
    const { said, yaml } = await zone(text);
    expect(said).toEqual(lines.map((line) => `db.example.com:${line} served-differently`));
    const after = build({ now: NOW, files: { 'nozone.yaml': yaml } }).files['example.com.data'];
    const served = (file) => compileZone('example.com', file).filter(({ type }) => type !== 'SOA');
    expect(served(after)).toEqual(served(HEAD + text));
  });
});
