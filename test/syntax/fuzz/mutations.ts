// Damages sound text at random, the same way for the same seed. FUZZ_SEED and FUZZ_SCALE make a longer run.
export const SCALE = Number(process.env.FUZZ_SCALE ?? 1);

const PIECES = [
  ...'"\\(){};#$@*.,=/!-+:<> \t\n\r\0\u00a0é😀\udc80',
  ...String.raw`0 1 255 256 65535 65536 4294967295 4294967296 -1 1e3 0x10 00 1w 1h1 .. \. \000 \256 \1 \# "" == // /* */
    IN CH TYPE1 CLASS1 A TXT $TTL $ORIGIN $GENERATE 1-3 <<END END :: __proto__ constructor`.split(/\s+/),
  '${0,3,x}',
  'a'.repeat(64),
  'f'.repeat(256),
];

export class Mutator {
  private state = Number(process.env.FUZZ_SEED ?? 1);

  pick<T>(items: readonly T[]): T {
    return items[this.below(items.length)];
  }

  mutate(text: string): string {
    let result = text;
    for (let edits = 1 + this.below(3); edits > 0; edits--) {
      // Half of the edits are of whole words.
      const units = this.below(2) ? result.split(/(\s+)/) : [...result];
      const piece = this.pick([this.pick(PIECES), this.pick(PIECES), this.pick(units) ?? '', '']);
      units.splice(this.below(units.length + 1), this.below(2), piece);
      result = units.join('');
    }
    return result;
  }

  private below(bound: number): number {
    this.state = (Math.imul(this.state, 1_664_525) + 1_013_904_223) >>> 0;
    return Math.floor((this.state / 2 ** 32) * bound);
  }
}
