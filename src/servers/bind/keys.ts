// Which key files BIND includes, and whether it can use them.
import type { Report } from '../../base/diagnostics/problem';
import { quote } from '../../base/diagnostics/wording';
import { Invalid } from '../../base/errors';
import { canonicalName, type Declaration, type ServerSettings } from '../../pipeline/read/server/settings';
import { faultOf, refuseKey, type KeyFileReader } from '../../pipeline/render/servers/key-files';
import { referencesIn } from '../../syntax/named-conf/address-match';
import { printStatement } from '../../syntax/named-conf/print';
import { bodyOf, type ConfStatement } from '../../syntax/named-conf/syntax';

/**
 * A missing include is fatal, and a secondary should not hold the keys that allow updates.
 * `kept` are the statements that it has, and `dropped` those that only the primary has.
 */
export function keysOfSecondary(
  { acls, keys }: ServerSettings,
  kept: readonly ConfStatement[],
  dropped: readonly ConfStatement[],
): Declaration[] {
  const words = new Set(kept.flatMap(wordsOf));
  const primarys = new Set(referencesIn(dropped).map(({ name }) => canonicalName(name)));
  // Backwards, each ACL comes after all that name it. One that nothing names is for the server's own use.
  for (const [name, { statement }] of [...acls].reverse()) {
    const users = words.has(name) || !primarys.has(name) ? words : primarys;
    for (const word of statement ? bodyOf(statement).flatMap(wordsOf) : []) users.add(word);
  }
  return [...keys].flatMap(([name, key]) => (words.has(name) ? key : []));
}

function wordsOf(statement: ConfStatement): string[] {
  return printStatement(statement)
    .split(/[\s";!]+/)
    .map(canonicalName);
}

/** named starts without a key that its zones name, and then refuses every transfer. */
export function checkKeyFiles(
  keys: readonly Declaration[],
  readKeyFile: KeyFileReader,
  report: Report,
): void {
  const holders = new Map<string, string>();
  for (const key of keys) {
    const file = key.file === undefined ? undefined : readKeyFile(key.file);
    if (!file || key.file === undefined) continue;
    const fault = faultOf(file, key, 'bind', 'BIND');
    if (fault) refuseKey(key, fault, report);
    for (const name of file.keys.map((defined) => canonicalName(defined.name))) {
      const other: string = holders.get(name) ?? key.file;
      holders.set(name, other);
      if (other === key.file) continue;
      const message = `${quote(key.file)} and ${quote(other)} define one key, which named refuses`;
      refuseKey(key, new Invalid(message, 'keep each key in one file'), report);
    }
  }
}
