// TXT records: how the checks of mail policy read them, and text that was published by accident.
import { memoize } from '../../../base/collections';
import { attempt, type Invalid, type Parser } from '../../../base/errors';
import { absolute, type Name } from '../../../dns/name';
import { rdataText, type Rdata, txtValue } from '../../../dns/rdata';
import type { Namespace } from '../../model/namespace';
import type { BuiltRecord } from '../../model/record';
import type { Zone } from '../../model/zone';
import { mayLack } from '../rule';

/** More than a resolver follows. Loops of aliases have a rule of their own. */
const MOST_ALIASES = 16;

/** Domains share most of their rdata, so each text is parsed only once. */
export function textReader<T extends object>(parse: Parser<T>): (data: Rdata) => T | Invalid {
  return memoize((data) => attempt(parse, txtValue(data)));
}

/** The records of a type that a resolver gets for an absolute name, or undefined if the project cannot tell. */
export function resolve(namespace: Namespace, name: Name, type: string): BuiltRecord[] | undefined {
  let next = name;
  for (let aliases = 0; aliases <= MOST_ALIASES; aliases++) {
    const answer = namespace.lookup(next);
    if (answer.kind === 'outside' || answer.kind === 'delegated' || answer.kind === 'redirected') break;
    const { content, domain } = answer.zone;
    if (content.isInDoubt(answer.owner)) break;
    const records = answer.kind === 'missing' ? [] : answer.records;
    const alias = records.find((record) => record.type === 'CNAME');
    if (!alias) {
      const found = records.filter((record) => record.type === type);
      return found.length === 0 && mayLack(answer.zone, answer.owner, [type]) ? undefined : found;
    }
    next = absolute(rdataText(alias.data), domain);
  }
  return undefined;
}

/** YAML's `|` and `>` keep a last line break, which nobody means to publish. */
export function checkLineBreaks(zone: Zone): void {
  for (const { data, at } of zone.content.ofType('TXT')) {
    const opening = at.file.text.slice(at.start, at.start + 2);
    if (!/^(?:[|>]|<<)/.test(opening) || !txtValue(data).endsWith('\n')) continue;
    zone.report({
      rule: 'txt-line-break',
      at,
      message: 'this text ends in a line break, which becomes part of the record',
      hint:
        opening === '<<'
          ? 'write it as one value, continued with a backslash'
          : `write ${opening.charAt(0)}- to drop it`,
    });
  }
}

const QUOTED_STRINGS = /^"[^]*"$/;
/** The rules for these say the same of their quotes. */
const MAIL_TEXT = /^"\s*v\s*=\s*(?:spf|dmarc|dkim)/i;
const MAIL_OWNER = /(?:^|\.)_(?:dmarc|domainkey)(?:\.|$)/;

/** Text is literal, but zone files and most providers show it in quotes. */
export function checkQuotes(zone: Zone): void {
  for (const { owner, data, at } of zone.content.ofType('TXT')) {
    if (!data.fields[0]?.startsWith('"\\"')) continue;
    const text = txtValue(data);
    if (!QUOTED_STRINGS.test(text) || MAIL_TEXT.test(text) || MAIL_OWNER.test(owner)) continue;
    zone.report({
      rule: 'txt-quotes',
      at,
      message: 'the quotes round this text are published with it',
      hint: `write the text as its readers should see it; for zone-file syntax, write {raw: '"one" "two"'} under records`,
    });
  }
}
