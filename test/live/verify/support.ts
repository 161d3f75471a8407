import { join } from 'node:path';
import { expect } from '@jest/globals';
import { diff } from '../../../src/cli/diff/diff';
import { render } from '../../../src/cli/render';
import { verificationText } from '../../../src/cli/verify/text';
import { exitStatusOf, verify } from '../../../src/cli/verify/verify';
import { diskSource } from '../../../src/host/disk';
import { shown } from '../../inspect/diff/support';
import { LOOPBACK } from '../../support/daemon';
import { BASE } from '../../support/project';
import { scratch, writeFiles } from '../../support/scratch';

const at = ({ port }) => ({ host: LOOPBACK, port });

/** A project of `BASE` and `main`. */
export function project(main: string, files = {}) {
  const root = scratch({ 'nozone.yaml': 'include: [base.yaml, main.yaml]', 'base.yaml': BASE, ...files });
  const write = (text: string) => writeFiles(root, { 'main.yaml': text });
  write(main);
  return {
    root,
    write,
    /** Gives the path of the index. */
    async render(out = 'out', options = {}) {
      const { diagnostics } = await render(
        diskSource(root),
        { configs: ['nozone.yaml'], out, ...options },
        false,
      );
      expect(diagnostics.filter(({ severity }) => severity === 'error')).toEqual([]);
      return join(root, out, 'nozone.conf');
    },
    async verify(servers, request = {}) {
      const { verification, diagnostics } = await verify(diskSource(root), {
        servers: [servers].flat().map(at),
        ...request,
      });
      expect(diagnostics.filter(({ severity }) => severity === 'error')).toEqual([]);
      return { status: exitStatusOf(verification), text: verificationText(verification, false).join('\n') };
    },
    diff: (server, request = {}) => shown(diff(diskSource(root), { server: at(server), ...request })),
  };
}

export const outcome = (status: number, words: string) => ({ status, text: expect.stringContaining(words) });
