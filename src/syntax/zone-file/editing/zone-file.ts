import { Invalid } from '../../../base/errors';
import { soaFields } from '../../../dns/serial';
import { encoderOf, fileOf, type Encoder, requested } from '../../editing/library';
import { raisedSerial, serialSplice } from '../serial';
import { planAddition, planReplacement } from './changes';
import { ZoneDocument, type ZoneFileOptions } from './document';
import { assertEditable } from './edit';
import {
  RecordValues,
  type CheckedRecord,
  type NewRecord,
  type RecordQuery,
  type ZoneRecord,
} from './records';

type Selection = RecordQuery | ((record: ZoneRecord) => boolean);

/** A zone file that can be edited. An edit that is refused throws a RangeError, and changes nothing. */
export class ZoneFile {
  /** Throws a `ParseError` at the first mistake. */
  static parse(content: string | Uint8Array, options: ZoneFileOptions = {}): ZoneFile {
    const file = fileOf(options.file ?? '<zone>', content);
    const document = requested(() => new ZoneDocument(file, options));
    return new ZoneFile(document, encoderOf(content, file.text));
  }

  private constructor(
    private readonly document: ZoneDocument,
    private readonly encode: Encoder,
  ) {}

  /** The zone's name, with its final dot. */
  get origin(): string {
    return this.document.origin;
  }

  /** Every record, in the order of the text, with included and generated ones in their places. */
  get records(): readonly ZoneRecord[] {
    return this.document.records;
  }

  /** The $TTL in force at the end of the file. */
  get defaultTtl(): number | undefined {
    return this.document.defaultTtl;
  }

  get serial(): number | undefined {
    const { soa } = this.document.contents;
    return soa && soaFields(soa.data).serial;
  }

  find(selection: Selection): ZoneRecord[] {
    return this.records.filter(requested(() => this.matcher(selection)));
  }

  /** Puts each record after the last one of its name, or else at the end. */
  add(records: NewRecord | readonly NewRecord[]): void {
    const { values } = this;
    this.document.edit((zone) =>
      planAddition(
        zone,
        [records].flat().map((record) => values.check(record)),
      ),
    );
  }

  /** Changes the given fields in each record that matches, or puts a list of records in the place of them all. */
  replace(selection: Selection, change: Partial<NewRecord> | NewRecord[]): void {
    const matches = this.chosen(selection);
    if (matches.length === 0)
      throw new RangeError('no record matches, so none can be replaced; add a new one');
    this.substitute(matches, (old, turn) => {
      // A list takes the lines of the old records in turn, and what is left of it follows the last.
      if (Array.isArray(change))
        return change.slice(turn, turn === matches.length - 1 ? undefined : turn + 1);
      const { name = old.name, type = old.type, data = old.data } = change;
      return [{ ...change, name, type, data }];
    });
  }

  /** Removes all that match, and returns them. */
  remove(selection: Selection): ZoneRecord[] {
    const matches = this.chosen(selection);
    if (matches.length > 0) this.substitute(matches, () => []);
    return matches;
  }

  /** Raises the serial by one, to a number, or to a day's YYYYMMDD00 if that is higher. Returns it. */
  raiseSerial(to?: number | Date): number {
    return requested(() => {
      const { file, soa } = this.document.contents;
      if (!soa) throw new Invalid('the file has no SOA record', 'raise the serial in the file that has it');
      const serial = raisedSerial(soaFields(soa.data).serial, to);
      assertEditable(soa, file);
      this.document.apply([serialSplice(soa, serial)]);
      return serial;
    });
  }

  toString(): string {
    return this.document.contents.file.text;
  }

  /** The text in the encoding that it came in, with any bytes that are not UTF-8 as they were. */
  toBytes(): Uint8Array {
    return this.encode(this.toString());
  }

  private get values(): RecordValues {
    return new RecordValues(this.origin, this.document.contents.end.class);
  }

  private matcher(selection: Selection): (record: ZoneRecord) => boolean {
    return typeof selection === 'function' ? selection : this.values.matcher(selection);
  }

  private chosen(selection: Selection): ZoneRecord[] {
    if (typeof selection === 'function' || (selection.name ?? selection.type) !== undefined) {
      return this.find(selection);
    }
    throw new RangeError('the query would match every record; give a name or a type');
  }

  private substitute(
    matches: readonly ZoneRecord[],
    successorsOf: (old: ZoneRecord, turn: number) => NewRecord[],
  ): void {
    this.document.edit((zone) => {
      const { values } = this;
      const replacements = new Map<number, CheckedRecord[]>();
      for (const [index, old] of this.records.entries()) {
        const turn = replacements.size;
        if (old !== matches[turn]) continue;
        replacements.set(
          index,
          successorsOf(old, turn).map((record) => values.check(record)),
        );
      }
      return planReplacement(zone, replacements);
    });
  }
}
