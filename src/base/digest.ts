/** The first hex digits of the SHA-256. */
export function shortDigest(content: string | Uint8Array, digits: number): string {
  // Loaded here, since it is slow to load and few runs need it.
  return require('node:crypto').createHash('sha256').update(content).digest('hex').slice(0, digits);
}
