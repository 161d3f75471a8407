// The versions of the servers that this run tests against, which the set-up of the `server` project found.
type TargetName = 'bind' | 'nsd' | 'knot';

/** As `output.version` has it, such as `9.20`. Undefined if the server is missing, and so its tests are skipped. */
export function installedVersion(target: TargetName): string | undefined {
  return JSON.parse(process.env.NOZONE_SERVER_VERSIONS ?? '{}')[target];
}

export function isAtLeast(target: TargetName, version: string): boolean {
  return (installedVersion(target) ?? '').localeCompare(version, 'en', { numeric: true }) >= 0;
}
