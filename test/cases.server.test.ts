import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from '@jest/globals';
import { describeWithBind } from './support/bind';
import { parseCases } from './support/cases/case-file';
import { runCase } from './support/cases/trial';
import { freePort } from './support/daemon';

const folder = join(__dirname, 'cases');

for (const file of readdirSync(folder).filter((name) => name.endsWith('.txt'))) {
  const cases = parseCases(readFileSync(join(folder, file), 'utf8'));
  if (cases.length === 0) throw new Error(`${file} holds no case`);

  describeWithBind(file, () => {
    for (const oneCase of cases) {
      test(oneCase.name, async () => {
        expect.hasAssertions();
        runCase(oneCase, { PORT: `${await freePort()}`, CONTROL_PORT: `${await freePort()}` });
      });
    }
  });
}
