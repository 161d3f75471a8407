// The header of the journal that named keeps beside a zone file.
const JOURNAL = { mark: ';BIND LOG V9', lastSerialAt: 24 };

/** The serial that its last change leads to. Undefined if it is no journal. */
export function serialInJournal(content: Uint8Array = new Uint8Array()): number | undefined {
  const header = Buffer.from(content.subarray(0, JOURNAL.lastSerialAt + 4));
  const isJournal =
    header.length === JOURNAL.lastSerialAt + 4 && header.toString('latin1').startsWith(JOURNAL.mark);
  return isJournal ? header.readUInt32BE(JOURNAL.lastSerialAt) : undefined;
}

export function isJournal(path: string): boolean {
  return path.endsWith('.jnl');
}
