import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { attempt, Invalid } from '../../src/base/errors';
import { parseZoneFileName } from '../../src/dns/name';
import { rdataText, type Rdata } from '../../src/dns/rdata';
import { typeNamed, type RecordType } from '../../src/dns/types/table';
import { parseDataText } from '../../src/syntax/zone-file/words';

interface Example {
  type: string;
  text: string;
  outcome: string;
}

function examples(name: string): Example[] {
  return readFileSync(join(__dirname, 'fixtures', `${name}-records.txt`), 'utf8')
    .split('\n')
    .filter((line) => /^\w/.test(line))
    .map((line) => {
      const [record = '', outcome] = line.split(' => ');
      const [, type = '', text = ''] = /^(\S+) ?(.*)$/.exec(record) ?? [];
      return { type, text, outcome: outcome ?? text };
    });
}

export const VALID = examples('valid');
export const REFUSED = examples('refused');
export const ALTERED = examples('altered');

export function known(name: string): RecordType {
  const type = typeNamed(name);
  if (!type) throw new Error(`no type ${name}`);
  return type;
}

export function parse(type: string, text: string): Rdata {
  return parseDataText(known(type), text, parseZoneFileName);
}

export function refusal(type: string, text: string): Invalid {
  const outcome = attempt(() => parse(type, text), undefined);
  if (outcome instanceof Invalid) return outcome;
  throw new Error(`accepted as ${rdataText(outcome)}`);
}
