import { quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';

/** Reads the `tag=value; ...` of DKIM and DMARC (RFC 6376, section 3.2), in the order written. */
export function parseTagList(text: string): Map<string, string> {
  if (/[^\t\r\n -~]/.test(text))
    throw new Invalid('it has a character that is not printable ASCII', 'type it again, with plain spaces');
  if (text.includes('\\;') || text.startsWith('"')) {
    throw new Invalid(
      'it has the quotes or backslashes of a zone file, which are published with it',
      'write the text as receivers should see it',
    );
  }
  const parts = text.split(';').map((part) => part.trim());
  if (parts.at(-1) === '') parts.pop();
  const tags = new Map<string, string>();
  for (const part of parts) {
    if (part === '') throw new Invalid('it has a semicolon with no tag before it', 'remove that semicolon');
    const [, tag, value = ''] = /^([a-z]\w*)\s*=\s*(.*)$/is.exec(part) ?? [];
    if (tag === undefined)
      throw new Invalid(
        `${quote(part)} is not a tag with a value`,
        'write tag=value, with semicolons between',
      );
    if (tags.has(tag)) throw new Invalid(`it has ${tag}= twice`, 'keep one');
    tags.set(tag, value);
  }
  return tags;
}

/** The items of a value that is a list. */
export function tagItems(value: string, separator: ':' | ','): string[] {
  return value.split(separator).map((item) => item.trim());
}
