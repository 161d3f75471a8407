import { expect, test } from '@jest/globals';
import { describeWithBind, runBind } from '../../support/bind';
import { buildText, site } from '../../support/project';
import { scratch } from '../../support/scratch';

const OPTIONS = [
  'check-mx: fail',
  'check-mx-cname: fail',
  'check-mx: fail, check-integrity: no',
  'max-zone-ttl: PT1H',
];
const RECORDS = [
  'mail: 10 web',
  'mail: none',
  'mail: 10 gone.example.com.',
  'mail: 10 gone.example.net.',
  'mail: 10 post\n    aliases: {post: web}',
  'mail: 10 post.example.com.\n    wildcard: web',
  'lifetimes: {ttl: 3601}',
];

describeWithBind('options that make demands of records', () => {
  test('refuse the zones that named-checkconf refuses', () => {
    const trials = OPTIONS.flatMap((options) => RECORDS.map((records) => ({ options, records })));
    const data = Object.fromEntries(
      RECORDS.map((records, index) => [`d${index}`, buildText(site(records)).files['example.com.data']]),
    );
    const views = trials.map(({ options, records }, index) => {
      const statements = options.replaceAll(':', '').replaceAll(',', ';');
      return `view v${index} { zone example.com { type master; file "d${RECORDS.indexOf(records)}"; ${statements}; }; };`;
    });
    const { stdout, stderr } = runBind('named-checkconf', ['-z', 'c'], {
      cwd: scratch({ ...data, c: views.join('\n') }),
    });
    const refused = trials.filter((_, index) => `${stdout}${stderr}`.includes(`v${index}/example.com/IN:`));
    expect(refused.length).toBeGreaterThan(0);
    expect(
      trials.filter(({ options, records }) => !buildText(site(records, `named: {${options}}`)).ok),
    ).toEqual(refused);
  });
});
