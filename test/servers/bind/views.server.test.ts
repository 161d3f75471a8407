import { expect, test } from '@jest/globals';
import { compileZone, describeWithBind } from '../../support/bind';
import { site, zones } from '../../support/project';
import { accepted, oneLine, SECONDARY } from '../support';
import { INSIDE, KEYED, PUBLIC, SPLIT, VIEWS } from './views-support';

describeWithBind('with views', () => {
  const dataOf = (files, view, domain, type) =>
    compileZone(domain, files[`${view}/${domain}.data`])
      .filter((record) => record.type === type)
      .map(({ owner, data }) => `${owner} ${data}`);

  test('a zone without a view is in each that has none of its own, and views keep their order', () => {
    const files = accepted(VIEWS + zones(PUBLIC, INSIDE, 'org: {inherits: base, domains: example.org}'));
    expect(dataOf(files, 'in', 'example.com', 'A')).toContain('example.com. 10.0.0.10');
    expect(dataOf(files, 'ex', 'example.com', 'A')).toContain('example.com. 192.0.2.10');
    expect(files['in/example.org.data']).toBe(files['ex/example.org.data']);
    expect(files['nozone.conf'].match(/view "\w+"/g)).toEqual(['view "in"', 'view "ex"']);
  });

  test("a view's reverse zones and delegations know that view alone", () => {
    const files = accepted(
      VIEWS +
        zones(
          'public: {inherits: base, domains: example.com, reverse: 192.0.2.0/24}',
          'lab: {inherits: base, view: in, domains: lab.example.com, delegate: true, reverse: 10.0.0.0/24, machines: {pc: {ipv4: 10.0.0.7}, secret: {ipv4: 192.0.2.77}}, names: {pc: pc, secret: secret}}',
        ),
    );
    const outside = Object.entries(files).filter(([name]) => name.startsWith('ex/'));
    expect(
      outside
        .map(([name]) => name)
        .filter((name) => name.endsWith('.data'))
        .sort(),
    ).toEqual(['ex/2.0.192.in-addr.arpa.data', 'ex/example.com.data']);
    expect(JSON.stringify(outside)).not.toMatch(/lab|secret/);
    expect(dataOf(files, 'in', 'example.com', 'NS')).toContain('lab.example.com. ns1.lab.example.com.');
    expect(dataOf(files, 'in', '0.0.10.in-addr.arpa', 'PTR')).toEqual([
      '7.0.0.10.in-addr.arpa. pc.lab.example.com.',
    ]);
    expect(files['in/2.0.192.in-addr.arpa.data']).toContain('secret.lab.example.com.');
  });

  test("a view's key chooses it, and signs its transfers", () => {
    const files = accepted(KEYED + SPLIT);
    expect(oneLine(files['nozone.conf'])).toContain(
      'view "in" { match-clients { key "a"; !key "b"; 10.0.0.0/8; };',
    );
    expect(files['ex/example.com.conf']).toContain('also-notify { 192.0.2.2 key "b"; };');
  });

  test("--master fetches with the view's key where a zone has no transfer", () => {
    const files = accepted(KEYED + site(), { primaries: ['192.0.2.1'] });
    expect(files['in/example.com.conf']).toContain('masters { 192.0.2.1 key "a"; };');
    expect(files['ex/example.com.conf']).toContain('masters { 192.0.2.1 key "b"; };');
  });

  test('each view has a catalog of its own members', () => {
    const text = `${KEYED}catalogs: {cat.invalid: {transfer: {primaries: 192.0.2.1}}}\n${site('view: in', 'catalog: cat.invalid')}`;
    const files = accepted(text);
    expect(['in', 'ex'].map((view) => dataOf(files, view, 'cat.invalid', 'PTR').length)).toEqual([1, 0]);
    expect(accepted(text, SECONDARY)['nozone.conf']).toContain('default-primaries { 192.0.2.1 key "b"; }');
  });
});
