// Whether a server can use the file of a key. No message may quote from one, or point into it.
import type { Report } from '../../base/diagnostics/problem';
import { quote, series } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import { describePlace, type Place } from '../../base/file';
import { must } from '../../base/invariant';
import { isSameName, type Declaration } from '../../pipeline/read/server/settings';
import type { KeyFile, Target, TsigKey } from '../../pipeline/target';
import { canonicalName } from '../../syntax/named-conf/syntax';
import { ServerFailure } from './control-program';

const PORTABLE_SYNTAX = 'BIND';
const ALGORITHMS = ['md5', 'sha1', 'sha224', 'sha256', 'sha384', 'sha512'].map((hash) => `hmac-${hash}`);
const BASE64 = /^(?:[a-z\d+/]{4})*(?:[a-z\d+/]{4}|[a-z\d+/]{3}=|[a-z\d+/]{2}==)$/i;

/** A part that the file leaves out is empty. */
export function tsigKey(name = '', algorithm = '', secret = ''): TsigKey {
  return {
    name,
    algorithm: canonicalName(algorithm).replace('.sig-alg.reg.int', ''),
    secret: secret.replace(/\s/g, ''),
  };
}

export function definitionIn({ keys }: KeyFile, { name }: Declaration): TsigKey | undefined {
  return keys.find((key) => isSameName(key.name, name));
}

/** Why the key of this file is of no use to the server, if it is not. Only BIND can cut a hash short. */
export function keyFileFault(file: KeyFile, key: Declaration, target: Target): Invalid | undefined {
  const { title } = target;
  const subject = `the key ${quote(key.name)}`;
  const remake = `write the file with tsig-keygen ${key.name}`;
  const isIncluded = file.syntax === target.name;
  if (!isIncluded && !file.isPortable) {
    const servers = series([...new Set([PORTABLE_SYNTAX, title])], 'or');
    return new Invalid(`the file of ${subject} is not in the syntax of ${servers}`, remake);
  }
  const definition = definitionIn(file, key);
  if (isIncluded && file.includesMore && !definition?.secret) return undefined;
  if (!definition) {
    return new Invalid(
      `${quote(must(key.file, 'the path of a key file'))} defines no key named ${quote(key.name)}`,
      `use the name that the key has in that file, or ${remake}`,
    );
  }
  if (!BASE64.test(definition.secret)) return new Invalid(`${subject} has no secret in base64`, remake);
  // NSD and Knot have defaults and spellings of their own.
  if (!file.isPortable) return undefined;
  const algorithm = isIncluded ? definition.algorithm.replace(/-\d+$/, '') : definition.algorithm;
  if (ALGORITHMS.includes(algorithm)) return undefined;
  return new Invalid(`${subject} has no algorithm that ${title} knows`, `use ${series(ALGORITHMS, 'or')}`);
}

/** For a key that the project would take over. Those who hold the old secret would be locked out. */
export function otherSecret(name: string, at: Place): ServerFailure {
  return new ServerFailure(
    `${describePlace(at)}: the key ${quote(name)} has another secret or algorithm in the project`,
    "put the server's in the project's key file, and change it with a later deploy",
  );
}

export function refuseKey({ at }: Declaration, { message, hint }: Invalid, report: Report): void {
  report({ rule: 'key-file', at, message, hint });
}
