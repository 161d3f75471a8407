import { join } from 'node:path';
import { describe, expect, test } from '@jest/globals';
import { nozone } from '../support/cli';
import { readFiles, scratch } from '../support/scratch';
import { changeFile, GONE, unpack } from './support';

describe('a folder that 0.1.0 rendered', () => {
  function stored() {
    const cwd = scratch();
    unpack('0.1.0', 'rendered', cwd);
    const files = () => readFiles(join(cwd, 'out'));
    return {
      files,
      change: (name, change) => changeFile(join(cwd, name), change),
      serialOf: (name) => Number(/(\d+) ; serial/.exec(files()[`${name}.data`])[1]),
      // With the clock before every stored serial, only the folder can keep them rising.
      run: (...args) => nozone(args, { cwd, env: { SOURCE_DATE_EPOCH: '1600000000' } }),
    };
  }

  test('has what its project renders, and is left as it is', () => {
    const { files, run } = stored();
    const before = files();
    expect(run('diff', '--against', 'out')).toMatchObject({ status: 0, stdout: 'No changes.\n', stderr: '' });
    expect(run('render', '--strict')).toMatchObject({ status: 0, stderr: '' });
    expect(files()).toEqual(before);
  });

  test('passes on the serial of each zone, and of one that was removed', () => {
    const { change, serialOf, run } = stored();
    change('base.yaml', (text) => text.replace('192.0.2.10', '192.0.2.11'));
    change('nozone.yaml', (text) => text + GONE);
    expect(run('render').status).toBe(0);
    const serials = {
      'inside/example.com': 1700000007,
      'outside/example.com': 1700000011,
      'outside/xn--bcher-kva.example': 1700000011,
      'outside/example.net': 2023111403,
      'outside/example.org': 4,
      'outside/2.0.192.in-addr.arpa': 4,
      'outside/gone.example': 4,
    };
    expect(Object.fromEntries(Object.keys(serials).map((name) => [name, serialOf(name)]))).toEqual(serials);
  });

  test('loses the files of a domain that leaves the project', () => {
    const { files, change, run } = stored();
    const before = Object.keys(files());
    change('nozone.yaml', (text) => text.replace(/ {2}dated:.*\n/, ''));
    expect(run('render').status).toBe(0);
    expect(Object.keys(files())).toEqual(before.filter((name) => !name.includes('example.net')));
  });
});
