import { quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import type { Place } from '../../base/file';
import {
  absolute,
  APEX,
  isAbsolute,
  MAX_NAME_BYTES,
  parseZoneFileName,
  ROOT,
  wireLength,
  type Name,
} from '../../dns/name';

const NONE: readonly Name[] = [];
const BIT_STRING_LABEL = /(?:^|(?<!\\)\.)\\\[/;

/** `unreadable` has been reported, and the records that inherit it are passed over. */
type Owner = { readonly name: Name; readonly at: Place } | 'unreadable';

/** What an included file starts with, and cannot change for the file that includes it. */
export class FileScope {
  private undotted = NONE;

  constructor(
    public origin: Name | undefined,
    public owner: Owner | undefined,
    readonly openPaths: readonly string[],
  ) {}

  readonly readName = (text: string): Name => {
    if (text.includes('[') && BIT_STRING_LABEL.test(text)) {
      throw new Invalid(
        `${quote(text)} has a bit-string label, which is obsolete`,
        'write \\091 for a bracket',
      );
    }
    const written = parseZoneFileName(text);
    if (this.origin === undefined && !isAbsolute(written)) {
      throw new Invalid(
        `${quote(text)} is relative, and there is no origin to complete it`,
        "give the zone's origin, or put an $ORIGIN line above",
      );
    }
    const name = absolute(written, this.origin ?? ROOT);
    if (name !== written && written !== APEX) {
      this.undotted = this.undotted === NONE ? [written] : [...this.undotted, written];
    }
    if (name.length < MAX_NAME_BYTES || wireLength(name) <= MAX_NAME_BYTES) return name;
    throw new Invalid(
      `${quote(text)} is too long for a name: ${wireLength(name)} bytes with the origin`,
      `shorten it to ${MAX_NAME_BYTES} bytes or fewer, or end it with a dot`,
    );
  };

  /** The names that lacked a final dot, of those read since the last call. */
  takeUndotted(): readonly Name[] {
    const { undotted } = this;
    this.undotted = NONE;
    return undotted;
  }
}
