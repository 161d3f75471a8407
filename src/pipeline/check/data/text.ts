import { txtValue } from '../../../dns/rdata';
import type { Zone } from '../../model/zone';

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
