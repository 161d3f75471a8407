// Which key files BIND includes, and whether it can use them.
import type { Report } from '../../base/diagnostics/problem';
import { quote } from '../../base/diagnostics/wording';
import { attempt, Invalid } from '../../base/errors';
import type { SourceFile } from '../../base/file';
import { inFolder } from '../../base/source';
import { KEYS_FILE } from '../../pipeline/model/file-names';
import type { Namespace } from '../../pipeline/model/namespace';
import { zoneOn } from '../../pipeline/model/secondaries';
import type { Declaration, ServerSettings } from '../../pipeline/read/server/settings';
import { viewStatements } from '../../pipeline/read/server/view-matching';
import type { KeyFile, Layout, ServedProject, ServerProfile } from '../../pipeline/target';
import { referencesIn } from '../../syntax/named-conf/address-match';
import { suits } from '../../syntax/named-conf/grammar';
import { printStatement } from '../../syntax/named-conf/print';
import {
  bodyOf,
  canonicalName,
  keywordOf,
  optionValue,
  parseConf,
  wordOf,
  type ConfStatement,
} from '../../syntax/named-conf/syntax';
import { definitionIn, keyFileFault, refuseKey, tsigKey } from '../common/key-files';
import { statementsOfZone } from '../common/named-options';
import { BIND_GRAMMAR } from './grammar';

/** Undefined if the file is not in the syntax of named.conf. */
export function readKeyStatements(file: SourceFile, syntax: string): KeyFile | undefined {
  const statements = attempt(parseConf, file);
  if (statements instanceof Invalid) return undefined;
  const keys = statements
    .filter((statement) => keywordOf(statement) === 'key')
    .map((definition) => {
      const body = bodyOf(definition);
      return tsigKey(wordOf(definition, 1), optionValue(body, 'algorithm'), optionValue(body, 'secret'));
    });
  const all = [...statements, ...statements.flatMap(bodyOf)];
  return { syntax, isPortable: true, keys, includesMore: all.some((one) => keywordOf(one) === 'include') };
}

/** A missing include is fatal, and a secondary should not hold the keys that allow updates. */
export function keysNeeded(
  server: ServerSettings,
  namespaces: readonly Namespace[],
  profile: ServerProfile,
): Declaration[] {
  const { acls, keys, views, named } = server;
  if (profile.role === 'primary') return [...keys.values()];
  const zones = namespaces.flatMap((namespace) => namespace.zones.map((zone) => zoneOn(zone, profile)));
  const options = [...new Set(zones.flatMap((zone) => [...statementsOfZone(zone).values()]))];
  const isKept = (option: ConfStatement): boolean => suits(BIND_GRAMMAR, keywordOf(option), 'secondary');
  const kept = [
    ...options.filter(isKept),
    ...views.flatMap((view) => viewStatements(view, views)),
    ...(named?.statements ?? []),
  ];
  const dropped = options.filter((option) => !isKept(option));
  const words = new Set(kept.flatMap(wordsOf));
  const ofPrimary = new Set(referencesIn(dropped).map(({ name }) => canonicalName(name)));
  // Backwards, each ACL comes after all that name it. One that nothing names is for the server's own use.
  for (const [name, { statement }] of [...acls].reverse()) {
    const users = words.has(name) || !ofPrimary.has(name) ? words : ofPrimary;
    for (const word of statement ? bodyOf(statement).flatMap(wordsOf) : []) users.add(word);
  }
  return [...keys].flatMap(([name, key]) => (words.has(name) ? key : []));
}

/** The keys that a deploy passes on to a secondary, and has declared to be in the output's own file. */
export function passedKeysText(
  { server, namespaces, readKeyFile }: ServedProject,
  layout: Layout,
): string | undefined {
  const path = inFolder(layout.confdir, KEYS_FILE);
  if (layout.role === 'primary' || ![...server.keys.values()].some(({ file }) => file === path))
    return undefined;
  const file = readKeyFile(path);
  const statements = keysNeeded(server, namespaces, layout)
    .flatMap((key) => (file && key.file === path ? (definitionIn(file, key) ?? []) : []))
    .map(({ name, algorithm, secret }) => `key "${name}" { algorithm ${algorithm}; secret "${secret}"; };\n`);
  if (statements.length === 0) return undefined;
  return `# Written by nozone from the primary's key files. Keep it secret.\n${statements.join('')}`;
}

function wordsOf(statement: ConfStatement): string[] {
  return printStatement(statement)
    .split(/[\s";!]+/)
    .map(canonicalName);
}

/** named starts without a key that its zones name, and then refuses every transfer. */
export function checkKeyFiles(
  { server, namespaces, readKeyFile }: ServedProject,
  profile: ServerProfile,
  report: Report,
): void {
  const holders = new Map<string, string>();
  for (const key of keysNeeded(server, namespaces, profile)) {
    const file = key.file === undefined ? undefined : readKeyFile(key.file);
    if (!file || key.file === undefined) continue;
    const fault = keyFileFault(file, key, profile.target);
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
