// A TXT set as facts.
import { decode, toByteString } from '../../base/file';
import { looksPasted } from '../../base/lookalikes';
import { APEX, isAbsolute } from '../../dns/name';
import { rdataText, type Rdata, isSpf, txtRdata, txtValue } from '../../dns/rdata';
import { escapeVariables } from '../../pipeline/entries/variables';
import type { ImportedRecord } from '../imported-zone';
import { item, mappingOf, type Fact, type Topic, type Tree } from './fact';
import type { Machine } from './machine';
import { dkimValue, dmarcValue, spfValue } from './mail-policy';
import type { RecordSet } from './sets';

const DKIM_OWNER = /^((?:(?!_domainkey\.)[\w-]+\.)+)_domainkey$/;

/** SPF is a fact apart from the other values, since in inheritance neither replaces the other. */
export function textFacts(
  { owner, records }: RecordSet,
  topic: Topic,
  hasOwnTtl: boolean,
  machineAt: (address: string) => Machine | undefined,
): Fact[] {
  const factOf = (some: readonly ImportedRecord[], about: Topic): Fact[] => {
    const [first] = some;
    if (!first) return [];
    const texts = some.map(({ data }) => literalText(data));
    const [only] = texts;
    const short = only !== undefined && some.length === 1 ? shorthand(owner, only, machineAt) : undefined;
    if (short) return [{ path: short.path, items: [item(short.value, first.comment)], topic: 'mail' }];
    const items = some.map(({ data, comment }, index) => {
      const text = texts[index];
      const value = escapeVariables(text ?? rdataText(data));
      return item(text === undefined ? mappingOf({ raw: value }) : value, comment);
    });
    const isPlain = !hasOwnTtl && !texts.includes(undefined);
    return [{ path: isPlain ? ['txt', owner] : ['records', owner, 'TXT', 'values'], items, topic: about }];
  };
  const spf = records.filter(({ data }) => isSpf(data));
  const others = records.filter(({ data }) => !isSpf(data));
  return [...factOf(spf, 'mail'), ...factOf(others, topic)];
}

function shorthand(
  owner: string,
  text: string,
  machineAt: (address: string) => Machine | undefined,
): { path: string[]; value: Tree } | undefined {
  const at = (path: string[], value: Tree | undefined): ReturnType<typeof shorthand> =>
    value === undefined ? undefined : { path, value };
  if (owner === APEX) return at(['spf'], spfValue(text, machineAt));
  if (owner === '_dmarc') return at(['dmarc'], dmarcValue(text));
  const selector = isAbsolute(owner) ? undefined : DKIM_OWNER.exec(owner)?.[1]?.slice(0, -1);
  return selector === undefined ? undefined : at(['dkim', selector], dkimValue(text));
}

/** Undefined unless it is visible UTF-8, and is split into strings just as nozone would split it. */
function literalText(data: Rdata): string | undefined {
  const text = decode(Buffer.from(txtValue(data), 'latin1'));
  const isSame = rdataText(txtRdata(toByteString(text))) === rdataText(data);
  const isVisible = !/[\p{C}\p{Zl}\p{Zp}]/u.test(text) && !looksPasted(text);
  return isSame && isVisible ? text : undefined;
}
