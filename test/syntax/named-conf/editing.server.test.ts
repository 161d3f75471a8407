import { expect, test } from '@jest/globals';
import { NamedConf } from '../../../src/index';
import { describeWithBind, runBind } from '../../support/bind';
import { scratch } from '../../support/scratch';

describeWithBind('BIND', () => {
  test('loads a configuration made of edits, and sees values as text', () => {
    const conf = NamedConf.parse('');
    conf.addAll([
      [
        'options',
        [
          ['pid-file', 'none'],
          ['dump-file', 'dump'],
          ['version', '"; }; zone "x" {'],
          ['recursion', false],
        ],
      ],
      [
        'key',
        'k',
        [
          ['algorithm', 'hmac-sha256'],
          ['secret', 'c2VjcmV0'],
        ],
      ],
      ['acl', 'inside', ['!10.0.0.1', '10.0.0.0/8', '2001:db8::/32', ['!key', 'k'], [['localhost']]]],
      ['controls', [['inet', '127.0.0.1', 'port', 9953, 'allow', ['inside'], 'keys', ['k']]]],
      [
        'logging',
        [
          ['channel', 'main', [['file', 'log', 'versions', 3]]],
          ['category', 'default', ['main']],
        ],
      ],
      [
        'zone',
        'example.com',
        [
          ['type', 'primary'],
          ['file', 'db'],
        ],
      ],
    ]);
    const cwd = scratch({ 'named.conf': conf.toString() });
    expect(runBind('named-checkconf', ['-l', 'named.conf'], { cwd })).toMatchObject({
      status: 0,
      stdout: 'example.com IN _default primary\n',
    });
  });
});
