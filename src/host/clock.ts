import { quote } from '../base/diagnostics/wording';
import { EnvironmentError } from '../base/errors';

/** The time, or the one that SOURCE_DATE_EPOCH sets for a reproducible build. */
export function currentTime(): Date {
  const epoch = process.env.SOURCE_DATE_EPOCH;
  if (!epoch) return new Date();
  if (/^\d{1,10}$/.test(epoch)) return new Date(Number(epoch) * 1000);
  throw new EnvironmentError(
    `SOURCE_DATE_EPOCH is ${quote(epoch)}`,
    'set it to the seconds since 1970, or unset it',
  );
}
