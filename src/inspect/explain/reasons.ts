// Why a step of an answer came out as it did, in words.
import { closest, series } from '../../base/diagnostics/wording';
import { describePlace } from '../../base/file';
import { must } from '../../base/invariant';
import {
  APEX,
  isWithin,
  parentOf,
  relative,
  withAncestors,
  withoutFinalDot,
  type Name,
} from '../../dns/name';
import { TYPE_NAMES } from '../../dns/types/table';
import { fullName } from '../../pipeline/check/rule';
import { grantFinder } from '../../pipeline/model/grants';
import { wildcardFor } from '../../pipeline/model/namespace';
import { signingOf } from '../../pipeline/model/options';
import type { Zone } from '../../pipeline/model/zone';
import { LONGEST_ALIAS_CHAIN, type ResolutionStep } from './resolve';

/** What a server adds to a zone that it signs. */
const SIGNING_TYPES = ['DNSKEY', 'RRSIG', 'NSEC', 'NSEC3', 'NSEC3PARAM', 'CDS', 'CDNSKEY'];

/** Sentences. A plain answer needs none. */
export function reasonsFor(
  step: ResolutionStep,
  type: string | undefined,
  view: string | undefined,
): string[] {
  const { zone, wildcard, outcome } = step;
  const name = withoutFinalDot(step.name);
  if (!zone) {
    if (outcome === 'loop') return [`The aliases lead back to ${name}, so resolvers give up.`];
    if (outcome === 'outside')
      return [`${name} is in no domain of the ${view === undefined ? 'project' : 'view'}.`];
    return [`${name} comes after more than ${LONGEST_ALIAS_CHAIN} aliases, so resolvers give up.`];
  }
  return [
    ...(wildcard === undefined
      ? []
      : [`${name} has no entry, so the wildcard ${fullName(wildcard, zone)} answers.`]),
    ...outcomeReasons(step, zone, type),
    ...caveats(step, zone, type),
  ];
}

function outcomeReasons(step: ResolutionStep, zone: Zone, type: string | undefined): string[] {
  const asked = withoutFinalDot(step.name);
  const owner = step.wildcard ?? relative(step.name, zone.domain);
  const name = fullName(owner, zone);
  const cut = fullName(step.records[0]?.owner ?? APEX, zone);
  switch (step.outcome) {
    case 'delegated':
      return [`${cut} is delegated, so the server refers questions about ${asked} to these name servers.`];
    case 'dname':
      return [
        `The DNAME at ${cut} makes ${asked} an alias of ${withoutFinalDot(must(step.next, 'the target of a DNAME'))}.`,
      ];
    case 'too-long':
      return [`The DNAME at ${cut} would make this name longer than a name can be.`];
    case 'no-data': {
      const types = [...new Set(zone.content.at(owner).map((record) => record.type))].sort();
      return [
        `${name} has no ${must(type, 'the type')} record, only ${series(types, 'and')}.`,
        ...unusedWildcard(step, zone, type),
      ];
    }
    case 'empty-non-terminal': {
      const below = [...zone.content.byOwner.keys()].find((other) => isWithin(other, owner)) ?? owner;
      return [
        `${name} has no records, but exists because ${fullName(below, zone)} lies below it (an empty non-terminal).`,
        ...unusedWildcard(step, zone, type),
      ];
    }
    case 'no-name':
      return missingReasons(zone, owner);
    default:
      return [];
  }
}

function unusedWildcard({ name, wildcard }: ResolutionStep, zone: Zone, type: string | undefined): string[] {
  const above = parentOf(relative(name, zone.domain));
  if (wildcard !== undefined || above === undefined) return [];
  const unused = wildcardFor(zone.content, above);
  const wouldAnswer = zone.content
    .at(unused)
    .some((record) => type === undefined || [type, 'CNAME'].includes(record.type));
  return wouldAnswer && unused !== relative(name, zone.domain)
    ? [`The wildcard ${fullName(unused, zone)} answers only for names that do not exist.`]
    : [];
}

function missingReasons(zone: Zone, owner: Name): string[] {
  const { content } = zone;
  const encloser = parentOf(wildcardFor(content, owner)) ?? APEX;
  const blocked = withAncestors(encloser)
    .map((name) => wildcardFor(content, name))
    .find((wildcard) => content.exists(wildcard));
  const meant = closest(owner, content.byOwner.keys());
  return [
    `${fullName(owner, zone)} does not exist in ${fullName(APEX, zone)}, and no wildcard covers it.`,
    ...(blocked === undefined
      ? []
      : [
          `The wildcard ${fullName(blocked, zone)} does not reach below ${fullName(encloser, zone)}, since that exists.`,
        ]),
    ...(meant === undefined ? [] : [`Did you mean ${fullName(meant, zone)}?`]),
  ];
}

/** Where the server may say more than the project does, or another zone than expected says it. */
function caveats({ name, outcome }: ResolutionStep, zone: Zone, type: string | undefined): string[] {
  const domain = fullName(APEX, zone);
  const isAtCut = outcome !== 'delegated' && zone.content.find(relative(name, zone.domain), 'NS').length > 0;
  const dsHome = name === zone.domain ? `which ${domain} does not have in this project` : domain;
  const isSigned = signingOf(zone.options) !== undefined;
  const sentences: [boolean, string][] = [
    [type === 'DS' && isAtCut, `DS records are answered by the parent zone, ${dsHome}.`],
    [
      isSigned && SIGNING_TYPES.some((other) => other === type),
      `The server signs ${domain}, and makes such records itself.`,
    ],
    [
      isSigned && type === undefined,
      `The server signs ${domain}, and adds records of its own, such as RRSIG.`,
    ],
    [isSigned && type === 'SOA', `The server signs ${domain}, and serves it with a serial of its own.`],
    [zone.isCatalog, `${domain} is a catalog: it tells secondaries which zones to fetch.`],
  ];
  return [
    ...updateCaveats(name, zone, type),
    ...sentences.flatMap(([applies, sentence]) => (applies ? [sentence] : [])),
  ];
}

/** An alias answers for every type, so a grant for one counts too. */
function updateCaveats(name: Name, zone: Zone, type: string | undefined): string[] {
  if (!zone.options.isDynamic) return [];
  const [grantOf, owner] = [grantFinder(zone.options, zone.domain), relative(name, zone.domain)];
  const types = type === undefined ? TYPE_NAMES : [type, 'CNAME'];
  const [grant] = types.flatMap((asked) => grantOf({ owner, type: asked }) ?? []);
  const takes = `${fullName(APEX, zone)} takes dynamic updates`;
  return grant
    ? [
        `${takes}, so the server may hold other records.`,
        `The grant at ${describePlace(grant)} allows them here.`,
      ]
    : [`${takes}, but no grant covers this.`];
}
