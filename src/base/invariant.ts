/** For a value that the code's own logic guarantees and the types cannot. Its absence is a bug of ours. */
export function must<T>(value: T | null | undefined, what: string): T {
  if (value === undefined || value === null) throw new Error(`${what} is missing`);
  return value;
}
