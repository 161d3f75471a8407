import { test } from '@jest/globals';

/** `test` for what only root can do. For another user it is skipped with a notice, or fails if `CI` is set. */
export function testAsRoot(name: string, body: () => Promise<void>): void {
  if (process.getuid?.() === 0) test(name, body);
  else if (process.env.CI) {
    test(name, () => {
      throw new Error('this test needs root, and with CI set it may not be skipped');
    });
  } else {
    process.stderr.write(`Skipped, since it needs root: ${name}\n`);
    test.skip(name, body);
  }
}
