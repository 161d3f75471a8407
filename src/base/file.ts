/** A stretch of a file, in UTF-16 offsets. Lines and columns are worked out only to be shown. */
export interface Place {
  readonly file: SourceFile;
  readonly start: number;
  readonly end: number;
}

/** Both count from 1. */
export interface Position {
  readonly line: number;
  readonly column: number;
}

export class SourceFile {
  private lineStarts: number[] | undefined;

  /** `path` is the name that people are shown. */
  constructor(
    readonly path: string,
    readonly text: string,
  ) {}

  place(start: number, end = start): Place {
    return { file: this, start, end };
  }

  position(offset: number): Position {
    const starts = this.starts();
    let low = 0;
    let high = starts.length - 1;
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if ((starts[middle] ?? 0) <= offset) low = middle;
      else high = middle - 1;
    }
    return { line: low + 1, column: Math.max(offset - (starts[low] ?? 0), 0) + 1 };
  }

  /** The text of a line, without its ending. */
  line(number: number): string {
    const starts = this.starts();
    const start = starts[number - 1] ?? 0;
    let end = starts[number] ?? this.text.length;
    // No regular expression: it would scan a long line again for each mistake on it.
    for (const ending of '\n\r') if (end > start && this.text[end - 1] === ending) end--;
    return this.text.slice(start, end);
  }

  private starts(): number[] {
    if (!this.lineStarts) {
      this.lineStarts = [this.text.startsWith('\ufeff') ? 1 : 0];
      for (const ending of this.text.matchAll(/\r\n?|\n/g)) {
        this.lineStarts.push(ending.index + ending[0].length);
      }
    }
    return this.lineStarts;
  }
}

export function describePlace(place: Place): string {
  return `${place.file.path}:${place.file.position(place.start).line}`;
}
