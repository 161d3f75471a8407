import { Invalid } from '../../base/errors';
import { SourceFile } from '../../base/file';
import { startsWithCurlyQuote } from '../../base/lookalikes';
import type { Rdata } from '../../dns/rdata';
import { parseRdata, type NameReader, type Word } from '../../dns/types/parse';
import type { RecordType } from '../../dns/types/table';
import { Scanner } from './scanner';

/** The words of one record's data, given apart from any file. Nothing in the text may be lost. */
export function dataWords(text: string): Word[] {
  const scanner = new Scanner(new SourceFile('', text));
  const entry = scanner.next();
  const another = scanner.next();
  if (entry?.words.some((word) => !word.quoted && startsWithCurlyQuote(word.text))) {
    throw new Invalid(
      'the data has curly quotes, which would become part of it',
      'retype them as straight quotes; if they are meant, put straight ones around them',
    );
  }
  if (scanner.sawComment) {
    throw new Invalid(
      'the data has a ";" outside quotes, which would start a comment',
      'put the string in quotes, or write \\; for a semicolon',
    );
  }
  if (entry?.fault) throw new Invalid(entry.fault.message, entry.fault.hint);
  if (another) {
    throw new Invalid(
      'the data goes on after a line break, which would start another record',
      'write it on one line or inside parentheses; several records go in a list',
    );
  }
  return (entry?.words ?? []).map(({ text, quoted, joined }) => ({ text, quoted, joined }));
}

/** Reads the data of one record, as it would stand after the type in a zone file. */
export function parseDataText(type: RecordType, text: string, readName: NameReader): Rdata {
  return parseRdata(type, dataWords(text), readName);
}
