// `explain NAME [TYPE]`: the answer, and the lines behind each part of it.
import { must } from '../../base/invariant';
import { sortedBy } from '../../base/order';
import { absolute, APEX, isWithin, relative, type Name } from '../../dns/name';
import { mapNames, rdataText } from '../../dns/rdata';
import { absoluteTarget } from '../../pipeline/check/follow';
import { isAddress, wildcardFor, type Namespace } from '../../pipeline/model/namespace';
import type { BuiltRecord } from '../../pipeline/model/record';
import type { Zone } from '../../pipeline/model/zone';
import { distinct, type Citation } from '../provenance/citation';
import { provenanceOf } from '../provenance/provenance';
import { lossesAt } from '../provenance/removals';
import { sourcesOf } from '../provenance/sources';
import { reasonsFor } from './reasons';
import { resolve, type ResolutionStep, type StepOutcome } from './resolve';

/** How a chain ends, by the outcome of its last step. */
const STATUSES = {
  answer: 'ANSWER',
  alias: 'ANSWER',
  dname: 'ANSWER',
  signer: 'ANSWER',
  delegated: 'REFERRAL',
  'no-data': 'NODATA',
  'empty-non-terminal': 'NODATA',
  'no-name': 'NXDOMAIN',
  outside: 'OUTSIDE',
  loop: 'SERVFAIL',
  'too-many-aliases': 'SERVFAIL',
  'too-long': 'YXDOMAIN',
} as const satisfies Record<StepOutcome, string>;

export type AnswerStatus = (typeof STATUSES)[StepOutcome];

/** A record with all its names absolute. */
export interface ServedRecord {
  readonly name: Name;
  readonly ttl: number;
  readonly type: string;
  readonly data: string;
}

export interface ExplainedRecord extends ServedRecord {
  readonly sources: readonly Citation[];
}

export interface ExplainedStep {
  readonly name: Name;
  readonly domain: Name | undefined;
  readonly outcome: StepOutcome;
  readonly wildcard: Name | undefined;
  readonly next: Name | undefined;
  readonly reasons: readonly string[];
  readonly records: readonly ExplainedRecord[];
  readonly losses: readonly Citation[];
  /** At a domain whose parent is in the project: the name servers and glue that the parent has for it. In a referral: the glue. */
  readonly delegation: readonly ExplainedRecord[];
}

export interface NameExplanation {
  readonly kind: 'name';
  readonly name: Name;
  readonly type: string | undefined;
  readonly status: AnswerStatus;
  /** One for the name, and one for each that an alias leads to. */
  readonly steps: readonly ExplainedStep[];
}

export function explainName(namespace: Namespace, name: Name, type: string | undefined): NameExplanation {
  const steps = resolve(namespace, name, type).map((step) => explainStep(namespace, step, type));
  return { kind: 'name', name, type, status: STATUSES[must(steps.at(-1), 'a step').outcome], steps };
}

export function servedRecord({ owner, ttl, type, data }: BuiltRecord, { domain }: Zone): ServedRecord {
  const text = rdataText(mapNames(data, (name) => absolute(name, domain)));
  return { name: absolute(owner, domain), ttl, type, data: text };
}

function explainStep(namespace: Namespace, step: ResolutionStep, type: string | undefined): ExplainedStep {
  const { name, zone, outcome, next } = step;
  const plain = {
    name,
    outcome,
    next,
    domain: zone?.domain,
    reasons: reasonsFor(step, type, namespace.view),
  };
  if (!zone) return { ...plain, wildcard: undefined, records: [], losses: [], delegation: [] };
  const wildcard = step.wildcard && absolute(step.wildcard, zone.domain);
  const sorted = sortedBy(step.records, (record) => record.type);
  const records = withSources(namespace, zone, sorted).map((record) =>
    wildcard ? { ...record, name } : record,
  );

  const owner = relative(name, zone.domain);
  const lossesOf = (lost: Name, wanted?: string): Citation[] =>
    lossesAt(provenanceOf(zone, namespace), lost, wanted, step.records);
  // A name that is gone altogether may have had any type, or a wildcard.
  const losses = zone.content.exists(owner)
    ? lossesOf(owner, type)
    : distinct([...lossesOf(owner), ...lossesOf(wildcardFor(zone.content, owner), wildcard && type)]);
  const showsServers = owner === APEX && (type === undefined || type === 'NS');
  const glue =
    outcome === 'delegated' ? withSources(namespace, zone, glueFor(step.records, zone)) : undefined;
  const delegation = glue ?? (showsServers ? delegationOf(namespace, zone) : []);
  return { ...plain, wildcard, records, losses, delegation };
}

/** The child answers for its own name, so no question brings these to light. */
function delegationOf(namespace: Namespace, child: Zone): ExplainedRecord[] {
  const parent = namespace.parentOf(child);
  if (!parent) return [];
  const servers = parent.content.find(relative(child.domain, parent.domain), 'NS');
  return withSources(namespace, parent, [...servers, ...glueFor(servers, parent)]);
}

function glueFor(servers: readonly BuiltRecord[], parent: Zone): BuiltRecord[] {
  return servers
    .filter((server) => isWithin(absoluteTarget(server, parent), absolute(server.owner, parent.domain)))
    .flatMap(({ data }) => parent.content.at(rdataText(data)).filter(isAddress));
}

function withSources(namespace: Namespace, zone: Zone, records: readonly BuiltRecord[]): ExplainedRecord[] {
  return records.map((record) => ({
    ...servedRecord(record, zone),
    sources: sourcesOf(provenanceOf(zone, namespace), record),
  }));
}
