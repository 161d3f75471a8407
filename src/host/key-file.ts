// Files of TSIG keys. Nothing that is read from one goes into a message, since it may be a secret.
import { EnvironmentError } from '../base/errors';
import { decode, SourceFile } from '../base/file';
import { parseKeyFile, type TsigKey } from '../pipeline/target';
import { TARGETS } from '../servers/targets';
import { escapeConfString } from '../syntax/named-conf/print';
import { canonicalName } from '../syntax/named-conf/syntax';
import { readIfThere } from './disk';

/** Each key's statement, by its `canonicalName`. */
export function keysInFile(path: string): Map<string, string> {
  const bytes = readIfThere(path);
  if (!bytes)
    throw new EnvironmentError(`there is no key file ${path}`, 'name a file that tsig-keygen wrote');
  const { keys } = parseKeyFile(new SourceFile(path, decode(bytes)), TARGETS);
  const whole = keys.filter(({ name, secret }) => name !== '' && secret !== '');
  if (whole.length === 0) throw unusableKey(path);
  return new Map(whole.map((key) => [canonicalName(key.name), keyStatementFor(key)]));
}

/** NSD and Knot may leave the algorithm out, and NSD its `hmac-`. */
function keyStatementFor({ name, algorithm, secret }: TsigKey): string {
  const quoted = (text: string): string => `"${escapeConfString(text)}"`;
  const hmac = `hmac-${algorithm.replace(/^hmac-/, '') || 'sha256'}`;
  return `key ${quoted(name)} { algorithm ${quoted(hmac)}; secret ${quoted(secret)}; };`;
}

export function unusableKey(path: string): EnvironmentError {
  return new EnvironmentError(
    `dig cannot use the key in ${path}`,
    'name a file with one key, as tsig-keygen writes it',
  );
}

/** Without a name, the file must have one key alone. */
export function readKey(path: string, name: string | undefined): string {
  const keys = keysInFile(path);
  const [only, second] = keys.values();
  if (name === undefined && only !== undefined && second === undefined) return only;
  if (name === undefined) throw unusableKey(path);
  const key = keys.get(canonicalName(name));
  if (key !== undefined) return key;
  throw new EnvironmentError(
    `${path} has no key named ${name}`,
    'give the key the same name there as in the project',
  );
}
