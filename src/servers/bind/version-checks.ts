// What one version of BIND refuses in its configuration, though another may take it.
import { groupBy, remembering } from '../../base/collections';
import type { Report } from '../../base/diagnostics/problem';
import { quote } from '../../base/diagnostics/wording';
import type { Place } from '../../base/file';
import { hasOptions, isSignedInline, optionOf, signingOf } from '../../pipeline/model/options';
import { declaredZones } from '../../pipeline/model/secondaries';
import type { Zone } from '../../pipeline/model/zone';
import { mayBeElsewhere } from '../../pipeline/read/server/references';
import { globalOptions, type ServerSettings } from '../../pipeline/read/server/settings';
import { shapeProblem } from '../../pipeline/sections/named';
import type { ServedProject, ServerProfile } from '../../pipeline/target';
import { reportRefusal, type VersionRefusal } from '../../pipeline/versions';
import { referencesIn } from '../../syntax/named-conf/address-match';
import type { Shape } from '../../syntax/named-conf/cursor';
import { suits } from '../../syntax/named-conf/grammar';
import { SERVER_LISTS } from '../../syntax/named-conf/options';
import {
  argumentOf,
  bodyOf,
  canonicalName,
  keywordOf,
  optionNamed,
  wordOf,
  type ConfStatement,
} from '../../syntax/named-conf/syntax';
import { isYes, looksLikeAddress } from '../../syntax/named-conf/values';
import { statementsOfSecondaries, statementsOfZone } from '../common/named-options';
import { hasKeyword, isSince, VERSIONS, wordList, type Version } from './changes';
import { formsOf } from './forms';
import { BIND_GRAMMAR, grammarOf } from './grammar';
import { serverList } from './zone-options';

const FROM_9_20 = VERSIONS.filter((version) => isSince(version, '9.20'));
const BEFORE_9_20 = VERSIONS.filter((version) => !isSince(version, '9.20'));

const REPLACEMENTS = new Map([
  ['auto-dnssec', 'move the zone to a dnssec-policy whose keys match the present ones'],
  ['remote-servers', 'write primaries, or parental-agents for a list of those'],
]);

const formsFor = remembering(formsOf);

export function checkVersions(project: ServedProject, profile: ServerProfile, report: Report): void {
  const { server, namespaces } = project;
  for (const refusal of refusalsOutsideZones(server)) reportRefusal(profile, refusal, report);

  // The domains of a zone share their statements, and may be thousands.
  const refusalsOfOption = remembering((option: ConfStatement) =>
    suits(BIND_GRAMMAR, keywordOf(option), profile.role)
      ? [...refusalsOf(option, zoneShape), ...undefinedNames(option, server)]
      : [],
  );
  for (const zone of namespaces.flatMap((namespace) => declaredZones(namespace, profile))) {
    checkCanBeCopied(zone, server, profile);
    if (!hasOptions(zone.options)) continue;
    const own = [...zone.options.statements.values()];
    const refusals = [
      ...own.flatMap(refusalsOfOption),
      ...(profile.role === 'primary' ? signingRefusals(zone) : []),
    ];
    for (const refusal of refusals) reportRefusal(profile, refusal, zone.report);
  }
  checkKeysDefined(project, profile, report);
}

type ShapeIn = (version: Version, keyword: string) => Shape | undefined;

const zoneShape: ShapeIn = (version, keyword) => grammarOf(version).zoneOptions.get(keyword)?.shape;

const outerShape: ShapeIn = (version, keyword) =>
  formsFor(version).options.get(keyword) ??
  grammarOf(version).outerShapes.get(keyword) ??
  zoneShape(version, keyword);

const definitionShape: ShapeIn = (version, keyword) => formsFor(version).definitions.get(keyword);

/** A zone of any type may stand here, so only the forms that differ between versions are looked into. */
const foreignZoneShape: ShapeIn = (version, keyword) => {
  if (SERVER_LISTS.has(keyword)) return serverList(version);
  return keyword === 'forwarders' ? zoneShape(version, keyword) : undefined;
};

function refusalsOf(statement: ConfStatement, shapeIn: ShapeIn): VersionRefusal[] {
  const keyword =
    keywordOf(statement) === 'type' ? argumentOf(statement).toLowerCase() : keywordOf(statement);
  const lacking = VERSIONS.filter((version) => !hasKeyword(version, keyword));
  const faults = VERSIONS.flatMap((version) => {
    const shape = lacking.includes(version) ? undefined : shapeIn(version, keyword);
    const problem = shape && shapeProblem(statement, 1, shape);
    return problem ? { version, problem } : [];
  });
  const refusedBy = [...lacking, ...faults.map(({ version }) => version)];
  const { problem } = faults.at(-1) ?? {};
  if (problem) {
    const message = (server: string): string => `${server} refuses this ${keyword}: ${problem.message}`;
    const hint = problem.hint + needOfNewer(refusedBy);
    return [{ refusedBy, at: problem.at, message, hint, warns: refusedBy.length === VERSIONS.length }];
  }
  if (lacking.length === 0) return [];
  const message = (server: string): string =>
    `${server} has no ${quote(keyword)}, and does not start with it`;
  return [
    {
      refusedBy,
      at: statement,
      message,
      hint: (REPLACEMENTS.get(keyword) ?? 'remove it') + needOfNewer(refusedBy),
    },
  ];
}

/** The end of a hint, for what may be no slip but the syntax of a later version. */
function needOfNewer(refusedBy: readonly string[]): string {
  const first = VERSIONS.find((version) => !refusedBy.includes(version));
  return first === undefined || first === VERSIONS[0] ? '' : `; as written, it needs BIND ${first}`;
}

function refusalsOutsideZones(server: ServerSettings): VersionRefusal[] {
  const top = server.named?.statements ?? [];
  const options = globalOptions(server);
  const ofViews = server.views.map(({ statements }) => statements);
  const ofStatement = (statement: ConfStatement, shapeIn: ShapeIn): VersionRefusal[] =>
    keywordOf(statement) === 'zone'
      ? bodyOf(statement).flatMap((option) => ofStatement(option, foreignZoneShape))
      : [...refusalsOf(statement, shapeIn), ...undefinedNames(statement, server)];
  const isOption = (statement: ConfStatement): boolean =>
    BIND_GRAMMAR.keywords.options.includes(keywordOf(statement));
  return [
    ...top.flatMap((statement) => ofStatement(statement, definitionShape)),
    ...[...options, ...ofViews.flat()].flatMap((one) =>
      ofStatement(one, isOption(one) ? outerShape : definitionShape),
    ),
    ...[options, ...ofViews].flatMap((block) => [
      ...forwardRefusals(block),
      ...besidePolicy(block, SIGNATURE_TIMES, optionNamed(block, 'dnssec-policy')),
    ]),
    ...listsOfOneName(top),
    ...(ofViews.length > 0 ? ofViews : [[]]).flatMap((view) =>
      resolverRefusals([...view, ...options, ...top], server),
    ),
  ];
}

/** BIND 9.20 keeps all lists of servers together. */
function listsOfOneName(top: readonly ConfStatement[]): VersionRefusal[] {
  const lists = top.filter((statement) => SERVER_LISTS.has(keywordOf(statement)));
  return [...groupBy(lists, (list) => argumentOf(list).toLowerCase())].flatMap(
    ([name, [first, at]]): VersionRefusal | [] => {
      if (!first || !at) return [];
      const message = (server: string): string =>
        `${server} refuses two lists of servers named ${quote(name)}`;
      const notes = [{ at: first, message: 'the other is here' }];
      return { refusedBy: FROM_9_20, at, message, hint: 'rename one of the two', notes };
    },
  );
}

function forwardRefusals(options: readonly ConfStatement[]): VersionRefusal[] {
  const at = optionNamed(options, 'forward');
  if (!at || optionNamed(options, 'forwarders') || optionNamed(options, 'include')) return [];
  const message = (server: string): string => `${server} refuses forward without forwarders beside it`;
  return [{ refusedBy: VERSIONS, at, message, hint: 'add forwarders, or remove it', warns: true }];
}

/** `inForce` has the statements of a view, then the server's options, and then those at the top. */
function resolverRefusals(inForce: readonly ConfStatement[], settings: ServerSettings): VersionRefusal[] {
  const refusals: VersionRefusal[] = [];
  const has = (keywords: string): boolean =>
    wordList(keywords).some((keyword) => optionNamed(inForce, keyword));
  const validation = optionNamed(inForce, 'dnssec-validation');
  const mayHaveAnchors = mayBeElsewhere(settings) || has('trust-anchors managed-keys trusted-keys include');
  if (validation && isYes(wordOf(validation, 1)) && !mayHaveAnchors) {
    refusals.push({
      refusedBy: FROM_9_20,
      at: validation,
      message: (server) => `${server} does not start with dnssec-validation yes and no trust-anchors`,
      hint: "write auto to validate with the root's key, or no, which is what this comes to in BIND 9.18",
    });
  }
  const [ipv4, ipv6] = ['query-source', 'query-source-v6'].map((keyword) => optionNamed(inForce, keyword));
  if (ipv6 && [ipv4, ipv6].every((source) => source && wordOf(source, source.parts.length - 1) === 'none')) {
    const message = (server: string): string =>
      `${server} refuses none for both query-source and query-source-v6`;
    refusals.push({ refusedBy: VERSIONS, at: ipv6, message, hint: 'remove one of the two', warns: true });
  }
  return refusals;
}

const BUILT_IN_NAMES = new Map(Object.entries({ tls: ['ephemeral', 'none'], http: ['default'] }));

/** The lists of servers, and the `tls` and `http` blocks, that a statement names and the whole of named.conf lacks. */
function undefinedNames(statement: ConfStatement, settings: ServerSettings): VersionRefusal[] {
  const keyword = keywordOf(statement);
  const isList = SERVER_LISTS.has(keyword);
  if (mayBeElsewhere(settings) || !(isList || /^(?:forwarders|listen-on)/.test(keyword))) return [];
  const isDefined = (name: string, kinds: readonly string[]): boolean =>
    (settings.named?.statements ?? []).some(
      (one) => kinds.includes(keywordOf(one)) && argumentOf(one).toLowerCase() === name.toLowerCase(),
    );
  const refusal = (
    at: ConfStatement,
    what: string,
    kind: string,
    refusedBy: readonly string[],
  ): VersionRefusal => ({
    refusedBy,
    at,
    message: (server) => `${server} finds no ${kind} named ${quote(what)}, and does not start`,
    hint: `define it under the top-level named, as ${kind} ${what}`,
    warns: refusedBy.length === VERSIONS.length,
  });

  const blocks = [statement, ...bodyOf(statement)].flatMap((line) =>
    line.parts.flatMap((_, index) => {
      const [kind = '', name] = [wordOf(line, index)?.toLowerCase(), wordOf(line, index + 1)];
      const builtIn = BUILT_IN_NAMES.get(kind);
      if (!builtIn || name === undefined || builtIn.includes(name) || isDefined(name, [kind])) return [];
      return refusal(line, name, kind, VERSIONS);
    }),
  );
  // BIND 9.18 keeps the lists of parental agents apart from the others.
  const kind = keyword === 'parental-agents' ? keyword : 'primaries';
  const lists = (isList ? bodyOf(statement) : []).flatMap((line) => {
    const name = wordOf(line, 0) ?? '';
    if (looksLikeAddress(name) || isDefined(name, kind === 'primaries' ? [kind, 'masters'] : [kind]))
      return [];
    return refusal(line, name, kind, isDefined(name, [...SERVER_LISTS]) ? BEFORE_9_20 : VERSIONS);
  });
  return [...blocks, ...lists];
}

const DECIDED_BY_POLICY = wordList(
  'dnssec-dnskey-kskonly dnssec-secure-to-insecure dnssec-update-mode update-check-ksk',
);
/** BIND 9.18 refuses these even beside `dnssec-policy none`. */
const SIGNATURE_TIMES = ['dnskey-sig-validity', 'sig-validity-interval'];

function besidePolicy(
  options: readonly ConfStatement[],
  keywords: readonly string[],
  policy: Place | undefined,
): VersionRefusal[] {
  return keywords.flatMap((keyword): VersionRefusal | [] => {
    const at = optionNamed(options, keyword);
    if (!at || !policy) return [];
    return {
      refusedBy: BEFORE_9_20,
      at,
      message: (server) => `${server} refuses ${keyword} beside dnssec-policy`,
      hint: `remove it, since later versions ignore it; ${keyword}: null removes an inherited one`,
      notes: [{ at: policy, message: 'dnssec-policy is set here' }],
      warns: true,
    };
  });
}

function signingRefusals({ options }: Zone): VersionRefusal[] {
  if (options.isInDoubt) return [];
  const { statements } = options;
  const signing = signingOf(options);
  const byPolicy = signing?.policy === undefined ? undefined : signing.at;
  const policy = byPolicy ?? statements.get('dnssec-policy');
  if (!policy) return [];
  const notes = [{ at: policy, message: 'dnssec-policy is set here' }];
  const refusals = besidePolicy(
    [...statements.values()],
    [...SIGNATURE_TIMES, ...(byPolicy ? DECIDED_BY_POLICY : [])],
    policy,
  );
  const longestTtl = byPolicy && optionOf(options, 'max-zone-ttl');
  if (longestTtl) {
    refusals.push({
      refusedBy: FROM_9_20,
      at: longestTtl,
      message: (server) => `${server} does not start with max-zone-ttl beside dnssec-policy`,
      hint: 'remove it: a policy has a max-zone-ttl of its own',
      notes,
    });
  }
  if (byPolicy && !options.isDynamic && !isSignedInline(options)) {
    refusals.push({
      refusedBy: BEFORE_9_20,
      at: byPolicy,
      message: (server) =>
        `${server} refuses dnssec-policy for a zone that takes no updates and is not signed inline`,
      hint: statements.has('dnssec-policy')
        ? 'add inline-signing: yes'
        : 'remove it, and give dnssec to the zones that are to be signed: from here it reaches them all',
      warns: true,
    });
  }
  return refusals;
}

/** Where no version is named, `never-defined` warns of such a key. */
function checkKeysDefined(
  { server, namespaces }: ServedProject,
  profile: ServerProfile,
  report: Report,
): void {
  const missing = [...server.keys.values()].filter(({ file }) => file === undefined);
  if (profile.version === undefined || missing.length === 0 || mayBeElsewhere(server)) return;
  const outer = [
    ...(server.named?.statements ?? []),
    ...server.views.flatMap(({ statements }) => statements),
  ];
  const ofZones = namespaces
    .flatMap((namespace) => declaredZones(namespace, profile))
    .flatMap((zone) => [
      ...[...statementsOfZone(zone).values()].filter((one) =>
        suits(BIND_GRAMMAR, keywordOf(one), profile.role),
      ),
      ...(profile.role === 'secondary' ? statementsOfSecondaries(zone, BIND_GRAMMAR) : []),
    ]);
  const lists = [...outer, ...outer.flatMap(bodyOf), ...ofZones].filter((one) =>
    SERVER_LISTS.has(keywordOf(one)),
  );
  const used = new Set(referencesIn(lists).map(({ name }) => canonicalName(name)));
  for (const { name, at } of missing.filter((key) => used.has(canonicalName(key.name)))) {
    const message = (title: string): string =>
      `${title} does not start, since a list of servers has the key ${quote(name)} and nothing defines it`;
    const hint = 'give it a file, or include the file that has it under the top-level named';
    reportRefusal(profile, { refusedBy: FROM_9_20, at, message, hint }, report);
  }
}

/** This is never an error: named starts, and the secondaries may get the zone from elsewhere. */
function checkCanBeCopied(
  zone: Zone,
  server: ServerSettings,
  { role, version, primaries }: ServerProfile,
): void {
  const { options, transfer } = zone;
  if (transfer || BEFORE_9_20.some((one) => one === version) || optionOf(options, 'allow-transfer')) return;
  const notified =
    role === 'primary' && !mayBeElsewhere(server) ? optionOf(options, 'also-notify') : undefined;
  const isFetched = primaries.length > 0 && version !== undefined;
  if (!isFetched && !(notified && bodyOf(notified).length > 0)) return;
  zone.report({
    rule: 'server-version',
    at: notified ?? zone.definition,
    message: 'this zone has a secondary, but a BIND 9.20 primary lets nobody copy a zone by default',
    hint: 'give the zone transfer: {secondaries: ADDRESS}, or an allow-transfer',
  });
}
