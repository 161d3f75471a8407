// Which version of a server is meant, and what comes of something that only some versions take.
import type { Problem, Report } from '../base/diagnostics/problem';
import { quote, series } from '../base/diagnostics/wording';
import { Invalid } from '../base/errors';

export interface Software {
  /** As messages have it. */
  readonly title: string;
  /** Those that nozone knows, oldest first, each as MAJOR.MINOR. */
  readonly versions: readonly [string, ...string[]];
}

/** Something in a project that some versions of a server do not take. */
export interface VersionRefusal extends Omit<Problem, 'rule' | 'message' | 'isFatal'> {
  readonly refusedBy: readonly string[];
  /** `server` names the software with the versions that count, as "BIND 9.20". */
  readonly message: (server: string) => string;
  /** Where the server's version is not known it is a warning, whichever versions refuse it. */
  readonly warns?: boolean;
}

/**
 * It is an error if the server's version refuses it, or every version does. Where the version is not known, it
 * is a warning if an upgrade would bring the refusal. Whoever writes what only a newer version takes has that one.
 */
export function reportRefusal(
  { target, version }: { readonly target: Software; readonly version?: string | undefined },
  { refusedBy, message, warns = false, ...problem }: VersionRefusal,
  report: Report,
): void {
  const possible = version === undefined ? target.versions : [version];
  const refusing = possible.filter((one) => refusedBy.includes(one));
  if (refusing.length === 0 || (!warns && refusing.at(-1) !== possible.at(-1))) return;
  const taking = possible.findLast((one) => !refusedBy.includes(one));
  const hint =
    taking === undefined
      ? problem.hint
      : `${problem.hint}; or, if the server runs ${target.title} ${taking}, set output.version to "${taking}"`;
  const server = refusing.length === target.versions.length ? '' : ` ${series(refusing, 'or')}`;
  report({
    ...problem,
    rule: 'server-version',
    message: message(target.title + server),
    hint,
    isFatal: version !== undefined || (!warns && taking === undefined),
  });
}

/** The MAJOR.MINOR of a text that has the form of a version. */
function writtenVersion({ title }: Software, text: string): string | undefined {
  return new RegExp(`^(?:${title} *)?(?:\\d+:|v)?(\\d+\\.\\d+)(?:[.-]\\S+)?$`, 'i').exec(text)?.[1];
}

export function isVersionOf(software: Software, text: string): boolean {
  return software.versions.some((one) => one === writtenVersion(software, text));
}

/** A known version, as people write it: `9.20`, `9.20.30`, or a package's `1:9.20.30-1~deb13u1`. */
export function parseVersion(software: Software, text: string): string {
  const { title, versions } = software;
  const written = writtenVersion(software, text);
  if (written !== undefined && versions.includes(written)) return written;
  const known = `write ${series(versions.map(quote), 'or')}`;
  // A program that takes 9.20 for a number saves it as 9.2.
  const meant = versions.find((one) => one === `${text}0`);
  const nearest = written === undefined ? undefined : nearestVersion(software, written);
  const advice = nearest === undefined ? known : `${known}; ${quote(nearest)} is the nearest`;
  throw new Invalid(
    `${quote(text)} is not a version of ${title} that nozone knows`,
    meant === undefined ? advice : `did you mean ${quote(meant)}? Write it in quotes`,
    undefined,
    meant,
  );
}

/**
 * The known version to check for, given what a server says of itself: the newest that is not newer than the
 * server, or else the oldest. Undefined if the text has no version.
 */
export function nearestVersion({ versions }: Software, reported: string): string | undefined {
  const [found] = /\d+\.\d+/.exec(reported) ?? [];
  if (found === undefined) return undefined;
  return versions.findLast((one) => rank(one) <= rank(found)) ?? versions[0];
}

function rank(version: string): number {
  const [major = 0, minor = 0] = version.split('.').map(Number);
  return major * 1000 + minor;
}
